"""A raster of any size on the mask's cells, read a window at a time."""

import math
from collections.abc import Callable
from itertools import product
from typing import Any

import numpy as np
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject

from atlas.arrays import Array
from atlas.geo.projection import project
from atlas.geo.sphere import wrapped
from atlas.region.grid import Grid

WINDOW_PIXELS = 2500  # along a side
MOST_PIXELS_TO_A_CELL = 12  # likewise; a mean needs no more


def _pixels_under(source: Any, bounds: tuple[float, ...], crs: str) -> tuple[Array, Array, float]:
    """Rows and columns all over a box, and the turn from its longitudes to the file's."""
    x, y = np.meshgrid(np.linspace(bounds[0], bounds[2], 7), np.linspace(bounds[1], bounds[3], 7))
    x, y = project(x.ravel(), y.ravel(), crs, source.crs.to_wkt())
    turn = 0.0
    if source.crs.is_geographic and np.isfinite(x).all():
        moved = wrapped(x, (source.bounds.left + source.bounds.right) / 2)
        x, turn = moved, 360.0 * round(float(np.median(moved - x)) / 360)
    t = ~source.transform
    return t.d * x + t.e * y + t.f, t.a * x + t.b * y + t.c, turn


def pixels_to_a_cell(source: Any, grid: Grid) -> float:
    """Along a side."""
    x, y, half = grid.x.mean(), grid.y.mean(), grid.resolution / 2
    rows, columns, _ = _pixels_under(
        source, (x - half, y - half, x + half, y + half), str(grid.crs)
    )
    return float(np.nan_to_num(max(np.ptp(rows), np.ptp(columns)), nan=1.0, posinf=1.0))


def on_cells(
    source: Any,
    grid: Grid,
    measure: Callable[[np.ma.MaskedArray], Array],
    how: Resampling,
    bands: int = 1,
) -> Array:
    """`measure` turns a window's values into bands of floats. Cells beyond the raster are NaN."""
    cells = np.full((bands, grid.height, grid.width), np.nan, dtype="float32")
    ratio, size = pixels_to_a_cell(source, grid), grid.resolution
    step = 1 if how is Resampling.max else max(1, int(ratio / MOST_PIXELS_TO_A_CELL))
    side = max(8, int(WINDOW_PIXELS * step / max(ratio, 1)))
    for row, column in product(range(0, grid.height, side), range(0, grid.width, side)):
        block = cells[:, row : row + side, column : column + side]
        west, north = grid.west + column * size, grid.north - row * size
        bounds = west, north - block.shape[1] * size, west + block.shape[2] * size, north
        rows, columns, turn = _pixels_under(source, bounds, str(grid.crs))
        if not np.isfinite([rows, columns]).all():
            continue
        (top, bottom), (left, right) = (
            np.clip([edges.min() - 2, edges.max() + 3], 0, most).astype(int).tolist()
            for edges, most in ((rows, source.height), (columns, source.width))
        )
        if top == bottom or left == right:
            continue
        shape = math.ceil((bottom - top) / step), math.ceil((right - left) / step)
        values = source.read(1, window=((top, bottom), (left, right)), out_shape=shape, masked=True)
        if (source.scales[0], source.offsets[0]) != (1, 0):
            values = values * source.scales[0] + source.offsets[0]
        t, across, down = source.transform, (right - left) / shape[1], (bottom - top) / shape[0]
        corner = t.c + t.a * left + t.b * top - turn, t.f + t.d * left + t.e * top
        there = Affine(t.a * across, t.b * down, corner[0], t.d * across, t.e * down, corner[1])
        found = np.full(block.shape, np.nan, dtype="float32")
        reproject(
            measure(values).reshape(bands, *shape), found, resampling=how,
            src_transform=there, src_crs=source.crs, src_nodata=np.nan,
            dst_transform=Affine(size, 0, west, 0, -size, north), dst_crs=grid.crs, dst_nodata=np.nan,
        )  # fmt: skip
        block[:] = found
    return cells
