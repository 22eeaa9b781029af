import numpy as np
import pytest
from samples import network, saved

import atlas


def test_errors_are_carried_through_power_density(tmp_path):
    (found,) = atlas.site("Nablus", stations=saved(network(), tmp_path / "s.csv"))
    speed, power = (
        found["layers"][name]["jul"] for name in ("wind_speed_10m", "wind_power_density_10m")
    )
    density = 1.1  # at 590 m and 25 °C
    assert power["value"] == pytest.approx(
        0.5 * density * 6 / np.pi * speed["value"] ** 3, rel=0.02
    )
    expected = np.hypot(3 * speed["error"] / speed["value"], 0.55 / (6 / np.pi))
    assert power["error"] / power["value"] == pytest.approx(expected, rel=0.02)
