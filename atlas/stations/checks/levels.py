"""Means that are possible, but so rare on Earth that a wrong unit is likelier."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from atlas.notes import Note
from atlas.stations.table import ANNUAL, monthly

# The least mean, and the most over nine months or more and over fewer; wind is at 10 m.
PLAUSIBLE = {
    "wind_speed": (0.2, 11.0, 15.0),
    "temperature": (-70.0, 35.0, 42.0),
    "temperature_min": (-75.0, 31.0, 37.0),
    "temperature_max": (-65.0, 43.0, 50.0),
    "humidity": (5.0, 100.0, 100.0),
    "rain": (0.0, 1000.0, 3000.0),
}
MOST_OF_A_YEAR = 9
SHEAR = 1 / 7


def implausible_levels(table: pd.DataFrame) -> Iterator[Note]:
    rows = table[table.variable.isin(PLAUSIBLE)]
    if rows.empty:
        return
    values = monthly(rows)
    count = np.isfinite(values).sum(axis=1)
    annual = rows[ANNUAL].to_numpy() / np.where(rows.variable == "rain", 12, 1)
    means = np.where(count, np.nansum(values, axis=1) / np.maximum(count, 1), annual)
    least, in_a_year, in_a_season = np.array([PLAUSIBLE[name] for name in rows.variable]).T
    most = np.where((count == 0) | (count >= MOST_OF_A_YEAR), in_a_year, in_a_season)
    aloft = np.fmax(rows.height_m.to_numpy(dtype=float) / 10, 1) ** SHEAR
    most = most * np.where(rows.variable == "wind_speed", aloft, 1)
    for index in np.flatnonzero((means < least) | (means > most)):
        row = rows.iloc[index]
        check = "the unit and the height" if row.variable == "wind_speed" else "the unit"
        message = f"a mean of {means[index]:.3g} {row.unit} is implausible; check {check}"
        yield Note("flagged", message, row["name"], row.variable, row.get("file", ""))
