import numpy as np
import pandas as pd
import pvlib
import pytest
from hourly_years import ANNUAL, climate_of
from hypothesis import given
from hypothesis import strategies as st
from samples import DATA

from atlas.api.project import settings_for
from atlas.config import Settings
from atlas.errors import InputError
from atlas.layers import sun
from atlas.periods import DAYS, membership, months_of
from atlas.solar import diffuse, geometry
from atlas.solar.perez import ABOVE_THE_AIR, _brightening
from atlas.solar.profile import HalfDay
from atlas.solar.spread import daily_clearness, shares_with_mean
from atlas.solar.tilt import MeanDays


def split(latitude, ghi, model=diffuse.page):
    clearness = ghi / geometry.extraterrestrial(latitude)
    return ghi[None], (ghi * model(clearness, geometry.sunset_angle(latitude)))[None]


def test_duffie_and_beckman_example_2_19_1():
    book = pd.read_csv(DATA / "duffie_beckman_2_19_1.csv")
    assert 3.6 * geometry.extraterrestrial(43.0) == pytest.approx(book.H0_MJ, abs=0.02)
    ghi, dhi = split(43.0, book.H_MJ.to_numpy() / 3.6, diffuse.erbs)
    tilted = MeanDays(np.array([43.0])).insolation(ghi, dhi, 60, book.albedo.to_numpy())
    assert 3.6 * tilted[0] == pytest.approx(book.HT_MJ, abs=0.06)


def test_fao_56_examples_8_and_9():
    assert 3.6 * geometry.extraterrestrial(-20.0, np.array(246)) == pytest.approx(32.2, abs=0.1)
    assert geometry.day_length(-20.0, np.array(246)) == pytest.approx(11.7, abs=0.05)


@pytest.mark.parametrize(
    ("model", "expected"),
    [("page", 0.435), ("liu-jordan", 0.3708), ("erbs", 0.4291), ("collares-pereira-rabl", 0.4210)],
)
def test_diffuse_share_at_half_clearness_on_an_equinox(model, expected):
    share = diffuse.DIFFUSE_MODELS[model](np.array(0.5), np.array(90.0))
    assert share == pytest.approx(expected, abs=1e-3)


@given(st.floats(-60, 60), st.floats(0, 90))
def test_beam_ratio_equals_the_integral_over_the_day(latitude, tilt):
    days = MeanDays(np.array([latitude]), southern=latitude < 0)
    hours = HalfDay(days, steps=600)
    integral = hours.daily(np.maximum(hours.cos_incidence(tilt), 0)) / hours.daily(hours.cos_zenith)
    assert days.beam_ratio(tilt) == pytest.approx(integral, rel=1e-3, abs=1e-4)


def test_a_flat_plane_gets_global_radiation():
    ghi, dhi = split(32.0, 0.6 * geometry.extraterrestrial(32.0))
    assert MeanDays(np.array([32.0])).insolation(ghi, dhi, 0) == pytest.approx(ghi)


def test_best_tilt_for_bet_dagan_is_23_degrees_not_45():
    measured = pd.read_csv(DATA.parents[1] / "examples/gaza/gaza_sunshine_radiation.csv")
    ghi, dhi = split(32.0, measured.ghi_bet_dagan.to_numpy())
    tilt = MeanDays(np.array([32.0])).optimum_tilt(ghi, dhi, DAYS, np.ones((12, 12)))
    assert tilt[0, 0] == pytest.approx(23, abs=1)


@given(st.floats(-55, 55), st.floats(0.35, 0.75), st.sampled_from(["winter", "summer", "annual"]))
def test_optimum_tilt_beats_a_search(latitude, clearness, period):
    ghi, dhi = split(latitude, clearness * geometry.extraterrestrial(latitude))
    days, member = MeanDays(np.array([latitude]), latitude < 0), membership([period], latitude < 0)
    weights = member[:, 0] * DAYS
    best = days.insolation(ghi, dhi, days.optimum_tilt(ghi, dhi, DAYS, member @ member.T)) @ weights
    assert best >= max(days.insolation(ghi, dhi, tilt) @ weights for tilt in range(91)) * 0.9995


def test_the_hourly_profile_keeps_the_daily_sums():
    ghi, dhi = split(32.0, 0.6 * geometry.extraterrestrial(32.0))
    hours = HalfDay(MeanDays(np.array([32.0])))
    beam, sky = hours.irradiance(ghi, dhi)
    assert hours.daily(beam * hours.cos_zenith + sky) == pytest.approx(ghi)


def test_seasons_are_local():
    assert months_of("winter") == months_of("summer", southern=True) == [11, 0, 1]


def sunny(latitude, clearness=0.6, **options):
    ghi = clearness * geometry.extraterrestrial(latitude)
    return climate_of(latitude, ghi=ghi, temperature=15.0, **options)


def test_the_almanac_declination_is_that_of_the_solar_position_algorithm():
    noons = pd.date_range("2002-01-01 12:00", periods=365, tz="UTC")
    at_the_pole = pvlib.solarposition.get_solarposition(noons, 90, 0).elevation.to_numpy()
    assert geometry.almanac_declination(np.arange(1, 366)) == pytest.approx(at_the_pole, abs=0.1)


@given(st.floats(0.05, 0.85))
def test_the_spread_of_days_keeps_the_mean(mean):
    days, frequency = daily_clearness(np.array(mean))
    assert (frequency.sum(), days @ frequency) == pytest.approx((1, mean))
    assert days.min() < mean < days.max() < 0.92


@given(st.floats(0.2, 0.9))
def test_matching_the_months_diffuse_share_gives_an_overcast_hour_no_beam(mean):
    usual = np.array([1.0, 0.7, 0.4, 0.15]).reshape(4, 1, 1)
    energy = np.array([0.05, 0.2, 0.35, 0.4]).reshape(4, 1, 1)
    shares = shares_with_mean(usual, energy, np.array(mean))
    assert (shares * energy).sum() == pytest.approx(mean)
    assert shares[0].item() > 0.98
    assert (np.diff(shares.ravel()) < 0).all()


def test_the_brightening_of_the_sky_is_pvlibs():
    beam, diffuse, zenith = (
        np.random.default_rng(0)
        .uniform((0, 0.03, 0), (0.9, 0.25, 80), (12, 200, 3))
        .transpose(2, 0, 1)
    )
    beam = beam**2  # so that dull skies are among them
    z = np.radians(zenith)
    f1, f2 = _brightening(beam, diffuse, np.cos(z))
    air_mass = pvlib.atmosphere.get_relative_airmass(zenith)
    wall = pvlib.irradiance.perez(90, 0, diffuse, beam, ABOVE_THE_AIR, zenith, 0, air_mass)
    found = diffuse * ((1 - f1) / 2 + f1 * np.tan(z) + f2)
    possible = f1 < 1  # pvlib lets the dome go negative
    assert possible.mean() > 0.99
    assert found[possible] == pytest.approx(wall[possible])


@given(st.sampled_from([-90, -67.3, -33.5, 0, 12.2, 32, 66.4, 71.0, 90]), st.floats(0.1, 0.85))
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
    flat = sunny(32.0, settings=Settings(solar={"sky": "isotropic"}))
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


def test_backgrounds_are_laid_over_those_of_the_settings(write):
    config = write(
        "a.toml", '[background]\nrain = "r.nc"\nghi = { file = "old.tif", unit = "W/m2" }'
    )
    for given_as in ({"ghi": "a=b.tif"}, ["ghi=a=b.tif"], "ghi = a=b.tif"):
        found = settings_for(None, config, False, None, given_as).background
        assert (found["rain"].file.name, str(found["ghi"].file)) == ("r.nc", "a=b.tif")
        assert found["ghi"].unit is None
    for wrong in (["sun.tif"], ["ghi="], ["ghi=a.tif", "ghi=b.tif"]):
        with pytest.raises(InputError, match="background"):
            settings_for(None, None, False, None, wrong)
