"""The likelihood of many variograms at once, for any trend and with any locations left out.

A table over a fixed ladder of ranges and nuggets cannot fail to converge, as an optimiser
can. Leaving locations out only downdates its cross-products, so a cross-validation can repeat
the whole model selection in every fold at little cost.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import attrgetter

import numpy as np
import scipy

from atlas.arrays import Array
from atlas.kriging.solver import lower_factor
from atlas.kriging.variogram import Variogram


@dataclass(frozen=True)
class Moments:
    """Cross-products of trend columns (x) and responses (y), weighted by the inverse
    covariance of each variogram."""

    xx: Array
    xy: Array
    yy: Array
    log_determinant: Array
    locations: int

    def deviance(
        self, columns: Sequence[int], weights: Array, least_sill: Array | None = None
    ) -> Array:
        """Minus twice the restricted log likelihood with a trend on some columns, up to a
        constant, per variogram. `weights` combine the responses.

        Each sill is the likeliest one, except that the last response's is at least `least_sill`.
        """
        xx, xy = self.xx[:, columns][:, :, columns], self.xy[:, columns]
        residual, determinant = self.yy.copy(), self.log_determinant.copy()
        for _ in columns:  # Gaussian elimination, of all variograms at once
            pivot = np.maximum(xx[:, :1, 0], 1e-12)
            ratio = xx[:, 1:, :1] / pivot[:, :, None]
            residual -= xy[:, 0] ** 2 / pivot
            determinant += np.log(pivot[:, 0])
            xx, xy = xx[:, 1:, 1:] - ratio * xx[:, :1, 1:], xy[:, 1:] - ratio * xy[:, :1]
        residual, freedom = np.maximum(residual, 1e-12), self.locations - len(columns)
        misfit = np.log(residual) @ weights
        if least_sill is not None:
            excess = np.maximum(least_sill * freedom / residual[:, -1], 1.0)
            misfit += np.log(excess) + 1.0 / excess - 1.0
        return freedom * misfit + determinant


class LikelihoodTable:
    """`scatter` multiplies each location's nugget, so that poorer records count for less."""

    def __init__(
        self, variograms: Sequence[Variogram], xy: Array, trend: Array, y: Array, scatter: Array
    ) -> None:
        self._families, self._family_of = np.unique(
            [item.family for item in variograms], return_inverse=True
        )
        self._log_parameters = np.log([[item.range, item.nugget] for item in variograms])
        # As a vector at twice the azimuth, anisotropies can be averaged.
        self._stretches = np.array(
            [np.log(item.ratio) * np.exp(2j * np.radians(item.azimuth)) for item in variograms]
        )
        self._variograms, self._xy, self._scatter = variograms, xy, scatter
        self._columns, self._trends = np.asfortranarray(np.hstack([trend, y])), trend.shape[1]
        self._all: Moments | None = None
        self._whiten = self._solved = np.empty(0)
        self._last: tuple[Array, Moments] | None = None

    def _factors(self) -> Iterator[Array]:
        """Each variogram's lower Cholesky factor."""
        shape_of = attrgetter("family", "range", "ratio", "azimuth")
        for _, group in groupby(self._variograms, shape_of):
            alike = list(group)
            shape = replace(alike[0], nugget=0.0).covariance(self._xy)
            for item in alike:
                covariance = (1.0 - item.nugget) * shape
                covariance.flat[:: len(covariance) + 1] += item.nugget * self._scatter
                yield lower_factor(covariance)

    def _factorise(self, for_folds: bool) -> Moments:
        """Only folds need the factors' inverses, which cost twice as much as the rest."""
        count, (locations, width) = len(self._variograms), self._columns.shape
        white, diagonals = np.empty((count, locations, width)), np.empty((count, locations))
        self._whiten = np.empty((count * for_folds, locations, locations))
        for index, factor in enumerate(self._factors()):
            diagonals[index] = factor.diagonal()
            white[index] = scipy.linalg.blas.dtrsm(1.0, factor, self._columns, lower=1)
            if for_folds:
                self._whiten[index] = scipy.linalg.lapack.dtrtri(factor, lower=1, overwrite_c=1)[
                    0
                ].T
        if for_folds:
            self._solved = self._whiten @ white
        x, y = np.split(white, [self._trends], axis=2)
        squares = np.einsum("vsr,vsr->vr", y, y)
        return Moments(x.mT @ x, x.mT @ y, squares, 2.0 * np.log(diagonals).sum(axis=1), locations)

    @property
    def nuggets(self) -> Array:
        return np.exp(self._log_parameters[:, 1])

    def estimates(self, deviance: Array) -> list[tuple[float, Variogram]]:
        """Each family's probability and variogram, the likeliest first."""
        masses = np.bincount(self._family_of, np.exp(-0.5 * (deviance - deviance.min())))
        return [
            (float(masses[family] / masses.sum()), self._mean_of(family, deviance))
            for family in np.argsort(-masses, kind="stable")
        ]

    def _mean_of(self, family: int, deviance: Array) -> Variogram:
        """The likelihood-weighted mean, which unlike the maximum does not jump when one station
        is added."""
        own = self._family_of == family
        weights = np.exp(-0.5 * (deviance[own] - deviance[own].min()))
        weights /= weights.sum()
        reach, nugget = np.exp(weights @ self._log_parameters[own])
        stretch = weights @ self._stretches[own]
        parameters = reach, nugget, np.exp(abs(stretch)), np.angle(stretch, deg=True) / 2 % 180
        # Rounding keeps a pinned value exact and the model the same on every machine.
        return Variogram(str(self._families[family]), *(float(f"{x:.5g}") for x in parameters))

    def moments(self, without: Array, responses: slice) -> Moments:
        """The cross-products of the other locations, for some of the response columns."""
        if self._all is None or (len(without) and not len(self._whiten)):
            self._all = self._factorise(for_folds=len(without) > 0)
        # One choice of model asks for the same fold several times.
        if self._last is None or not np.array_equal(without, self._last[0]):
            self._last = without, self._downdated(self._all, without) if len(without) else self._all
        whole = self._last[1]
        return replace(whole, xy=whole.xy[..., responses], yy=whole.yy[:, responses])

    def _downdated(self, full: Moments, without: Array) -> Moments:
        rows = self._whiten[:, without]
        precision = rows @ rows.mT
        single = len(without) == 1
        inverse = 1.0 / precision if single else np.linalg.inv(precision)
        lost = np.log(precision[:, 0, 0]) if single else np.linalg.slogdet(precision)[1]
        x, y = np.split(self._solved[:, without], [self._trends], axis=2)
        scaled_y = inverse @ y
        return Moments(
            xx=full.xx - x.mT @ (inverse @ x),
            xy=full.xy - x.mT @ scaled_y,
            yy=full.yy - np.einsum("vsr,vsr->vr", y, scaled_y),
            log_determinant=full.log_determinant + lost,
            locations=full.locations - len(without),
        )
