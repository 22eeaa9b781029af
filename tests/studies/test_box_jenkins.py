import json

import numpy as np
import pandas as pd
import pytest
from samples import saved
from scipy import signal
from study_samples import SIMULATED

import atlas


def arma(ar, ma, count=3000, seed=0):
    shocks = np.random.default_rng(seed).normal(size=count + 200)
    return signal.lfilter([1, *ma], [1, *(-np.array(ar))], shocks)[200:]


@pytest.mark.parametrize(
    ("ar", "d", "ma"),
    [([0.7], 0, []), ([0.5, 0.3], 0, []), ([], 0, [0.6]), ([0.8], 0, [-0.4]), ([0.5], 1, [])],
)
@pytest.mark.slow
def test_arma_orders_and_parameters_are_recovered(ar, d, ma, cli, tmp_path):
    values = arma(ar, ma).cumsum() if d else arma(ar, ma)
    saved(pd.DataFrame({"x": 50 + values}), tmp_path / "s.csv")
    found = json.loads(cli("series", "s.csv", "--value", "x", "--json").out)
    assert found["order"] == [len(ar), d, len(ma)]
    assert found["coefficients"]["ar"] + found["coefficients"]["ma"] == pytest.approx(
        ar + ma, abs=0.06
    )
    assert (len(found["tests"]), len(found["forecast"])) == (5, 14)
    assert min(test["p_value"] for test in found["tests"]) > 0.001
    assert found["backtest"][0]["model_rmse"] == pytest.approx(1, abs=0.08)
    assert found["forecast"][0]["upper"] - found["forecast"][0]["value"] == pytest.approx(
        1.96, abs=0.1
    )


@pytest.mark.slow
def test_daily_data_with_a_yearly_cycle_and_a_missing_year(tmp_path):
    record = SIMULATED.daily_weather(np.random.default_rng(0))
    path = saved(record[record.date.dt.year != 2018], tmp_path / "d.csv")
    found = atlas.series_study(path, value="temperature", horizon=200, out=tmp_path / "o")
    assert (found["order"], found["missing"], found["cycles"][0]["harmonics"]) == (
        [1, 0, 0],
        365,
        1,
    )
    assert found["coefficients"]["ar"] == pytest.approx([0.7], abs=0.04)
    assert found["forecast"][-1]["time"][:10] == "2022-07-19"
    assert (found["forecast"][-1]["value"], found["forecast"][-1]["error"]) == pytest.approx(
        (26, 2.5), abs=0.5
    )
    tomorrow = found["backtest"][0]
    assert tomorrow["model_rmse"] < tomorrow["persistence_rmse"] < tomorrow["climatology_rmse"]
    assert len(list((tmp_path / "o").glob("*.png"))) == 4
    for options in (
        {"seasonal": 365, "order": (1, 0, 0)},
        {"seasonal": 12, "resample": "month", "horizon": 1},
    ):
        first = atlas.series_study(path, value="temperature", **options)["forecast"][0]
        assert first["lower"] < 12.4 < first["upper"] < first["lower"] + 12


def test_lake_huron(reference):
    found = atlas.series_study(
        reference / "benchmarks/lake_huron.csv", value="level", order=(2, 0, 0)
    )
    before = {test["name"]: test["statistic"] for test in found["tests_before"]}
    assert (before["turning_points"], before["difference_sign"], before["rank"]) == (41, 47, 1529)
    assert before["ljung_box"] == pytest.approx(192.60, abs=0.005)
    assert found["coefficients"]["ar"] == pytest.approx([1.044, -0.250], abs=0.005)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("WIND SPEED", "wind_speed"),
        ("RELATIVE HUMIDITY", "RH"),
        ("SUNSHINE", "sunshine"),
        ("TEMPERATURE", "AVG_DAILY_VALUE"),
    ],
)
@pytest.mark.slow
def test_ten_years_of_pmd(reference, name, value):
    found = atlas.series_study(reference / f"pmd/{name}.xlsx", value=value, station="Jericho")
    tomorrow = found["backtest"][0]
    assert (found["count"] > 3300, found["missing"] > 300) == (True, True)
    assert tomorrow["model_rmse"] < min(tomorrow["persistence_rmse"], tomorrow["climatology_rmse"])


def test_resampled_rain_is_summed(tmp_path):
    days = pd.date_range("2010-01-01", "2019-12-31")
    rain = np.random.default_rng(0).exponential(2, len(days)).round(1)
    path = saved(pd.DataFrame({"date": days, "rain": rain}), tmp_path / "rain.csv")
    found = atlas.series_study(path, value="rain", resample="month", order=(0, 0, 0))
    assert found["coefficients"]["mean"] == pytest.approx(rain.sum() / 120, rel=0.01)
