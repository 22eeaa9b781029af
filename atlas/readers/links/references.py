"""The stations whose humidity and temperature calibrate links."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from atlas.errors import InputError
from atlas.readers import aligned
from atlas.readers.station_series import Station, read_study_stations

MEASURED = ("humidity", "temperature")


def read_references(paths: Sequence[Path], hints: Mapping[str, Any] | None) -> list[Station]:
    stations = read_study_stations(paths, hints or {}, MEASURED, None, several=True)
    daily = [s for s in stations if aligned.resolution_of(s.series, MEASURED) == aligned.DAILY]
    if not daily:
        raise InputError(
            "the reference is monthly",
            "Give daily or hourly humidity and temperature.",
            stations[0].file,
        )
    return daily
