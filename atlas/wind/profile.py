"""The long-term wind profile over level, uniform ground. Lengths are in m and speeds in m/s."""

from functools import cache

import numpy as np

from atlas.arrays import Array, bilinear
from atlas.wind import weibull
from atlas.wind.power import REFERENCE_HEIGHT
from atlas.wind.roughness import CLASSES

KARMAN = 0.4
BUOYANCY = 9.81 / 288.15  # g / T
HEAT_CAPACITY = 1.225 * 1005.0  # ρ cp, in J/m³/K
# The turbulent temperature scale of a half-clouded night, 0.09 (1 - 0.5 N²) K (Holtslag 1984).
NIGHT_TEMPERATURE_SCALE = 0.09 * (1 - 0.5 * 0.5**2)
DAY_HEAT_FLUX = 100.0  # W/m²: the European Wind Atlas's r.m.s. flux over land
SEA_SHEAR = 0.11  # Hsu, Meindl and Gilhousen 1994
# Here the wind no longer differs by day and by night, and Weibull's k peaks (Dutch Offshore Wind
# Atlas, 2019). The peak stands 0.022 x 70 m / e above k at 10 m (Wieringa 1989).
REVERSAL_HEIGHT = 100.0
SHAPE_RISE = 0.022 * 70 / np.e

_LOG_LENGTHS = np.linspace(np.log(CLASSES["sea"]), np.log(CLASSES["chaotic"]), 24)
_LOG_SPEEDS = np.linspace(np.log(0.3), np.log(40.0), 48)


def stability_term(ratio: Array) -> Array:
    """ψ(z / L) of v = u*/κ [ln(z / z0) - ψ]: van Ulden and Holtslag's (1985) in stable air, and
    Paulson's (1970) in unstable."""
    x = (1 - 16 * np.minimum(ratio, 0)) ** 0.25
    unstable = np.log((1 + x) ** 2 * (1 + x**2) / 8) - 2 * np.arctan(x) + np.pi / 2
    return np.where(ratio > 0, -17 * (1 - np.exp(-0.29 * np.maximum(ratio, 0))), unstable)


@cache
def _mean_rise(height: float, z0: float, stable: bool) -> Array:
    """mean v(height) / mean v(10), over Rayleigh winds with each of the tabulated means at 10 m."""
    friction = np.geomspace(1e-3, 20.0, 300)
    if stable:
        # In light winds the similarity theory fails, and L stays at Holtslag's least value.
        least = 5 * REFERENCE_HEIGHT / np.log(REFERENCE_HEIGHT / z0)
        length = np.maximum(friction**2 / (KARMAN * BUOYANCY * NIGHT_TEMPERATURE_SCALE), least)
    else:
        length = -(friction**3) * HEAT_CAPACITY / (KARMAN * BUOYANCY * DAY_HEAT_FLUX)
    low, high = (
        friction * (np.log(z / z0) - stability_term(z / length) + stability_term(z0 / length))
        for z in (REFERENCE_HEIGHT, height)
    )
    rayleigh = np.sqrt(-np.log1p(-(np.arange(100) + 0.5) / 100))
    speeds = KARMAN * np.outer(np.exp(_LOG_SPEEDS), rayleigh / rayleigh.mean())
    return np.asarray(
        (speeds * np.interp(speeds, low, high / low)).sum(axis=1) / speeds.sum(axis=1)
    )


@cache
def _rises(height: float, row: int) -> Array:
    """At one tabulated roughness: by stability, and the mean speed at the reversal height."""
    z0 = float(np.exp(_LOG_LENGTHS[row]))
    usual = np.mean([_mean_rise(REVERSAL_HEIGHT, z0, stable) for stable in (True, False)], 0)
    rises = (_mean_rise(height, z0, stable) for stable in (True, False))
    return np.array([np.interp(_LOG_SPEEDS, _LOG_SPEEDS + np.log(usual), rise) for rise in rises])


def _index(values: Array, axis: Array) -> Array:
    return np.asarray(
        (np.log(np.maximum(np.nan_to_num(values), 1e-9)) - axis[0]) / (axis[1] - axis[0])
    )


def land_rise(height: float, z0: Array, speed: Array, stable: Array) -> Array:
    """mean v(height) / mean v(10) over land, from 10 m up.

    Monin-Obukhov profiles of night and of day are averaged over the wind's distribution, and
    weighed by the share of the time that is `stable`, the night's. `speed` is the mean at the reversal height.
    """
    last = len(_LOG_LENGTHS) - 1
    rows = _index(z0, _LOG_LENGTHS).clip(0, last)
    first = int(rows.min(initial=last))
    used = range(first, int(np.ceil(rows.max(initial=first))) + 1)
    tables = np.stack([_rises(height, row) for row in used], axis=1)
    night, day = (bilinear(table, rows - first, _index(speed, _LOG_SPEEDS)) for table in tables)
    return np.asarray(stable * night + (1.0 - stable) * day)


def stability_factor(height: float, z0: Array, speed: Array, stable: Array, water: Array) -> Array:
    """The long-term mean over that of the neutral log law, where both agree at the reversal
    height. `water` is the sea's share of the surroundings."""

    def over_neutral(rise: Array | float, length: Array | float) -> Array:
        return np.asarray(rise * np.log(REVERSAL_HEIGHT / length) / np.log(height / length))

    rise = land_rise(height, z0, speed, stable) / land_rise(REVERSAL_HEIGHT, z0, speed, stable)
    at_sea = over_neutral((height / REVERSAL_HEIGHT) ** SEA_SHEAR, CLASSES["sea"])
    return np.asarray((1.0 - water) * over_neutral(rise, z0) + water * at_sea)


def shape_rise(height: float) -> float:
    """How far Weibull's k over land lies above its value at 10 m.

    The day's cycle fades evenly up to the reversal height, as in the European Wind Atlas, and
    returns above it with the night's jet, by Wieringa's (1989) x exp(1 - x).
    """
    x = max(height - REFERENCE_HEIGHT, 0.0) / (REVERSAL_HEIGHT - REFERENCE_HEIGHT)
    return float(SHAPE_RISE * x * np.exp(min(1.0 - x, 0.0)))


def pattern_factor_at(height: float, epf: Array, measured_at: float, water: Array) -> Array:
    """The energy pattern factor at another height. Over the sea it does not change."""
    if not (rise := shape_rise(height) - shape_rise(measured_at)):
        return epf
    shape = weibull.from_energy(1.0, epf)[0]
    return weibull.pattern_factor(np.maximum(shape + (1.0 - water) * rise, np.minimum(shape, 1.0)))
