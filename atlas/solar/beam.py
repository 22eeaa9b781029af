"""Direct normal radiation: what a month's split implies, and the most that a clear sky sends."""

import numpy as np

from atlas.arrays import Array
from atlas.solar.diffuse import WORLD
from atlas.solar.perez import ABOVE_THE_AIR, perez_light
from atlas.solar.profile import HalfDay
from atlas.solar.tilt import MeanDays

CLEANEST_AIR = 1.8  # Linke's turbidity, which is 1 with no water or dust at all
SCALE_HEIGHT = 8434.5  # m


def implied_direct(lat: Array, ghi: Array, dhi: Array, model: str) -> Array:
    """Direct normal radiation under an open sky (places x 12), in kWh/m²/day like the inputs.

    The world model was fitted with the beam of the Perez sky's hours. The textbook's models keep
    the textbook's mean day, which gives a low sun too much of the beam.
    """
    if model != WORLD:
        return HalfDay(MeanDays(lat)).direct_normal(ghi, dhi)
    hours = HalfDay(MeanDays(lat, almanac=True))
    return hours.daily(perez_light(hours, ghi, dhi).beam)


def air_mass(cos_zenith: Array) -> Array:
    """Rozenberg's, at sea level."""
    return np.asarray(1 / (cos_zenith + 0.025 * np.exp(-11.0 * cos_zenith)))


def thinning(elevation: Array | float) -> Array:
    """The pressure, as a share of that at sea level."""
    return np.asarray(np.exp(-np.nan_to_num(elevation) / SCALE_HEIGHT))


def clear_beam(cos_zenith: Array, elevation: Array) -> Array:
    """kW/m² normal to the sun through the cleanest air (places x months x steps).

    exp(-TL m / (9.4 + 0.9 m)) of the light above the air (Kasten 1980), with the air
    mass m thinned by the pressure at each place's elevation.
    """
    mass = thinning(elevation)[:, None, None] * air_mass(cos_zenith)
    return ABOVE_THE_AIR * np.exp(-CLEANEST_AIR * mass / (9.4 + 0.9 * mass))
