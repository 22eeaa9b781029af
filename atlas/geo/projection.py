"""Coordinate systems."""

from functools import lru_cache
from typing import Any

import numpy as np
import shapely
from pyproj import CRS, Transformer, network
from pyproj.exceptions import CRSError

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.geo.sphere import wrapped

WGS84 = "EPSG:4326"
PALESTINE_GRID = "EPSG:28191"
MAX_UTM_WIDTH_DEGREES = 9.0
LARGE_DEGREES = 20.0


def parse_crs(text: str) -> CRS:
    try:
        return CRS.from_user_input(text)
    except CRSError:
        raise InputError(
            f"'{text}' is not a known coordinate system", "Give a code such as EPSG:28191."
        ) from None


@lru_cache
def in_degrees(crs: str) -> bool:
    return bool(parse_crs(crs).is_geographic)


@lru_cache
def _transformer(source: str, target: str) -> Transformer:
    network.set_network_enabled(False)
    return Transformer.from_crs(parse_crs(source), parse_crs(target), always_xy=True)


def project(x: Array, y: Array, source: str, target: str) -> tuple[Array, Array]:
    """Longitude or easting comes first in every system."""
    if source == target:
        return x, y
    if np.size(x) == 1:  # pyproj takes an array of one for a scalar, with a warning
        point = _transformer(source, target).transform(np.ravel(x)[0], np.ravel(y)[0])
        return np.full(np.shape(x), point[0]), np.full(np.shape(x), point[1])
    return _transformer(source, target).transform(x, y)


def project_shape(shape: Any, source: str, target: str) -> Any:
    if source == target or shape.is_empty:
        return shape
    west, south, east, north = shape.bounds
    dense = shapely.segmentize(shape, max(east - west, north - south, 1e-9) / 100)
    moved = shapely.transform(
        dense, lambda xy: np.column_stack(project(xy[:, 0], xy[:, 1], source, target))
    )
    return shapely.make_valid(moved, method="structure")


def metric_crs(bounds: tuple[float, float, float, float]) -> str:
    """A region's UTM zone; or, centred on a wider one, a projection that suits its shape.

    That is transverse Mercator for a long strip from north to south, Albers for a wide one outside
    the tropics (parallels by the one-sixth rule; Snyder 1987, chapter 14), else Lambert azimuthal.
    """
    west, south, east, north = bounds
    lon, lat, height = wrapped((west + east) / 2), (south + north) / 2, north - south
    if east - west <= MAX_UTM_WIDTH_DEGREES and -80 < lat < 84:
        return f"EPSG:{(32600 if lat >= 0 else 32700) + int((lon + 180) // 6) % 60 + 1}"
    width, kind = (east - west) * np.cos(np.radians(lat)), "laea"
    if height > max(LARGE_DEGREES, 2.5 * width):
        kind = "tmerc"
    elif width > max(LARGE_DEGREES, height) and 25 < abs(lat) < 70:
        kind = f"aea +lat_1={south + height / 6:.1f} +lat_2={north - height / 6:.1f}"
    return f"+proj={kind} +lat_0={lat:.1f} +lon_0={lon:.1f} +datum=WGS84 +units=m +no_defs"
