"""The kriging system, factorised once for all columns and all targets."""

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.linalg import blas, lapack
from scipy.spatial.distance import cdist

from atlas.arrays import Array
from atlas.kriging.variogram import Variogram, decay

# Covariances per block of targets: small enough to stay in the processor's cache.
BLOCK_ELEMENTS = 48_000
COINCIDENT = 1e-10


def inverse_factor(covariance: Array) -> Array:
    """The inverse of the lower Cholesky factor."""
    factor, failed = lapack.dpotrf(covariance, lower=1, clean=1)
    if failed:
        raise np.linalg.LinAlgError("the covariance matrix is not positive definite")
    return lapack.dtrtri(factor, lower=1, overwrite_c=1)[0]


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
        self._dual = self._whiten.T @ (self._whiten @ (values - drift @ self.coefficients))

    def leave_one_out(self) -> tuple[Array, Array]:
        """Each observation less its prediction from the others, and that difference's variance.

        Dubrule (1983): both follow from the diagonal of the inverted system.
        """
        precision = (self._whiten**2).sum(axis=0) - (self._projection**2).sum(axis=0)
        variance = 1.0 / np.maximum(precision, 1e-12)
        return self._dual * variance[:, None], variance

    def predict(self, xy: Array, drift: Array) -> tuple[Array, Array]:
        """Values (targets x columns) and the kriging variance (targets)."""
        columns = self.values.shape[1]
        partial = 1.0 - self.variogram.nugget
        stacked = partial * np.hstack([self._dual, self._projection.T])
        products = np.empty((len(xy), stacked.shape[1]))
        explained = np.empty(len(xy))
        for rows, correlation in self._correlations(xy):
            np.matmul(correlation, stacked, out=products[rows])
            white = blas.dtrmm(partial, self._whiten, correlation.T, lower=1, overwrite_b=1)
            np.einsum("ij,ij->j", white, white, out=explained[rows])
        misfit = drift @ self._untangle - products[:, columns:]
        variance = 1.0 - explained + np.einsum("ij,ij->i", misfit, misfit)
        values = drift @ self.coefficients
        values += products[:, :columns]
        # Rounding leaves about 1e-16 at a station, which the square root would magnify.
        return values, np.where(variance > 1e-12, variance, 0.0)

    def _correlations(self, xy: Array) -> Iterator[tuple[slice, Array]]:
        model = self.variogram
        sites, targets = model.scaled(self.xy), model.scaled(xy)
        size = max(64, BLOCK_ELEMENTS // len(sites))
        buffer = np.empty((min(size, len(xy)), len(sites)))
        for start in range(0, len(xy), size):
            rows = slice(start, start + size)
            lag = cdist(targets[rows], sites, out=buffer[: len(targets[rows])])
            at_site = lag <= COINCIDENT if lag.min() <= COINCIDENT else None
            correlation = decay(model.family, lag)
            if at_site is not None:  # the nugget belongs to the site, so kriging is exact there
                correlation[at_site] = 1.0 / (1.0 - model.nugget)
            yield rows, correlation
