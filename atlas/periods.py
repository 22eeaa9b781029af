"""Months, seasons and their weights."""

from collections.abc import Iterable

import numpy as np

from atlas.arrays import Array

MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
SEASONS = ("winter", "spring", "summer", "autumn")
MAIN_PERIODS = (*SEASONS, "annual")
PERIODS = (*MAIN_PERIODS, *MONTHS)


def months_of(period: str, southern: bool = False) -> list[int]:
    """Month indices (January is 0) of a period; seasons are the local ones."""
    if period == "annual":
        return list(range(12))
    if period in MONTHS:
        return [MONTHS.index(period)]
    first = 3 * SEASONS.index(period) - 1 + (6 if southern else 0)
    return [(first + step) % 12 for step in range(3)]


def membership(periods: Iterable[str], southern: bool = False) -> Array:
    """A 12 x periods matrix of ones where a month lies in a period."""
    inside = [months_of(period, southern) for period in periods]
    return np.array([[month in months for month in range(12)] for months in inside], dtype=float).T


def month_list(chosen: Array) -> str:
    """Name the true entries of a 12-month mask, as in 'Jan, Sep-Dec'."""
    indices = np.flatnonzero(chosen)
    runs = np.split(indices, np.flatnonzero(np.diff(indices) > 1) + 1) if indices.size else []
    return ", ".join(
        "-".join(MONTHS[end].title() for end in sorted({run[0], run[-1]})) for run in runs
    )
