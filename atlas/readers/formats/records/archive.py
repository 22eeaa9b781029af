"""An archive's table: columns known by their codes, in units that the file does not state."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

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
_CALENDAR = {"day": "D", "month": "M"}


def plain_headings(texts: Sequence[str]) -> list[Heading]:
    """Only places and times keep their everyday meaning."""
    return [found if (found := heading(text)).role in _ROLES else Heading(text) for text in texts]


def station_ids(sheet: Sheet, row: int, names: list[str]) -> list[str]:
    """The first cells under the heading STATION."""
    if "station" not in names:
        return []
    codes = sheet.codes[row + 1 : row + 21, names.index("station")]
    return [as_text(sheet.words[code]) for code in codes]


def _with_gaps(
    times: Array, values: Array, offsets: Array, unit: str
) -> tuple[Array, Array, Array]:
    """With the days or months between, and one after, listed as missing. Otherwise a sparse
    record would seem to have a longer step, and a single month would be taken for a day."""
    starts = times.astype(f"datetime64[{unit}]")
    if unit == "M":
        times = starts.astype("datetime64[s]")
    every = np.arange(starts.min(), starts.max() + np.timedelta64(2, unit))  # type: ignore[call-overload]
    gaps = np.setdiff1d(every, starts).astype("datetime64[s]") + (times - starts).min()
    blank = np.full(len(gaps), np.nan)
    return np.append(times, gaps), np.append(values, blank), np.append(offsets, blank)


def _one_an_hour(
    times: Array, values: Array, offsets: Array, largest: bool
) -> tuple[Array, Array, Array]:
    """Each hour's routine report, since special ones come in bad weather. Their rain is that
    since the last routine report, so the hour's is the largest."""
    stamps = pd.DatetimeIndex(times)
    frame = pd.DataFrame({"hour": stamps.ceil("h"), "minute": stamps.minute, "value": values})
    valued = frame.value.notna().groupby([stamps.year, stamps.minute]).transform("sum")
    frame["rank"] = frame.value if largest else valued.where(frame.value.notna())
    kept = frame.sort_values(["hour", "rank", "minute"], ascending=[True, False, False])
    rows = kept.drop_duplicates("hour").index.to_numpy()
    # A report stays in the hour that it is stamped in.
    late = np.timedelta64(int((stamps.minute > 0).mean() > 0.75), "h")
    return frame.hour.to_numpy("datetime64[s]")[rows] - late, values[rows], offsets[rows]


class Archive:
    """`columns` finds a column by its code in lower case, with spaces for underscores.

    `step` is the format's: report, hour, day or month.
    """

    def __init__(self, table: Table, step: str | None = None, **details: Any) -> None:
        self.table, self.step = table, step
        self.columns: dict[str, int] = {}
        for index, item in enumerate(table.headings):
            used = item.text and item.role != "ignore"
            if used and self.columns.setdefault(key(item.text), index) != index:
                raise table.error(f"two columns are headed '{item.text}'", "Remove one.")
        details = {"may_count_up": False, **details}
        self.rows = Rows(table, stated_place(title_pairs(table.title)), details)
        self._stations = list(groups(self.rows.place_of))
        stamps = time_columns.row_stamps(table)
        self.times = None if stamps is None else time_columns.as_times(stamps.seconds)
        self.offsets = None if stamps is None else stamps.offsets
        if self.times is not None:
            self._check_step(self.times)
            if table.column("date", "time", "day") is None and table.column("month") is not None:
                self.step = step or "month"

    def numbers(self, code: str) -> Array:
        return self.table.numbers(self.columns.get(code))

    def texts(self, code: str) -> Array:
        return self.table.texts(self.columns.get(code))

    def without(self, values: Array, wrong: Array, variable: str, why: str) -> Array:
        if count := (wrong & np.isfinite(values)).sum():
            self.table.source.note("dropped", f"{count} values {why}", variable=variable)
        return np.where(wrong, np.nan, values)

    def series(self, code: str, variable: str, unit: str, values: Array) -> list[Series]:
        """A unit that a user wrote under the heading is believed."""
        unit = self.table.headings[self.columns[code]].unit or unit
        return self.measured(Heading(code, "data", variable, unit), values)

    def measured(self, meaning: Heading, values: Array) -> list[Series]:
        """A series for each station that has values."""
        found = []
        for group in self._stations:
            if not np.isfinite(values[group]).any():
                continue
            if self.times is None or self.offsets is None:
                found += self.rows.series(group[0], meaning, self._twelve(values, group), None)
                continue
            record = self.times[group], values[group], self.offsets[group]
            if self.step == "report":
                record = _one_an_hour(*record, largest=meaning.variable == "rain")
            elif self.step in _CALENDAR and not self.table.source.hints.rain_days_only:
                record = _with_gaps(*record, _CALENDAR[self.step])
            found += self.rows.series(group[0], meaning, record[1], record[0], utc_offset=record[2])
        return found

    def _check_step(self, times: Array) -> None:
        gaps = np.diff(np.unique(times))
        if self.step == "hour" and len(gaps) > 1 and gaps.min() >= np.timedelta64(1, "D"):
            raise self.table.error(
                "its headings are those of hourly records, but its rows are a day or more apart",
                "Give the hourly file, or head each column with its variable and unit.",
            )

    def _twelve(self, values: Array, group: Array) -> Array:
        if (column := self.table.column("month")) is None:
            raise self.table.error("it has no months or dates", "Keep the download's first column.")
        months = time_columns.months_of(self.table, column)[group].astype(int)
        if len(set(months)) < len(months):
            raise self.table.error("a month comes twice", "Add a column for the year.", group[0])
        twelve = np.full(12, np.nan)
        twelve[months - 1] = values[group]
        return twelve
