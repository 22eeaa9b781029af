"""How time and memory grow with cells, stations and input: python benchmarks/scale.py"""

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
from measure import atlas

from atlas.periods import MONTHS

BOX = "20,40,24.6,44.2"
random = np.random.default_rng(0)


def stations(count: int, path: Path) -> Path:
    lat, lon = random.uniform((40, 20), (44.2, 24.6), (count, 2)).T
    level = 15 + 3 * np.sin(3 * lat) * np.cos(2 * lon) + random.normal(0, 0.2, count)
    months = {
        month: (level - 8 * np.cos(number / 2)).round(2) for number, month in enumerate(MONTHS)
    }
    pd.DataFrame({"lat": lat, "lon": lon, "variable": "temperature", **months}).to_csv(
        path, index=False
    )
    return path


def build(table: Path, resolution: int) -> None:
    out = table.with_name("out")
    cost = atlas(
        "build",
        table,
        "--region",
        BOX,
        "--resolution",
        resolution,
        "--formats",
        "geotiff",
        "--out",
        out,
    )
    print(f"  {cost.printed.split(' to ')[0].removeprefix('Wrote ')}: {cost}", flush=True)


def pmd_export(copies: int, folder: Path) -> Path:
    """Six workbooks of ten years, as large as PMD's for each five stations."""
    folder.mkdir()
    days, names = (
        pd.date_range("2015-01-01", periods=3360).strftime("%d/%m/%Y"),
        [f"S{n}" for n in range(5 * copies)],
    )
    pd.DataFrame(
        {"station": names, "lat": random.uniform(31.4, 32.4, len(names)), "lon": 35.2}
    ).to_csv(folder / "list.csv", index=False)
    rows = pd.MultiIndex.from_product([names, days], names=["Station NAME", "DATE"]).to_frame(
        index=False
    )
    for variable in ("temperature", "humidity", "wind_speed", "sunshine", "rain", "tmax"):
        rows.assign(**{variable: random.uniform(1, 9, len(rows)).round(1)}).to_excel(
            folder / f"{variable}.xlsx", index=False
        )
    return folder


with tempfile.TemporaryDirectory() as scratch:
    print("100 stations")
    for metres in (265, 84):
        build(stations(100, Path(scratch, "few.csv")), metres)
    print("5,000 stations")
    build(stations(5000, Path(scratch, "many.csv")), 420)
    for size in (1, 10):
        print(
            f"Reading {size} times the PMD export:",
            atlas("stations", pmd_export(size, Path(scratch, f"pmd{size}"))),
        )
