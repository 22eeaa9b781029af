"""Weighing records by what they are.

Estimates (a model's values, or radiation from sunshine) share a bias that no cross-validation among
them can see. So instruments set their level where there are any, and else a background does.
"""

from dataclasses import replace

import numpy as np
from scipy.spatial.distance import cdist

from atlas.arrays import Array
from atlas.kriging.adaptation import BACKGROUND
from atlas.kriging.model import Observations
from atlas.stations.levelling import Offset, belief
from atlas.stations.locations import Records
from atlas.stations.variables import KRIGED

# What neighbouring estimates have in common over this distance is their bias, and not geography.
SHARED_WITHIN_M = 150_000.0


def _gap(variable: str, values: Array, reference: Array) -> Array:
    """A log ratio or a difference; 0 where a ratio would mean nothing."""
    if not KRIGED[variable].proportional:
        return values - reference
    usable = (values > 0) & (reference > 0)
    return np.log(np.where(usable, values, 1.0) / np.where(usable, reference, 1.0))


def _moved(records: Records, change: Array) -> Records:
    """`change` is a gap for each location, or for each location and known month."""
    variable, values = KRIGED[records.variable], records.values.copy()
    known = values[:, records.months]
    known = known * np.exp(change) if variable.proportional else known + change
    values[:, records.months] = known.clip(*variable.possible)
    return replace(records, values=values)


def at_the_backgrounds_level(
    records: Records, data: Observations, covered: Array, monthly: bool
) -> Records:
    """The estimates keep only how they differ from their neighbours, and the seasons that an
    annual field lacks. Those that the field has not `covered` keep only the seasons."""
    rows, values, field = records.estimated, data.values, data.covariates[BACKGROUND]
    if not monthly:
        values, field = (part @ data.weights[:, None] for part in (values, field))
    gaps = _gap(records.variable, values, field)
    near = np.exp(-0.5 * cdist(data.xy, data.xy, "sqeuclidean") / SHARED_WITHIN_M**2)
    near = np.where(covered[:, None], near * (rows & covered), np.eye(len(data)))
    bias = near @ gaps / np.maximum(near.sum(axis=1, keepdims=True), 1e-300)
    return _moved(records, -bias * rows[:, None])


def at_the_instruments_level(
    records: Records, weights: Array, expected: Array, errors: Array | float
) -> tuple[Records, Offset]:
    """`expected` is the annual figure that the estimates imply at each measured location."""
    name, rows = records.variable, records.estimated
    variable = KRIGED[name]
    gaps = _gap(name, records.values[~rows][:, records.months] @ weights, expected)
    errors = errors / np.maximum(expected, 1e-9) if variable.proportional else errors
    trust = 1.0 / (np.broadcast_to(errors, gaps.shape) ** 2 + variable.instrument_error**2)
    found, error = gaps @ trust / trust.sum(), trust.sum() ** -0.5
    believed = float(belief(found, error, variable.model_error**2))
    change, error = found * believed, error * believed**0.5
    moved = _moved(records, change * rows[:, None])
    moved = replace(moved, level_error=float(np.hypot(variable.network_error, error)))
    size = ("offset", change, error)
    if variable.proportional:
        size = ("factor", np.exp(change), np.exp(change) * error)
    sources = ("derived", "pyranometers") if records.derived.any() else ("modelled", "instruments")
    value, error = round(float(size[1]), 4), round(float(size[2]), 4)
    return moved, Offset(name, *sources, size[0], value, error, int(rows.sum()), len(gaps))
