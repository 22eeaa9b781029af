"""A file opened once, as text or as sheets of cells, for whichever reader claims it."""

import re
from functools import cached_property
from itertools import islice
from pathlib import Path
from typing import Generic, Protocol, TypeVar

import numpy as np

from atlas.notes import Kind, Note
from atlas.sheets.cells import Sheet, check_size
from atlas.sheets.decoding import decode, detect_encoding, require_file
from atlas.sheets.delimited import lines_of, text_sheet
from atlas.sheets.refusal import NotClimateData
from atlas.sheets.workbooks import is_workbook, workbook_sheets


class EncodingHint(Protocol):
    """All that opening a file needs of its hints. The rest is carried for the readers."""

    @property
    def encoding(self) -> str | None: ...


HintsT = TypeVar("HintsT", bound=EncodingHint)


class Source(Generic[HintsT]):
    def __init__(self, path: Path, hints: HintsT, notes: list[Note]) -> None:
        require_file(path, max_bytes=np.inf)
        self.path, self.hints, self._notes = path, hints, notes
        with path.open("rb") as file:
            self.start = file.read(8192)

    def note(self, kind: Kind, message: str, station: str = "", variable: str = "") -> None:
        self._notes.append(Note(kind, message, station, variable, self.path.name))

    @property
    def is_workbook(self) -> bool:
        return is_workbook(self.start)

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
        check_size(self.path, text.count("\n"), 1)
        return text

    @cached_property
    def head(self) -> list[str]:
        """The first lines that hold anything."""
        lines = (line.rstrip("\n") for line in lines_of(self.text))
        return list(islice((line for line in lines if line.strip(' \t,;"')), 300))

    @cached_property
    def sheets(self) -> list[Sheet]:
        if self.is_workbook:
            return workbook_sheets(self.path, self.start)
        if not self.is_text:
            raise NotClimateData(
                "it is neither text nor a spreadsheet", "Use CSV or xlsx.", self.path
            )
        if not self.head:
            raise NotClimateData("it is empty", "`atlas init` writes a template.", self.path)
        return [text_sheet(self.path, self.text, self.head)]
