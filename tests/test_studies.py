"""atlas solar, atlas wind and atlas series."""

import json

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import PLACES, ROOT, network, saved, script
from scipy import signal, stats

import atlas
from atlas.solar import geometry
from atlas.solar.fitting import Fit
from atlas.solar.models import NABLUS, Weather
from atlas.timeseries import diagnostics

GAZA = pd.read_csv(ROOT / "examples/gaza/gaza_sunshine_radiation.csv")
SIMULATED = script("examples/simulated/make.py")


def test_gaza_fit(cli, tmp_path):
    saved(
        pd.DataFrame(
            {"month": GAZA.month, "sunshine": GAZA.sunshine_h, "ghi": GAZA.ghi_observed_mean}
        ),
        tmp_path / "g.csv",
    )
    fit = json.loads(
        cli("solar", "fit", "g.csv", "--lat", "31.45", "--model", "angstrom", "--json").out
    )
    assert fit["coefficients"] == pytest.approx({"a": 0.232, "b": 0.503}, abs=6e-4)
    assert fit["rmse"] == pytest.approx(0.132, abs=5e-4)
    assert fit["rmse"] < fit["cv_rmse"]


def test_the_gaza_papers_table_is_that_of_latitude_22():
    fifteenths = pd.date_range("2001-01-01", periods=12, freq="MS").day_of_year.to_numpy() + 14
    assert geometry.extraterrestrial(22.0, fifteenths, 1.353) == pytest.approx(
        GAZA.printed_h0, abs=0.006
    )
    assert geometry.day_length(22.0, fifteenths) == pytest.approx(
        GAZA.printed_day_length_h, abs=0.006
    )
    assert np.abs(geometry.extraterrestrial(31.45, fifteenths, 1.353) - GAZA.printed_h0).max() > 1
    relative = GAZA.sunshine_h / GAZA.printed_day_length_h
    b, a = np.polyfit(relative, GAZA.ghi_observed_mean / GAZA.printed_h0, 1)
    assert (a, b) == pytest.approx((0.010, 0.745), abs=1e-3)
    assert (GAZA.printed_h0 * (a + b * relative)).to_numpy() == pytest.approx(
        GAZA.printed_linear, abs=0.03
    )


def test_nablus_coefficients_and_scores(capsys, tmp_path):
    script("examples/nablus/run.py").main(tmp_path)
    printed = capsys.readouterr().out
    assert "From the link: r2 = 0.89, RMSE = 0.93" in printed
    assert "Plain climatology: r2 = 0.90, RMSE = 0.97" in printed
    assert "computes to 6.2" in printed
    for pair, found in json.loads((tmp_path / "model.json").read_bytes())["coefficients"].items():
        tolerance = 0.015 if pair in ("jan+dec", "feb+nov") else 1e-4
        assert list(found.values()) == pytest.approx(NABLUS[pair], abs=tolerance)
    assert (pd.read_csv(tmp_path / "atlas/sites.csv").name == "CML_Nablus").sum() == 3


@pytest.mark.parametrize(
    ("model", "clearness"),
    [
        ("fao", 0.55),
        ("page", 0.518),
        ("rietveld", 0.552),
        ("rietveld-variable", 0.552),
        ("glover-mcculloch", 0.5631),
        ("gopinathan", 0.5782),
    ],
)
def test_published_models_at_30_degrees_and_500_m(model, clearness):
    one = np.ones(1)
    weather = Weather(
        30 * one, 500 * one, np.array([2]), 81 * one, one, {"sunshine": 0.6 * 12 * one}
    )
    assert Fit(model).predict(weather) / weather.h0 == pytest.approx(clearness, abs=1e-3)


def daily_radiation(clearness, seed=0):
    random, days = np.random.default_rng(seed), pd.date_range("2018-01-01", "2020-12-31")
    s, spread, humidity = random.uniform((0.1, 4, 30), (0.95, 16, 90), (len(days), 3)).T
    h0, length = (
        function(25.0, days.day_of_year.to_numpy())
        for function in (geometry.extraterrestrial, geometry.day_length)
    )
    ghi = h0 * (clearness(s, spread, humidity, days.month) + random.normal(0, 0.005, len(days)))
    weather = {"sunshine": s * length, "tmin": 15.0, "tmax": 15 + spread, "humidity": humidity}
    return pd.DataFrame({"date": days, **weather, "ghi": ghi, "dhi": ghi * (1 - 1.13 * ghi / h0)})


def test_compare_ranks_the_true_model_first(tmp_path):
    record = daily_radiation(
        lambda s, spread, rh, _: 0.2 + 0.45 * s + 0.008 * spread - 0.001 * s * rh
    )
    found = atlas.solar_compare(
        saved(record, tmp_path / "r.csv"), lat=25, elevation=10, out=tmp_path / "o"
    )
    ranking = [row["model"] for row in found["models"]]
    assert (ranking[0], ranking[-1], len(ranking)) == ("extended-angstrom", "climatology", 11)
    assert found["diffuse"][0]["rmse"] < 0.3
    fit = atlas.solar_fit(tmp_path / "r.csv", lat=25, model="extended-angstrom")["coefficients"]
    assert (fit["c"], fit["f"]) == pytest.approx((0.008, -0.001), abs=2e-4)
    assert (tmp_path / "o/solar_compare_plot.png").stat().st_size > 10_000


def test_robust_and_month_by_month_fits(tmp_path):
    record = daily_radiation(lambda s, spread, rh, month: 0.2 + 0.5 * s + 0.05 * (month == 7))
    months = atlas.solar_fit(saved(record, tmp_path / "r.csv"), lat=25, by_month=True)[
        "coefficients"
    ]
    assert (months["jan"]["a"], months["jul"]["a"]) == pytest.approx((0.2, 0.25), abs=0.005)
    record.loc[::8, "ghi"] *= 0.3
    plain, robust = (
        atlas.solar_fit(saved(record, tmp_path / "r.csv"), lat=25, robust=r)["coefficients"]
        for r in (False, True)
    )
    assert abs(robust["b"] - 0.5) < 0.003 < 0.03 < abs(plain["b"] - 0.5)


def test_a_saved_model_serves_estimate_and_a_sunshine_only_atlas(tmp_path):
    record = saved(daily_radiation(lambda s, *_: 0.3 + 0.35 * s), tmp_path / "r.csv")
    atlas.solar_fit(record, lat=25, save=tmp_path / "m.json")
    assert atlas.solar_estimate(
        record, lat=25, model=tmp_path / "m.json"
    ).ghi.to_numpy() == pytest.approx(pd.read_csv(record).ghi, rel=0.06)
    table = saved(network(variables=["sunshine"]), tmp_path / "s.csv")
    built = atlas.build(
        table,
        out=tmp_path / "o",
        radiation_model=tmp_path / "m.json",
        only="ghi,dhi",
        formats="geotiff",
        workers=1,
    )
    points, lat = pd.read_csv(tmp_path / "o/points.csv"), PLACES[2][1]
    sunshine = network(variables=["sunshine"]).iloc[2, -12:].to_numpy(float)
    expected = geometry.extraterrestrial(lat) * (0.3 + 0.35 * sunshine / geometry.day_length(lat))
    assert points.ghi_annual.mean() == pytest.approx(expected.mean(), rel=0.01)
    assert (points.dhi_annual < 0.5 * points.ghi_annual).all()
    assert built.manifest["radiation_model"]["model"] == "angstrom"


def hourly(speeds):
    return pd.DataFrame(
        {"time": pd.date_range("2020-01-01", periods=len(speeds), freq="h"), "wind_speed": speeds}
    )


@pytest.mark.parametrize(("shape", "scale"), [(1.4, 3.0), (2.0, 6.0), (3.2, 8.0)])
def test_weibull_parameters_are_recovered(shape, scale, cli, tmp_path):
    speeds = scale * np.random.default_rng(0).weibull(shape, 17_544)
    saved(hourly(speeds), tmp_path / "w.csv")
    found = json.loads(cli("wind", "w.csv", "--json").out)
    every, law = found["all"], stats.weibull_min(shape, scale=scale)
    assert (
        every["weibull_k"],
        every["weibull_c"],
        every["energy_k"],
        every["energy_c"],
    ) == pytest.approx((shape, scale) * 2, rel=0.02)
    assert (every["weibull_k"], 0, every["weibull_c"]) == pytest.approx(
        stats.weibull_min.fit(speeds, floc=0), rel=1e-3
    )
    assert every["power_density"] == pytest.approx(0.5 * 1.225 * np.mean(speeds**3))
    grid = np.linspace(0.01, 30, 3000)
    assert every["most_probable_speed"] == pytest.approx(grid[law.pdf(grid).argmax()], rel=0.05)
    assert every["maximum_energy_speed"] == pytest.approx(
        grid[(grid**3 * law.pdf(grid)).argmax()], rel=0.02
    )
    assert (
        every["ks"] < every["ks_critical_5"] == pytest.approx(1.358 / len(speeds) ** 0.5, rel=0.01)
    )
    assert every["betz_kw_10m_rotor_at_10m"] == pytest.approx(
        16 / 27 * every["power_density"] * 25 * np.pi / 1000
    )
    assert (len(found["months"]), len(found["daily_cycle"])) == (12, 24)


def test_calms_count_in_the_power_and_the_rose_but_not_in_the_fit(tmp_path, cli):
    record = SIMULATED.hourly_wind(np.random.default_rng(0))
    record.loc[::4, ["wind_speed", "wind_direction"]] = 0, np.nan
    found = atlas.wind_study(saved(record, tmp_path / "w.csv"), out=tmp_path / "o")
    every, rose = found["all"], pd.DataFrame(found["rose"]).set_index("sector").sum(axis=1)
    assert every["calm_percent"] == pytest.approx(25, abs=0.1)
    assert every["weibull_k"] == pytest.approx(2, abs=0.1)
    assert every["power_density_energy"] == pytest.approx(every["power_density"], rel=1e-3)
    assert (rose.sum(), rose.idxmax() in ("W", "WNW")) == (
        pytest.approx(100 - every["calm_percent"]),
        True,
    )
    assert len(list((tmp_path / "o").glob("*.pdf"))) == 4
    assert "only a guide" in cli("wind", "w.csv").out


def test_the_energy_fit_keeps_the_power_at_real_stations(reference):
    from atlas.wind import statistics

    records, site = (
        pd.read_csv(reference / "hourly/ws_2026.csv", index_col=0),
        statistics.Site(1.225, 10, 0, 0, (), ()),
    )
    found = pd.DataFrame(
        statistics.describe(column.dropna().to_numpy(), site)
        for _, column in records.items()
        if column.count() > 500
    )
    within = {
        fit: ((found[f"power_density_{fit}"] / found.power_density - 1).abs() < 0.03).mean()
        for fit in ("energy", "weibull")
    }
    print(len(found), within)
    assert len(found) > 60
    assert within["energy"] >= 0.9


def arma(ar, ma, count=3000, seed=0):
    shocks = np.random.default_rng(seed).normal(size=count + 200)
    return signal.lfilter([1, *ma], [1, *(-np.array(ar))], shocks)[200:]


@pytest.mark.parametrize(
    ("ar", "d", "ma"),
    [([0.7], 0, []), ([0.5, 0.3], 0, []), ([], 0, [0.6]), ([0.8], 0, [-0.4]), ([0.5], 1, [])],
)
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


@given(st.lists(st.integers(0, 9), min_size=3, max_size=30).filter(lambda x: len(set(x)) > 1))
def test_ascending_pairs_equal_a_count(values):
    count = sum(early < late for index, early in enumerate(values) for late in values[index:])
    assert diagnostics.ascending_pairs(np.array(values)) == pytest.approx(count)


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
def test_ten_years_of_pmd(reference, name, value):
    found = atlas.series_study(reference / f"pmd/{name}.xlsx", value=value, station="Jericho")
    tomorrow = found["backtest"][0]
    assert (found["count"] > 3300, found["missing"] > 300) == (True, True)
    assert tomorrow["model_rmse"] < min(tomorrow["persistence_rmse"], tomorrow["climatology_rmse"])


def test_short_constant_and_missing_columns_get_one_message(cli, tmp_path):
    (
        saved(hourly(np.arange(10.0)), tmp_path / "short.csv"),
        saved(hourly(np.full(500, 3.0)), tmp_path / "flat.csv"),
    )
    saved(
        hourly(np.arange(500.0) % 7).rename(columns={"wind_speed": "temperature"}),
        tmp_path / "other.csv",
    )
    saved(
        pd.DataFrame({"month": GAZA.month, "sunshine": 8, "ghi": GAZA.ghi_observed_mean}),
        tmp_path / "sun.csv",
    )
    saved(pd.read_csv(tmp_path / "sun.csv")[:3], tmp_path / "few.csv")
    for arguments, words in (
        (["wind", "short.csv"], ["too short"]),
        (["wind", "flat.csv"], ["constant"]),
        (["wind", "other.csv"], ["wind_speed", "temperature"]),
        (["series", "short.csv", "--value", "wind_speed"], ["too short"]),
        (["series", "flat.csv", "--value", "wind_speed"], ["constant"]),
        (["series", "flat.csv", "--value", "level"], ["no column 'level'", "time, wind_speed"]),
        (["series", "other.csv", "--value", "temperature", "--order", "1,1"], ["order"]),
        (["solar", "fit", "sun.csv"], ["--lat"]),
        (["solar", "fit", "sun.csv", "--lat", "31"], ["sunshine is constant"]),
        (["solar", "fit", "few.csv", "--lat", "31"], ["only 3"]),
        (["solar", "fit", "other.csv", "--lat", "31"], ["ghi"]),
        (["solar", "estimate", "sun.csv", "--lat", "31", "--model", "flat.csv"], ["not a saved"]),
    ):
        assert cli(*arguments).refused(*words)


def test_height_picks_one_of_a_masts_anemometers(tmp_path):
    wind = SIMULATED.hourly_wind(np.random.default_rng(0))[:500]
    mast = {"time": wind.time, "WS 10m": wind.wind_speed, "WS 40m": 1.25 * wind.wind_speed}
    path = saved(pd.DataFrame(mast), tmp_path / "mast.csv")
    low, high = (atlas.wind_study(path, height=height)["all"]["mean"] for height in (10, None))
    assert (low, high) == pytest.approx(wind.wind_speed.mean() * np.array([1, 1.25]), rel=1e-3)
    with pytest.raises(atlas.InputError, match="not at 25 m"):
        atlas.wind_study(path, height=25)


def test_resampled_rain_is_summed(tmp_path):
    days = pd.date_range("2010-01-01", "2019-12-31")
    rain = np.random.default_rng(0).exponential(2, len(days)).round(1)
    path = saved(pd.DataFrame({"date": days, "rain": rain}), tmp_path / "rain.csv")
    found = atlas.series_study(path, value="rain", resample="month", order=(0, 0, 0))
    assert found["coefficients"]["mean"] == pytest.approx(rain.sum() / 120, rel=0.01)
