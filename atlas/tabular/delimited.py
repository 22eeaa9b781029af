"""Text as a sheet: finding its separator, and splitting its lines."""

import csv
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from atlas.errors import InputError
from atlas.tabular.cells import Sheet, make_sheet
from atlas.tabular.refusals import MAX_LINE_LENGTH, long_cell

_SECOND_UNIT = re.compile(r"\([-−]?\d[\d.,]*\)")
SEPARATORS = ("\t", ";", "؛", "|", "،", ",")


def lines_of(text: str) -> Iterator[str]:
    return (match.group() for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _separator(lines: list[str]) -> str:
    """The mark that splits most lines alike. A comma may be a decimal, so it is tried last."""
    unquoted = [re.sub('"[^"]*"', "", line) for line in lines]
    support = {mark: sum(mark in line for line in unquoted) for mark in SEPARATORS}
    spaced = sum(bool(re.search(r"\d +[-+]?\d\S* +[-+]?\d|\d,\d+ +\d+,\d", line)) for line in lines)
    best = max(support.values())
    mark = next(mark for mark in SEPARATORS if support[mark] >= 0.6 * best)
    digits_only = mark == "," and not any(re.search(r"\D,|,\D", line) for line in lines[:1])
    too_rare = best <= 0.3 * len(lines)
    decimal_commas = digits_only and spaced > 0.6 * len(lines)
    return " " if too_rare or decimal_commas else mark


def _split(
    path: Path, text: str, head: list[str], mark: str
) -> Iterator[tuple[int, Sequence[str]]]:
    if mark == " ":
        # Columns aligned with runs of spaces may hold single spaces themselves.
        widths = Counter(len(re.split(r"\s{2,}", line.strip())) for line in head)
        width, lines = widths.most_common(1)[0]
        on_one_time_axis = width > 2 and lines >= 0.8 * len(head)
        cell = re.compile(r'"([^"]*)"|' + (r"(\S+(?: \S+)*)" if on_one_time_axis else r"(\S+)"))
        for number, line in enumerate(lines_of(text), 1):
            yield number, [quoted or bare for quoted, bare in cell.findall(line)]
        return
    reader = csv.reader(lines_of(text), delimiter=mark, skipinitialspace=True)
    start = 1
    try:
        for cells in reader:
            if reader.line_num > start + 3:
                raise csv.Error
            yield start, cells
            start = reader.line_num + 1
    except csv.Error:
        raise InputError(
            "a quotation mark is not closed, or a cell is far too long",
            "Close or remove the quotation mark.",
            path,
            f"line {start}",
        ) from None


def _rejoined(rows: Iterator[tuple[int, Sequence[str]]]) -> Iterator[tuple[int, Sequence[str]]]:
    """A table pasted from a web page breaks its line inside each cell such as 12.3 (54.1)."""
    start, row = 0, list[str]()
    for number, cells in rows:
        broken = row and cells and row[-1][-1:].isdigit() and len(row[-1]) < 20
        if broken and len(row) > 1 and _SECOND_UNIT.fullmatch(cells[0]):
            row[-1:] = [f"{row[-1]} {cells[0]}", *cells[1:]]
            continue
        if start:
            yield start, row
        start, row = number, list(cells)
    if start:
        yield start, row


def text_sheet(path: Path, text: str, head: list[str]) -> Sheet:
    """`head` is the text's first lines that hold anything."""
    declared = re.fullmatch(r'"?sep=(.)"?', head[0], re.IGNORECASE)
    uncommented = [line for line in head if not line.startswith("#")]
    mark = declared[1] if declared else _separator(uncommented or [""])
    if long := re.search(rf"(?m)^[^\n]{{{MAX_LINE_LENGTH}}}", text):
        raise long_cell(path, f"line {text.count(chr(10), 0, long.start()) + 1}")
    if mark in '"\n':
        raise InputError(f"'{head[0]}' names no separator", "Remove that line.", path)
    rows = _split(path, text, head, mark)
    return make_sheet(path, "", _rejoined(rows) if mark == "\t" and "\n(" in text else rows, mark)
