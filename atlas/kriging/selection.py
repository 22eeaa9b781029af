"""Choosing a model: likelihood proposes, cross-validation confirms, simplicity wins ties."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np

from atlas.arrays import Array
from atlas.kriging import transforms
from atlas.kriging.likelihood import LikelihoodTable, Moments
from atlas.kriging.model import Choices, Model, Observations
from atlas.kriging.neighbourhood import representative
from atlas.kriging.surface import Surface
from atlas.kriging.variogram import Variogram

RANGES = 2.0 ** np.arange(-4.0, 4.1, 2 / 3)  # in radii of the network
NUGGETS = (0.002, 0.01, 0.025, 0.05, 0.1, 0.17, 0.27, 0.4, 0.55, 0.7, 0.9)
ISOTROPIC = (1.0, 0.0)
ANISOTROPIES = (ISOTROPIC, *((2.2, float(azimuth)) for azimuth in range(0, 180, 30)))
MIN_RATIO = 1.2
MIN_SITES_FOR_ANISOTROPY = 30
MAX_SEARCH_SITES = 200
MAX_COVARIATES = 4
# A richer model must cut the cross-validated error by this share.
REAL_GAIN = 0.02
NO_SITES = np.array([], dtype=int)


class Search:
    """Model selection on all observations, or on those that remain in a fold."""

    def __init__(self, observations: Observations, choices: Choices) -> None:
        self._sample = representative(observations.xy, MAX_SEARCH_SITES)
        self._data = data = observations.take(self._sample)
        self._choices = choices
        self._names = (*choices.drift, *choices.covariates)
        self._transforms = [
            name for name in choices.transforms if transforms.admits(name, observations.values)
        ]
        self._trend = np.column_stack(
            [np.ones(len(data)), *(_standardised(data.covariates[name]) for name in self._names)]
        )
        self._responses = [self._with_annual(name) for name in self._transforms]
        self._radius = float(np.sqrt(data.xy.var(axis=0).sum()))
        self._tables: dict[object, tuple[LikelihoodTable, Array]] = {}

    def _with_annual(self, transform: str) -> Array:
        values = transforms.forward(transform, self._data.values)
        return np.column_stack([values, values @ self._data.weights])

    def choose(self, without: Array = NO_SITES) -> Model:
        """The best model that can be found without looking at the given sites' values."""
        kept = ~np.isin(self._sample, without)
        data = self._data.take(kept)
        proposals = [model for name in self._transforms for model in self._propose(name, kept)]
        proposals.sort(key=lambda model: len(model.covariates) + (model.transform != "none"))
        best = proposals[0]
        if len(proposals) > 1:
            lowest = _cross_validated_error(data, best)
            for model in proposals[1:]:
                error = _cross_validated_error(data, model)
                if error < (1.0 - REAL_GAIN) * lowest:
                    best, lowest = model, error
        if self._choices.anisotropy is None and len(data) >= MIN_SITES_FOR_ANISOTROPY:
            return self._stretched(best, kept)
        return best

    def _fit(
        self, table: LikelihoodTable, transform: str, covariates: tuple[str, ...], kept: Array
    ) -> tuple[Moments, Array]:
        index = self._transforms.index(transform)
        width = self._responses[index].shape[1]
        moments = table.moments(np.flatnonzero(~kept), slice(index * width, (index + 1) * width))
        for column in (0, *(1 + self._names.index(name) for name in covariates)):
            moments = moments.absorb(column)
        return moments, _response_weights(self._responses[index][kept])

    def _propose(self, transform: str, kept: Array) -> Iterator[Model]:
        """Ever richer trends, for as long as the likelihood justifies each step."""
        choices = self._choices
        table, prior = self._table(choices.families, (choices.anisotropy or ISOTROPIC,))
        moments, weights = self._fit(table, transform, choices.drift, kept)
        used = list(range(1 + len(choices.drift)))
        while True:
            covariates = tuple(self._names[column - 1] for column in used[1:])
            yield Model(table.estimate(moments.deviance(weights) + prior), covariates, transform)
            column = self._next_covariate(moments, weights, prior, used, kept)
            if column is None:
                return
            used.append(column)
            moments = moments.absorb(column)

    def _stretched(self, model: Model, kept: Array) -> Model:
        """The model with as much anisotropy as the likelihood supports."""
        table, prior = self._table((model.variogram.family,), ANISOTROPIES)
        moments, weights = self._fit(table, model.transform, model.covariates, kept)
        variogram = table.estimate(moments.deviance(weights) + prior)
        return replace(model, variogram=variogram) if variogram.ratio > MIN_RATIO else model

    def _next_covariate(
        self, moments: Moments, weights: Array, prior: Array, used: list[int], kept: Array
    ) -> int | None:
        """The covariate that most improves the Bayesian information criterion, if any does."""
        sites, pinned = moments.sites, len(self._choices.drift)
        if len(used) - 1 - pinned >= MAX_COVARIATES or len(used) > (sites - 2) // 3:
            return None
        free = [
            column
            for column in range(1, self._trend.shape[1])
            if column not in used and is_supported(self._trend[kept][:, [*used, column]])
        ]
        if not free:
            return None
        base = moments.log_determinant + prior
        now = (sites * moments.misfit(weights) + base).min()
        then = (sites * moments.misfit_with(free, weights) + base[:, None]).min(axis=0)
        # Later candidates pay more, and so does any where sites are few: one of many
        # covariates will fit a handful of sites by chance.
        rank = np.array(free) - pinned
        penalty = (np.log(sites) + 2.0 * np.log(rank)) * sites / (sites - len(used) - 2)
        gain = now - then - penalty
        return free[int(gain.argmax())] if gain.max() > 0 else None

    def _table(
        self, families: tuple[str, ...], anisotropies: tuple[tuple[float, float], ...]
    ) -> tuple[LikelihoodTable, Array]:
        """A likelihood table and a weak prior, which steadies the fit to a few sites."""
        key = (families, anisotropies)
        if key not in self._tables:
            choices, data = self._choices, self._data
            coarse = 2 if len(anisotropies) > 1 else 1
            ranges = [choices.range] if choices.range else self._radius * RANGES[::coarse]
            nuggets = NUGGETS[::coarse] if choices.nugget is None else [max(choices.nugget, 1e-8)]
            variograms = [
                Variogram(family, float(reach), nugget, *anisotropy)
                for family, anisotropy, reach, nugget in product(
                    families, anisotropies, ranges, nuggets
                )
            ]
            y = _standardised(np.hstack(self._responses))
            scatter = 1.0 + data.noise.mean(axis=1)
            prior = np.array(
                [
                    0.5 * np.log(item.range / (2.0 * self._radius)) ** 2
                    + 2.0 * item.nugget
                    + 4.0 * (item.family != families[0])
                    + 2.0 * np.log(len(anisotropies)) * (item.ratio > 1.0)
                    for item in variograms
                ]
            )
            self._tables[key] = LikelihoodTable(variograms, data.xy, self._trend, y, scatter), prior
        return self._tables[key]


def is_supported(trend: Array, max_leverage: float = 0.9) -> bool:
    """Whether the trend's columns are independent and no single site decides a slope."""
    basis, triangle = np.linalg.qr(trend)
    independent = np.abs(np.diag(triangle)).min() > 1e-6 * np.sqrt(len(trend))
    return bool(independent and (basis**2).sum(axis=1).max() < max_leverage)


def _standardised(values: Array) -> Array:
    spread = values.std(axis=0)
    return (values - values.mean(axis=0)) / np.where(spread > 0, spread, 1.0)


def _response_weights(responses: Array) -> Array:
    """Half to the annual figure and half to the months, by their variance.

    The weights sum to one because months repeat each other's pattern: twelve of them are
    little more evidence than one.
    """
    variance = responses.var(axis=0) * (np.ptp(responses, axis=0) > 0)
    if not variance[:-1].any():
        return np.zeros_like(variance)
    weights = np.append(variance[:-1] / variance[:-1].sum(), float(variance[-1] > 0))
    return weights / weights.sum()


def _complexity(model: Model) -> int:
    return len(model.covariates) + (model.transform != "none") + 2 * (model.variogram.ratio > 1)


def _cross_validated_error(data: Observations, model: Model) -> float:
    """Leave-one-out RMSE, half for the annual figure and half for the months."""
    errors = Surface(data, model).leave_one_out() - data.values
    annual, monthly = (errors @ data.weights) ** 2, errors**2 @ data.weights
    trust = 1.0 / (1.0 + data.noise.mean(axis=1))
    return float(np.sqrt(np.average(annual + monthly, weights=trust) / 2.0))
