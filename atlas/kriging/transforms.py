"""Transforms that make skewed values nearer to normal, and their unbiased inverses."""

import numpy as np

from atlas.arrays import Array

TRANSFORMS = ("none", "sqrt", "log")


def admits(transform: str, values: Array) -> bool:
    """Whether the transform is defined for all of these values."""
    lowest = values.min()
    return transform == "none" or bool(lowest > 0 or (transform == "sqrt" and lowest == 0))


def forward(transform: str, values: Array) -> Array:
    if transform == "sqrt":
        return np.sqrt(values)
    return np.log(values) if transform == "log" else values


def slope(transform: str, value: float) -> float:
    """Derivative of the transform, which carries an error into transformed units."""
    if transform == "sqrt":
        return 0.5 / max(value, 1e-12) ** 0.5
    return 1.0 / value if transform == "log" else 1.0


def backward(transform: str, mean: Array, variance: Array) -> tuple[Array, Array]:
    """Mean and variance in the data's units, of a normal variable in transformed units."""
    if transform == "sqrt":
        square = np.maximum(mean, 0.0) ** 2
        return square + variance, 4.0 * square * variance + 2.0 * variance**2
    if transform == "log":
        value = np.exp(mean + 0.5 * variance)
        return value, value**2 * np.expm1(variance)
    return mean, variance
