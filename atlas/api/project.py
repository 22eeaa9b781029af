"""What the public functions share: from their arguments to settings, stations and a region."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import pandas as pd

from atlas.config import Settings, StagedPath
from atlas.errors import InputError
from atlas.notes import WARNING_KINDS, Note
from atlas.options import WorkOptions
from atlas.pipeline.checks.inputs import doubts as doubts
from atlas.readers.collect import read_series
from atlas.readers.hints import sidecar
from atlas.readers.locate import lacking_position
from atlas.readers.places import read_towns
from atlas.region.extent import bounds_around
from atlas.region.region import Region, load_region
from atlas.resources import DEFAULT_STATIONS
from atlas.stations.checks.quality import drop_impossible
from atlas.stations.climatology import table_rows
from atlas.stations.series import Series
from atlas.stations.table import station_table
from atlas.workers import Workers


def workers_for(options: WorkOptions) -> Workers:
    return Workers(options.get("workers"), options.get("progress"), options.get("scheduler"))


@dataclass(frozen=True)
class Stations:
    table: pd.DataFrame
    files: list[Path]
    shipped: frozenset[str]  # the names that only default stations have
    has_own: bool

    def routine(self, notes: Iterable[Note], settings: Settings) -> set[Note]:
        """The notes on the default stations and on the usual method, which any run would give."""
        own_files = {path.name for path in self.files if path != DEFAULT_STATIONS}

        def is_routine(note: Note) -> bool:
            if note.station:
                return note.station in self.shipped
            if note.file:
                return note.file == DEFAULT_STATIONS.name and note.file not in own_files
            if note.kind == "adjusted":
                return not self.has_own
            return note.kind not in WARNING_KINDS or not (self.has_own or settings.region.is_own)

        return set(filter(is_routine, notes))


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
    files = [*collected.files, *filter(Path.is_file, map(sidecar, collected.files))]
    own = {item.place.label for item in collected.series if item.path != DEFAULT_STATIONS}
    return Stations(table, files, frozenset(table.name) - own, bool(settings.inputs))


def region_for(settings: Settings, notes: list[Note]) -> Region:
    towns = settings.region.towns
    region = load_region(settings, notes, read_towns(towns) if towns else ())
    if isinstance(settings.region.outline, StagedPath) and not settings.region.name:
        # A file's name titles the atlas, but an object's type would not do. It is as a box.
        area = replace(region.area, name="")
        zones = tuple(area if zone is region.area else zone for zone in region.zones)
        return replace(region, area=area, zones=zones)
    return region


def region_around(settings: Settings, table: pd.DataFrame, notes: list[Note]) -> Region:
    """For tasks that draw no map: the settings' region, or else wherever the stations are."""
    wanted = settings.region
    if not (wanted.grid or wanted.is_own):
        wanted = wanted.model_copy(update={"bounds": bounds_around(table)})
    return region_for(settings.model_copy(update={"region": wanted}), notes)
