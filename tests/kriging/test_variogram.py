import numpy as np
import pytest

from atlas.kriging.variogram import experimental


def test_experimental_variogram_of_white_noise_is_its_variance():
    random = np.random.default_rng(0)
    _, semivariance, _ = experimental(random.uniform(0, 1, (400, 2)), random.normal(0, 2, 400))
    assert semivariance == pytest.approx(4, rel=0.2)
