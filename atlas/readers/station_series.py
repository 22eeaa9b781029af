"""Choosing stations from the inputs, each with its records by variable."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from atlas.errors import InputError
from atlas.notes import Note
from atlas.readers import aligned
from atlas.readers.collect import read_series
from atlas.readers.gazetteer import name_key, town_spelling
from atlas.readers.hints import how_to_supply
from atlas.stations.series import Place, Series
from atlas.stations.variables import VARIABLES


@dataclass(frozen=True)
class Station:
    place: Place
    series: dict[str, Series]

    @property
    def file(self) -> Path:
        return next(iter(self.series.values())).path


def matches(wanted: str, *names: str) -> bool:
    return any(
        name_key(wanted) == name_key(name) or town_spelling(wanted) == town_spelling(name)
        for name in names
    )


def choose(
    names: Sequence[tuple[str, ...]], wanted: str | None, file: Any, several: bool = False
) -> list[int]:
    """The stations to use, each known by some names. Without `several`, exactly one."""
    chosen = [index for index, own in enumerate(names) if wanted is None or matches(wanted, *own)]
    if chosen and (several or len(chosen) == 1):
        return chosen
    listed = ", ".join(own[0] for own in names[:80])
    cause = f"it holds {len(chosen)} stations" if chosen else f"it has no station '{wanted}'"
    raise InputError(cause, f"Choose one with --station: {listed}.", file)


def read_study_stations(
    paths: Sequence[Path],
    hints: Mapping[str, Any],
    needed: Iterable[str],
    wanted: str | None,
    notes: list[Note],
    several: bool = False,
    height: float | None = None,
) -> list[Station]:
    """The stations that have all the needed variables. Of two records of one, that at `height` is
    used, or else the longer, or else the higher."""
    if not paths:
        raise InputError("no input is given", "Name a file or a folder.")
    stations: dict[str, Station] = {}
    said: list[Note] = []
    for item in read_series(paths, hints, said).series:
        own = stations.setdefault(repr(item.place), Station(item.place, {})).series
        rivals = [one for one in (own.get(item.variable), item) if one]
        own[item.variable] = max(
            rivals,
            key=lambda one: (one.height == height, len(one.values), np.nan_to_num(one.height)),
        )
        if len(rivals) > 1 and own[item.variable].height != height:
            message = "a second record; the longest is used"
            if np.isfinite(heights := [one.height for one in rivals]).all() and np.ptp(heights):
                message = (
                    f"of the records at {heights[0]:g} and {heights[1]:g} m, that at "
                    f"{own[item.variable].height:g} m is used; --height chooses"
                )
            said.append(Note("skipped", message, item.place.label, item.variable))
    file, able = ", ".join(map(str, paths)), [s for s in stations.values() if len(s.series)]
    for variable in needed:
        if not (
            able := [s for s in able if variable in s.series and len(s.series[variable].values)]
        ):
            has = sorted({name for station in stations.values() for name in station.series})
            cure = how_to_supply(paths[0], column__HEADING=variable)
            raise InputError(
                f"no station has a column of {variable} beside {', '.join(has)}", cure, file
            )
    chosen = [
        able[i]
        for i in choose([(s.place.label, s.place.station) for s in able], wanted, file, several)
    ]
    labels = {
        "",
        *(name for station in chosen for name in (station.place.label, station.place.station)),
    }
    notes.extend(note for note in said if note.station in labels and note.variable in ("", *needed))
    return chosen


def read_placed_stations(
    paths: Sequence[Path],
    hints: Mapping[str, Any] | None,
    lat: float | None,
    elevation: float | None,
    needs: Sequence[str],
    station: str | None,
    notes: list[Note],
) -> list[Station]:
    """Stations with a latitude. A given `lat` or `elevation` replaces the file's."""
    if lat is not None and not abs(lat) <= 90:
        raise InputError(f"{lat:g} is no latitude", "Give --lat in degrees.")
    measured = [
        name for name in needs if name in VARIABLES and name not in aligned.FROM_HOURLY_TEMPERATURE
    ]
    found = read_study_stations(
        paths,
        _position_hints(hints, lat=lat, elevation_m=elevation),
        measured,
        station,
        notes,
        several=True,
    )
    given: dict[str, Any] = {
        name: value for name, value in (("lat", lat), ("elevation", elevation)) if value is not None
    }
    found = [replace(item, place=replace(item.place, **given)) for item in found]
    for item in found:
        if np.isnan(item.place.lat):
            raise InputError(
                f"it gives no latitude for {item.place.label}", "Add --lat DEGREES.", item.file
            )
    return found


def _position_hints(hints: Mapping[str, Any] | None, **given: Any) -> dict[str, Any]:
    return {**(hints or {}), **{name: value for name, value in given.items() if value is not None}}
