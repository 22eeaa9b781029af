import numpy as np
import pytest
from link_samples import GAUGE, LINK, LOG
from samples import saved

import atlas
from atlas.cml import gauges


@pytest.mark.slow
def test_calibration_and_scaling_to_the_path(tmp_path):
    gauge = GAUGE.assign(rain_mm=1.5 * GAUGE.rain_mm, lat=32.2167, lon=35.28)
    options = {"hints": LINK, "gauges": saved(gauge, tmp_path / "g.csv"), "calibrate": True}
    link = atlas.cml_rain(saved(LOG, tmp_path / "l.csv"), **options).links.iloc[0]
    assert 0.8 < link.gauge_scale < 1  # the path runs east of the gauge, toward the desert
    assert link.rain_mm == pytest.approx(gauge.rain_mm.sum() * link.gauge_scale, rel=1e-3)
    assert gauges.path_ratio(np.array([516, 563, 602, 619]), 642) == pytest.approx(0.90, abs=0.005)
