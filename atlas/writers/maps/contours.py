"""Isolines and the bands between them."""

from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from scipy import ndimage

from atlas.arrays import Array
from atlas.layers.style import Classes
from atlas.region.grid import Grid

# Smoothing by less than a cell rounds the corners of the terrain's pixels.
SMOOTHING_CELLS = 0.8


def tracer(grid: Grid, values: Array) -> Any:
    smooth = ndimage.gaussian_filter(np.asarray(values, dtype=float), SMOOTHING_CELLS)
    return contour_generator(
        grid.x, grid.y, smooth, line_type="Separate", fill_type="ChunkCombinedCode"
    )


def isolines(grid: Grid, values: Array, classes: Classes) -> list[tuple[float, str, list[Array]]]:
    """The level, label and lines of each isoline: the finer ones of a shared scale, or else
    the breaks between classes."""
    trace, classes = tracer(grid, values), classes.isolines or classes
    inner = zip(classes.breaks[1:-1], classes.edges[1:-1], strict=True)
    return [(level, label, trace.lines(level)) for level, label in inner]


def thinned(lines: list[Array], tolerance: float) -> Array:
    """As shapes, without the points that matter less than a distance."""
    which = np.repeat(np.arange(len(lines)), [len(line) for line in lines])
    shapes = shapely.linestrings(np.vstack(lines), indices=which) if lines else np.empty(0, object)
    return shapely.simplify(shapes, tolerance, preserve_topology=False)
