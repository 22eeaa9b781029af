import numpy as np
import pandas as pd
import pytest
from samples import saved
from scipy import stats

import atlas
from atlas.wind import weibull
from atlas.wind.turbine import PowerCurve, generic_turbine


@pytest.mark.parametrize("shape", [1.3, 2.0, 3.5])
def test_turbine_power_equals_a_simulated_year(shape):
    law, curve = stats.weibull_min(shape, scale=6.5), generic_turbine()
    speeds, epf = law.rvs(500_000, random_state=0), law.moment(3) / law.mean() ** 3
    assert weibull.from_energy(law.mean(), epf) == pytest.approx((shape, 6.5), rel=1e-4)
    simulated = np.interp(speeds, curve.speeds, curve.power, left=0, right=0).mean()
    assert curve.mean_power(np.array([law.mean()]), np.array([epf]), 1.225) == pytest.approx(
        simulated, rel=0.01
    )


@pytest.mark.slow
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
