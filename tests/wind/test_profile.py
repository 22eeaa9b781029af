import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import gamma

from atlas.solar.geometry import day_length
from atlas.wind import profile
from atlas.wind.exposure import Exposure


def level(z0, lat=50.0, hill=0.0, water=0.0):
    stable = 1 - day_length(np.array([[lat]])) / 24
    hills = np.reshape([hill, 0.0, 0.0], (3, 1, 1))
    return Exposure(np.full((3, 1, 1), z0), hills, np.full((1, 1), water), stable)


def rise(exposure, surface, height):
    return exposure.local(exposure.regional(np.array(surface), 10), height).mean() / surface


def test_the_stability_term_has_its_published_limits():
    assert profile.stability_term(np.array(0.0)) == pytest.approx(0, abs=1e-12)
    assert profile.stability_term(np.array(0.01)) == pytest.approx(-5 * 0.01, rel=0.02)  # Dyer
    assert profile.stability_term(np.array(-1.0)) == pytest.approx(1.116, abs=1e-3)  # Paulson


def test_a_gale_is_nearly_neutral_and_a_breeze_is_not():
    neutral = np.log(100 / 0.03) / np.log(10 / 0.03)
    assert neutral < rise(level(0.03), 25.0, 100) < 1.02 * neutral
    assert rise(level(0.03), 4.0, 100) > 1.1 * neutral


def test_a_crest_gains_most_near_the_ground():
    regional = np.full((1, 12), 7.0)
    gains = [
        (level(0.03, hill=100).local(regional, h) / level(0.03).local(regional, h)).mean()
        for h in (10, 50, 100, 200)
    ]
    assert gains == sorted(gains, reverse=True) and gains[-1] > 1
    assert gains[0] == pytest.approx(1 + 1.6 * 0.1, rel=0.01)  # Taylor and Lee


def test_shelter_fades_with_height():
    ground, regional = level(0.1), np.full((1, 12), 7.0)
    surface = ground.local(regional, 10)
    kept = [
        (ground.speed(h, 0.7 * surface, regional) / ground.speed(h, surface, regional)).mean()
        for h in (10, 10.01, 30, 100)
    ]
    assert kept == pytest.approx([0.7, 0.7, 0.87, 1.0], abs=0.005)


@given(
    z0=st.floats(0.0002, 2), lat=st.floats(-89, 89), hill=st.floats(-600, 600),
    water=st.floats(0, 1), speed=st.floats(0, 25), height=st.sampled_from([2, 10, 35, 100, 200]),
)  # fmt: skip
def test_exposure_comes_out_as_it_went_in(z0, lat, hill, water, speed, height):
    ground = level(z0, lat, hill, water)
    regional = ground.regional(np.array(speed), height)
    np.testing.assert_allclose(ground.local(regional, height), speed, rtol=2e-3, atol=1e-9)
    surface = ground.local(regional, 10)
    assert (ground.speed(100, surface, regional) >= surface).all()


@given(epf=st.floats(1.3, 5), water=st.floats(0, 1), height=st.floats(2, 200))
def test_the_pattern_factor_falls_with_height_and_comes_back(epf, water, height):
    aloft = profile.pattern_factor_at(height, np.array(epf), 10, np.array(water))
    assert 1 < aloft <= epf * 1.0001
    assert profile.pattern_factor_at(10, aloft, height, np.array(water)) == pytest.approx(epf, 1e-3)


@pytest.mark.parametrize(("row", "z0"), list(enumerate([0.0002, 0.03, 0.1, 0.4])))
def test_a_generalised_climate_of_the_global_wind_atlas(reference, row, z0):
    lines = (reference / "wind" / "gwa_point_1.lib").read_text(encoding="utf-8").splitlines()
    block = np.loadtxt(lines[4:]).reshape(5, 11, 12)[row]
    share, scale, shape = block[0] / block[0].sum(), block[1::2], block[2::2]
    mean, cube = ((scale**n * gamma(1 + n / shape)) @ share for n in (1, 3))
    ground = level(z0, 48.444, water=float(row == 0))
    for index, height in ((1, 50), (2, 100)):
        speed = mean[0] * rise(ground, mean[0], height)
        epf = profile.pattern_factor_at(height, cube[0] / mean[0] ** 3, 10, ground.water).item()
        assert speed == pytest.approx(mean[index], rel=0.04)
        assert row == 0 or epf * speed**3 == pytest.approx(cube[index], rel=0.1)
