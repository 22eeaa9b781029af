from typing import Any

import atlas
from atlas.cli.declared import with_flags
from atlas.cli.options import Inputs, Json
from atlas.cli.output import print_csv, print_json
from atlas.options import ReadOptions


@with_flags(ReadOptions)
def stations(inputs: Inputs = None, as_json: Json = False, **options: Any) -> None:
    """Print the station table as CSV."""
    table = atlas.read_stations(inputs, **options)
    if as_json:
        print_json(table.to_dict("records"))
    else:
        print_csv(table)
