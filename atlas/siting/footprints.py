"""The cells that lie on a layer, or within a distance of it."""

import math
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import shapely
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.features import rasterize
from rasterio.warp import Resampling, reproject
from scipy import ndimage

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.geo.projection import project, project_shape
from atlas.geo.vectors import read_layer
from atlas.notes import add_note
from atlas.region.grid import Grid
from atlas.tabular.decoding import require_file

QUARTER_SEGMENTS = 16  # a circle then lacks 0.16 % of its area
MOST_CELLS_AWAY = 200  # longer distances from a raster are measured on coarser cells
RASTER_SUFFIXES = (".tif", ".tiff", ".asc", ".img", ".vrt", ".jp2")


def burn(shapes: Any, grid: Grid) -> Array:
    """Whether each cell's centre lies in any of some polygons."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    parts = parts[shapely.area(parts) > 0]
    if not len(parts):
        return np.zeros((grid.height, grid.width), dtype=bool)
    # Far quicker than shapely's own mapping, which makes a tuple of every vertex.
    rings, owner = shapely.get_rings(parts, return_index=True)
    ends = np.cumsum(shapely.get_num_coordinates(rings))[:-1]
    polygons: list[Any] = [{"type": "Polygon", "coordinates": []} for _ in parts]
    for index, ring in zip(owner, np.split(shapely.get_coordinates(rings), ends), strict=True):
        polygons[index]["coordinates"].append(ring.tolist())
    size = grid.height, grid.width
    return rasterize(polygons, size, transform=grid.transform, dtype="uint8").view(bool)


def _reach(grid: Grid, distance: float, crs: str) -> tuple[Any, float]:
    """The box, in a layer's system, of all that can matter to a grid; and its units per metre."""
    box = shapely.box(*grid.bounds).buffer(1.05 * distance + grid.resolution, join_style="mitre")
    x, y = shapely.get_coordinates(box.segmentize(box.length / 100)).T
    x, y = project(x, y, str(grid.crs), crs)
    if not np.isfinite([x, y]).all():
        return shapely.Polygon(), 1.0
    there = shapely.box(x.min(), y.min(), x.max(), y.max())
    return there, there.length / box.length


def near_shapes(shapes: Any, crs: str, grid: Grid, distance: float) -> Array:
    """Shapes are cut to the grid's surroundings first: far ones may have no place in its plane."""
    box, scale = _reach(grid, distance, crs)
    shapes = shapely.force_2d(shapes[shapely.intersects(shapely.envelope(shapes), box)])
    broken = ~shapely.is_valid(shapes)
    shapes[broken] = shapely.make_valid(shapes[broken], method="structure")
    crossing = ~shapely.contains(box, shapely.envelope(shapes))
    shapes[crossing] = shapely.intersection(shapes[crossing], box)
    if crs != grid.crs:
        # An edge that is straight in the file's system bends in the grid's.
        shapes = shapely.transform(
            shapely.segmentize(shapes, 2000 * scale),
            lambda xy: np.column_stack(project(xy[:, 0], xy[:, 1], crs, str(grid.crs))),
        )
    if distance:
        shapes = shapely.buffer(shapes, distance, quad_segs=QUARTER_SEGMENTS)
    return burn(shapes, grid)


def _vector_footprint(path: Path, grid: Grid, distance: float) -> Array:
    frame = read_layer(path, as_saved=True)
    shapes = frame.geometry.to_numpy()
    shapes = shapes[~(shapely.is_missing(shapes) | shapely.is_empty(shapes))]
    if not len(shapes):
        raise InputError("it holds no shapes", "Export a layer that has some.", path)
    thin = shapely.get_dimensions(shapes) < 2
    if not distance and thin.all():
        cure = f"Give a distance in metres, as in {path.name}:100."
        raise InputError("its lines or points cover no land", cure, path)
    if not distance and thin.any():
        message = f"its {thin.sum():,} lines or points cover no land without a distance"
        add_note("flagged", message, file=path.name)
    return near_shapes(shapes, frame.crs.to_string(), grid, distance)


def _raster_footprint(source: Any, path: Path, grid: Grid, distance: float) -> Array:
    """Pixels count unless they are 0 or no data."""
    if source.crs is None:
        raise InputError("it has no coordinate system", "Assign one in QGIS and save it.", path)
    step = max(1, math.ceil(distance / grid.resolution / MOST_CELLS_AWAY))
    size = step * grid.resolution
    pad = math.ceil(distance / size) + 1
    wide = replace(
        grid,
        west=grid.west - pad * size,
        north=grid.north + pad * size,
        resolution=size,
        width=math.ceil(grid.width / step) + 2 * pad,
        height=math.ceil(grid.height / step) + 2 * pad,
    )
    # A thin road falls between the cells' centres, so distances start from any cell it touches.
    touching = distance > 0 and max(source.res) < 0.99 * size * _reach(grid, 0, source.crs.wkt)[1]
    values = np.full((wide.height, wide.width), np.nan, dtype="float32")
    reproject(
        rasterio.band(source, 1),
        values,
        dst_transform=wide.transform,
        dst_crs=wide.crs,
        dst_nodata=np.nan,
        resampling=Resampling.max if touching else Resampling.nearest,
    )
    marked = np.isfinite(values) & (values != 0)
    if marked.any() and np.ptp(values[marked]) > 0:
        message = "it has several values, and all but 0 count; to choose some, save them as 1 and 0"
        add_note("flagged", message, file=path.name)
    if distance and marked.any():
        to_edge = 0.0 if touching else 0.5
        marked = ndimage.distance_transform_edt(~marked) <= distance / size + to_edge
    rows, columns = (pad + np.arange(count) // step for count in (grid.height, grid.width))
    return np.asarray(marked[np.ix_(rows, columns)])


def footprint(path: Path, grid: Grid, distance: float) -> Array:
    """Of a vector or a raster file, told by its content."""
    if not path.is_dir():
        require_file(path, math.inf)
    unreadable = InputError("it cannot be read as a raster", "Save it as a GeoTIFF.", path)
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            source = rasterio.open(path)
    except RasterioError:
        if path.suffix.lower() in RASTER_SUFFIXES:
            raise unreadable from None
        return _vector_footprint(path, grid, distance)
    with source:
        if not source.count:
            raise unreadable
        try:
            return _raster_footprint(source, path, grid, distance)
        except RasterioError:
            raise unreadable from None


def cells_of(shape: Any, crs: str, grid: Grid) -> tuple[tuple[slice, slice], Array, float]:
    """A polygon's window of a grid, its cells in that window, and its whole area in km²."""
    shape = project_shape(shape, crs, str(grid.crs))
    if not np.isfinite(shape.bounds).all():
        return (slice(0), slice(0)), np.zeros((0, 0), dtype=bool), math.inf
    west, south, east, north = shape.bounds
    size = grid.resolution
    left, right = (np.array([west, east + size]) - grid.west).clip(0, grid.width * size) // size
    top, bottom = (grid.north - np.array([north, south - size])).clip(0, grid.height * size) // size
    window = slice(int(top), int(bottom)), slice(int(left), int(right))
    part = replace(
        grid,
        west=grid.west + left * size,
        north=grid.north - top * size,
        width=int(right - left),
        height=int(bottom - top),
    )
    cells = burn(shape if part.width and part.height else [shapely.Polygon()], part)
    return window, cells, shape.area / 1e6
