"""A station's variables on one axis of days or months."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from atlas.readers.tables import time_columns
from atlas.stations.records import monthly_means
from atlas.stations.series import Series

COMPLETENESS = 0.8
DAILY, MONTHLY, NORMAL = "daily", "monthly", "long-term monthly"
FROM_HOURLY_TEMPERATURE = {"temperature_min": "min", "temperature_max": "max"}


def _is_hourly(item: Series | None) -> bool:
    return (
        item is not None and item.step is not None and bool(len(item.step)) and item.step.max() < 1
    )


def available(series: Mapping[str, Series]) -> set[str]:
    return {*series, *(FROM_HOURLY_TEMPERATURE if _is_hourly(series.get("temperature")) else ())}


def by_day(item: Series, statistic: str = "mean") -> pd.Series:
    """Days with enough values. A day's radiation or sunshine needs nearly all of its hours."""
    assert item.times is not None and item.step is not None
    days = pd.DatetimeIndex(item.times).floor("D")
    covered = pd.Series(item.step).groupby(days).sum()
    least = 0.99 if item.variable in ("ghi", "dhi", "dni", "sunshine") else COMPLETENESS
    return pd.Series(item.values).groupby(days).agg(statistic)[covered >= least - 1e-9]


def _column(series: Mapping[str, Series], name: str, resolution: str) -> pd.Series:
    item = series.get(name) or series["temperature"]
    typical_months = time_columns.month_starts(np.array([time_columns.TYPICAL_YEAR]))
    if item.times is None or item.step is None:
        return pd.Series(item.values, typical_months)
    times, values, step = item.times, item.values, item.step
    if name not in series or resolution == DAILY:
        daily = by_day(item, "mean" if name in series else FROM_HOURLY_TEMPERATURE[name])
        if resolution == DAILY:
            return daily
        times, values, step = (
            daily.index.to_numpy("datetime64[s]"),
            daily.to_numpy(),
            np.ones(len(daily)),
        )
    months = monthly_means(times, values, step, COMPLETENESS)
    if resolution == NORMAL:
        return pd.Series(months.climatology(), typical_months)
    return pd.Series(
        months.means[months.complete], months.months[months.complete].astype("datetime64[s]")
    )


def resolution_of(series: Mapping[str, Series], names: Sequence[str], monthly: bool = False) -> str:
    """The finest that all of these variables have."""
    steps = [series[name].step for name in names if name in series]
    if any(step is None for step in steps):
        return NORMAL
    return (
        MONTHLY
        if monthly or any(step is not None and step.max(initial=0) > 1 for step in steps)
        else DAILY
    )


def on_one_time_axis(
    series: Mapping[str, Series], names: Sequence[str], resolution: str
) -> pd.DataFrame:
    """A column per variable, NaN where it lacks a row. Rain is in mm a month."""
    frame = pd.DataFrame({name: _column(series, name, resolution) for name in names}).sort_index()
    frame.index = pd.DatetimeIndex(frame.index)
    if "rain" in frame:
        frame["rain"] *= frame.index.days_in_month
    return frame
