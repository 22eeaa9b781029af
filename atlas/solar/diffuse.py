"""The diffuse share of monthly mean radiation, from the clearness index K = H / H0."""

from collections.abc import Callable

import numpy as np
from numpy.polynomial.polynomial import polyval

from atlas.arrays import Array
from atlas.solar.geometry import MEAN_DAYS, declination, sunset_angle

WORLD = "world"
WORLD_CONSTANTS = (1.34, 1.16, 0.50)  # from benchmarks/diffuse_fit.py


def world(clearness: Array, lat: Array, constants: tuple[float, ...] = WORLD_CONSTANTS) -> Array:
    """Beam over diffuse light is a (K / (1 - K))^b exp(-c cos² z), with z the zenith at noon.

    The share falls from 1 in the dark to 0 with no air. A high sun has less air to cross, so it
    takes more haze or cloud to dim it to the same clearness.
    """
    a, b, c = constants
    noon = np.maximum(np.cos(np.radians(lat - declination(MEAN_DAYS))), 0.0)
    through = np.clip(clearness, 0.0, 1.0)
    diffuse = (1.0 - through) ** b
    return diffuse / (diffuse + a * through**b * np.exp(-c * noon**2))


def page(clearness: Array, sunset: Array) -> Array:
    """Page (1961): 1 - 1.13 K."""
    return 1.0 - 1.13 * clearness


def liu_jordan(clearness: Array, sunset: Array) -> Array:
    """Liu and Jordan (1960), as fitted by Klein (1977). Valid for K from 0.3 to 0.7.

    Hd / H = 1.390 - 4.027 K + 5.531 K² - 3.108 K³
    """
    return polyval(clearness, (1.390, -4.027, 5.531, -3.108))


def erbs(clearness: Array, sunset: Array) -> Array:
    """Erbs, Klein and Duffie (1982), the monthly form. Valid for K from 0.3 to 0.8.

    Hd / H is one cubic in K for sunset angles up to 81.4°, and another above.
    """
    short_days = polyval(clearness, (1.391, -3.560, 4.189, -2.137))
    long_days = polyval(clearness, (1.311, -3.022, 3.427, -1.821))
    return np.where(sunset <= 81.4, short_days, long_days)


def collares_pereira_rabl(clearness: Array, sunset: Array) -> Array:
    """Collares-Pereira and Rabl (1979), the monthly form.

    Hd / H = 0.775 + 0.00606 (ωs - 90) - (0.505 + 0.00455 (ωs - 90)) cos(115 K - 103), with the
    sunset angle ωs and the cosine's argument in degrees.
    """
    excess = sunset - 90.0
    wave = np.cos(np.radians(115.0 * clearness - 103.0))
    return 0.775 + 0.00606 * excess - (0.505 + 0.00455 * excess) * wave


DIFFUSE_MODELS: dict[str, Callable[[Array, Array], Array]] = {
    "page": page,
    "liu-jordan": liu_jordan,
    "erbs": erbs,
    "collares-pereira-rabl": collares_pereira_rabl,
}
VALID_CLEARNESS = {WORLD: (0.2, 0.8), "page": (0.0, 0.88), "liu-jordan": (0.3, 0.7)}
USUAL_CLEARNESS = (0.3, 0.8)


def monthly_share(model: str, clearness: Array, lat: Array) -> Array:
    """By the world model or one of the textbook's, for twelve months at each latitude."""
    if model == WORLD:
        return world(clearness, lat[:, None])
    return DIFFUSE_MODELS[model](clearness, sunset_angle(lat[:, None]))
