"""Variogram models, scaled to a sill of one, and the experimental variogram."""

from dataclasses import dataclass

import numpy as np
import scipy

from atlas.arrays import Array

# The Gaussian model overshoots, so it is used only when asked for.
DEFAULT_FAMILIES = ("exponential", "spherical", "matern")
FAMILIES = (*DEFAULT_FAMILIES, "gaussian")


def decay(family: str, lag: Array) -> Array:
    """Correlation at a lag given in practical ranges. Overwrites `lag`, for speed."""
    if family == "exponential":
        lag *= -3.0
        return np.exp(lag, out=lag)
    if family == "spherical":
        np.minimum(lag, 1.0, out=lag)
        cubic = lag * lag
        cubic -= 3.0
        cubic *= lag
        cubic *= 0.5
        cubic += 1.0
        return cubic
    if family == "matern":  # smoothness 3/2; the factor puts 0.05 at one range
        lag *= -4.744
        falling = np.exp(lag)
        np.subtract(1.0, lag, out=lag)
        lag *= falling
        return lag
    lag *= lag
    lag *= -3.0
    return np.exp(lag, out=lag)


@dataclass(frozen=True)
class Variogram:
    """A variogram with a sill of one.

    `range` is the practical range along the major axis, `nugget` the share of the sill
    that is uncorrelated, `ratio` the major over the minor range, and `azimuth` the major
    axis in degrees clockwise from north. With a `local_range`, the nugget is not noise but
    smooth variation that dies out over that distance.
    """

    family: str
    range: float
    nugget: float
    ratio: float = 1.0
    azimuth: float = 0.0
    local_range: float = 0.0

    def scaled(self, xy: Array) -> Array:
        """Coordinates in which the model is isotropic with a range of one."""
        sine, cosine = np.sin(np.radians(self.azimuth)), np.cos(np.radians(self.azimuth))
        x, y = xy[:, 0] / self.range, xy[:, 1] / self.range
        return np.column_stack([(x * cosine - y * sine) * self.ratio, x * sine + y * cosine])

    def structure(self, lag: Array) -> Array:
        """Correlation over (1 - nugget) at positive lags, given in ranges. Overwrites `lag`."""
        if not (self.local_range and self.nugget):
            return decay(self.family, lag)
        local = decay("matern", lag * (self.range / self.local_range))
        local *= self.nugget / (1.0 - self.nugget)
        local += decay(self.family, lag)
        return local

    def semivariance(self, lag: Array) -> Array:
        """Semivariance at positive lags, given in ranges."""
        return 1.0 - (1.0 - self.nugget) * self.structure(np.array(lag, dtype=float))

    def covariance(self, xy: Array) -> Array:
        """The covariance matrix of a set of distinct points."""
        scaled = self.scaled(xy)
        matrix = (1.0 - self.nugget) * self.structure(scipy.spatial.distance.cdist(scaled, scaled))
        np.fill_diagonal(matrix, 1.0)
        return matrix


def experimental(xy: Array, values: Array, bins: int = 12) -> tuple[Array, Array, Array]:
    """Mean lag, semivariance and pair count in bins up to the median distance."""
    lags = scipy.spatial.distance.pdist(xy)
    halves = 0.5 * scipy.spatial.distance.pdist(values[:, None], "sqeuclidean")
    reach = np.median(lags) * 1.5
    index = (lags / reach * bins).astype(int)
    counts = np.bincount(index, minlength=bins)[:bins]
    used = np.flatnonzero(counts)
    sums = [np.bincount(index, weights, minlength=bins)[used] for weights in (lags, halves)]
    return sums[0] / counts[used], sums[1] / counts[used], counts[used]
