"""An archive's table: columns known by their codes, in units that the file does not state."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from atlas.arrays import Array
from atlas.readers.tables import time_columns
from atlas.readers.tables.positions import stated_place, title_pairs
from atlas.readers.tables.station_columns import Rows, groups
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import NAMING, Heading, heading
from atlas.stations.series import Series
from atlas.tabular.cells import Sheet, as_text
from atlas.tabular.words import key

_ROLES = (*NAMING, "lat", "lon", "elevation", "date", "time", "year", "month", "day", "hour")


def plain_headings(texts: Sequence[str]) -> list[Heading]:
    """Only places and times keep their everyday meaning."""
    return [found if (found := heading(text)).role in _ROLES else Heading(text) for text in texts]


def station_ids(sheet: Sheet, row: int, names: list[str]) -> list[str]:
    """The first cells under the heading STATION."""
    if "station" not in names:
        return []
    codes = sheet.codes[row + 1 : row + 21, names.index("station")]
    return [as_text(sheet.words[code]) for code in codes]


class Archive:
    """`columns` finds a column by its code in lower case, with spaces for underscores."""

    def __init__(self, table: Table, **details: Any) -> None:
        self.table = table
        self.columns: dict[str, int] = {}
        for index, item in enumerate(table.headings):
            used = item.text and item.role != "ignore"
            if used and self.columns.setdefault(key(item.text), index) != index:
                raise table.error(f"two columns are headed '{item.text}'", "Remove one.")
        self.rows = Rows(table, stated_place(title_pairs(table.title)), details)
        stamps = time_columns.row_stamps(table)
        self.times = None if stamps is None else time_columns.as_times(stamps.seconds)
        self.offsets = None if stamps is None else stamps.offsets

    def numbers(self, code: str) -> Array:
        return self.table.numbers(self.columns.get(code))

    def texts(self, code: str) -> Array:
        return self.table.texts(self.columns.get(code))

    def without(self, values: Array, wrong: Array, variable: str, why: str) -> Array:
        if count := (wrong & np.isfinite(values)).sum():
            self.table.source.note("dropped", f"{count} values {why}", variable=variable)
        return np.where(wrong, np.nan, values)

    def series(self, code: str, variable: str, unit: str, values: Array) -> list[Series]:
        """A series for each station that has values. A unit that a user wrote in is believed."""
        unit = self.table.headings[self.columns[code]].unit or unit
        meaning, found = Heading(code, "data", variable, unit), []
        for group in groups(self.rows.place_of):
            if not np.isfinite(values[group]).any():
                continue
            if self.times is None or self.offsets is None:
                found += self.rows.series(group[0], meaning, self._twelve(values, group), None)
            else:
                times, offsets = self.times[group], self.offsets[group]
                found += self.rows.series(
                    group[0], meaning, values[group], times, utc_offset=offsets
                )
        return found

    def _twelve(self, values: Array, group: Array) -> Array:
        if (column := self.table.column("month")) is None:
            raise self.table.error("it has no months or dates", "Keep the download's first column.")
        months = time_columns.months_of(self.table, column)[group].astype(int)
        if len(set(months)) < len(months):
            raise self.table.error("a month comes twice", "Add a column for the year.", group[0])
        twelve = np.full(12, np.nan)
        twelve[months - 1] = values[group]
        return twelve
