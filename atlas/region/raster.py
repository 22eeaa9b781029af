"""A raster held in memory and sampled by position."""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import rasterio
from rasterio.enums import Resampling
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.transform import Affine
from rasterio.warp import transform_bounds
from scipy import ndimage

from atlas.arrays import Array
from atlas.decoding import require_file
from atlas.errors import InputError
from atlas.notes import Note
from atlas.projection import WGS84, project

MAX_PIXELS = 16_000_000


@dataclass(frozen=True)
class Raster:
    """`values` has no holes: each is filled from the nearest pixel and marked in `known`."""

    values: Array
    known: Array
    transform: Affine
    crs: str

    @classmethod
    def filled(cls, values: Array, transform: Affine, crs: str) -> "Raster":
        known = np.isfinite(values)
        if known.any() and not known.all():
            nearest = ndimage.distance_transform_edt(
                ~known, return_distances=False, return_indices=True
            )
            values = values[tuple(nearest)]
        return cls(values.astype("float32"), known, transform, crs)

    def sample(self, x: Array, y: Array, crs: str, beyond: bool = False) -> Array:
        """Bilinear values; NaN where there is no data, unless `beyond` asks for the nearest."""
        x, y = project(x, y, crs, self.crs)
        inverse = ~self.transform
        column = np.nan_to_num(inverse.a * x + inverse.b * y + inverse.c, nan=-1, posinf=-1)
        row = np.nan_to_num(inverse.d * x + inverse.e * y + inverse.f, nan=-1, posinf=-1)
        values = ndimage.map_coordinates(
            self.values, [row - 0.5, column - 0.5], output=float, order=1, mode="nearest"
        )
        if not beyond:
            height, width = self.values.shape
            inside = (row >= 0) & (row <= height) & (column >= 0) & (column <= width)
            pixel = row.clip(0, height - 1).astype(int), column.clip(0, width - 1).astype(int)
            values[~(inside & self.known[pixel])] = np.nan
        return values


def read_raster(path: Path, bounds: tuple[float, ...], notes: list[Note]) -> Raster:
    """The part of a file's first band that lies within geographic bounds."""
    require_file(path, math.inf)
    try:
        with warnings.catch_warnings(action="ignore", category=NotGeoreferencedWarning):
            source = rasterio.open(path)
        with source:
            if source.crs is None:
                raise InputError(
                    "it has no coordinate system", "Assign one in QGIS and save a GeoTIFF.", path
                )
            return _read_window(source, bounds, path, notes)
    except RasterioError:
        raise InputError("it cannot be read as a raster", "Save it as a GeoTIFF.", path) from None


def _read_window(
    source: rasterio.DatasetReader, bounds: tuple[float, ...], path: Path, notes: list[Note]
) -> Raster:
    west, south, east, north = transform_bounds(WGS84, source.crs, *bounds)
    xs, ys, inverse = (
        np.array([west, west, east, east]),
        np.tile([south, north], 2),
        ~source.transform,
    )
    columns = np.clip(inverse.a * xs + inverse.b * ys + inverse.c, 0, source.width)
    rows = np.clip(inverse.d * xs + inverse.e * ys + inverse.f, 0, source.height)
    (top, bottom), (left, right) = (
        (math.floor(edges.min()), math.ceil(edges.max())) for edges in (rows, columns)
    )
    height, width = bottom - top, right - left
    outside = InputError("it has no data over the region", "Use a raster that covers it.", path)
    if not height or not width:
        raise outside
    step = math.ceil((height * width / MAX_PIXELS) ** 0.5)
    shape = math.ceil(height / step), math.ceil(width / step)
    if step > 1:
        message = f"averaged over {step} x {step} pixels to stay within {MAX_PIXELS:,} of them"
        notes.append(Note("limited", message, file=path.name))
    window = (top, bottom), (left, right)
    band = source.read(
        1, window=window, out_shape=shape, masked=True, resampling=Resampling.average
    )
    values = band.astype("float32").filled(np.nan) * source.scales[0] + source.offsets[0]
    values[values <= -9999] = np.nan  # an undeclared fill value
    if not np.isfinite(values).any():
        raise outside
    old, across, down = source.transform, width / shape[1], height / shape[0]
    transform = Affine(
        old.a * across, old.b * down, old.a * left + old.b * top + old.c,
        old.d * across, old.e * down, old.d * left + old.e * top + old.f,
    )  # fmt: skip
    return Raster.filled(values, transform, source.crs.to_string())
