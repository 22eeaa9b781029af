"""The Weibull distribution of wind speed, with shape k and scale c."""

import numpy as np
from scipy.special import gamma, gammaln

from atlas.arrays import Array

_SHAPES = np.geomspace(20.0, 0.4, 4000)
_LOG_EPFS = gammaln(1 + 3 / _SHAPES) - 3 * gammaln(1 + 1 / _SHAPES)


def from_energy(mean: Array | float, epf: Array | float) -> tuple[Array, Array]:
    """The k and c that have this mean and this mean cube, and so this power density."""
    shape = np.interp(np.log(epf), _LOG_EPFS, _SHAPES)
    return np.asarray(shape), np.asarray(mean / gamma(1 + 1 / shape))


def exceedance(speed: Array | float, shape: Array | float, scale: Array | float) -> Array:
    """The share of time above a speed."""
    return np.asarray(np.exp(-((speed / np.maximum(scale, 1e-9)) ** shape)))
