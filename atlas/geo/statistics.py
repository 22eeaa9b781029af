"""The statistics of a grid's known cells, without a copy of the grid."""

from typing import NamedTuple

import numpy as np

from atlas.arrays import Array

CELLS_AT_A_TIME = 1_000_000


class Statistics(NamedTuple):
    low: float
    high: float
    mean: float
    deviation: float
    share_known: float


def statistics_of(grid: Array) -> Statistics:
    """NaN for a grid with no known cell."""
    flat, parts = grid.ravel(), []
    for start in range(0, flat.size, CELLS_AT_A_TIME):
        part = flat[start : start + CELLS_AT_A_TIME]
        if len(known := part[np.isfinite(part)].astype(float)):
            parts.append((len(known), known.min(), known.max(), known.mean(), known.var()))
    if not parts:
        return Statistics(np.nan, np.nan, np.nan, np.nan, 0.0)
    counts, lows, highs, means, variances = np.array(parts).T
    mean = np.average(means, weights=counts)
    deviation = np.average(variances + (means - mean) ** 2, weights=counts) ** 0.5
    found = lows.min(), highs.max(), mean, deviation, counts.sum() / flat.size
    return Statistics(*map(float, found))
