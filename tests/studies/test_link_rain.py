import pytest
from link_samples import GAUGE, LINK, LOG
from samples import saved

import atlas


@pytest.mark.parametrize(
    "method", [{}, {"wet": "stft"}, {"baseline": "constant"}, {"baseline": "linear"}]
)
def test_simulated_rain_is_recovered(tmp_path, method):
    found = atlas.cml_rain(
        saved(LOG, tmp_path / "l.csv"),
        hints=LINK,
        gauges=saved(GAUGE, tmp_path / "g.csv"),
        **method,
    )
    assert found.scores["r"] > 0.98
    assert abs(found.scores["bias_percent"]) < 10
    assert found.links.length_km[0] == pytest.approx(5.65, abs=0.02)


def test_minima_and_maxima(tmp_path):
    extremes = LOG.set_index("time").rsl.resample("15min").agg(["min", "max"]).add_prefix("rsl_")
    found = atlas.cml_rain(
        saved(extremes.reset_index(), tmp_path / "l.csv"), hints=LINK, interval="1d"
    )
    assert found.rain.rain_mm.sum() == pytest.approx(GAUGE.rain_mm.sum(), rel=0.2)
