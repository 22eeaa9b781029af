"""Keeping text from running as a formula when a CSV file is opened in a spreadsheet."""

import re

import pandas as pd

_FORMULA = re.compile(r"(?![-+][\d.,]+(?:[eE][-+]?\d+)?$)'*\s*[=+\-@]")


def guarded(text: str) -> str:
    """Text that starts like a formula gets the apostrophe that spreadsheets take as 'text'."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def csv_text(table: pd.DataFrame, header: bool = True, digits: int = 10) -> str:
    """CSV with every text cell and heading guarded."""
    safe = table.rename(columns=lambda name: guarded(str(name)))
    for name in safe.select_dtypes(exclude=["number", "bool", "datetime", "datetimetz"]):
        safe[name] = safe[name].map(lambda cell: guarded(cell) if isinstance(cell, str) else cell)
    return safe.to_csv(
        index=False,
        header=header,
        lineterminator="\n",
        float_format=f"%.{digits}g",
        date_format="%Y-%m-%dT%H:%M:%SZ",
    )


def csv_bytes(table: pd.DataFrame, digits: int = 10) -> bytes:
    """Excel reads UTF-8 only after a byte-order mark, so text beyond ASCII gets one."""
    text = csv_text(table, digits=digits)
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")
