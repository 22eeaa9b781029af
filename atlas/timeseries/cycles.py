"""Yearly and daily cycles as a few harmonics, which spares the model a lag of 365."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array

MAX_HARMONICS = 4
LEAST_VARIANCE_SHARE = 0.1

# The period in steps, and the number of its harmonics.
Waves = tuple[tuple[float, int], ...]


def _design(count: int, waves: Waves) -> Array:
    angles = [
        2 * np.pi * k * np.arange(count) / period
        for period, most in waves
        for k in range(1, most + 1)
    ]
    return np.column_stack([np.ones(count), *map(np.cos, angles), *map(np.sin, angles)])


def _fitted(values: Array, waves: Waves, count: int) -> Array:
    known, design = np.flatnonzero(np.isfinite(values)), _design(count, waves)
    return design @ np.linalg.lstsq(design[known], values[known])[0]


def choose_waves(values: Array, periods: Sequence[float]) -> Waves:
    """By the Bayesian criterion, counting autocorrelated values as the fewer that they are worth.

    Minimises n' ln σ² + 2 k ln n over k harmonics, with n' = n (1 - r1) / (1 + r1) (Wilks,
    Statistical Methods in the Atmospheric Sciences). Periods are in steps.
    """
    chosen: Waves = ()
    count = int(np.isfinite(values).sum())
    for period in (period for period in periods if count >= 2 * period - 2):
        options = [
            (*chosen, (period, k)) if k else chosen
            for k in range(min(MAX_HARMONICS, int((period - 1) // 2)) + 1)
        ]
        residuals = [values - _fitted(values, waves, len(values)) for waves in options]
        variances = np.maximum([np.nanvar(rest) for rest in residuals], 1e-30)
        lag_one = np.clip(
            np.nanmean(residuals[-1][1:] * residuals[-1][:-1]) / variances[-1], 0.0, 0.999
        )
        worth = max(count * (1 - lag_one) / (1 + lag_one), 3.0)
        criteria = worth * np.log(variances) + 2 * np.arange(len(options)) * np.log(count)
        chosen = options[int(criteria.argmin())]
    return chosen


@dataclass(frozen=True)
class Cycle:
    """The mean and the relative spread at each step, from the first to beyond the last."""

    mean: Array
    spread: Array

    @classmethod
    def fit(cls, values: Array, waves: Waves, count: int) -> "Cycle":
        """m(t) = a0 + Σ (ak cos(2πkt / P) + bk sin(2πkt / P)), by least squares.

        The squared residuals are fitted likewise, for the spread.
        """
        mean = _fitted(values, waves, count)
        squares = (values - mean[: len(values)]) ** 2
        # Winter is more changeable than summer, and its intervals must be wider.
        variance = _fitted(squares, tuple((period, min(most, 2)) for period, most in waves), count)
        return cls(
            mean,
            np.sqrt(np.maximum(variance / max(np.nanmean(squares), 1e-30), LEAST_VARIANCE_SHARE)),
        )

    def remove(self, values: Array) -> Array:
        """(x - mean) / spread, in the unit of x."""
        return (values - self.mean[: len(values)]) / self.spread[: len(values)]
