"""The ground's slope, on the finer of the mask's cells and the elevation model's pixels."""

import numpy as np
from pyproj import Geod
from rasterio.transform import Affine
from rasterio.warp import Resampling, reproject

from atlas.arrays import Array
from atlas.geo.projection import WGS84, project
from atlas.geo.raster import Raster
from atlas.region.grid import Grid

MARGIN_PIXELS = 3


def horn_slope(heights: Array, down_m: Array | float, across_m: Array | float) -> Array:
    """atan |∇z| in degrees, with differences weighted 1-2-1 over 3 x 3 pixels (Horn 1981,
    Proc. IEEE 69, 14), as in GDAL and QGIS. The ground runs straight on past the edges."""
    z = np.pad(heights, 1, mode="reflect", reflect_type="odd")
    east, south = z[:, 2:] - z[:, :-2], z[2:] - z[:-2]
    east = (east[:-2] + 2 * east[1:-1] + east[2:]) / (8 * across_m)
    south = (south[:, :-2] + 2 * south[:, 1:-1] + south[:, 2:]) / (8 * down_m)
    return np.asarray(np.degrees(np.arctan(np.hypot(east, south))))


def _part_under(dem: Raster, grid: Grid) -> tuple[Array, Affine]:
    west, south, east, north = grid.bounds
    x, y = np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))
    x, y = project(x, y, str(grid.crs), dem.crs)
    t, inverse = dem.transform, ~dem.transform
    columns = inverse.a * x + inverse.b * y + inverse.c
    rows = inverse.d * x + inverse.e * y + inverse.f
    top, left = (max(int(edge.min()) - MARGIN_PIXELS, 0) for edge in (rows, columns))
    bottom, right = (int(edge.max()) + MARGIN_PIXELS for edge in (rows, columns))
    return dem.values[top:bottom, left:right], _from_pixel(t, top, left)


def _from_pixel(t: Affine, row: int, column: int) -> Affine:
    x, y = t.c + t.a * column + t.b * row, t.f + t.d * column + t.e * row
    return Affine(t.a, t.b, x, t.d, t.e, y)


def _onto(grid: Grid, values: Array, transform: Affine, crs: str, how: Resampling) -> Array:
    cells = np.full((grid.height, grid.width), np.nan, dtype="float32")
    reproject(
        values,
        cells,
        src_transform=transform,
        src_crs=crs,
        dst_transform=grid.transform,
        dst_crs=grid.crs,
        dst_nodata=np.nan,
        resampling=how,
    )
    return cells


def slope_on(dem: Raster, grid: Grid) -> Array:
    """Degrees at each cell's centre; NaN beyond the elevation model."""
    heights, t = _part_under(dem, grid)

    def middle_of_rows(down: int, across: int) -> tuple[Array, Array]:
        row, column = np.arange(len(heights)) + 0.5 + down, heights.shape[1] / 2 + across
        x, y = t.c + t.a * column + t.b * row, t.f + t.d * column + t.e * row
        return project(x, y, dem.crs, WGS84)

    # Pixels in degrees narrow toward the poles, so each row has its own size.
    here = middle_of_rows(0, 0)
    down_m, across_m = (
        Geod(ellps="WGS84").inv(*here, *middle_of_rows(*step))[2][:, None].astype("float32")
        for step in ((1, 0), (0, 1))
    )
    if max(down_m.max(), across_m.max()) <= grid.resolution:
        return _onto(grid, horn_slope(heights, down_m, across_m), t, dem.crs, Resampling.nearest)
    # A window of three coarse pixels would flatten the ground more than the model already does.
    wider = np.pad(heights, MARGIN_PIXELS, mode="reflect", reflect_type="odd")
    moved = _from_pixel(t, -MARGIN_PIXELS, -MARGIN_PIXELS)
    surface = _onto(grid, wider, moved, dem.crs, Resampling.bilinear)
    return horn_slope(surface, grid.resolution, grid.resolution)
