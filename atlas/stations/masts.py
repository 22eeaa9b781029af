"""The wind shear that stations with several anemometers have measured."""

import numpy as np
import pandas as pd

from atlas.stations.table import is_modelled, monthly
from atlas.wind.mast import shear_exponent
from atlas.wind.power import REFERENCE_HEIGHT

STATION = ["station", "lat", "lon"]
# Heights closer than this ratio turn a calibration error of 1 % into over 0.05 of the exponent.
LEAST_HEIGHT_RATIO = 1.2
POSSIBLE_SHEAR = (-0.1, 0.8)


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


def measured_shear(table: pd.DataFrame) -> pd.DataFrame:
    """A row per mast: station, lat, lon, name, shear, top_m and modelled."""
    wind = table[(table.variable == "wind_speed") & (table.height_m > 0)]
    masts = [
        (*key, rows.name.iat[0], _exponent(rows), rows.height_m.max(), is_modelled(rows).any())
        for key, rows in wind[wind.duplicated(STATION, keep=False)].groupby(STATION)
    ]
    return pd.DataFrame(masts, columns=[*STATION, "name", "shear", "top_m", "modelled"]).dropna()
