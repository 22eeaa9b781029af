"""Meteostat's hourly, daily and monthly records and normals: wind in km/h, sunshine in minutes."""

import re
from dataclasses import replace

import numpy as np

from atlas.errors import InputError
from atlas.readers.formats.detection import opening_rows, table_at
from atlas.readers.formats.records.archive import Archive, plain_headings
from atlas.readers.hints import how_to_supply
from atlas.readers.reading import Source
from atlas.readers.tables.table import Table
from atlas.stations.series import Reading
from atlas.tabular.cells import Sheet
from atlas.tabular.dates import looks_like_date
from atlas.tabular.words import key

SOURCE = "Meteostat"
COLUMNS = {
    "tavg": ("temperature", "degC"),
    "temp": ("temperature", "degC"),
    "tmin": ("temperature_min", "degC"),
    "tmax": ("temperature_max", "degC"),
    "rhum": ("humidity", "%"),
    "prcp": ("rain", "mm"),
    "wspd": ("wind_speed", "km/h"),
    "wdir": ("wind_direction", "deg"),
    "tsun": ("sunshine", "min"),
}
# The bulk files of version 2 have no header.
BULK = (
    "date hour temp dwpt rhum prcp snow wdir wspd wpgt pres tsun coco",
    "date tavg tmin tmax prcp snow wdir wspd wpgt pres tsun",
    "start end month tmin tmax prcp wspd pres tsun",
    "year month tavg tmin tmax prcp wspd pres tsun",
)
_YEAR = re.compile(r"(18|19|20)\d\d")
_RANGES = {
    "pres": (870, 1090), "hour": (0, 23), "month": (1, 12), "end": (1800, 2200), "wdir": (0, 360),
    "rhum": (0, 100), "tmin": (-90, 60), "tmax": (-90, 60), "coco": (0, 27),
}  # fmt: skip
_FORECAST = re.compile("mosmix|forecast|model")


def _fits(table: Table, names: list[str]) -> bool:
    """Sea-level pressure in its own column, and the rest in their ranges, tell a bulk file."""
    top = table.take(np.unique(np.linspace(0, len(table.rows) - 1, 500).astype(int)))
    try:
        found = {name: top.numbers(names.index(name)) for name in _RANGES if name in names}
    except InputError:
        return False
    beyond = ((found[n] < _RANGES[n][0]) | (found[n] > _RANGES[n][1]) for n in found)
    has_pressure = "pres" in found and np.isfinite(found["pres"]).any()
    return bool(has_pressure) and all(wrong.mean() < 0.02 for wrong in beyond)


def _bulk_table(source: Source, sheet: Sheet, row: int, texts: list[str]) -> Table | None:
    start = next(index for index, text in enumerate(texts) if text)
    dated = looks_like_date(sheet.words[sheet.codes[row, start]])
    if source.hints.columns or not (dated or _YEAR.fullmatch(texts[start])):
        return None
    rows = np.arange(row, len(sheet.codes))
    rows = rows[(sheet.codes[rows] > 0).sum(axis=1) > 1]
    width = int(np.flatnonzero(sheet.codes[rows].any(axis=0))[-1]) + 1
    for layout in BULK:
        names = [*[""] * start, *layout.split()]
        # A spreadsheet drops empty columns at the end; text keeps their separators.
        whole = len(texts) >= len(names) or not sheet.separator
        if dated == layout.startswith("date") and whole and width <= len(names):
            table = Table(source, sheet, plain_headings(names[:width]), rows, [])
            if _fits(table, names[:width]):
                source.note("assumed", f"it has no headings, and fits Meteostat's: {layout}")
                return table
    return None


def _is_header(source: Source, names: set[str]) -> bool:
    known = len(names & COLUMNS.keys())
    if names & {"wpgt", "coco", "wspd source"}:
        return known >= 1
    if {"wspd", "tsun"} <= names or {"wspd", "pres", "prcp"} <= names:
        return known >= 3
    if {"wspd", "tavg", "prcp"} <= names and not source.hints.unit:
        supply = how_to_supply(source.path, unit__wind_speed="km/h")
        raise InputError(
            "wspd has no unit, and some of the headings are Meteostat's, whose wind is in km/h",
            f"If it is from there: {supply} Otherwise give its own unit.",
            source.path,
        )
    return False


def _read(source: Source, table: Table) -> Reading:
    names, period = [key(item.text) for item in table.headings], ""
    if {"start", "end"} <= set(names):
        starts, ends = (table.numbers(names.index(name)) for name in ("start", "end"))
        latest = (ends == ends.max()) & (starts == starts[ends.argmax()])
        table, period = table.take(latest), f"{starts[ends.argmax()]:.0f}-{ends.max():.0f}"
        if not latest.all():
            source.note("limited", f"of its normals, only those of {period} are used")
    archive, reading = Archive(table, source_name=SOURCE, period=period), Reading()
    for code, (variable, unit) in COLUMNS.items():
        if code in archive.columns:
            forecast = [bool(_FORECAST.search(text)) for text in archive.texts(f"{code} source")]
            why = "are from a forecast model"
            values = archive.without(archive.numbers(code), np.array(forecast), variable, why)
            reading.series += archive.series(code, variable, unit, values)
    if not any(name.endswith(" source") for name in names):
        source.note("assumed", "its values count as measured; Meteostat may fill gaps from a model")
    if period:
        years = float(period[-4:]) - float(period[:4]) + 1
        reading.series = [replace(item, years=years) for item in reading.series]
    return reading


def read_meteostat(source: Source) -> Reading | None:
    headed: Sheet | None = None
    for sheet, row, texts in opening_rows(source):
        if _is_header(source, {key(text) for text in texts}):
            return _read(source, table_at(source, sheet, row, plain_headings(texts)))
        if sheet is not headed and sum(map(bool, texts)) > 2:
            if (table := _bulk_table(source, sheet, row, texts)) is not None:
                return _read(source, table)
            headed = sheet
    return None
