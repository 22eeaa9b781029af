import numpy as np
import pytest

from atlas.kriging import transforms


@pytest.mark.parametrize("transform", ["sqrt", "log"])
def test_back_transform_matches_simulation(transform):
    normal = np.random.default_rng(0).normal(2.0, 0.3, 400_000)
    sample = normal**2 if transform == "sqrt" else np.exp(normal)
    found = transforms.backward(transform, np.array(2.0), np.array(0.09))
    assert found == pytest.approx((sample.mean(), sample.var()), rel=0.01)
