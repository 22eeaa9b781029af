import numpy as np
import pandas as pd
import pvlib
import pytest

from atlas.solar.geometry import equation_of_time
from atlas.stations.mornings import morning_share
from atlas.stations.variables import VARIABLES


def record(lat, lon, minutes, seed):
    """A year in UTC under pvlib's clear sky, with cloud on a third of its afternoons."""
    times = pd.date_range("2021", "2022", freq=f"{minutes}min", inclusive="left")
    middles = (times + pd.Timedelta(minutes=minutes / 2)).tz_localize("UTC")
    sun = pvlib.solarposition.ephemeris(middles, lat, lon)
    hour = sun.solar_time.to_numpy()
    cloudy = (np.random.default_rng(seed).random(367) < 1 / 3)[times.day_of_year]
    ghi = pvlib.clearsky.haurwitz(sun.apparent_zenith).ghi.to_numpy() * 0.024
    ghi = ghi * np.where((hour > 13) & cloudy, 0.4, 1.0)
    before = np.clip(0.5 + (12 - hour) * 60 / minutes, 0, 1)
    true = np.bincount(times.month - 1, ghi * before) / np.bincount(times.month - 1, ghi)
    return times.to_numpy(), np.full(len(times), minutes / 1440), ghi, true


def test_the_equation_of_time_is_pvlibs():
    days = np.arange(1, 366)
    minutes = pvlib.solarposition.equation_of_time_spencer71(days)
    assert equation_of_time(days) * 60 == pytest.approx(minutes, abs=1e-6)


@pytest.mark.parametrize(("lat", "lon"), [(32, 35.2), (-18, 178.0), (53, -8.0)])
@pytest.mark.parametrize("late_minutes", [0, 17])
def test_cloudy_afternoons_are_found_on_any_steady_clock(lat, lon, late_minutes):
    times, step, ghi, true = record(lat, lon, 10, late_minutes)
    found = morning_share(times + np.timedelta64(late_minutes, "m"), step, ghi, np.full(12, 4.0))
    assert true.mean() > 0.525
    assert found == pytest.approx(true, abs=0.008)
    assert found.mean() == pytest.approx(
        true.mean(), abs=VARIABLES["morning_share"].instrument_error
    )


def test_records_that_cannot_tell_give_none():
    times, step, ghi, _ = record(32, 35.2, 60, 0)
    year, summer = np.full(12, 4.0), np.isin(pd.DatetimeIndex(times).month, range(4, 11))
    assert morning_share(times, step, ghi, year) is not None
    assert morning_share(times + summer * np.timedelta64(1, "h"), step, ghi, year) is None
    assert morning_share(times[::3], 3 * step[::3], ghi[::3], year) is None
    assert morning_share(times, step, ghi, np.where(np.arange(12) < 5, 4.0, np.nan)) is None
