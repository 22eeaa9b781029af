"""The likelihood of many variograms at once, for any trend and with any sites left out.

A table over a fixed ladder of ranges and nuggets cannot fail to converge, as an optimiser
can. Leaving sites out only downdates its cross-products, so a cross-validation can repeat
the whole model selection in every fold at little cost.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from atlas.arrays import Array
from atlas.kriging.solver import inverse_factor
from atlas.kriging.variogram import Variogram


@dataclass(frozen=True)
class Moments:
    """Cross-products of trend columns (x) and responses (y), weighted by the inverse
    covariance of each variogram."""

    xx: Array
    xy: Array
    yy: Array
    log_determinant: Array
    sites: int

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
        residual, freedom = np.maximum(residual, 1e-12), self.sites - len(columns)
        misfit = np.log(residual) @ weights
        if least_sill is not None:
            excess = np.maximum(least_sill * freedom / residual[:, -1], 1.0)
            misfit += np.log(excess) + 1.0 / excess - 1.0
        return freedom * misfit + determinant


class LikelihoodTable:
    """`scatter` multiplies each site's nugget, so that poorer records count for less."""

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
        self._whiten = np.empty((len(variograms), len(xy), len(xy)))
        shapes: dict[Variogram, Array] = {}
        diagonal = np.arange(len(xy))
        for index, variogram in enumerate(variograms):
            shape = replace(variogram, nugget=0.0)
            if shape not in shapes:
                shapes[shape] = shape.covariance(xy)
            covariance = (1.0 - variogram.nugget) * shapes[shape]
            covariance[diagonal, diagonal] += variogram.nugget * scatter
            self._whiten[index] = inverse_factor(covariance).T
        white_x, white_y = (self._whiten.mT @ block for block in (trend, y))
        self._solved_x, self._solved_y = self._whiten @ white_x, self._whiten @ white_y
        self._all = Moments(
            xx=white_x.mT @ white_x,
            xy=white_x.mT @ white_y,
            yy=(white_y**2).sum(axis=1),
            log_determinant=-2.0 * np.log(self._whiten[:, diagonal, diagonal]).sum(axis=1),
            sites=len(xy),
        )
        self._last: tuple[Array, Moments] = np.empty(0, dtype=int), self._all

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
        """The cross-products of the other sites, for some of the response columns."""
        # One choice of model asks for the same fold several times.
        if not np.array_equal(without, self._last[0]):
            self._last = without, self._downdated(without) if len(without) else self._all
        whole = self._last[1]
        return replace(whole, xy=whole.xy[..., responses], yy=whole.yy[:, responses])

    def _downdated(self, without: Array) -> Moments:
        rows, full = self._whiten[:, without], self._all
        precision = rows @ rows.mT
        single = len(without) == 1
        inverse = 1.0 / precision if single else np.linalg.inv(precision)
        lost = np.log(precision[:, 0, 0]) if single else np.linalg.slogdet(precision)[1]
        x, y = self._solved_x[:, without], self._solved_y[:, without]
        scaled_y = inverse @ y
        return Moments(
            xx=full.xx - x.mT @ (inverse @ x),
            xy=full.xy - x.mT @ scaled_y,
            yy=full.yy - (y * scaled_y).sum(axis=1),
            log_determinant=full.log_determinant + lost,
            sites=full.sites - len(without),
        )
