"""Limits on the length of a cell and the depth of JSON, so that no file takes for ever."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from atlas.errors import InputError

MAX_CELL_LENGTH = 10_000
MAX_LINE_LENGTH = 2_000_000
MAX_JSON_DEPTH = 64
_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+"?', re.DOTALL)
_LONG_RUN = re.compile(rf"(?<![^\s,;|،؛])[^\s,;|،؛]{{{MAX_CELL_LENGTH + 1}}}")


def long_cell(path: Path, place: str) -> InputError:
    cause = f"a cell is far too long: the limit is {MAX_CELL_LENGTH:,} characters"
    return InputError(cause, "Shorten or remove it.", path, place)


def check_lines(path: Path, lines: Iterable[str]) -> None:
    """For lines whose separator is not known yet."""
    for number, line in enumerate(lines, 1):
        if len(line) > MAX_CELL_LENGTH and (len(line) > MAX_LINE_LENGTH or _LONG_RUN.search(line)):
            raise long_cell(path, f"line {number}")


def check_depth(path: Path, text: str) -> None:
    brackets = re.sub(r"[^\[\]{}]+", "", _STRING.sub("", text)).encode()
    opening = np.isin(np.frombuffer(brackets, dtype="uint8"), list(b"[{"))
    if (2 * opening.astype("int8") - 1).cumsum(dtype="int32").max(initial=0) > MAX_JSON_DEPTH:
        cause = f"its brackets are nested deeper than the limit of {MAX_JSON_DEPTH}"
        raise InputError(cause, "Export the data again, as CSV.", path)
