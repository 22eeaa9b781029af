"""EnergyPlus weather files."""

import re
from collections.abc import Mapping

import numpy as np

from atlas.errors import InputError
from atlas.readers.formats.meteonorm.symbols import SOURCE
from atlas.readers.formats.typical_years.hours import CLOCK, RAIN_HOURS, header_place, read_year
from atlas.readers.reading import Source
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import Heading
from atlas.stations.series import Reading, modelled
from atlas.tabular.cells import Sheet

# Variable: (column, the value from which on it means missing).
EPW_COLUMNS = {
    "temperature": (6, 99.9), "humidity": (8, 999), "ghi": (13, 9999), "dni": (14, 9999),
    "dhi": (15, 9999), "wind_direction": (20, 999), "wind_speed": (21, 99), "rain": (33, 999),
    RAIN_HOURS: (34, 99),
}  # fmt: skip
# What a model's export has in LOCATION's source field. PVGIS names its reanalysis there.
MODELS = {
    "PVGIS": "PVGIS|^ECMWF/ERA$", "NASA POWER": "POWER", "NSRDB": "NSRDB",
    "SolarAnywhere": "SolarAnywhere", "solar-wind-atlas": "solar-wind-atlas",
}  # fmt: skip
_LOCATION = re.compile(r'"?LOCATION"?[,;\t]', re.IGNORECASE)


def _numbered(sheet: Sheet, named: Mapping[int, Heading]) -> list[Heading]:
    return [named.get(index, Heading(str(index + 1))) for index in range(sheet.codes.shape[1])]


def _origin(field: str, comments: str) -> str:
    if re.match(r"MN\d", field):
        return SOURCE
    for model, mark in MODELS.items():
        if re.search(mark, field):
            return modelled(model)
    named = re.search("PVGIS|NASA.POWER", comments)
    return modelled(named[0].replace("/", " ")) if named else field


def read_epw(source: Source) -> Reading | None:
    if not source.head or not _LOCATION.match(source.head[0].strip()):
        return None
    sheet = source.sheets[0]
    header = sheet.text(0)[: int(np.flatnonzero(sheet.codes[0]).max()) + 1]
    periods = [
        r for r in range(min(len(sheet.codes), 12)) if sheet.text(r)[0].upper() == "DATA PERIODS"
    ]
    if not periods:
        return None
    # Meteonorm may write the zone with a decimal comma, so the elevation is counted from the end.
    split_zone = len(header) == 11 and header[9] in ("5", "50", "75", "25")
    if len(header) != 10 and not split_zone:
        raise InputError(
            f"LOCATION has {len(header)} fields in place of 10",
            "Write its numbers with points, and take commas out of the name.",
            source.path,
            "line 1",
        )
    name = "" if header[1] == "unknown" else header[1]  # PVGIS calls every place so
    place = header_place(source, name, [header[6], header[7], header[-1]])
    rows = np.arange(periods[0] + 1, len(sheet.codes))
    table = Table(source, sheet, _numbered(sheet, dict(enumerate(CLOCK, 1))), rows, [])
    origin = _origin(header[4], " ".join(source.head[1 : periods[0]]))
    return read_year(source, place, table, EPW_COLUMNS, origin)
