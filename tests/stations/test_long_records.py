"""The short cuts for records in time order give what the plain ways give."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from atlas.stations.records import calendar_months, hour_of_day, sorted_distinct
from atlas.stations.series import Place, Series

RANDOM = np.random.default_rng(0)
# Either side of 1970, with whole months missing and times repeated.
TIMES = (RANDOM.integers(-200, 200, 60) * 500_000).astype("datetime64[s]")


@pytest.mark.parametrize("times", [TIMES, np.sort(TIMES), np.unique(TIMES), TIMES[:1]])
def test_months_and_hours(times):
    months, which = calendar_months(times)
    assert np.array_equal(months, np.unique(times.astype("datetime64[M]")))
    assert np.array_equal(months[which], times.astype("datetime64[M]"))
    assert np.array_equal(hour_of_day(times), pd.DatetimeIndex(times).hour)
    assert np.array_equal(sorted_distinct(times), np.unique(times))


@pytest.mark.parametrize("wanted", [slice(None), slice(5, 40), slice(None, None, 3), slice(0)])
def test_values_at_other_times(wanted):
    times = np.unique(TIMES)
    values = np.arange(len(times[5:40]), dtype=float)
    found = Series(Path(), Place(), "wind_speed", values, times[5:40]).values_at(times[wanted])
    np.testing.assert_equal(found, pd.Series(values, times[5:40]).reindex(times[wanted]).to_numpy())
