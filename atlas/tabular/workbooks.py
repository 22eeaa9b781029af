"""The sheets of an Excel or OpenDocument workbook."""

import io
import re
import zipfile
import zlib
from pathlib import Path

from atlas.errors import InputError
from atlas.tabular.cells import Sheet, check_size, make_sheet
from atlas.tabular.decoding import require_file
from atlas.tabular.refusals import NotClimateData

MAX_UNPACKED_BYTES = 1_000_000_000
_ZIP, _OLD_EXCEL = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


def is_workbook(start: bytes) -> bool:
    return start.startswith((_ZIP, _OLD_EXCEL))


def workbook_sheets(path: Path, file: Path) -> list[Sheet]:
    """`file` has the content, and `path` is named in messages."""
    from python_calamine import CalamineError, CalamineWorkbook

    require_file(file)
    data = io.BytesIO(file.read_bytes())
    try:
        if data.getvalue().startswith(_ZIP):
            _check_archive(path, zipfile.ZipFile(data))
            data.seek(0)
        book = CalamineWorkbook.from_filelike(data)
        sheets = []
        for name in book.sheet_names:
            cells = book.get_sheet_by_name(name)
            if cells.start is not None:
                rows = enumerate(cells.to_python(), cells.start[0] + 1)
                sheets.append(make_sheet(path, name, rows))
        return sheets
    except (CalamineError, zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
        workbook = path.suffix.lower() in (".xlsx", ".xls", ".xlsm", ".ods")
        raise (InputError if workbook else NotClimateData)(
            "it is no spreadsheet, or is damaged or has a password",
            "Save it again as xlsx or CSV.",
            path,
        ) from None


def _check_archive(path: Path, archive: zipfile.ZipFile) -> None:
    """A small workbook can unpack to far more than memory holds."""
    parts = [part for part in archive.infolist() if part.filename.endswith(".xml")]
    if sum(part.file_size for part in parts) > MAX_UNPACKED_BYTES:
        raise InputError(
            f"it unpacks to more than {MAX_UNPACKED_BYTES / 1e6:,.0f} MB",
            "Save it as CSV, or split it.",
            path,
        )
    for part in parts:
        with archive.open(part) as file:
            span = re.search(rb'<dimension ref="\w+:([A-Z]+)(\d+)"', file.read(2048))
        if span:
            columns = sum(26**i * (x - 64) for i, x in enumerate(reversed(span[1])))
            check_size(path, int(span[2]), columns)
