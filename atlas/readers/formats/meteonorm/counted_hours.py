"""Hourly exports whose rows have no dates."""

import numpy as np

from atlas.readers.conversion import make_series
from atlas.readers.formats.meteonorm.origin import SOURCE
from atlas.readers.tables import time_columns
from atlas.readers.tables.table import Table
from atlas.stations.series import Place, Reading

HOURS_IN_A_YEAR = 8760


def read_counted_hours(table: Table, place: Place) -> Reading:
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
