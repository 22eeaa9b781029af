import numpy as np
import pytest

from atlas.yields.p90 import exceedance


@pytest.mark.parametrize("size", [0.04, 0.9])
def test_nine_in_ten_simulated_projects_exceed_p90(size):
    found = exceedance("turbine", 1000.0, {"map": size, "model": size / 2, "year_to_year": 0.1})
    random = np.random.default_rng(0)
    lasting = random.lognormal(0, size, 50_000) * random.lognormal(0, size / 2, 50_000)
    years = 1000 * lasting * random.lognormal(0, 0.1, (found["long_term_years"], 50_000))
    assert np.mean(years[0] > found["p50_kwh"]) == pytest.approx(0.5, abs=0.01)
    assert np.mean(years[0] > found["p90_kwh"]) == pytest.approx(0.9, abs=0.01)
    assert np.mean(years.mean(axis=0) > found["p90_long_term_kwh"]) == pytest.approx(0.9, abs=0.02)
