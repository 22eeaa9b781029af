from typing import Any

import atlas
from atlas.cli.declared import with_flags
from atlas.cli.options import Inputs, Json
from atlas.cli.output import print_json, print_table, progress_bars
from atlas.options import ValidateOptions


@with_flags(ValidateOptions)
def validate(inputs: Inputs = None, as_json: Json = False, **options: Any) -> None:
    """Cross-validate each variable, beside simpler methods."""
    with progress_bars() as progress:
        scores = atlas.validate(inputs, progress=progress, **options)
    (print_json if as_json else print_table)(scores.to_dict("records"))
