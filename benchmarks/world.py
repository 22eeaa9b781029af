"""Atlases of many countries against the Global Solar Atlas: python benchmarks/world.py REFERENCE_FOLDER [COUNTRY...]

Each is built from the world's CLIMAT stations twice: from their sunshine alone, and with the
satellite's GHI as background. Cells are compared with the satellite's 0.25° field, and PV yield
with its country means.
"""

import logging
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio
from loky import get_reusable_executor

import atlas

COUNTRIES = {
    "JOR": 5, "OMN": 10, "SAU": 30, "IRN": 30, "IND": 40, "KAZ": 40, "JPN": 20, "VNM": 15,
    "DEU": 15, "ESP": 15, "GBR": 15, "UKR": 20, "ROU": 10, "MAR": 20, "EGY": 25, "SDN": 30,
    "BEN": 10, "TZA": 20, "MEX": 30, "CHL": 20, "COL": 25, "PRY": 15, "BRA": 60, "AUS": 60,
}  # fmt: skip


def satellite(folder: Path, name: str, cells: pd.DataFrame) -> np.ndarray:
    with rasterio.open(folder / f"gsa_{name}_0p25.tif") as file:
        rows, columns = rasterio.transform.rowcol(file.transform, cells.lon, cells.lat)
        return (
            file.read(1, masked=True).astype(float).filled(np.nan)[rows, columns] * file.scales[0]
        )


def scores(folder: Path, code: str, with_satellite: bool) -> dict:
    logging.disable(logging.WARNING)
    with tempfile.TemporaryDirectory() as scratch:
        atlas.build(
            folder / "climat_stations.csv",
            region=code,
            resolution=1000 * COUNTRIES.get(code, 20),
            background={"ghi": folder / "gsa_ghi_0p25.tif"} if with_satellite else None,
            only="ghi,dni,pv_yield",
            formats="geotiff",
            out=scratch,
            workers=1,
        )
        cells = pd.read_csv(Path(scratch, "points.csv"))
        for name in ("ghi", "dni", "pv_yield"):
            with rasterio.open(Path(scratch, "geotiff", "error", f"{name}_annual.tif")) as file:
                cells[f"{name}_error"] = file.read(1, masked=True).compressed()
    found = {"country": code}
    for name in ("ghi", "dni"):
        known = cells.assign(theirs=satellite(folder, name, cells)).dropna(subset="theirs")
        ours, theirs = known[f"{name}_annual"], known.theirs
        found[f"{name} bias %"] = 100 * (ours.mean() / theirs.mean() - 1)
        found[f"{name} r"] = ours.corr(theirs)
        found[f"{name} inside %"] = (
            100 * (abs(ours - theirs) < 1.96 * known[f"{name}_error"]).mean()
        )
    theirs = pd.read_csv(folder / "gsa_country_means.csv", index_col="iso").pv_yield.get(
        code, np.nan
    )
    ours, error = known.pv_yield_annual.mean(), known.pv_yield_error.mean()
    inside = 100.0 * (abs(ours - theirs) < 1.96 * error)
    return found | {
        "pv bias %": 100 * (ours / theirs - 1),
        "pv inside %": inside,
        "cells": len(known),
    }


if __name__ == "__main__":
    world, codes = Path(sys.argv[1], "world"), sys.argv[2:] or list(COUNTRIES)
    for title, background in (("From sunshine alone", False), ("With the satellite's GHI", True)):
        jobs = [get_reusable_executor().submit(scores, world, code, background) for code in codes]
        table = pd.DataFrame([job.result() for job in jobs]).set_index("country")
        cells, biases = table.pop("cells"), table.filter(like="bias")
        overall = table.mean()
        for name in ("ghi inside %", "dni inside %"):
            overall[name] = np.average(table[name], weights=cells)
        table.loc["mean"], table.loc["mean size"] = overall, biases.abs().mean()
        print(f"\n{title}\n{table.round(2).to_string(na_rep='')}", flush=True)
