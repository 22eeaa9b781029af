import numpy as np
import pandas as pd
import pvlib
import pytest
from study_samples import GAZA

from atlas.solar import geometry


def test_the_gaza_papers_table_is_that_of_latitude_22():
    fifteenths = pd.date_range("2001-01-01", periods=12, freq="MS").day_of_year.to_numpy() + 14
    assert geometry.extraterrestrial(22.0, fifteenths, 1.353) == pytest.approx(
        GAZA.printed_h0, abs=0.006
    )
    assert geometry.day_length(22.0, fifteenths) == pytest.approx(
        GAZA.printed_day_length_h, abs=0.006
    )
    assert np.abs(geometry.extraterrestrial(31.45, fifteenths, 1.353) - GAZA.printed_h0).max() > 1
    relative = GAZA.sunshine_h / GAZA.printed_day_length_h
    b, a = np.polyfit(relative, GAZA.ghi_observed_mean / GAZA.printed_h0, 1)
    assert (a, b) == pytest.approx((0.010, 0.745), abs=1e-3)
    assert (GAZA.printed_h0 * (a + b * relative)).to_numpy() == pytest.approx(
        GAZA.printed_linear, abs=0.03
    )


def test_fao_56_examples_8_and_9():
    assert 3.6 * geometry.extraterrestrial(-20.0, np.array(246)) == pytest.approx(32.2, abs=0.1)
    assert geometry.day_length(-20.0, np.array(246)) == pytest.approx(11.7, abs=0.05)


def test_the_almanac_declination_is_that_of_the_solar_position_algorithm():
    noons = pd.date_range("2002-01-01 12:00", periods=365, tz="UTC")
    at_the_pole = pvlib.solarposition.get_solarposition(noons, 90, 0).elevation.to_numpy()
    assert geometry.almanac_declination(np.arange(1, 366)) == pytest.approx(at_the_pole, abs=0.1)
