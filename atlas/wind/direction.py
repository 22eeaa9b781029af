"""Directions as vectors, so that 350° and 10° average to north."""

import numpy as np

from atlas.arrays import Array

SECTORS = "N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW".split()
# The standard deviation of a direction about which nothing is known.
UNKNOWN_DIRECTION_ERROR = 360 / 12**0.5


def components(direction: Array) -> tuple[Array, Array]:
    """East and north parts of the unit vector that points to where the wind comes from."""
    return np.sin(np.radians(direction)), np.cos(np.radians(direction))


def bearing(east: Array, north: Array) -> Array:
    """atan2(east, north), in degrees from 0 to 360."""
    return np.degrees(np.arctan2(east, north)) % 360.0


def turn(start: Array, end: Array) -> Array:
    """The shorter way from one direction to another, from -180 to 180."""
    return (end - start + 180.0) % 360.0 - 180.0
