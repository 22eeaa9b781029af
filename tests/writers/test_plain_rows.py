import io

import openpyxl

from atlas.writers.xlsx import Book


def test_plain_rows_read_back_as_those_that_openpyxl_writes():
    rows = [
        ["=1+1", " <a> & \x07b ", "رام الله", 1, -2.5e-7],
        ["#N/A", "", None, float("nan"), 1234567.890123],
    ]
    book = Book()
    book.add("by openpyxl", list("abcde"), rows)
    book.add_plain("plain", list("abcde"), rows)
    theirs, ours = (
        [(cell.value, cell.data_type) for row in sheet for cell in row if cell.value is not None]
        for sheet in openpyxl.load_workbook(io.BytesIO(book.to_bytes()))
    )
    assert ours == theirs
    assert ("=1+1", "s") in ours and len(ours) == 12
