import json

import numpy as np
import pandas as pd
import pytest
from samples import saved
from scipy import stats
from study_samples import SIMULATED, hourly

import atlas


@pytest.mark.parametrize(("shape", "scale"), [(1.4, 3.0), (2.0, 6.0), (3.2, 8.0)])
@pytest.mark.slow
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


@pytest.mark.slow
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


def test_height_picks_one_of_a_masts_anemometers(tmp_path):
    wind = SIMULATED.hourly_wind(np.random.default_rng(0))[:500]
    mast = {"time": wind.time, "WS 10m": wind.wind_speed, "WS 40m": 1.25 * wind.wind_speed}
    path = saved(pd.DataFrame(mast), tmp_path / "mast.csv")
    low, high = (atlas.wind_study(path, height=height)["all"]["mean"] for height in (10, None))
    assert (low, high) == pytest.approx(wind.wind_speed.mean() * np.array([1, 1.25]), rel=1e-3)
    with pytest.raises(atlas.InputError, match="not at 25 m"):
        atlas.wind_study(path, height=25)
