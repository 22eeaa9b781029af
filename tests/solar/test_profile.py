import numpy as np
import pytest
from sun_samples import split

from atlas.solar import geometry
from atlas.solar.profile import HalfDay
from atlas.solar.tilt import MeanDays


def test_the_hourly_profile_keeps_the_daily_sums():
    ghi, dhi = split(32.0, 0.6 * geometry.extraterrestrial(32.0))
    hours = HalfDay(MeanDays(np.array([32.0])))
    beam, sky = hours.irradiance(ghi, dhi)
    assert hours.daily(beam * hours.cos_zenith + sky) == pytest.approx(ghi)
