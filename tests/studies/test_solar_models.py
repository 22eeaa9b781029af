import json

import numpy as np
import pandas as pd
import pytest
from samples import PLACES, network, saved, script
from study_samples import GAZA

import atlas
from atlas.solar import geometry
from atlas.solar.models import NABLUS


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


@pytest.mark.slow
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
    assert (ranking[0], ranking[-1], len(ranking)) == ("extended-angstrom", "climatology", 12)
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


@pytest.mark.slow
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
