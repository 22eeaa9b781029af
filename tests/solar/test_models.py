import numpy as np
import pytest

from atlas.solar.fitting import Fit
from atlas.solar.models import Weather


@pytest.mark.parametrize(
    ("model", "clearness"),
    [
        ("fao", 0.55),
        ("page", 0.518),
        ("rietveld", 0.552),
        ("rietveld-variable", 0.552),
        ("glover-mcculloch", 0.5631),
        ("gopinathan", 0.5782),
    ],
)
def test_published_models_at_30_degrees_and_500_m(model, clearness):
    one = np.ones(1)
    weather = Weather(
        30 * one, 500 * one, np.array([2]), 81 * one, one, {"sunshine": 0.6 * 12 * one}
    )
    assert Fit(model).predict(weather) / weather.h0 == pytest.approx(clearness, abs=1e-3)
