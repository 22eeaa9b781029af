"""Layers and their standard errors."""

from collections.abc import Iterable

import numpy as np

from atlas.arrays import Array
from atlas.kriging.surface import combined_error
from atlas.layers.catalogue import Layer
from atlas.layers.climate import Climate
from atlas.layers.sun import UNKNOWN_TILT_ERROR
from atlas.periods import DAYS, MAIN_PERIODS, PERIODS
from atlas.solar.geometry import share
from atlas.wind.direction import UNKNOWN_DIRECTION_ERROR, turn

NUDGE = 0.01  # standard errors


def _averaging_gain(climate: Climate, name: str) -> Array:
    """A period's error over what it would be if all its months erred together."""
    estimate = climate.inputs[name]
    gain = np.ones((len(climate.lat), len(PERIODS)))
    if estimate.correlation.min() < 1.0:
        errors = np.nan_to_num(estimate.errors)
        level = np.minimum(np.nan_to_num(estimate.level), errors)
        own = np.sqrt(errors**2 - level**2)
        for period in range(len(MAIN_PERIODS)):
            weights = climate.members[:, period] * (1.0 if name == "rain" else DAYS)
            together = np.maximum(errors @ weights, 1e-30)
            apart = combined_error(own, estimate.correlation, weights)
            gain[:, period] = np.hypot(apart, level @ weights) / together
    return gain


def _local_share(climate: Climate, name: str) -> Array:
    estimate = climate.inputs[name]
    local = np.broadcast_to(estimate.local, estimate.errors.shape)
    return np.minimum(share(climate.mean(local), climate.mean(estimate.errors)), 1.0)


def evaluate(layers: Iterable[Layer], climate: Climate) -> dict[str, tuple[Array, Array]]:
    """Each layer's values and errors (places x PERIODS). A class has NaN errors."""
    return {name: found[:2] for name, found in with_local_errors(layers, climate).items()}


def with_local_errors(
    layers: Iterable[Layer], climate: Climate
) -> dict[str, tuple[Array, Array, Array]]:
    """Values, errors, and the part of the errors that does not cancel between two places.

    Errors are carried to first order: each input in turn is nudged by its own error, and the
    responses add in quadrature, with the formula's own error.
    """
    nudged: dict[str, tuple[Climate, Array, Array]] = {}
    results = {}
    for layer in layers:
        values = layer.formula(climate)
        variance = np.full_like(values, 0.0 if layer.has_error else np.nan)
        local = np.zeros_like(values)
        for name in (*layer.needs, *layer.uses) if layer.has_error else ():
            if name not in climate.inputs:
                continue
            if name not in nudged:
                nudged[name] = (
                    climate.nudged(name, NUDGE),
                    _averaging_gain(climate, name),
                    _local_share(climate, name),
                )
            other, gain, own = nudged[name]
            moved = layer.formula(other)
            change = turn(values, moved) if layer.kind == "direction" else moved - values
            variance += (change * gain / NUDGE) ** 2
            local += (change * gain * own / NUDGE) ** 2
        if layer.model_error:
            variance += layer.model_error(climate, values) ** 2
        errors = np.sqrt(variance)
        if layer.kind == "direction":
            errors = np.minimum(errors, UNKNOWN_DIRECTION_ERROR)
        elif layer.name == "optimum_tilt":  # it jumps where a month is all but dark
            errors = np.minimum(errors, UNKNOWN_TILT_ERROR)
        results[layer.name] = values, errors, np.minimum(np.sqrt(local), errors)
    return results
