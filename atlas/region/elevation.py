"""An elevation model in metres and without voids, and the skyline that it gives."""

from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import scipy

from atlas.arrays import Array
from atlas.deferred import rasterio
from atlas.errors import InputError
from atlas.geo.projection import WGS84, project
from atlas.geo.raster import Raster
from atlas.geo.sphere import EARTH_RADIUS, FOOT_M, covers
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
    if (
        dem.known.all()
        or not (voids := scipy.ndimage.binary_fill_holes(dem.known) & ~dem.known).any()
    ):
        return dem
    message = f"{voids.sum():,} void pixels are filled from the heights around them"
    add_note("filled", message, file=path.name)
    between = rasterio.fill.fillnodata(dem.values.copy(), dem.known.astype("uint8"))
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


AZIMUTHS = np.radians(np.arange(0, 360, 15))
REACH_M = 20_000.0
GROWTH = 1.2  # from one distance to the next
METRES_PER_DEGREE = np.radians(EARTH_RADIUS)


def pixel_size(dem: Raster, lat: float, lon: float) -> float:
    """A pixel's north-south size in metres, near a place."""
    _, y = project(np.array([lon, lon]), np.array([lat, lat + 0.01]), WGS84, dem.crs)
    return float(abs(dem.transform.e) * 0.01 * METRES_PER_DEGREE / abs(y[1] - y[0]))


def horizon_angles(dem: Raster, lat: Array, lon: Array, elevation: Array, pixel_m: float) -> Array:
    """The skyline's height in radians (places x AZIMUTHS, clockwise from north), at least 0."""
    x, y = project(lon, lat, WGS84, dem.crs)
    step = 1e-3  # degrees; gives the local north and east in the model's own coordinates
    north = (np.array(project(lon, lat + step, WGS84, dem.crs)) - (x, y)) / step / METRES_PER_DEGREE
    east = (np.array(project(lon + step, lat, WGS84, dem.crs)) - (x, y)) / step / METRES_PER_DEGREE
    east /= np.cos(np.radians(lat))
    dx, dy = north[:, :, None] * np.cos(AZIMUTHS) + east[:, :, None] * np.sin(AZIMUTHS)
    # A stated height below the model's surface would put the place in a pit.
    eye = np.fmax(elevation, dem.sample(x, y, dem.crs, beyond=True))[:, None]
    steepest, distance = np.zeros((len(lat), len(AZIMUTHS))), pixel_m
    while distance < REACH_M:
        ground = dem.sample(x[:, None] + distance * dx, y[:, None] + distance * dy, dem.crs)
        rise = ground - eye - distance**2 / (2 * EARTH_RADIUS)
        steepest = np.fmax(steepest, rise / distance)
        distance = max(distance * GROWTH, distance + pixel_m)
    return np.arctan(steepest)
