"""A sheet of cells, whatever kind of file it came from."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from itertools import count
from pathlib import Path
from typing import Any

import numpy as np

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.tabular.refusals import MAX_CELL_LENGTH, long_cell
from atlas.tabular.words import tidy

MAX_ROWS = 10_000_000
MAX_CELLS = 100_000_000


@dataclass(frozen=True)
class Sheet:
    """Cells as indices into `words`, so that each distinct text is stored and parsed once.

    Word 0 is the empty cell. A spreadsheet's words may be numbers and dates too. Empty rows
    are left out; `lines` has each row's number in the file and `lengths` its count of cells.
    """

    name: str
    codes: Array
    words: list[Any]
    lines: Array
    lengths: Array
    separator: str = ""

    def text(self, row: int) -> list[str]:
        return [as_text(self.words[code]) for code in self.codes[row]]

    def place(self, row: int, column: str = "") -> str:
        parts = [f"sheet '{self.name}'"] if self.name else []
        parts.append(f"{'line' if self.separator else 'row'} {self.lines[row]}")
        return ", ".join([*parts, f"column '{column}'"] if column else parts)


def as_text(word: Any) -> str:
    return f"{word:.15g}" if isinstance(word, float) else str(word)


def _word(cell: Any) -> Any:
    if isinstance(cell, str):
        return tidy(cell)
    if isinstance(cell, date | time | timedelta):
        return cell
    return "" if cell is None or cell != cell else float(cell)


def make_sheet(
    path: Path, name: str, rows: Iterable[tuple[int, Sequence[Any]]], separator: str = ""
) -> Sheet:
    """`rows` yields (line number, cells)."""
    index: dict[Any, int] = defaultdict(count(1).__next__, {"": 0})
    flat, lengths, lines = array("i"), array("i"), array("i")
    widest = 1
    for line, cells in rows:
        flat.extend(map(index.__getitem__, cells))
        lengths.append(len(cells))
        lines.append(line)
        widest = max(widest, len(cells))
        check_size(path, len(lines), widest)
    for code, cell in enumerate(index):
        if isinstance(cell, str) and len(cell) > MAX_CELL_LENGTH:
            row = int(np.searchsorted(np.cumsum(lengths), flat.index(code), side="right"))
            raise long_cell(
                path, f"sheet '{name}', row {lines[row]}" if name else f"line {lines[row]}"
            )
    words = [_word(cell) for cell in index]
    sizes = np.array(lengths, dtype=int)
    codes = np.zeros((len(lines), widest), dtype="int32")
    filled = np.array([word != "" for word in words]) * np.arange(len(words), dtype="int32")
    codes[np.arange(widest) < sizes[:, None]] = filled[np.asarray(flat)]
    kept = codes.any(axis=1)
    return Sheet(name, codes[kept], words, np.array(lines)[kept], sizes[kept], separator)


def check_size(path: Path, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise InputError(
            f"it has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells",
            "Split it by station or by year.",
            path,
        )
