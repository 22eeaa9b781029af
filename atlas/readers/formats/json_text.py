"""JSON of a limited depth, since a parser recurses once for each level."""

import json
import re
from typing import Any

import numpy as np

from atlas.errors import InputError
from atlas.readers.source import Source

MAX_DEPTH = 32
# The closing mark is optional, so that a match never fails and no text is scanned twice.
_STRING = re.compile(r'"[^"\\]*(?:\\.[^"\\]*)*"?')


def is_json_with(source: Source, *names: str) -> bool:
    """Whether the file is JSON that holds all these names. It is not parsed."""
    opens = bool(source.head) and source.head[0].lstrip().startswith(("{", "["))
    return opens and all(f'"{name}"' in source.text for name in names)


def parse_json(source: Source) -> Any:
    cure = "Download it again, and do not edit it."
    marks = np.frombuffer(_STRING.sub("", source.text).encode(), dtype="uint8")
    opening = np.isin(marks[np.isin(marks, list(b"[]{}"))], list(b"[{"))
    if np.cumsum(np.where(opening, 1, -1)).max(initial=0) > MAX_DEPTH:
        raise InputError(f"its JSON is nested more than {MAX_DEPTH} deep", cure, source.path)
    try:
        return json.loads(source.text, parse_int=float)
    except json.JSONDecodeError as error:
        cause = f"its JSON is damaged or cut short ({error.msg})"
        raise InputError(cause, cure, source.path, f"line {error.lineno}") from None
