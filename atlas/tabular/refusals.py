"""The errors for a file that holds something else, or that is too large or too deep to read."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from atlas.errors import InputError


class NotClimateData(InputError):
    """An error for a file that was named, and a reason to skip one found in a folder."""


class NoTable(NotClimateData):
    """A file that has no cells at all, so that no hint about columns can help."""


_GRID = (
    "Give a gridded climatology to `atlas build` as a GeoTIFF with --background VARIABLE=FILE, "
    "or terrain with --dem. Save stations' values as CSV."
)
_COPY = "Copy its table into a spreadsheet, and save that as xlsx or CSV."
_BINARY = (
    (rb"%PDF", "a PDF document", _COPY),
    (rb"CDF[\x01\x02\x05]|\x89HDF|\x0e\x03\x13\x01", "a NetCDF or HDF file", _GRID),
    (rb"GRIB...[\x01\x02]", "a GRIB file", _GRID),
    (rb"II[*+]\x00|MM\x00[*+]", "a TIFF or GeoTIFF image", _GRID),
    (rb"(?i:ncols\s+\d+\s+nrows\s)", "an ASCII grid", _GRID),
    (rb"\x89PNG|\xff\xd8\xff|GIF8[79]a", "a picture", "Type its table into a spreadsheet."),
    (
        rb"Rar!\x1a|7z\xbc\xaf|BZh\d1AY|\xfd7zXZ|\x28\xb5\x2f\xfd|.{257}ustar[\x00 ]",
        "an archive other than zip or gzip",
        "Unpack it, and give the folder.",
    ),
    (rb"SQLite format 3|PAR1\x15|....Standard (Jet|ACE)", "a database", "Export its table as CSV."),
    (rb"\{\\rtf|PK\x03\x04.*(word/|opendocument\.text)", "a document", _COPY),
)
_MARKUP = re.compile(r"\s*+<(?:\?xml|!doctype|html|table|kml)", re.IGNORECASE)
_JSON = re.compile(r'\s*+(?:\{\s*+["}]|\[\s*+(?:[\[\]{"]|-?[\d.]++\s*+,))')


def is_json(text: str) -> bool:
    return bool(_JSON.match(text))


def refuse_other_kinds(path: Path, start: bytes, text: str) -> None:
    """Say what a file is, if it is of a known kind that holds no table."""
    for signature, kind, cure in _BINARY:
        if re.match(signature, start, re.DOTALL):
            raise NoTable(f"it is {kind}, not a table", cure, path)
    if is_json(text):
        cure = "Download or export the same data as CSV."
        raise NoTable("it is JSON in no known layout, not a table", cure, path)
    if _MARKUP.match(text):
        cure = f"{_COPY} If it should be a download, the server sent a page instead: try again."
        raise NoTable("it is a web page or XML, not a table", cure, path)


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
