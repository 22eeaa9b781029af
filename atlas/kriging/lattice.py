"""A surface on a grid much finer than its locations' spacing, from a lattice of its nodes.

Between the locations a kriged surface is smooth, so cubic interpolation from every fifth node gives
it to about a thousandth of its spread at worst. Near a location it has a cusp, and is kriged
in full.
"""

from collections.abc import Callable

import numpy as np

from atlas.arrays import Array

STEP = 5
REACH = 5 * STEP  # cells around a location
WORTHWHILE = 0.25  # the most of the cells that may lie that near to a location
LEAST_CELLS = 500_000


def is_worthwhile(cells: int, locations: int) -> bool:
    return cells >= LEAST_CELLS and locations * (2 * REACH + 1) ** 2 < WORTHWHILE * cells


def _nodes(count: int) -> Array:
    """Cell numbers, from one step before the first cell to two after the last."""
    return STEP * np.arange(-1, (count - 1) // STEP + 3)


def _refined(coarse: Array, count: int) -> Array:
    """Lagrange's cubic through four nodes, along the second of three axes."""
    t = np.arange(STEP) / STEP
    weights = np.array(
        [-t * (t - 1) * (t - 2) / 6, (t * t - 1) * (t - 2) / 2, -t * (t + 1) * (t - 2) / 2, t * (t * t - 1) / 6]
    )  # fmt: skip
    windows = np.lib.stride_tricks.sliding_window_view(coarse, 4, axis=1).swapaxes(2, 3)
    return (weights.T @ windows).reshape(len(coarse), -1, coarse.shape[2])[:, :count]


def from_lattice(
    predict: Callable[[Array, Array], Array], shape: tuple[int, int], locations: Array
) -> Array:
    """Quantities x rows x columns. `predict` takes rows and columns, and gives quantities x cells.

    `locations` are rows and columns too.
    """
    height, width = shape
    rows, columns = np.meshgrid(_nodes(height), _nodes(width), indexing="ij")
    coarse = predict(rows.ravel(), columns.ravel()).reshape(-1, *rows.shape)
    across = _refined(coarse.swapaxes(1, 2), width).swapaxes(1, 2)
    fine = _refined(np.ascontiguousarray(across), height)
    near = np.zeros(shape, dtype=bool)
    for row, column in np.round(locations).astype(int):
        top, bottom, left, right = np.maximum(
            [row - REACH, row + REACH + 1, column - REACH, column + REACH + 1], 0
        )
        near[top:bottom, left:right] = True
    if near.any():
        fine[:, near] = predict(*np.nonzero(near))
    return fine
