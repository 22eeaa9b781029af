"""PV and turbine yields, against hour-by-hour calculations."""

import numpy as np
import pandas as pd
import pytest
from hourly_years import ANNUAL, files, pyranometers
from samples import network, saved
from scipy import stats

import atlas
from atlas.wind import weibull
from atlas.wind.turbine import PowerCurve, generic_turbine

pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")  # within pvlib


@pytest.fixture(scope="module")
def years(reference):
    return [*files(reference), *pyranometers(reference)]


@pytest.mark.parametrize("with_diffuse", [True, False])
def test_twelve_means_give_what_hourly_runs_give(years, with_diffuse):
    misses = pd.DataFrame({year.name: year.misses(with_diffuse) for year in years}).T.abs()
    assert len(misses) == 32
    assert misses.filter(like="gti").max(axis=None) < 2.5
    assert misses.pv.max() < 3


@pytest.mark.parametrize(("tilt", "azimuth"), [(30, 45), (90, 0), (90, 90)])
def test_the_light_serves_planes_of_any_azimuth(years, tilt, azimuth):
    year = next(year for year in years if year.name == "BET DAGAN RAD")
    climate = year.climate(with_diffuse=True)
    light, hours = climate.light, climate.light.hours
    facing = sum(np.maximum(hours.cos_incidence(tilt, side * azimuth), 0) for side in (1, -1)) / 2
    found = climate.mean(hours.daily(light.direct * facing + light.scattered(tilt, 0.2)))
    hourly = np.mean([year.insolation(tilt, 180 + side * azimuth) for side in (1, -1)])
    assert found[0, ANNUAL] == pytest.approx(hourly, rel=0.03)


@pytest.fixture
def nablus(tmp_path, write):
    def look_up(settings, **options):
        stations, config = (
            saved(network(), tmp_path / "s.csv"),
            write("a.toml", f"[pv]\n{settings}"),
        )
        return atlas.site("Nablus", only="pv_yield", stations=stations, config=config, **options)[0]

    return look_up


def test_losses_and_mounting_are_settings(nablus):
    def pv(settings):
        return nablus(settings)["layers"]["pv_yield"]["annual"]["value"]

    usual = pv("")
    assert pv("losses = 0") == pytest.approx(pv("losses = 0.14") / 0.86, rel=1e-4)
    assert pv("soiling = 0.1") == pytest.approx(usual * 0.9 / 0.98, rel=1e-4)
    assert pv("inverter_efficiency = 0.49") == pytest.approx(usual / 2, rel=1e-4)
    assert pv('preset = "roof"') < pv('mounting = "roof"') < 0.97 * usual
    assert pv("tilt = 80") < 0.8 * usual
    with pytest.raises(atlas.InputError, match=r"pv\.losses.*soiling"):
        pv("losses = 0.1\nsoiling = 0.03")


def test_the_table_of_losses_multiplies_to_the_yield(nablus):
    found = nablus('preset = "roof"\nsoiling = 0.07')
    losses = {row["name"]: row["loss"] for row in found["pv"]["losses"]}
    assert len(losses) == len(found["pv"]["losses"]) == 10
    assert (losses["soiling"], losses["downtime"]) == pytest.approx((0.07, 0.03))
    left = found["pv"]["insolation_kwh_per_m2"] * np.prod([1 - loss for loss in losses.values()])
    annual = found["layers"]["pv_yield"]["annual"]
    assert left / 365 == pytest.approx(annual["value"], rel=1e-4)
    assert annual["error"] > 0.036 * annual["value"]


@pytest.mark.parametrize("shape", [1.3, 2.0, 3.5])
def test_turbine_power_equals_a_simulated_year(shape):
    law, curve = stats.weibull_min(shape, scale=6.5), generic_turbine()
    speeds, epf = law.rvs(500_000, random_state=0), law.moment(3) / law.mean() ** 3
    assert weibull.from_energy(law.mean(), epf) == pytest.approx((shape, 6.5), rel=1e-4)
    simulated = np.interp(speeds, curve.speeds, curve.power, left=0, right=0).mean()
    assert curve.mean_power(np.array([law.mean()]), np.array([epf]), 1.225) == pytest.approx(
        simulated, rel=0.01
    )


def test_a_cubic_curve_takes_its_share_of_the_power_density(tmp_path, cli):
    speeds = np.arange(0, 40, 0.1)
    curve = PowerCurve("", speeds, 0.5 * 1.225 * speeds**3 / 1000)  # all that crosses 1 m²
    saved(pd.DataFrame({"wind_speed": curve.speeds, "power_kw": curve.power}), tmp_path / "c.csv")
    (found,) = atlas.site(
        "Hebron", turbine=tmp_path / "c.csv", hub_height=50, only="wind_power_density_50m"
    )
    expected = found["layers"]["wind_power_density_50m"]["annual"]["value"] * 8.76 * 0.9
    assert found["turbine"]["energy_kwh_per_year"]["value"] == pytest.approx(expected, rel=0.005)
    (tmp_path / "c.csv").write_text("wind_speed,power_kw\n5,1\n4,2\n", encoding="utf-8")
    assert cli("site", "Hebron", "--turbine", "c.csv").refused("c.csv, line 3", "rise")
    (tmp_path / "c.csv").write_text("wind_speed,power_kw\n3,0\n,2\n9,5\n")
    assert cli("site", "Hebron", "--turbine", "c.csv").refused("c.csv, line 3", "rise")
