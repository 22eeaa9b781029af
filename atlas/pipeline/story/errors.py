"""A layer's annual error, on the grid that maps are drawn from."""

import numpy as np
from scipy import ndimage

from atlas.arrays import Array
from atlas.geo.projection import project
from atlas.layers.catalogue import Layer
from atlas.pipeline.results import Atlas
from atlas.region.grid import Grid

MOST_CELLS_ALONG = 600


def error_field(atlas: Atlas, layer: Layer) -> tuple[Grid, Array]:
    """Interpolated between the atlas's cells; beyond them, the nearest one's."""
    assert atlas.display is not None
    grid, drawn = atlas.region.grid, atlas.display.grid
    step = -(-max(grid.width, grid.height) // MOST_CELLS_ALONG)
    errors = atlas.read(layer, "annual", error=True)[::step, ::step]
    nearest = ndimage.distance_transform_edt(np.isnan(errors), return_indices=True)[1]
    x, y = project(*np.meshgrid(drawn.x, drawn.y), atlas.region.crs, str(grid.crs))
    at = np.array([grid.y[0] - y, x - grid.x[0]]) / (step * grid.resolution)
    return drawn, ndimage.map_coordinates(errors[tuple(nearest)], at, order=1, mode="nearest")
