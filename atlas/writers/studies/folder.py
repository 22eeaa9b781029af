"""A study's folder."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from atlas.sheets.saving import csv_bytes
from atlas.writers.files import write_file
from atlas.writers.jsonable import jsonable


def write_study(
    out: Path,
    name: str,
    result: Any,
    tables: Mapping[str, Any],
    figures: Mapping[str, Callable[[], Any]],
    inputs: Sequence[Path],
) -> None:
    """The result as JSON, each table as CSV, and each figure as PNG and PDF."""
    from atlas.writers.figures import figure_bytes, house_style

    write_file(Path(out, f"{name}.json"), json.dumps(jsonable(result), indent=1).encode(), inputs)
    for title, rows in tables.items():
        write_file(
            Path(out, f"{name}_{title}.csv"), csv_bytes(pd.DataFrame(rows), digits=6), inputs
        )
    with house_style():
        for title, draw in figures.items():
            figure = draw()
            for kind in ("png", "pdf"):
                write_file(Path(out, f"{name}_{title}.{kind}"), figure_bytes(figure, kind, dpi=300))
