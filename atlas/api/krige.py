"""Kriging any table of points."""

from collections.abc import Iterable
from pathlib import Path

import pandas as pd
from threadpoolctl import threadpool_limits

from atlas.api.common import as_path, report
from atlas.errors import InputError
from atlas.geo.raster import Raster, read_raster
from atlas.notes import Note
from atlas.options import PathLike, Progress
from atlas.pipeline.points.fitting import Plane, fit_surface, observations_of
from atlas.pipeline.points.predicting import at_targets, grid_over, on_grid
from atlas.readers.point_values import read_points
from atlas.workers import Workers
from atlas.writers.cog import cog_bytes
from atlas.writers.files import write_file

MARGIN_DEGREES = 0.1


def _read_drift(
    files: dict[str, str], axes: tuple[str, str], plane: Plane, notes: list[Note]
) -> dict[str, Raster | int]:
    west, south, east, north = plane.bounds
    pad, sources = MARGIN_DEGREES, dict[str, Raster | int]()
    for name, file in files.items():
        if name not in axes and not (file and plane.given):
            cure = f"Give --drift {name}=FILE.tif and --crs, or use --at."
            raise InputError(f"the drift '{name}' is not known between the points", cure)
        around = west - pad, south - pad, east + pad, north + pad
        sources[name] = read_raster(Path(file), around, notes) if file else axes.index(name)
    return sources


def krige(
    points: PathLike,
    *,
    value: str,
    x: str,
    y: str,
    crs: str | None = None,
    drift: Iterable[str] = (),
    at: PathLike | None = None,
    resolution: float | None = None,
    out: PathLike | None = None,
    variogram: str | None = None,
    transform: str = "none",
    floor: float | None = None,
    engine: str = "batched",
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame | None:
    """Krige a column. With `at`, returns the targets with `value` and `error` added. With
    `resolution` and `out`, writes a GeoTIFF and, beside it, NAME_error.tif.

    Without `crs`, x and y are plane coordinates. On a grid, a drift is COLUMN=RASTER, or x or y.
    No estimate falls below `floor`.
    """
    if (at is None) == (resolution is None) or (resolution is None) != (out is None):
        raise InputError("the targets are not clear", "Give --at, or --resolution with --out.")
    if resolution is not None and not resolution > 0:
        raise InputError(f"{resolution:g} is no cell size", "Give --resolution above zero.")
    notes: list[Note] = []
    points = as_path(points)
    rasters = dict(
        item.partition("=")[::2] for item in ([drift] if isinstance(drift, str) else drift)
    )
    data = read_points(points, [x, y, value, *rasters], crs, notes)[1]
    plane = Plane.of(data, crs)
    with threadpool_limits(1):
        observations = observations_of(points, plane.projected(data), list(rasters), floor, notes)
        surface = fit_surface(observations, variogram, transform, engine, notes)
        if at is not None:
            table, targets = read_points(as_path(at), [x, y, *rasters], crs, notes)
            frame = at_targets(table, plane.projected(targets), list(rasters), surface, notes)
            report(notes)
            return frame

    assert resolution is not None and out is not None
    sources = _read_drift(rasters, (x, y), plane, notes)
    grid = grid_over(surface, plane, resolution, points)
    with Workers(workers, progress, scheduler) as pool:
        grids = on_grid(surface, grid, plane, sources, pool, notes)
    path = Path(out)
    names = path, path.with_stem(f"{path.stem}_error")
    for name, values, title in zip(names, grids, (value, f"Standard error: {value}"), strict=True):
        write_file(name, cog_bytes(grid, values, title, "", {}), inputs=[points])
    report(notes)
    return None
