"""Typical years for building simulation: EPW, TMY2 and TMY3.

pvlib's readers are not used: they reject or misread several of Meteonorm's headers.
"""

import re
from collections.abc import Mapping

import numpy as np

from atlas.errors import InputError
from atlas.readers.conversion import make_series
from atlas.readers.formats.meteonorm import SOURCE, flag_future_climate
from atlas.readers.tables import time_columns
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import Heading
from atlas.sheets.numbers import readings
from atlas.sheets.source import Sheet, Source, make_sheet
from atlas.sheets.words import key
from atlas.stations.series import Place, Reading

UNITS = {
    "ghi": "W/m2", "dni": "W/m2", "dhi": "W/m2", "temperature": "degC", "humidity": "%",
    "wind_direction": "deg", "wind_speed": "m/s", "rain": "mm",
}  # fmt: skip
# Variable: (column, the value from which on it means missing).
EPW_COLUMNS = {
    "temperature": (6, 99.9), "humidity": (8, 999), "ghi": (13, 9999), "dni": (14, 9999),
    "dhi": (15, 9999), "wind_direction": (20, 999), "wind_speed": (21, 99), "rain": (33, 999),
}  # fmt: skip
TMY3_HEADINGS = {
    "ghi": "GHI (", "dni": "DNI (", "dhi": "DHI (", "temperature": "Dry-bulb (",
    "humidity": "RHum (", "wind_direction": "Wdir (", "wind_speed": "Wspd (",
}  # fmt: skip
# Variable: (first character, one past the last, divisor).
TMY2_FIELDS = {
    "ghi": (17, 21, 1), "dni": (23, 27, 1), "dhi": (29, 33, 1), "temperature": (67, 71, 10),
    "humidity": (79, 82, 1), "wind_direction": (90, 93, 1), "wind_speed": (95, 98, 10),
}  # fmt: skip
_TMY2_HEADER = re.compile(
    r"\s?(?:\d{1,6})?(.*?)\s*(?:\b[A-Z]{2})?\s+-?\d+\s+([NS])\s*(\d+)\s+(\d+)\s+([EW])\s*(\d+)\s+(\d+)\s+(-?\d+)\s*"
)
_CLOCK = [Heading(role, role) for role in ("month", "day", "hour")]


def _read_year(
    source: Source,
    place: Place,
    table: Table,
    columns: Mapping[str, tuple[int, float]],
    origin: str,
    divisors: Mapping[str, int] | None = None,
) -> Reading:
    """`table` has month, day and hour columns; hours run from 1 to 24 and end their interval."""
    if not len(table.rows):
        raise InputError("it has a header but no hours", "Export it again, whole.", source.path)
    month, day, hour = (
        time_columns.whole_numbers(table, table.columns(role)[0], 1, most, f"a {role}")
        for role, most in (("month", 12), ("day", 31), ("hour", 24))
    )
    kept = (month != 2) | (day != 29)
    seconds = time_columns.calendar(np.full(len(month), time_columns.TYPICAL_YEAR), month)
    times = time_columns.as_times(seconds + (day - 1) * 86_400 + (hour - 1) * 3600)[kept]
    if len(np.unique(times)) < 8760:
        source.note("flagged", f"it holds {len(np.unique(times)):,} of the year's 8,760 hours")
    flag_future_climate(source, " ".join(source.head[:8]))
    distinct, which = np.unique(times, return_inverse=True)
    reading = Reading()
    for variable, (column, missing) in columns.items():
        if column < table.sheet.codes.shape[1]:
            values = table.numbers(column)[kept]
            known = (values < missing) & (values > -999)
            if variable == "rain" and not values[known].any():
                continue  # writers without rain data fill the column with zeros
            values = np.where(known, values, np.nan) / (divisors or {}).get(variable, 1)
            meaning = Heading(variable, "data", variable, UNITS[variable], 10.0)
            if len(distinct) < len(times) and variable != "wind_direction":  # several rows an hour
                values = (np.bincount(which, values) / np.bincount(which))[which]
            reading.series += make_series(
                source, place, meaning, values, times, source_name=origin, typical=True
            )
    return reading


def _position(source: Source, name: str, fields: list[str]) -> Place:
    values = [next((x for x in readings(field) if x is not None), None) for field in fields]
    lat, lon, elevation = (np.nan if value is None else value for value in values)
    if None in values or abs(lat) > 90 or abs(lon) > 180:
        raise InputError(
            f"{', '.join(fields)} are not a latitude, a longitude and an elevation",
            "Correct the header, with points for decimals.",
            source.path,
            "line 1",
        )
    return Place(name, name, lat, lon, elevation)


def _numbered(sheet: Sheet, named: Mapping[int, Heading]) -> list[Heading]:
    return [named.get(index, Heading(str(index + 1))) for index in range(sheet.codes.shape[1])]


def read_epw(source: Source) -> Reading | None:
    if not source.head or not re.match(
        r'"?LOCATION"?[,;\t]', source.head[0].strip(), re.IGNORECASE
    ):
        return None
    sheet = source.sheets[0]
    header = sheet.text(0)[: int(np.flatnonzero(sheet.codes[0]).max()) + 1]
    periods = [
        r for r in range(min(len(sheet.codes), 12)) if sheet.text(r)[0].upper() == "DATA PERIODS"
    ]
    if not periods:
        return None
    # Meteonorm may write the zone with a decimal comma, so the elevation is counted from the end.
    if len(header) not in (10, 11) or (
        len(header) == 11 and header[9] not in ("5", "50", "75", "25")
    ):
        raise InputError(
            f"LOCATION has {len(header)} fields in place of 10",
            "Write its numbers with points, and take commas out of the name.",
            source.path,
            "line 1",
        )
    place = _position(source, header[1], [header[6], header[7], header[-1]])
    rows = np.arange(periods[0] + 1, len(sheet.codes))
    table = Table(source, sheet, _numbered(sheet, dict(enumerate(_CLOCK, 1))), rows, [])
    origin = SOURCE if re.match(r"MN\d", header[4]) else header[4]
    return _read_year(source, place, table, EPW_COLUMNS, origin)


def read_tmy3(source: Source) -> Reading | None:
    if len(source.head) < 2 or not key(source.head[1][:40]).startswith("date mm dd yyyy time"):
        return None
    sheet = source.sheets[0]
    header, names = sheet.text(0), sheet.text(1)
    place = _position(source, header[1], header[4:7])  # the time zone comes first
    columns = {
        variable: index
        for variable, start in TMY3_HEADINGS.items()
        for index, name in enumerate(names)
        if name.startswith(start)
    }

    def cells(row: int) -> list[str]:
        texts = sheet.text(row)
        month, day, *_ = (*texts[0].split("/"), "")
        return [month, day, texts[1].split(":")[0], *(texts[index] for index in columns.values())]

    rows = ((sheet.lines[row], cells(row)) for row in range(2, len(sheet.codes)))
    return _read_fields(
        source, place, make_sheet(source.path, "", rows, ","), dict.fromkeys(columns, 9999), "TMY3"
    )


def read_tmy2(source: Source) -> Reading | None:
    if len(source.head) < 2 or not re.match(r" ?\d{8}[\d ]{12}", source.head[1]):
        return None
    header = _TMY2_HEADER.fullmatch(source.head[0])
    if not header:
        return None
    name, north, lat, lat_minutes, east, lon, lon_minutes, elevation = header.groups()
    place = Place(
        name.strip(),
        name.strip(),
        (int(lat) + int(lat_minutes) / 60) * (1 if north == "N" else -1),
        (int(lon) + int(lon_minutes) / 60) * (1 if east == "E" else -1),
        float(elevation),
    )
    spans = [(3, 5), (5, 7), (7, 9), *((start, end) for start, end, _ in TMY2_FIELDS.values())]
    lines = [(n, line) for n, line in enumerate(source.text.split("\n"), 1) if line.strip()][1:]
    # Rows start with a space, unless an editor has trimmed it.
    rows = ((n, [f" {line.lstrip()}"[start:end] for start, end in spans]) for n, line in lines)
    missing = {name: 10 ** (end - start) - 1 for name, (start, end, _) in TMY2_FIELDS.items()}
    divisors = {name: divisor for name, (_, _, divisor) in TMY2_FIELDS.items()}
    return _read_fields(
        source, place, make_sheet(source.path, "", rows, " "), missing, "TMY2", divisors
    )


def _read_fields(
    source: Source,
    place: Place,
    sheet: Sheet,
    missing: Mapping[str, float],
    origin: str,
    divisors: Mapping[str, int] | None = None,
) -> Reading:
    """A sheet of month, day and hour, then the variables in the order of `missing`."""
    headings = [*_CLOCK, *(Heading(name) for name in missing)]
    table = Table(source, sheet, headings, np.arange(len(sheet.codes)), [])
    columns = {name: (index, mark) for index, (name, mark) in enumerate(missing.items(), 3)}
    return _read_year(source, place, table, columns, origin, divisors)
