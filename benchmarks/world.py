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
import shapely
from loky import get_reusable_executor

import atlas
from atlas.region.world.countries import find_country

# Those with ten sunshine recorders or more, but Russia; then three with few. Cells are in km.
COUNTRIES = {
    "DEU": 15, "ESP": 15, "GBR": 15, "ITA": 15, "UKR": 20, "ROU": 15, "AUT": 10, "CZE": 10,
    "CHN": 75, "IDN": 40, "JPN": 20, "KAZ": 40, "IND": 45, "SAU": 35, "VNM": 15, "TKM": 20,
    "IRN": 35, "KOR": 10, "BGD": 10, "SDN": 35, "MEX": 35, "BRA": 75, "VEN": 25, "COL": 30,
    "CHL": 20, "PRY": 20, "ECU": 15, "AUS": 70, "JOR": 10, "OMN": 15, "BEN": 10,
}  # fmt: skip
SATELLITE_REACH = shapely.box(-180, -45, 180, 60)


def satellite(folder: Path, name: str, cells: pd.DataFrame) -> np.ndarray:
    with rasterio.open(folder / f"gsa_{name}_0p25.tif") as file:
        rows, columns = rasterio.transform.rowcol(file.transform, cells.lon, cells.lat)
        return (
            file.read(1, masked=True).astype(float).filled(np.nan)[rows, columns] * file.scales[0]
        )


def scores(folder: Path, code: str, with_satellite: bool) -> dict:
    logging.disable(logging.WARNING)
    outline = find_country(code).outline
    with tempfile.TemporaryDirectory() as scratch:
        atlas.build(
            folder / "climat_stations.csv",
            region=code if SATELLITE_REACH.contains(outline) else outline & SATELLITE_REACH,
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
