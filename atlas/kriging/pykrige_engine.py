"""The same system solved by PyKrige, a column at a time, as an independent check."""

from typing import Any

import numpy as np
from pykrige.uk import UniversalKriging

from atlas.arrays import Array
from atlas.kriging.solver import System

# PyKrige holds several targets x locations matrices at once.
ELEMENTS_PER_CALL = 2_000_000


class _KrigingWithErrors(UniversalKriging):
    """PyKrige has no error per observation and no ridge; both lie on its matrix's diagonal."""

    diagonal: Array

    def _get_kriging_matrix(self, n: int, n_withdrifts: int) -> Array:
        matrix = super()._get_kriging_matrix(n, n_withdrifts)
        matrix[np.diag_indices(n_withdrifts)] += self.diagonal
        return matrix


class PyKrigeSystem(System):
    def predict(self, xy: Array, drift: Array) -> tuple[Array, Array]:
        values, variance = np.empty((len(xy), self.values.shape[1])), np.empty(len(xy))
        targets = self.variogram.scaled(xy)
        size = max(1, ELEMENTS_PER_CALL // len(self.xy))
        for column in range(values.shape[1]):
            kriging = self._kriging(self.values[:, column])
            for start in range(0, len(xy), size):
                rows = slice(start, start + size)
                values[rows, column], variance[rows] = kriging.execute(
                    "points", *targets[rows].T, specified_drift_arrays=list(drift[rows, 1:].T)
                )
        return values, np.where(variance > 1e-12, variance, 0.0)

    def _kriging(self, values: Array) -> Any:
        kriging = _KrigingWithErrors(
            *self.variogram.scaled(self.xy).T,
            values,
            variogram_model="custom",
            variogram_parameters=[],
            variogram_function=lambda _, lag: self.variogram.semivariance(lag),
            drift_terms=["specified"] if self.drift.shape[1] > 1 else None,
            specified_drift=list(self.drift[:, 1:].T),
        )
        kriging.diagonal = np.concatenate([self.noise, -self.penalties[1:]])
        return kriging
