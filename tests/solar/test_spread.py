import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.solar.spread import daily_clearness, shares_with_mean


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
