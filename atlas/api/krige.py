"""Kriging any table of points."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
from threadpoolctl import threadpool_limits

from atlas.api.common import PathLike, as_path, report
from atlas.arrays import Array
from atlas.errors import InputError
from atlas.geo.projection import WGS84, metric_crs, parse_crs, project
from atlas.geo.raster import Raster, read_raster
from atlas.kriging import transforms
from atlas.kriging.blend import Blend
from atlas.kriging.model import MIN_SITES, Choices, Observations
from atlas.kriging.selection import Search
from atlas.kriging.trend import is_supported
from atlas.kriging.variogram import DEFAULT_FAMILIES, FAMILIES
from atlas.notes import Note
from atlas.readers.hints import hints_for
from atlas.readers.tables.named_columns import named_columns
from atlas.readers.tables.table import Table
from atlas.region.grid import Grid
from atlas.sheets.numbers import FILL_VALUES
from atlas.sheets.source import Source
from atlas.workers import Progress, Workers
from atlas.writers.cog import cog_bytes
from atlas.writers.files import write_file

CELLS_PER_TASK = 500_000


def _read(
    path: Path, names: Sequence[str], crs: str | None, notes: list[Note]
) -> tuple[Table, Array]:
    """The named columns as numbers; the first two are x and y."""
    table, columns = named_columns(Source(path, hints_for(path, {}), notes), names)
    if crs is None and [table.headings[column].role for column in columns[:2]] == ["lon", "lat"]:
        message = "longitude and latitude are taken as a plane; for degrees, add --crs EPSG:4326"
        notes.append(Note("flagged", message, file=path.name))
    degrees = crs is not None and parse_crs(crs).is_geographic
    numbers = [
        table.angles(column, ("EW", "NS")[index])
        if degrees and index < 2
        else table.numbers(column)
        for index, column in enumerate(columns)
    ]
    if degrees and (wrong := (np.abs(numbers[0]) > 360) | (np.abs(numbers[1]) > 90)).any():
        cure = "Check --crs, and that --x is the longitude."
        raise table.error("this is no longitude and latitude", cure, int(wrong.argmax()))
    return table, np.column_stack(numbers)


def _observations(path: Path, data: Array, drift: Sequence[str], notes: list[Note]) -> Observations:
    """`data` has x, y, the value, and then the drift."""
    whole = np.isfinite(data).all(axis=1) & ~np.isin(data[:, 2], FILL_VALUES)
    if not whole.all():
        notes.append(Note("dropped", f"{(~whole).sum()} rows have a missing value", file=path.name))
    points = pd.DataFrame(data[whole]).groupby([0, 1], sort=False).mean().reset_index().to_numpy()
    if repeats := whole.sum() - len(points):
        message = f"{repeats} rows repeat another's position; their values are averaged"
        notes.append(Note("flagged", message, file=path.name))
    if len(points) < (needed := MIN_SITES + len(drift)):
        cause = f"it has {len(points)} distinct points with values, and kriging needs {needed}"
        raise InputError(cause, "Add points.", path)
    trend = np.column_stack([np.ones(len(points)), points[:, 3:] - points[:, 3:].mean(axis=0)])
    if not is_supported(trend, max_leverage=0.9999):
        cause = f"the drift ({', '.join(drift)}) is constant, repeats itself or rests on one point"
        raise InputError(cause, "Leave a --drift out.", path)
    return Observations.exact(
        points[:, :2], points[:, 2], dict(zip(drift, points[:, 3:].T, strict=True))
    )


def _fit(
    data: Observations, variogram: str | None, transform: str, engine: str, notes: list[Note]
) -> Blend:
    for name, given, known in (
        ("variogram", variogram or FAMILIES[0], FAMILIES),
        ("transform", transform, transforms.TRANSFORMS),
        ("engine", engine, ("batched", "pykrige")),
    ):
        if given not in known:
            raise InputError(f"there is no {name} '{given}'", f"Choose from {', '.join(known)}.")
    if not transforms.admits(transform, data.values):
        cause = f"the {transform} of {data.values.min():g} is not defined"
        raise InputError(cause, "Leave --transform out.")
    families = (variogram,) if variogram else DEFAULT_FAMILIES
    model = Search(data, Choices(families, (transform,), drift=tuple(data.covariates))).choose()
    surface, shape = Blend(data, model, engine), model.variogram
    rmse = np.sqrt(np.mean((surface.leave_one_out() - data.values) ** 2))
    stretch = f", {shape.ratio:.2g} times as long toward {shape.azimuth:.0f}°" * (shape.ratio > 1)
    message = (
        f"{shape.family} variogram with range {shape.range:.4g}{stretch}, sill "
        f"{surface.likeliest.sills[0]:.3g}, nugget {shape.nugget:.0%}; leave-one-out RMSE {rmse:.4g}"
    )
    if model.rivals:
        others = " and ".join(f"{item.family} ({share:.0%})" for share, item in model.rivals)
        message += f"; averaged with {others}, which fit about as well"
    notes.append(Note("assumed", message))
    return surface


@dataclass(frozen=True)
class _Drift:
    """Where a drift column's values come from on a grid: a raster, or a coordinate (0 or 1)."""

    sources: dict[str, Raster | int]
    crs: str | None
    plane: str | None

    def at(self, x: Array, y: Array) -> dict[str, Array]:
        own = project(x, y, self.plane, self.crs) if self.plane and self.crs else (x, y)
        return {
            name: own[source] if isinstance(source, int) else source.sample(x, y, str(self.plane))
            for name, source in self.sources.items()
        }


def _krige_strip(surface: Blend, grid: Grid, drift: _Drift, rows: slice) -> tuple[Array, int]:
    x, y = (axis.ravel() for axis in np.meshgrid(grid.x, grid.y[rows]))
    found = surface.predict(np.column_stack([x, y]), drift.at(x, y))
    both = np.array([found.values[:, 0], found.errors[:, 0]], dtype="float32")
    return both.reshape(2, -1, grid.width), int(found.trend_held.sum())


def _held_note(count: int) -> list[Note]:
    message = (
        f"at {count:,} targets the drift is far beyond the points' range, so its trend is held"
    )
    return [Note("limited", message)] if count else []


def _at_targets(
    table: Table, xy: Array, drift: dict[str, Array], surface: Blend, notes: list[Note]
) -> pd.DataFrame:
    whole = np.isfinite(np.column_stack([xy, *drift.values()])).all(axis=1)
    if not whole.all():
        message = f"{(~whole).sum()} targets lack a coordinate or a drift, and get no value"
        notes.append(Note("flagged", message, file=table.source.path.name))
    found = surface.predict(xy[whole], {name: column[whole] for name, column in drift.items()})
    notes += _held_note(int(found.trend_held.sum()))
    frame = table.to_frame().rename(columns={"value": "value_given", "error": "error_given"})
    frame.loc[whole, "value"], frame.loc[whole, "error"] = found.values[:, 0], found.errors[:, 0]
    return frame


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
    engine: str = "batched",
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame | None:
    """Krige a column. With `at`, returns the targets with `value` and `error` added. With
    `resolution` and `out`, writes a GeoTIFF and, beside it, NAME_error.tif.

    Without `crs`, x and y are plane coordinates. On a grid, a drift is COLUMN=RASTER, or x or y.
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
    data = _read(points, [x, y, value, *rasters], crs, notes)[1]
    plane, bounds = crs, (0.0, 0.0, 0.0, 0.0)
    if crs is not None and np.isfinite(data[:, :2]).all(axis=1).any():
        lon, lat = project(data[:, 0], data[:, 1], crs, WGS84)
        bounds = np.nanmin(lon), np.nanmin(lat), np.nanmax(lon), np.nanmax(lat)
        plane = metric_crs(bounds) if parse_crs(crs).is_geographic else crs

    def in_plane(columns: Array) -> Array:
        xy = project(columns[:, 0], columns[:, 1], crs or "", plane or "")
        return np.column_stack([*xy, columns[:, 2:]])

    with threadpool_limits(1):
        observations = _observations(points, in_plane(data), list(rasters), notes)
        surface = _fit(observations, variogram, transform, engine, notes)
        if at is not None:
            table, targets = _read(as_path(at), [x, y, *rasters], crs, notes)
            columns = dict(zip(rasters, targets[:, 2:].T, strict=True))
            frame = _at_targets(table, in_plane(targets)[:, :2], columns, surface, notes)
            report(notes)
            return frame

    assert resolution is not None and out is not None
    sources: dict[str, Raster | int] = {}
    for name, file in rasters.items():
        if name not in (x, y) and not (file and crs):
            cure = f"Give --drift {name}=FILE.tif and --crs, or use --at."
            raise InputError(f"the drift '{name}' is not known between the points", cure)
        around = tuple(np.add(bounds, (-0.1, -0.1, 0.1, 0.1)))
        sources[name] = read_raster(Path(file), around, notes) if file else (x, y).index(name)
    extent = *observations.xy.min(axis=0), *observations.xy.max(axis=0)
    if resolution > (span := np.ptp(observations.xy, axis=0).max()):
        cause = f"the points span {span:.3g}, which is less than one cell of {resolution:g}"
        raise InputError(
            cause, "Give a finer --resolution, or for degrees --crs EPSG:4326.", points
        )
    grid = Grid.covering("points", plane, extent, resolution)
    grids, held = np.empty((2, grid.height, grid.width), dtype="float32"), 0
    strips = grid.strips(CELLS_PER_TASK)
    task = partial(_krige_strip, surface, grid, _Drift(sources, crs, plane))
    with Workers(workers, progress, scheduler) as pool:
        for rows, (both, count) in zip(
            strips, pool.map("Kriging", task, strips, bulky=True), strict=True
        ):
            grids[:, rows], held = both, held + count
    path = Path(out)
    names = path, path.with_stem(f"{path.stem}_error")
    for name_, values, title in zip(names, grids, (value, f"Standard error: {value}"), strict=True):
        write_file(name_, cog_bytes(grid, values, title, "", {}), inputs=[points])
    report([*notes, *_held_note(held)])
    return None
