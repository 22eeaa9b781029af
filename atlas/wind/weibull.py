"""The Weibull distribution of wind speed, with shape k and scale c."""

import math

import numpy as np
import scipy

from atlas.arrays import Array

FEW_VALUES = 1000  # so many take less time one by one than importing SciPy's function
_SHAPES = np.geomspace(20.0, 0.4, 4000)
_LOG_EPFS = np.array(
    [math.lgamma(1 + 3 / k) - 3 * math.lgamma(1 + 1 / k) for k in _SHAPES.tolist()]
)


def gamma(x: Array | float) -> Array:
    if np.size(x) > FEW_VALUES or np.any((x <= 0) | (x > 171)):
        return np.asarray(scipy.special.gamma(x))
    return np.reshape([math.gamma(value) for value in np.ravel(x)], np.shape(x))


def from_energy(mean: Array | float, epf: Array | float) -> tuple[Array, Array]:
    """The k and c that have this mean and this mean cube, and so this power density.

    Solves EPF = Γ(1 + 3/k) / Γ(1 + 1/k)³ for k; then c = v̄ / Γ(1 + 1/k), in m/s.
    """
    shape = np.interp(np.log(epf), _LOG_EPFS, _SHAPES)
    return np.asarray(shape), np.asarray(mean / gamma(1 + 1 / shape))


def pattern_factor(shape: Array) -> Array:
    """EPF = Γ(1 + 3/k) / Γ(1 + 1/k)³."""
    return np.asarray(gamma(1 + 3 / shape) / gamma(1 + 1 / shape) ** 3)


def exceedance(speed: Array | float, shape: Array | float, scale: Array | float) -> Array:
    """The share of time above a speed: exp(-(v / c)^k) (Weibull 1951)."""
    # By logarithms, which are taken before a table of speeds multiplies the count.
    ratio = np.log(np.maximum(speed, 1e-300)) - np.log(np.maximum(scale, 1e-9))
    return np.asarray(np.exp(-np.exp(np.minimum(shape * ratio, 7.0))))


def maximum_likelihood(speeds: Array) -> tuple[float, float]:
    """k, and c in m/s, for speeds above zero that are not all equal.

    1/k = Σ v^k ln v / Σ v^k - mean(ln v), and c = mean(v^k)^(1/k) (Stevens and Smulders 1979).
    """
    logs = np.log(speeds / speeds.max())

    def slope(shape: float) -> float:
        weights = np.exp(shape * logs)
        return float(weights @ logs / weights.sum() - 1 / shape - logs.mean())

    shape = scipy.optimize.brentq(slope, 1e-2, 1e4) if slope(1e4) > 0 else 1e4
    return shape, float(speeds.max() * np.exp(shape * logs).mean() ** (1 / shape))


def mean_cube(shape: float, scale: float) -> float:
    """mean(v³) = c³ Γ(1 + 3/k), in m³/s³."""
    return float(scale**3 * gamma(1 + 3 / shape))


def most_probable_speed(shape: float, scale: float) -> float:
    """The mode, c (1 - 1/k)^(1/k) in m/s; zero for k up to 1."""
    return scale * max(1 - 1 / shape, 0.0) ** (1 / shape)


def maximum_energy_speed(shape: float, scale: float) -> float:
    """The peak of v³ f(v): c (1 + 2/k)^(1/k), in m/s."""
    return scale * (1 + 2 / shape) ** (1 / shape)
