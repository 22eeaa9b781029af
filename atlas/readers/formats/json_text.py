"""Downloads in JSON. `Source.text` has limited their depth."""

import json
from typing import Any

from atlas.errors import InputError
from atlas.readers.source import Source


def is_json_with(source: Source, *names: str) -> bool:
    """Whether the file is JSON that holds all these names. It is not parsed."""
    opens = bool(source.head) and source.head[0].lstrip().startswith(("{", "["))
    return opens and all(f'"{name}"' in source.text for name in names)


def parse_json(source: Source) -> Any:
    cure = "Download it again, and do not edit it."
    try:
        return json.loads(source.text, parse_int=float)
    except json.JSONDecodeError as error:
        cause = f"its JSON is damaged or cut short ({error.msg})"
        raise InputError(cause, cure, source.path, f"line {error.lineno}") from None
