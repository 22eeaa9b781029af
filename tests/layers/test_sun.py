import numpy as np
import pytest
from hourly_years import ANNUAL, climate_of
from hypothesis import given
from hypothesis import strategies as st
from sun_samples import split

from atlas.config import Settings
from atlas.layers import sun
from atlas.solar import geometry
from atlas.solar.tilt import MeanDays


def sunny(latitude, clearness=0.6, **options):
    ghi = clearness * geometry.extraterrestrial(latitude)
    return climate_of(latitude, ghi=ghi, temperature=15.0, **options)


@given(st.sampled_from([-90, -67.3, -33.5, 0, 12.2, 32, 66.4, 71.0, 90]), st.floats(0.1, 0.85))
@pytest.mark.slow
def test_the_perez_sky_keeps_the_sums_and_finds_the_best_tilt(latitude, clearness):
    ghi = clearness * geometry.extraterrestrial(latitude) + 0.01  # twilight in the polar night
    climate = climate_of(latitude, ghi=ghi, temperature=5.0)
    assert sun.tilted(0, climate) == pytest.approx(sun.global_horizontal(climate), rel=1e-6)
    searched = np.max([sun.tilted(tilt, climate) for tilt in range(0, 91, 3)], axis=0)
    # Near the poles insolation can have two peaks in the tilt.
    assert (
        sun.at_optimum_tilt(climate) >= searched * (0.999 if abs(latitude) < 75 else 0.94)
    ).all()
    assert climate.light.direct.max() < 1.42
    assert np.isfinite(sun.pv_yield(climate)).all()


def test_the_isotropic_sky_is_liu_and_jordans_and_gives_less():
    flat = sunny(32.0, settings=Settings(solar={"sky": "isotropic", "diffuse_model": "page"}))
    book = MeanDays(np.array([32.0])).insolation(*split(32.0, flat["ghi"][0]), 40)
    assert sun.tilted(40, flat)[:, 5:] == pytest.approx(book)
    assert 1.02 < (sun.tilted(40, sunny(32.0)) / sun.tilted(40, flat))[0, ANNUAL] < 1.06


@pytest.mark.parametrize("latitude", [40.0, -40.0])
def test_a_ridge_towards_the_equator_hides_the_circumsolar_light_too(latitude):
    south = np.cos(np.linspace(0, 2 * np.pi, 24, endpoint=False))[None] < 0.01
    ridge = np.radians(35) * (south if latitude > 0 else np.roll(south, 12))
    shaded, behind = (sunny(latitude, horizon=h) for h in (ridge, np.roll(ridge, 12)))
    midwinter = 16 if latitude > 0 else 10
    assert sun.global_horizontal(shaded)[0, midwinter] == pytest.approx(
        sun.diffuse(shaded)[0, midwinter]
    )
    assert sun.diffuse(shaded)[0, midwinter] < 0.8 * sun.diffuse(behind)[0, midwinter]
    assert sun.pv_yield(shaded)[0, midwinter] < 0.3 * sun.pv_yield(behind)[0, midwinter]
