"""A file opened once, as text or as sheets of cells, for whichever reader claims it."""

import csv
import io
import re
import zipfile
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, time, timedelta
from functools import cached_property
from itertools import count, islice
from pathlib import Path
from typing import Any

import numpy as np

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.notes import Kind, Note
from atlas.readers.hints import Hints
from atlas.sheets.decoding import decode, detect_encoding, require_file
from atlas.sheets.words import tidy

MAX_ROWS = 10_000_000
MAX_CELLS = 100_000_000
MAX_UNPACKED_BYTES = 1_000_000_000
SEPARATORS = ("\t", ";", "؛", "|", "،", ",")
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class NotClimateData(InputError):
    """An error for a file that was named, and a reason to skip one found in a folder."""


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
        _check_size(path, len(lines), widest)
    words = [_word(cell) for cell in index]
    sizes = np.array(lengths, dtype=int)
    codes = np.zeros((len(lines), widest), dtype="int32")
    filled = np.array([word != "" for word in words]) * np.arange(len(words), dtype="int32")
    codes[np.arange(widest) < sizes[:, None]] = filled[np.asarray(flat)]
    kept = codes.any(axis=1)
    return Sheet(name, codes[kept], words, np.array(lines)[kept], sizes[kept], separator)


def _check_size(path: Path, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or rows * columns > MAX_CELLS:
        raise InputError(
            f"it has more than the limit of {MAX_ROWS:,} rows or {MAX_CELLS:,} cells",
            "Split it by station or by year.",
            path,
        )


def _lines(text: str) -> Iterator[str]:
    return (match.group() for match in re.finditer(r"[^\n]*\n|[^\n]+", text))


def _separator(lines: list[str]) -> str:
    """The mark that splits most lines alike. A comma may be a decimal, so it is tried last."""
    support = {}
    for mark in SEPARATORS:
        widths = Counter(line.count(mark) for line in (re.sub('"[^"]*"', "", x) for x in lines))
        widths.pop(0, None)
        support[mark] = widths.total()
    spaced = sum(bool(re.search(r"\d +[-+]?\d\S* +[-+]?\d|\d,\d+ +\d+,\d", line)) for line in lines)
    best = max(support.values())
    mark = next(mark for mark in SEPARATORS if support[mark] >= 0.6 * best)
    digits_only = mark == "," and not any(re.search(r"\D,|,\D", line) for line in lines[:1])
    return " " if best <= 0.3 * len(lines) or (digits_only and spaced > 0.6 * len(lines)) else mark


class Source:
    def __init__(self, path: Path, hints: Hints, notes: list[Note]) -> None:
        require_file(path, max_bytes=np.inf)
        self.path, self.hints, self._notes = path, hints, notes
        with path.open("rb") as file:
            self.start = file.read(8192)

    def note(self, kind: Kind, message: str, station: str = "", variable: str = "") -> None:
        self._notes.append(Note(kind, message, station, variable, self.path.name))

    @property
    def is_workbook(self) -> bool:
        return self.start.startswith((_ZIP, _OLD_EXCEL))

    @cached_property
    def is_text(self) -> bool:
        start = self.start.decode(detect_encoding(self.start), errors="replace")
        controls = re.search(r"[\x00-\x08\x0e-\x19]", start.rstrip("\0"))
        return not self.is_workbook and not self.start.startswith(b"%PDF") and not controls

    @cached_property
    def text(self) -> str:
        if not self.is_text:
            return ""
        require_file(self.path)
        text, encoding = decode(self.path.read_bytes(), self.path, self.hints.encoding)
        if encoding.startswith("cp") and not self.hints.encoding:
            self.note(
                "assumed", f"it is not Unicode and was read as {encoding}; set encoding if not"
            )
        _check_size(self.path, text.count("\n"), 1)
        return text

    @cached_property
    def head(self) -> list[str]:
        """The first lines that hold anything."""
        lines = (line.rstrip("\n") for line in _lines(self.text))
        return list(islice((line for line in lines if line.strip(' \t,;"')), 300))

    @cached_property
    def sheets(self) -> list[Sheet]:
        if self.is_workbook:
            return self._workbook_sheets()
        if not self.is_text:
            raise NotClimateData(
                "it is neither text nor a spreadsheet", "Use CSV or xlsx.", self.path
            )
        if not self.head:
            raise NotClimateData("it is empty", "`atlas init` writes a template.", self.path)
        declared = re.fullmatch(r'"?sep=(.)"?', self.head[0], re.IGNORECASE)
        mark = (
            declared[1] if declared else _separator([x for x in self.head if x[:1] != "#"] or [""])
        )
        return [make_sheet(self.path, "", self._split(mark), mark)]

    def _split(self, mark: str) -> Iterator[tuple[int, Sequence[str]]]:
        if mark == " ":
            # Columns aligned with runs of spaces may hold single spaces themselves.
            widths = Counter(len(re.split(r"\s{2,}", line.strip())) for line in self.head)
            width, lines = widths.most_common(1)[0]
            aligned = width > 2 and lines >= 0.8 * len(self.head)
            cell = re.compile(r'"([^"]*)"|' + (r"(\S+(?: \S+)*)" if aligned else r"(\S+)"))
            for number, line in enumerate(_lines(self.text), 1):
                yield number, [quoted or bare for quoted, bare in cell.findall(line)]
            return
        reader = csv.reader(_lines(self.text), delimiter=mark, skipinitialspace=True)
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
                self.path,
                f"line {start}",
            ) from None

    def _workbook_sheets(self) -> list[Sheet]:
        from python_calamine import CalamineError, CalamineWorkbook

        require_file(self.path)
        data = io.BytesIO(self.path.read_bytes())
        try:
            if self.start.startswith(_ZIP):
                self._check_archive(zipfile.ZipFile(data))
                data.seek(0)
            book = CalamineWorkbook.from_filelike(data)
            sheets = []
            for name in book.sheet_names:
                cells = book.get_sheet_by_name(name)
                if cells.start is not None:
                    rows = enumerate(cells.to_python(), cells.start[0] + 1)
                    sheets.append(make_sheet(self.path, name, rows))
            return sheets
        except (CalamineError, zipfile.BadZipFile):
            workbook = self.path.suffix.lower() in (".xlsx", ".xls", ".xlsm", ".ods")
            raise (InputError if workbook else NotClimateData)(
                "it is no spreadsheet, or is damaged or has a password",
                "Save it again as xlsx or CSV; unpack a zip file first.",
                self.path,
            ) from None

    def _check_archive(self, archive: zipfile.ZipFile) -> None:
        """A small workbook can unpack to far more than memory holds."""
        parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
        if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"it unpacks to more than {MAX_UNPACKED_BYTES / 1e6:,.0f} MB",
                "Save it as CSV, or split it.",
                self.path,
            )
        for part in parts:
            with archive.open(part) as file:
                span = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(2048))
            if span:
                columns = sum(26**i * (x - 64) for i, x in enumerate(reversed(span[1])))
                _check_size(self.path, int(span[2]), columns)
