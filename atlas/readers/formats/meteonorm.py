"""Meteonorm's own tables, monthly and hourly. Its symbols are the same in every language."""

import re
from dataclasses import replace

import numpy as np

from atlas.readers.conversion import make_series
from atlas.readers.tables import time_columns
from atlas.readers.tables.finding import find_tables
from atlas.readers.tables.layouts import read_table
from atlas.readers.tables.positions import overlaid, stated_place, title_pairs
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import NAMING, Heading, heading
from atlas.sheets.source import Sheet, Source, make_sheet
from atlas.sheets.words import key
from atlas.stations.series import Place, Reading
from atlas.stations.units import RADIATION, parse_unit

SOURCE = "Meteonorm"
HOURS_IN_A_YEAR = 8760
# Symbol: (variable, unit). A stated unit outranks these.
SYMBOLS = {
    **{
        f"{g} {s}": (v, "W/m2")
        for g in "g"
        for s, v in zip(("gh", "dh", "bn"), RADIATION, strict=True)
    },
    **{f"h {s}": (v, "kWh/m2/month") for s, v in zip(("gh", "dh", "bn"), RADIATION, strict=True)},
    **{f"i{s}": (v, "W/m2") for s, v in zip(("gh", "dh", "bn"), RADIATION, strict=True)},
    "ta": ("temperature", "degC"),
    "ta dmin": ("temperature_min", "degC"),
    "ta dmax": ("temperature_max", "degC"),
    "rh": ("humidity", "%"),
    "sdd": ("sunshine", "h/day"),
    "sdm": ("sunshine", "h/month"),
    "sd": ("sunshine", ""),
    "rr": ("rain", "mm"),
    "ff": ("wind_speed", "m/s"),
    "vwind": ("wind_speed", "m/s"),
    "dd": ("wind_direction", "deg"),
    "dirwind": ("wind_direction", "deg"),
}
CLOCK = {
    "m": "month", "dm": "day", "dofm": "day", "dy": "day_of_year", "dofy": "day_of_year",
    "h": "hour", "hi": "hour", "hour": "hour", "hy": "hour_of_year", "min": "minute",
}  # fmt: skip
_TELLING = re.compile(r"[gh] (gh|dh|bn)|i(gh|dh|bn)|ta dmin|ta dmax|sd[dm]")
_NAME_LABEL = re.compile(r"site|name|nom|nombre|nome|standort|lugar|localita", re.IGNORECASE)
_FUTURE = re.compile(r"(?<![a-z])(scenario|szenario|escenario|A1B|RCP ?\d|SSP ?\d)", re.IGNORECASE)
_NUMBER = r"(-?\d+(?:\.\d+)?)"
_PVSYST = re.compile(rf"{_NUMBER},\s*{_NUMBER},\s*{_NUMBER},\s*{_NUMBER},.*")
_USER_POSITION = re.compile(
    rf"\s*{_NUMBER}[\s;]+{_NUMBER}[\s;]+{_NUMBER}[\s;]+{_NUMBER}(?:[\s;].*)?"
)
_LABELLED = re.compile(rf"{_NUMBER} \[deg N\],?\s*{_NUMBER} \[deg E\],?\s*{_NUMBER} \[m\]")


def flag_future_climate(source: Source, text: str) -> None:
    if found := _FUTURE.search(f"{text} {source.path.stem}"):
        message = f"it is a future-climate export ({found[0]}); do not mix it with observed climate"
        source.note("flagged", message)


def _symbol(text: str) -> Heading:
    if key(text) in SYMBOLS:
        return Heading(text, "data", *SYMBOLS[key(text)], height=10.0)
    role = CLOCK.get(key(text)) or heading(text).role
    # Anything else is one of Meteonorm's many other outputs, such as the extreme 'Ta min'.
    structural = role in (*CLOCK.values(), "year", "date", "time", *NAMING)
    return Heading(text, role if structural else "ignore" if text else "")


def _has_symbols(cells: list[str]) -> bool:
    keys = {key(cell.lstrip("%# ")) for cell in cells}
    return any(map(_TELLING.fullmatch, keys)) or {"ta", "ff"} <= keys or {"ff", "dd"} <= keys


def _spaced(source: Source) -> list[Sheet]:
    """Split at tabs, semicolons or spaces, since the lines of one export may differ in that."""
    if source.is_workbook or any(_has_symbols(line.split(",")) for line in source.head[:60]):
        return source.sheets
    rows = []
    for number, line in enumerate(source.text.split("\n"), 1):
        cells = re.split("[\t;]", line)
        if len(cells) == 1 and not re.search("[=:]", line):
            words = re.findall(r"Ta d?m(?:in|ax)\b|SD astr\S*|\S+", line.lstrip("%# "))
            numeric = sum(bool(re.fullmatch(r"-?[\d.,]+", word)) for word in words)
            cells = words if _has_symbols(words) or numeric >= max(len(words) - 1, 2) else cells
        rows.append((number, [cell.strip('" ') for cell in cells]))
    return [make_sheet(source.path, "", rows, "\t")]


def _site(lines: list[str], title: list[list[str]]) -> Place:
    pairs = title_pairs(title)
    name = next((text.strip() for label, text in pairs if _NAME_LABEL.search(label)), "")
    place = replace(stated_place(pairs), station=name, name=name)
    for index, line in enumerate(lines[:4]):
        if found := _LABELLED.search(line) or _USER_POSITION.fullmatch(line.replace(",", ".")):
            name = lines[0].strip('" \t;') if index else ""
            return overlaid(Place(name, name, *map(float, found.groups()[:3])), place)
    return place


def _with_stated_units(table: Table, text: str) -> Table:
    """Apply the legend's radiation unit, and keep one column of each variable."""
    stated = re.search(r"\[((?:kWh|MJ|W)/m[²2])\]", text)
    old = bool(re.search(r"version\s*[45]\b", text, re.IGNORECASE))
    headings, seen = [], set()
    has_daily_sunshine = any(key(item.text) == "sdd" for item in table.headings)
    for item in table.headings:
        symbol = key(item.text)
        if old and symbol in ("h bh", "g bh"):  # version 5 prints beam normal as Bh
            item = replace(_symbol(item.text[0] + "_Bn"), text=item.text)
        own_unit = item.unit != _symbol(item.text).unit and symbol not in ("h bh", "g bh")
        mixed = len({key(h.text)[0] for h in table.headings if h.variable in RADIATION}) > 1
        if item.variable in RADIATION and stated and not own_unit and not mixed:
            item = replace(item, unit=stated[1])
        unit = parse_unit(item.unit, item.variable) if item.variable in RADIATION else None
        if unit and unit.per is None and table.column("hour", "time", "hour_of_year") is None:
            item = replace(item, unit=f"{item.unit}/month")
        if item.variable in seen or (symbol == "sdm" and has_daily_sunshine):
            item = Heading(item.text, "ignore")
        seen |= {item.variable} - {""}
        headings.append(item)
    return replace(table, headings=headings)


def _counted_hours(table: Table, place: Place) -> Reading:
    """Rows that only count the hours of a typical year."""
    source, count = table.source, len(table.rows)
    column = table.column("hour_of_year", "hour")
    if column is None and count != HOURS_IN_A_YEAR:
        cause = f"it has {count:,} rows without dates, and a year has {HOURS_IN_A_YEAR:,} hours"
        raise table.error(cause, "Export it again, whole.")
    hours = np.arange(count) if column is None else table.numbers(column) - 1
    times = time_columns.as_times(
        time_columns.calendar(np.array(time_columns.TYPICAL_YEAR), np.array(1)) + 3600 * hours
    )
    reading = Reading()
    for data in table.columns("data"):
        meaning, values = table.headings[data], table.numbers(data)
        reading.series += make_series(
            source, place, meaning, values, times, source_name=SOURCE, typical=True
        )
    return reading


def read_symbol_tables(source: Source) -> Reading | None:
    if source.is_workbook:
        rows = (
            sheet.text(row) for sheet in source.sheets for row in range(min(len(sheet.codes), 60))
        )
    else:
        rows = (re.findall(r"Ta dm\w+|[^\s;,\"]+", line) for line in source.head[:60])
    if source.hints.columns or not any(map(_has_symbols, rows)):
        return None
    reading = Reading()
    for sheet in _spaced(source):
        tables = [t for t in find_tables(source, sheet, _symbol, _has_symbols) if t.columns("data")]
        title = [cells for table in tables for cells in table.title]
        text = "\n".join(" ".join(cells) for cells in title)
        flag_future_climate(source, text)
        place = _site([" ".join(cells) for cells in title], title)
        if not place.name and not re.fullmatch(r"|[^\W\d_]+ ?\d+", sheet.name):
            place = replace(place, station=sheet.name, name=sheet.name)
        for table in tables:
            table = replace(_with_stated_units(table, text), title=[])
            undated = table.column("month", "day_of_year", "date", "time") is None
            if undated and len(table.rows) > 24:
                found = _counted_hours(table, place)
            else:
                found = read_table(table, place, source_name=SOURCE, typical=True)
            reading.series += found.series
    return reading if reading.series else None


def read_pvsyst(source: Source) -> Reading | None:
    """A name, a position, three rows of monthly means, then Gh, Dh, Ta and FF by the hour."""
    head = source.head
    position = _PVSYST.fullmatch(head[1].strip()) if len(head) > 6 else None
    if not position or not all(line.count(",") == 11 for line in head[2:5]) or "," in head[5]:
        return None
    lat, west, elevation = map(float, position.groups()[:3])
    name = head[0].strip('" ')
    lines = [(n, line.split()) for n, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    sheet = make_sheet(source.path, "", lines[5:], "\t")
    headings = [_symbol(symbol) for symbol in ("G_Gh", "G_Dh", "Ta", "FF")][: sheet.codes.shape[1]]
    table = Table(source, sheet, headings, np.arange(len(sheet.codes)), [])
    flag_future_climate(source, name)
    return _counted_hours(table, Place(name, name, lat, -west, elevation))  # west is positive here
