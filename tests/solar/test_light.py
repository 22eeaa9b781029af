import numpy as np
import pandas as pd
import pytest
from hourly_years import ANNUAL, files, pyranometers

from atlas.config import Settings
from atlas.layers import sun

pytestmark = pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")  # within pvlib


@pytest.fixture(scope="module")
def years(reference):
    return [*files(reference), *pyranometers(reference)]


@pytest.mark.parametrize("with_diffuse", [True, False])
@pytest.mark.slow
def test_twelve_means_give_what_hourly_runs_give(years, with_diffuse):
    misses = pd.DataFrame({year.name: year.misses(with_diffuse) for year in years}).T.abs()
    assert len(misses) == 32
    assert misses.filter(like="gti").max(axis=None) < 2.5
    assert misses.pv.max() < 3


@pytest.mark.parametrize(("tilt", "azimuth"), [(30, 45), (90, 0), (90, 90)])
@pytest.mark.slow
def test_the_light_serves_planes_of_any_azimuth(years, tilt, azimuth):
    year = next(year for year in years if year.name == "BET DAGAN RAD")
    climate = year.climate(with_diffuse=True)
    light, hours = climate.light, climate.light.hours
    facing = sum(np.maximum(hours.cos_incidence(tilt, side * azimuth), 0) for side in (1, -1)) / 2
    found = climate.mean(hours.daily(light.direct * facing + light.scattered(tilt, 0.2)))
    hourly = np.mean([year.insolation(tilt, 180 + side * azimuth) for side in (1, -1)])
    assert found[0, ANNUAL] == pytest.approx(hourly, rel=0.03)


@pytest.mark.slow
def test_the_world_model_beats_pages_on_the_hourly_files(years):
    years, misses = years[:13], {}  # those with their own diffuse light
    for model in ("world", "page"):
        climates = [y.climate(False, Settings(solar={"diffuse_model": model})) for y in years]
        for name, layer in (("dhi", sun.diffuse), ("dni", sun.direct)):
            real = np.array([year.monthly(year.weather[name]) * 0.024 for year in years])
            found = np.vstack([layer(climate)[:, 5:] for climate in climates])
            misses[model, name] = np.mean((found - real) ** 2)
    assert all(misses["world", name] < misses["page", name] for name in ("dhi", "dni"))
