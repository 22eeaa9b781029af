"""The stations that measure wind aloft, and the shear of those with several anemometers."""

from __future__ import annotations

import numpy as np

from atlas.arrays import Array
from atlas.deferred import pd
from atlas.stations.table import is_modelled, monthly
from atlas.wind.mast import shear_exponent
from atlas.wind.power import REFERENCE_HEIGHT

STATION = ["station", "lat", "lon"]
# Heights closer than this ratio turn a calibration error of 1 % into over 0.05 of the exponent.
LEAST_HEIGHT_RATIO = 1.2
POSSIBLE_SHEAR = (-0.1, 0.8)
LEAST_TOP_M = 20.0


def _exponent(rows: pd.DataFrame) -> float:
    """The slope of ln v on ln h over the months that all heights have, from 10 m up if possible."""
    aloft = rows[rows.height_m >= REFERENCE_HEIGHT]
    rows = aloft if aloft.height_m.nunique() > 1 else rows
    speeds, heights = monthly(rows), rows.height_m.to_numpy()
    shared = np.asarray((speeds > 0).all(axis=0))
    if not shared.any() or heights.max() < LEAST_HEIGHT_RATIO * heights.min():
        return np.nan
    slope = shear_exponent(heights, speeds[:, shared].mean(axis=1))
    return float(slope) if POSSIBLE_SHEAR[0] < slope < POSSIBLE_SHEAR[1] else np.nan


def is_generalised(table: pd.DataFrame) -> Array:
    """A model's wind over level ground of a stated roughness, and not over the place's own."""
    return np.asarray(is_modelled(table) & table.roughness_m.notna())


def find_masts(table: pd.DataFrame) -> pd.DataFrame:
    """A row per station with a high anemometer or several. `shear` is NaN unless it is measured."""
    wind = table[(table.variable == "wind_speed") & (table.height_m > 0)]
    wind = wind[wind.duplicated(STATION, keep=False) | (wind.height_m >= LEAST_TOP_M)]
    masts = [
        (
            *key,
            *rows[["name", "elevation_m"]].iloc[0],
            _exponent(rows),
            rows.height_m.max(),
            monthly(rows)[rows.height_m.argmax()],
            is_modelled(rows).any(),
            is_generalised(rows).any(),
        )
        for key, rows in wind.groupby(STATION)
    ]
    columns = "name", "elevation_m", "shear", "top_m", "top_speeds", "modelled", "generalised"
    return pd.DataFrame(masts, columns=[*STATION, *columns])
