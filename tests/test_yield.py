"""PV and turbine yields, against hour-by-hour calculations."""

import numpy as np
import pandas as pd
import pvlib
import pytest
from samples import network, saved
from scipy import stats

import atlas
from atlas.wind import weibull
from atlas.wind.turbine import PowerCurve, generic_turbine

EPW = {
    "epw_v7_Formosa-hour-H1.epw": -3,
    "epw_v7_Zuerich-SMA_2015_edited.epw": 1,
    "epw_v81_Ahmedabad-hour.epw": 5.5,
}


def hourly_yield(path, zone, tilt):
    """kWh/kWp/day by pvlib alone, with the default settings of [pv]."""
    weather, site = pvlib.iotools.read_epw(path, coerce_year=2001)
    utc = pd.date_range("2001-01-01 00:30", periods=8760, freq="h", tz="UTC")
    weather.index = utc - pd.Timedelta(hours=zone)
    sun = pvlib.solarposition.get_solarposition(weather.index, site["latitude"], site["longitude"])
    geometry = tilt, 180 * (site["latitude"] > 0), sun.apparent_zenith, sun.azimuth
    plane = pvlib.irradiance.get_total_irradiance(
        *geometry, weather.dni, weather.ghi, weather.dhi, albedo=0.2
    )
    cell = pvlib.temperature.sapm_cell(
        plane.poa_global, weather.temp_air, weather.wind_speed, -3.56, -0.075, 3
    )
    absorbed = (
        plane.poa_direct * pvlib.iam.ashrae(pvlib.irradiance.aoi(*geometry)) + plane.poa_diffuse
    )
    return pvlib.pvsystem.pvwatts_dc(absorbed, cell, 1, -0.0037).sum() * 0.86 * 0.96 / 365


@pytest.mark.parametrize("diffuse", ["measured", "modelled"])
@pytest.mark.parametrize("name", EPW)
def test_pv_yield_is_within_4_percent_of_an_hourly_run(reference, name, diffuse, tmp_path):
    path = reference / "meteonorm" / name
    table = atlas.read_stations(path)
    table = table if diffuse == "measured" else table[~table.variable.isin(["dhi", "dni"])]
    copies = pd.concat(table.assign(station=f"S{n}", lon=table.lon + n / 10) for n in range(3))
    (found,) = atlas.site(
        (table.lat.iloc[0], table.lon.iloc[0]), stations=saved(copies, tmp_path / "s.csv")
    )
    tilt, monthly = (
        found["layers"][layer]["annual"]["value"] for layer in ("optimum_tilt", "pv_yield")
    )
    ratio = monthly / hourly_yield(path, EPW[name], tilt)
    print(f"{name}, {diffuse} diffuse: {ratio - 1:+.1%}")
    assert ratio == pytest.approx(1, abs=0.04)


def test_losses_and_mounting_are_settings(tmp_path, write):
    def pv(settings):
        options = {
            "stations": saved(network(), tmp_path / "s.csv"),
            "config": write("a.toml", f"[pv]\n{settings}"),
        }
        return atlas.site("Nablus", only="pv_yield", **options)[0]["layers"]["pv_yield"]["annual"][
            "value"
        ]

    usual = pv("")
    assert pv("losses = 0") == pytest.approx(usual / 0.86)
    assert 0.88 * usual < pv('mounting = "roof"') < 0.97 * usual
    assert pv("tilt = 80") < 0.8 * usual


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
