"""NCEI's Global Surface Summary of the Day, as CSV: °F, knots and inches.

Humidity is not derived. From a day's mean temperature and dew point it comes out too low, by more
where days are hotter than nights, which would draw a false pattern on a map.
"""

import re

import numpy as np
import pandas as pd

from atlas.arrays import Array
from atlas.readers.formats.detection import opening_rows, table_at
from atlas.readers.formats.records.archive import Archive, plain_headings, station_ids
from atlas.readers.reading import Source
from atlas.stations.series import Reading
from atlas.tabular.words import key

SOURCE = "GSOD"
# Each code's variable, unit, and mark for a missing value.
COLUMNS = {
    "temp": ("temperature", "degF", 9999.9),
    "max": ("temperature_max", "degF", 9999.9),
    "min": ("temperature_min", "degF", 9999.9),
    "wdsp": ("wind_speed", "knots", 999.9),
    "prcp": ("rain", "inch", 99.99),
}
_OWN_CODES = {"wdsp", "mxspd", "frshtt", "dewp", "sndp", "temp attributes", "wdsp attributes"}
_STATION_ID = re.compile(r"[A\d]\d{10}|\d{4,5}99999")
PART_OF_A_DAY = ("A", "B", "C", "E")
REPORTS_IN_A_FULL_DAY = 8


def _rain(archive: Archive, inches: Array) -> Array:
    """Flag H is a zero on a day when rain was seen. Flag I is a zero that stands for no report:
    a dry day where the station reports its rain, and nothing in a year when it never does."""
    source, flags = archive.table.source, archive.texts("prcp attributes")
    assert archive.times is not None
    years = [archive.rows.place_of, archive.times.astype("datetime64[Y]").astype(int)]
    reports = pd.Series(inches > 0).groupby(years).transform("any").to_numpy()
    silent = (flags == "I") & (inches == 0)
    inches = archive.without(inches, flags == "H", "rain", "are zeros on days with rain (flag H)")
    why = "are zeros in years with no report of rain (flag I)"
    inches = archive.without(inches, silent & ~reports, "rain", why)
    quality_checks = {
        "have no report and count as dry (flag I)": silent & reports,
        "cover only part of the day": np.isin(flags, PART_OF_A_DAY) & (inches > 0),
    }
    for doubt, days in quality_checks.items():
        if days.any():
            source.note("flagged", f"{days.sum()} days {doubt}; rain may be too low", "", "rain")
    return inches


def _read(source: Source, archive: Archive) -> Reading:
    reading = Reading()
    for code, (variable, unit, missing) in COLUMNS.items():
        if code not in archive.columns:
            continue
        values = archive.numbers(code)
        values = np.where(values >= missing - 1e-3, np.nan, values)
        if code == "prcp":
            values = _rain(archive, values)
        elif code in ("temp", "wdsp"):
            counts = archive.numbers(f"{code} attributes")[np.isfinite(values)]
            if (counts < REPORTS_IN_A_FULL_DAY).sum() > len(counts) / 2:
                message = (
                    f"most days have under {REPORTS_IN_A_FULL_DAY} reports, and may lack the night"
                )
                source.note("flagged", message, variable=variable)
        reading.series += archive.series(code, variable, unit, values)
    return reading


def read_gsod(source: Source) -> Reading | None:
    for sheet, row, texts in opening_rows(source, "temp", "wdsp", "prcp"):
        names = [key(text) for text in texts]
        if "date" not in names or COLUMNS.keys().isdisjoint(names):
            continue
        coded = next(filter(_STATION_ID.fullmatch, station_ids(sheet, row, names)), "")
        own = len(_OWN_CODES.intersection(names))
        if own >= 2 or (coded and (own or "prcp attributes" in names or coded.endswith("99999"))):
            table = table_at(source, sheet, row, plain_headings(texts))
            return _read(source, Archive(table, source_name=SOURCE))
    return None
