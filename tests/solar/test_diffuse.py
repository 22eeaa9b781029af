import numpy as np
import pytest

from atlas.solar import diffuse


@pytest.mark.parametrize(
    ("model", "expected"),
    [("page", 0.435), ("liu-jordan", 0.3708), ("erbs", 0.4291), ("collares-pereira-rabl", 0.4210)],
)
def test_diffuse_share_at_half_clearness_on_an_equinox(model, expected):
    share = diffuse.DIFFUSE_MODELS[model](np.array(0.5), np.array(90.0))
    assert share == pytest.approx(expected, abs=1e-3)
