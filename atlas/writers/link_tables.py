"""The rain table as CSV. A general writer takes longer than the whole retrieval."""

from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np
import pandas as pd

from atlas.tabular.csv_output import csv_text
from atlas.writers.files import replacing

ROWS_PER_BLOCK = 50_000


def rain_lines(rain: pd.DataFrame) -> Iterator[str]:
    yield "time,link,rain_mm\n"
    names = [
        csv_text(pd.DataFrame([[name]]), header=False)[:-1] if not name.isalnum() else name
        for name in rain.link.cat.categories
    ]
    for start in range(0, len(rain), ROWS_PER_BLOCK):
        block = rain.iloc[start : start + ROWS_PER_BLOCK]
        moments, when = np.unique(block.time.to_numpy("datetime64[s]"), return_inverse=True)
        amounts, how_much = np.unique(block.rain_mm.to_numpy().round(4), return_inverse=True)
        times = [f"{moment}Z" for moment in moments]
        figures = ["" if amount != amount else f"{amount:.6g}" for amount in amounts.tolist()]
        rows = zip(when.tolist(), block.link.cat.codes.tolist(), how_much.tolist(), strict=True)
        yield "".join(f"{times[t]},{names[n]},{figures[a]}\n" for t, n, a in rows)


def write_rain(rain: pd.DataFrame, path: Path, inputs: Sequence[Path]) -> None:
    with replacing(path, inputs) as draft, draft.open("w", encoding="utf-8", newline="") as file:
        file.writelines(rain_lines(rain))
