"""Implausible means, and sunshine recorders that died."""

import numpy as np
import pandas as pd
import pytest

import atlas
from atlas.periods import MONTHS


def station(variable, months, height="", lat=32):
    cells = ",".join(map(str, months))
    head = f"station,lat,lon,variable,height_m,{','.join(MONTHS)}"
    return f"{head}\nHill,{lat},35,{variable},{height},{cells}\n"


@pytest.mark.parametrize(
    ("variable", "mean", "height", "warned"),
    [
        ("wind_speed", 16, "", True),
        ("wind_speed", 12, 10, True),
        ("wind_speed", 12, 100, False),
        ("wind_speed", 8, 2, False),
        ("temperature", 41, "", True),
        ("temperature", 30, "", False),
        ("rain", 1500, "", True),
    ],
)
def test_an_implausible_mean_is_a_warning(write, caplog, variable, mean, height, warned):
    table = atlas.read_stations(write("a.csv", station(variable, [mean] * 12, height)))
    assert table.jan[0] == mean
    assert ("implausible" in caplog.text) == warned


@pytest.mark.parametrize(("lat", "january"), [(32, np.nan), (70, 0)])
def test_a_mean_month_without_sun(write, lat, january):
    path = write("a.csv", station("sunshine", [0, *[1] * 9, 0.1, 0], lat=lat))
    assert atlas.read_stations(path).jan[0] == pytest.approx(january, nan_ok=True)


@pytest.mark.parametrize("step", ["D", "h"])
def test_a_run_of_zeros_that_fills_a_month_is_a_dead_sensor(write, caplog, step):
    times = pd.date_range("2019-01-01", "2020-04-30 23:00", freq=step)
    hours = pd.Series(6.0 if step == "D" else 0.25, times, name="Sunshine (h)")
    hours["2020-01-15":"2020-03-20"] = 0
    hours["2019-06-01":"2019-06-15"] = 0  # a dull fortnight is weather
    path = write("a.csv", hours.to_csv(index_label="Date"))
    row = atlas.read_stations(path, hints={"lat": 32, "lon": 35}).iloc[0]
    assert [row.jan, row.feb, row.mar, row.jun] == [6, 6, 6, 3]
    assert "dead sensor" in caplog.text


def test_the_polar_night_is_no_dead_sensor(write):
    hours = pd.Series(0.0, pd.date_range("2019-12-01", "2019-12-31"), name="Sunshine (h)")
    path = write("a.csv", hours.to_csv(index_label="Date"))
    assert atlas.read_stations(path, hints={"lat": 70, "lon": 20}).dec[0] == 0


@pytest.mark.slow
def test_a_real_recorder_that_died_in_2001(reference):
    path = reference / "services" / "USW00003870.dly"
    januaries = [line for line in path.read_text().splitlines() if line[15:21] == "01TSUN"]
    days = [[line[21 + 8 * day :][:8] for day in range(31)] for line in januaries]
    minutes = pd.DataFrame(days).map(lambda cell: int(cell[:5]) if cell[6] == " " else -1)
    means = minutes.where(minutes >= 0).dropna(thresh=25).mean(axis=1) / 60
    assert (means == 0).any()
    found = atlas.read_stations(path, hints={"lat": 34.9, "lon": -82.2}).set_index("variable")
    assert found.jan.sunshine == pytest.approx(means[means > 0].mean(), abs=1e-3)
