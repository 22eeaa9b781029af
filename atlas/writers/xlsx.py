"""Workbooks in which text stays text."""

import io
from collections.abc import Iterable, Sequence
from datetime import datetime
from math import isfinite
from typing import Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile, ZipInfo

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Alignment, Font, PatternFill
from openpyxl.utils import get_column_letter
from openpyxl.writer.excel import ExcelWriter

NO_DATE = datetime(1980, 1, 1)
END_OF_ROWS = b"</sheetData>"
Plain = str | float | None


def zipped(files: Iterable[tuple[str, bytes]]) -> bytes:
    """Undated, so that the same content gives the same bytes."""
    buffer = io.BytesIO()
    with ZipFile(buffer, "w") as archive:
        for name, content in files:
            archive.writestr(ZipInfo(name), content, ZIP_DEFLATED)
    return buffer.getvalue()


def as_cell(sheet: Any, value: Any) -> Any:
    if not isinstance(value, str):
        return None if value != value else value
    cell = WriteOnlyCell(sheet, ILLEGAL_CHARACTERS_RE.sub(" ", value))
    cell.data_type = "s"  # or openpyxl would take =1+1 for a formula
    return cell


def _plain_cell(place: str, value: Plain) -> str:
    if isinstance(value, str):
        text = f'<t xml:space="preserve">{escape(ILLEGAL_CHARACTERS_RE.sub(" ", value))}</t>'
        return f'<c r="{place}" t="inlineStr"><is>{text}</is></c>' if value else ""
    known = value is not None and isfinite(value)
    return f'<c r="{place}" t="n"><v>{value:.16g}</v></c>' if known else ""


class Book:
    def __init__(self, right_to_left: bool = False) -> None:
        self._book, self._right_to_left = Workbook(write_only=True), right_to_left
        self._book.properties.created = self._book.properties.modified = NO_DATE
        self._book.properties.creator = "solar-wind-atlas"
        self._plain_rows: dict[str, bytes] = {}

    def add(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Any]],
        widths: Sequence[int] = (),
    ) -> None:
        """`widths` are those of the first columns, in characters."""
        sheet = self._book.create_sheet(title)
        sheet.sheet_view.rightToLeft, sheet.freeze_panes = self._right_to_left, "B2"
        for index, heading in enumerate(headings):
            width = (
                widths[index] if index < len(widths) else max(len(heading.split(" ")[0]) + 2, 12)
            )
            sheet.column_dimensions[get_column_letter(index + 1)].width = width
        top = [as_cell(sheet, heading) for heading in headings]
        for cell in top:
            cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="F1EFE9")
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        sheet.append(top)
        for row in rows:
            sheet.append([as_cell(sheet, value) for value in row])

    def add_plain(
        self,
        title: str,
        headings: Sequence[str],
        rows: Iterable[Sequence[Plain]],
        widths: Sequence[int] = (),
    ) -> None:
        """As `add`, and many times as fast, since openpyxl makes an object of every cell."""
        self.add(title, headings, (), widths)
        letters = [get_column_letter(index + 1) for index in range(len(headings))]
        lines = []
        for number, row in enumerate(rows, 2):
            pairs = zip(letters, row, strict=True)
            cells = "".join([_plain_cell(f"{letter}{number}", value) for letter, value in pairs])
            lines.append(f'<row r="{number}">{cells}</row>'.encode(errors="replace"))
        self._plain_rows[f"xl/worksheets/sheet{len(self._book.worksheets)}.xml"] = b"".join(lines)

    def _completed(self, name: str, content: bytes) -> tuple[str, bytes]:
        if name in self._plain_rows:
            before, after = content.split(END_OF_ROWS)
            content = b"".join((before, self._plain_rows[name], END_OF_ROWS, after))
        return name, content

    def to_bytes(self) -> bytes:
        buffer = io.BytesIO()
        ExcelWriter(self._book, ZipFile(buffer, "w")).save()
        with ZipFile(buffer) as plain:
            return zipped(self._completed(name, plain.read(name)) for name in plain.namelist())
