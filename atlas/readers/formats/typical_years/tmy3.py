"""TMY3: a line about the station, a line of headings, then the hours."""

from collections.abc import Sequence

import numpy as np

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.readers.formats.typical_years.hours import header_place, read_fields
from atlas.readers.reading import Source
from atlas.readers.tables import time_columns
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import Heading
from atlas.stations.series import Reading
from atlas.tabular import dates
from atlas.tabular.cells import make_sheet
from atlas.tabular.words import key

TMY3_HEADINGS = {
    "ghi": "GHI (", "dni": "DNI (", "dhi": "DHI (", "temperature": "Dry-bulb (",
    "humidity": "RHum (", "wind_direction": "Wdir (", "wind_speed": "Wspd (",
}  # fmt: skip


def tmy3_columns(names: Sequence[str]) -> dict[str, int]:
    return {
        variable: index
        for variable, start in TMY3_HEADINGS.items()
        for index, name in enumerate(names)
        if name.lower().startswith(start.lower())
    }


def tmy3_stamps(table: Table, first: int) -> Array:
    """Seconds since 1970, from the date in column `first` and the time beside it."""
    words, which = table.distinct(first)
    try:
        days = dates.parse_stamps(words, "mdy").seconds[which]
    except dates.DateProblem:  # a spreadsheet has rewritten the dates, or one is wrong
        days = table.stamps(first).seconds
    if np.isnan(days).any():
        raise table.error("this row has no date", "Give one.", int(np.isnan(days).argmax()), first)
    return days + table.parsed(first + 1, dates.clock_seconds, "a time", "Write it as 13:00.")


def read_tmy3(source: Source) -> Reading | None:
    if len(source.head) < 2 or not key(source.head[1][:40]).startswith("date mm dd yyyy time"):
        return None
    sheet = source.sheets[0]
    header, names = [*sheet.text(0), *[""] * 7], sheet.text(1)
    place = header_place(source, header[1], header[4:7])  # the time zone comes first
    columns = tmy3_columns(names)
    rows = np.arange(2, len(sheet.codes))
    if not len(rows):
        raise InputError("it has a header but no hours", "Export it again, whole.", source.path)
    table = Table(source, sheet, [Heading(name) for name in names], rows, [])
    # A stamp ends its interval, so the second before it lies in the right hour and day.
    moments = time_columns.as_times(tmy3_stamps(table, 0) - 1).tolist()
    values = np.array([table.numbers(column) for column in columns.values()]).T
    cells = (
        (line, [moment.month, moment.day, moment.hour + 1, *numbers])
        for line, moment, numbers in zip(sheet.lines[rows], moments, values.tolist(), strict=False)
    )
    return read_fields(
        source, place, make_sheet(source.path, "", cells, " "), dict.fromkeys(columns, 9999), "TMY3"
    )
