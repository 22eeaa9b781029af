"""What the public functions share: from their arguments to settings, stations and a region."""

import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd
import shapely

from atlas.api.common import Inputs, PathLike, as_paths
from atlas.config import Settings, load_settings
from atlas.errors import InputError
from atlas.notes import Note
from atlas.readers.collect import read_series
from atlas.readers.hints import sidecar
from atlas.readers.locate import lacking_position
from atlas.readers.places import read_towns
from atlas.region.basemap import SHIPPED_BOUNDS
from atlas.region.region import Region, load_region
from atlas.resources import DEFAULT_STATIONS
from atlas.stations.climatology import table_rows
from atlas.stations.quality import drop_impossible, flag_doubtful
from atlas.stations.series import Series
from atlas.stations.table import station_table

RegionLike = PathLike | Sequence[float] | None
Backgrounds = Mapping[str, PathLike] | str | Iterable[str] | None


def _region_override(region: RegionLike) -> dict[str, Any]:
    if isinstance(region, str) and region.count(",") == 3 and not Path(region).exists():
        return {"region.bounds": region.split(",")}
    return {"region.outline" if isinstance(region, str | os.PathLike) else "region.bounds": region}


def _background_overrides(background: Backgrounds) -> dict[str, PathLike]:
    if isinstance(background, Mapping):
        pairs = list(background.items())
    else:
        entries = [background] if isinstance(background, str | os.PathLike) else background or ()
        pairs = [(name, file.strip()) for name, _, file in (str(e).partition("=") for e in entries)]
    files: dict[str, PathLike] = {}
    for name, file in pairs:
        variable = name.strip()
        if not (file and variable.isidentifier()):
            raise InputError(
                f"the background '{name or file}' needs a variable and a file",
                "Write it as VARIABLE=FILE, as in ghi=satellite.tif.",
            )
        if files.setdefault(f"background.{variable}", file) != file:
            raise InputError(f"{variable} has two backgrounds", "Give one file for each variable.")
    return files


def settings_for(
    inputs: Inputs,
    config: PathLike | None,
    with_default: bool,
    region: RegionLike = None,
    background: Backgrounds = None,
    **overrides: Any,
) -> Settings:
    """Overrides are named section__setting."""
    given = {name.replace("__", "."): value for name, value in overrides.items()}
    given |= {"inputs": as_paths(inputs) or None, "with_default": with_default or None}
    given |= _background_overrides(background)
    return load_settings(Path(config) if config else None, given | _region_override(region))


@dataclass(frozen=True)
class Stations:
    table: pd.DataFrame
    files: list[Path]


def input_paths(settings: Settings) -> list[Path]:
    use_default = settings.with_default or not settings.inputs
    return [*settings.inputs, *[DEFAULT_STATIONS] * use_default]


def unlocated(series: Iterable[Series]) -> list[InputError]:
    """An error for each file that has stations without a position."""
    names: dict[Path, dict[str, None]] = {}
    for item in series:
        if not item.place.located:
            names.setdefault(item.path, {})[item.place.label] = None
    return [lacking_position(path, list(labels)) for path, labels in names.items()]


def tabulate(series: Sequence[Series], settings: Settings, notes: list[Note]) -> pd.DataFrame:
    table = station_table(table_rows(series, settings.stations.completeness, notes))
    return drop_impossible(table, notes) if len(table) else table


def load_stations(
    settings: Settings, hints: Mapping[str, Any] | None, notes: list[Note]
) -> Stations:
    paths = input_paths(settings)
    collected = read_series(paths, hints or {}, notes)
    if problems := unlocated(collected.series):
        others = ", ".join(Path(str(problem.file)).name for problem in problems[1:])
        problems[0].cure += f" Positions are also lacking in {others}." * bool(others)
        raise problems[0]
    table = tabulate(collected.series, settings, notes)
    if table.empty:
        reasons = "; ".join([str(note) for note in notes if note.kind == "dropped"][:3])
        raise InputError(
            f"no usable month is left ({reasons})",
            "Check the units, or give longer records.",
            ", ".join(map(str, paths)),
        )
    return Stations(table, [*collected.files, *filter(Path.is_file, map(sidecar, collected.files))])


def doubts(table: pd.DataFrame, region: Region) -> list[Note]:
    hull = shapely.segmentize(region.area.shape.convex_hull, 0.5)
    points = shapely.get_coordinates([hull, hull.centroid])[:, ::-1]
    return flag_doubtful(table, points, region.terrain.height)


def region_for(settings: Settings, notes: list[Note]) -> Region:
    towns = settings.region.towns
    return load_region(settings, notes, read_towns(towns) if towns else ())


def region_around(settings: Settings, table: pd.DataFrame, notes: list[Note]) -> Region:
    """For tasks that draw no map: the settings' region, or else wherever the stations are."""
    wanted, located = settings.region, table.dropna(subset=["lat", "lon"])
    if not (wanted.grid or wanted.outline or wanted.bounds) and len(located):
        lat, lon = located.lat.median(), located.lon.median()
        west, south, east, north = SHIPPED_BOUNDS
        if not (south - 2 < lat < north + 2 and west - 2 < lon < east + 2):
            near = located[((located.lat - lat).abs() < 30) & ((located.lon - lon).abs() < 60)]
            near = near if len(near) else located.iloc[:1]
            bounds = (
                max(near.lon.min() - 0.05, -180), max(near.lat.min() - 0.05, -90),
                min(near.lon.max() + 0.05, 180), min(near.lat.max() + 0.05, 90),
            )  # fmt: skip
            wanted = wanted.model_copy(update={"bounds": bounds})
    return region_for(settings.model_copy(update={"region": wanted}), notes)
