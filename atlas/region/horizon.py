"""The skyline around a place."""

import numpy as np

from atlas.arrays import Array
from atlas.geo.distances import EARTH_RADIUS
from atlas.geo.projection import WGS84, project
from atlas.geo.raster import Raster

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
