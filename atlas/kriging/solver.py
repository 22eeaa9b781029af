"""The kriging system, factorised once for all columns and all targets."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np
import scipy

from atlas.arrays import Array
from atlas.kriging.variogram import Variogram

# Covariances per block of targets: small enough to stay in the processor's cache.
BLOCK_ELEMENTS = 48_000
MOST_BANDS, BAND_ROWS = 8, 12
COINCIDENT = 1e-10
# Squared lags below this share of the network's squared radius lose digits as a product.
CANCELLATION = 1e-7


def lower_factor(covariance: Array) -> Array:
    """The lower Cholesky factor. Overwrites `covariance`."""
    factor, failed = scipy.linalg.lapack.dpotrf(covariance.T, lower=1, clean=1, overwrite_a=1)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    return factor


def inverse_factor(covariance: Array) -> Array:
    """The inverse of the lower Cholesky factor."""
    return scipy.linalg.lapack.dtrtri(lower_factor(covariance.copy()), lower=1, overwrite_c=1)[0]


class System:
    """Kriging with a drift, for columns of values that share their errors.

    The first column of `drift` is ones, which makes the weights sum to one. `noise` and the
    returned variances are shares of the sill. `penalties` are ridge penalties on the slopes of
    the other columns.
    """

    def __init__(
        self,
        variogram: Variogram,
        xy: Array,
        drift: Array,
        values: Array,
        noise: Array,
        penalties: Sequence[float] = (),
    ) -> None:
        self.variogram = variogram
        self.xy, self.drift, self.values, self.noise = xy, drift, values, noise
        self._whiten = inverse_factor(variogram.covariance(xy) + np.diag(noise))
        self.penalties = np.zeros(drift.shape[1])
        self.penalties[1 : 1 + len(penalties)] = penalties
        basis, triangle = np.linalg.qr(
            np.vstack([self._whiten @ drift, np.diag(self.penalties**0.5)])
        )
        self._untangle = np.linalg.inv(triangle)
        self._projection = basis[: len(xy)].T @ self._whiten
        self.coefficients = self._untangle @ (self._projection @ values)
        self.coefficient_variances = (self._untangle**2).sum(axis=1)
        self.dual = self._whiten.T @ (self._whiten @ (values - drift @ self.coefficients))

    def leave_one_out(self) -> tuple[Array, Array]:
        """Each observation less its prediction from the others, and that difference's variance.

        Dubrule (1983): both follow from the diagonal of the inverted system.
        """
        precision = (self._whiten**2).sum(axis=0) - (self._projection**2).sum(axis=0)
        variance = 1.0 / np.maximum(precision, 1e-12)
        return self.dual * variance[:, None], variance

    def weighted(self, xy: Array, duals: Array) -> Array:
        """What kriging adds to the trend, for the dual weights of any systems on these locations."""
        added = np.empty((len(xy), duals.shape[1]))
        for part, correlation in self._correlations(xy):
            added[part] = correlation.T @ duals
        return (1.0 - self.variogram.nugget) * added

    def predict(self, xy: Array, drift: Array) -> tuple[Array, Array]:
        """Values (targets x columns) and the kriging variance (targets)."""
        return self._predicted(self._correlations(xy), drift)

    def predict_with(
        self, alike: Sequence["System"], xy: Array, drift: Array
    ) -> list[tuple[Array, Array]]:
        """As `predict`, for each of some systems with these locations and this variogram."""
        shared = [(part, block.copy()) for part, block in self._correlations(xy)]
        return [system._predicted(shared, drift) for system in alike]

    def _predicted(
        self, correlations: Iterable[tuple[slice, Array]], drift: Array
    ) -> tuple[Array, Array]:
        locations, columns = self.values.shape
        partial = 1.0 - self.variogram.nugget
        stacked = partial * np.vstack([self.dual.T, self._projection])
        # Multiplying a triangular matrix in bands skips most of its zeros.
        count = min(-(-locations // BAND_ROWS), MOST_BANDS)
        bands = list(pairwise(np.linspace(0, locations, count + 1, dtype=int)))
        products, explained = np.empty((len(stacked), len(drift))), np.empty(len(drift))
        white = np.empty((locations, 0))
        for part, correlation in correlations:
            if white.shape != correlation.shape:
                white = np.empty_like(correlation)
            np.matmul(stacked, correlation, out=products[:, part])
            for low, high in bands:
                np.matmul(self._whiten[low:high, :high], correlation[:high], out=white[low:high])
            np.einsum("ij,ij->j", white, white, out=explained[part])
        misfit = drift @ self._untangle - products[columns:].T
        variance = 1.0 - partial**2 * explained + np.einsum("ij,ij->i", misfit, misfit)
        values = drift @ self.coefficients
        values += products[:columns].T
        # Rounding leaves about 1e-16 at a station, which the square root would magnify.
        return values, np.where(variance > 1e-12, variance, 0.0)

    def _correlations(self, xy: Array) -> Iterator[tuple[slice, Array]]:
        """Blocks of locations x targets."""
        model = self.variogram
        locations, targets = model.scaled(self.xy), model.scaled(xy)
        locations, targets = locations - locations.mean(axis=0), targets - locations.mean(axis=0)
        # |s - t|² = |s|² - 2 s·t + |t|², as one product.
        left = np.column_stack(
            [(locations**2).sum(axis=1), -2.0 * locations, np.ones(len(locations))]
        )
        right = np.vstack([np.ones(len(xy)), targets.T, np.einsum("ij,ij->i", targets, targets)])
        imprecise = CANCELLATION * left[:, 0].max()
        size = max(128, BLOCK_ELEMENTS // len(locations))
        lag = np.empty((len(locations), 0))
        for start in range(0, len(xy), size):
            part = slice(start, start + size)
            if lag.shape[1] != len(targets[part]):
                lag = np.empty((len(locations), len(targets[part])))
            at_location = None
            if np.matmul(left, right[:, part], out=lag).min() > imprecise:
                np.sqrt(lag, out=lag)
            else:
                at_location = (
                    scipy.spatial.distance.cdist(locations, targets[part], out=lag) <= COINCIDENT
                )
            correlation = model.structure(lag)
            if (
                at_location is not None
            ):  # the nugget belongs to the location, so kriging is exact there
                correlation[at_location] = 1.0 / (1.0 - model.nugget)
            yield part, correlation


def simple_kriging(among: Array, toward: Array, values: Array) -> tuple[Array, Array]:
    """Estimates about a known mean of zero, and the variance that they explain, from the
    covariances `among` the data and from each target `toward` them."""
    weights = toward @ np.linalg.inv(among)
    return weights @ values, (weights * toward).sum(axis=1)
