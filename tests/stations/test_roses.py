import numpy as np
import pandas as pd
import pytest

import atlas
from atlas.stations.roses import from_cell


def hourly(write, speeds, directions, step="h"):
    times = pd.date_range("2020-01-01", periods=len(speeds), freq=step)
    frame = pd.DataFrame({"date": times, "wind_speed": speeds, "wind_direction": directions})
    return write("mast.csv", frame.assign(lat=32, lon=35).to_csv(index=False))


def rose_of(path):
    return from_cell(atlas.read_stations(path).set_index("variable").rose["wind_direction"])


def test_shares_are_those_of_a_histogram(write):
    random = np.random.default_rng(3)
    speeds, directions = 4 * random.weibull(2, 744), random.vonmises(0, 1, 744) * 57.29 % 360
    rose, blowing = rose_of(hourly(write, speeds, directions)), speeds >= 0.5
    sector = ((directions[blowing] + 15) // 30 % 12).astype(int)
    cubes = np.bincount(sector, speeds[blowing] ** 3)
    assert rose.time == pytest.approx(np.bincount(sector) / 7.44, abs=0.1)
    assert rose.energy == pytest.approx(100 * cubes / cubes.sum(), abs=0.1)
    assert rose.calm == pytest.approx(100 * (~blowing).mean(), abs=0.1)


def test_sixteen_compass_points_fill_twelve_sectors_evenly(write):
    rose = rose_of(hourly(write, np.full(736, 3.0), np.arange(736) % 16 * 22.5))
    assert set(rose.time) == {8.3}


def test_daily_records_give_no_rose(write):
    assert "rose" not in atlas.read_stations(hourly(write, np.full(31, 3.0), 270, "D"))


def test_a_rose_and_a_roughness_survive_saving_and_a_cut_rose_is_refused(write, cli):
    printed = cli("stations", hourly(write, np.full(744, 3.0), 271), "--set", "roughness=0.1").out
    assert ",0.1,v1 calm 0.0" in printed
    assert cli("stations", write("saved.csv", printed)).out == printed
    assert cli("stations", write("cut.csv", printed.replace(" 100.0", "", 1))).refused("wind rose")


def test_the_default_roses_agree_with_the_monthly_directions():
    table = atlas.read_stations().query("variable == 'wind_direction'")
    roses = [from_cell(cell) for cell in table.rose]
    assert all(rose.north_undercounted for rose in roses)
    blown = np.array([rose.time for rose in roses]) @ np.exp(1j * np.radians(np.arange(12) * 30))
    months = np.nansum(np.exp(1j * np.radians(table.loc[:, "jan":"dec"].to_numpy())), axis=1)
    assert np.median(np.abs(np.angle(blown / months, deg=True))) < 15
