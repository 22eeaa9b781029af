"""Links as stations at the middle of their paths."""

from pathlib import Path

import numpy as np

from atlas.arrays import Array
from atlas.cml.link import Link, interval_means
from atlas.cml.rain import RainMethod, Retrieval, combined_rate, retrieve
from atlas.errors import InputError
from atlas.notes import Note
from atlas.readers.hints import how_to_supply
from atlas.readers.links.logs import link_batches
from atlas.readers.links.metadata import ENDS
from atlas.readers.links.netcdf import is_binary
from atlas.readers.links.tables import metadata_table
from atlas.readers.source import Source
from atlas.readers.tables import time_columns
from atlas.sheets.dates import DAY
from atlas.stations.series import Place, Reading, Series

SOURCE = "CML"
COMPLETENESS = 0.8
# The scatter of links' totals about radar's, as a share of the rain.
RAIN_ERROR = 0.25
FLAGS = {
    "dead": "is dead (no levels, or one that never changes) and is not used",
    "noisy": "is too noisy to tell wet from dry, and is not used",
    "insensitive": "is below 10 GHz, where rain costs too little to measure, and is not used",
    "drifting": "is drifting: its dry level moves by more than 6 dB",
}


def retrievals(link: Link, method: RainMethod, notes: list[Note]) -> list[Retrieval]:
    found = retrieve(link, method)
    for number, item in enumerate(found, 1):
        if item.flag:
            subject = "it" if len(found) == 1 else f"channel {number}"
            notes.append(
                Note(
                    "flagged" if item.flag == "drifting" else "dropped",
                    f"{subject} {FLAGS[item.flag]}",
                    link.name,
                )
            )
    return found


def link_place(link: Link, path: Path) -> Place:
    if np.isnan(link.ends).any():
        raise InputError(
            f"link {link.name} has no positions",
            how_to_supply(path, **dict.fromkeys(ENDS, "DEGREES")),
            path,
        )
    return Place(f"CML_{link.name}", f"Link {link.name}", *link.midpoint)


def daily_series(
    path: Path, place: Place, variable: str, seconds: Array, values: Array, error: float
) -> Series:
    return Series(
        path,
        place,
        variable,
        values,
        time_columns.as_times(seconds),
        np.ones(len(values)),
        source_name=SOURCE,
        error=error,
    )


def rain_series(link: Link, found: list[Retrieval], path: Path) -> list[Series]:
    seconds, rate = interval_means(combined_rate(found), link.start, link.step, DAY, COMPLETENESS)
    known = np.isfinite(rate)
    if not known.any():
        return []
    month = np.unique(
        time_columns.as_times(seconds[known]).astype("datetime64[M]"), return_inverse=True
    )[1]
    monthly = 24 * 30.4 * np.bincount(month, rate[known]) / np.bincount(month)
    error = round(RAIN_ERROR * float(np.sqrt(np.mean(monthly**2))), 1)
    return [
        daily_series(path, link_place(link, path), "rain", seconds[known], 24 * rate[known], error)
    ]


def read_link_log(source: Source) -> Reading | None:
    """Among station inputs, a log gives rain by the default method."""
    notes: list[Note] = []
    is_table = source.is_text or source.is_workbook
    if is_table and metadata_table(source):
        return Reading()  # it is read along with its log
    batches = (
        link_batches(source, notes, bare=bool(source.hints.frequency))
        if is_table or is_binary(source.start)
        else None
    )
    if batches is None:
        return None
    reading = Reading()
    for batch in batches:
        for link in batch(notes):
            reading.series += rain_series(link, retrievals(link, RainMethod(), notes), source.path)
    if not reading.series:
        source.note("dropped", "no link has a whole day of signal")
    for note in notes:
        source.note(note.kind, note.message, note.station)
    return reading
