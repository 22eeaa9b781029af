"""An elevation model, in metres and without voids."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from rasterio.fill import fillnodata
from scipy import ndimage

from atlas.errors import InputError
from atlas.geo.distances import FOOT_M
from atlas.geo.longitudes import covers
from atlas.geo.projection import WGS84, project
from atlas.geo.raster import Raster
from atlas.notes import add_note

HIGHEST_M = 8900.0
FEET = ("ft", "foot", "feet", "us survey foot", "us-ft")


def sound_elevation(dem: Raster, path: Path) -> Raster:
    if dem.unit.lower() in FEET:
        add_note("converted", "its heights are in feet, as it states", file=path.name)
        dem = replace(dem, values=dem.values * np.float32(FOOT_M), unit="m")
    if (top := dem.values.max()) > HIGHEST_M:
        raise InputError(
            f"the terrain reaches {top:,.0f}, higher than any mountain in metres",
            "If it is in feet, convert it. If that marks a void, set it as the no-data value.",
            path,
        )
    if dem.known.all() or not (voids := ndimage.binary_fill_holes(dem.known) & ~dem.known).any():
        return dem
    message = f"{voids.sum():,} void pixels are filled from the heights around them"
    add_note("filled", message, file=path.name)
    between = fillnodata(dem.values.copy(), dem.known.astype("uint8"))
    return replace(dem, values=np.where(voids, between, dem.values), known=dem.known | voids)


def without_sea_floor(dem: Raster, sea: Any) -> Raster:
    """Some elevation models hold depths; the weather stands on the sea's surface."""
    row, column = np.nonzero(dem.values < 0)
    t = dem.transform
    x, y = (
        t.c + (column + 0.5) * t.a + (row + 0.5) * t.b,
        t.f + (column + 0.5) * t.d + (row + 0.5) * t.e,
    )
    wet = covers(sea, *project(x, y, dem.crs, WGS84))
    values = dem.values.copy()
    values[row[wet], column[wet]] = 0.0
    return replace(dem, values=values)
