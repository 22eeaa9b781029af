import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from samples import DATA
from sun_samples import split

from atlas.periods import DAYS, membership
from atlas.solar import diffuse, geometry
from atlas.solar.profile import HalfDay
from atlas.solar.tilt import MeanDays


def test_duffie_and_beckman_example_2_19_1():
    book = pd.read_csv(DATA / "duffie_beckman_2_19_1.csv")
    assert 3.6 * geometry.extraterrestrial(43.0) == pytest.approx(book.H0_MJ, abs=0.02)
    ghi, dhi = split(43.0, book.H_MJ.to_numpy() / 3.6, diffuse.erbs)
    tilted = MeanDays(np.array([43.0])).insolation(ghi, dhi, 60, book.albedo.to_numpy())
    assert 3.6 * tilted[0] == pytest.approx(book.HT_MJ, abs=0.06)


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
