"""What stands in for SciPy where a look-up must not wait for it."""

import numpy as np
import pytest
from scipy import ndimage, spatial, special

from atlas.arrays import bilinear
from atlas.geo.sphere import nearest
from atlas.wind.weibull import gamma


@pytest.mark.parametrize("shape", [(7, 5), (1, 4), (3, 1), (1, 1)])
def test_bilinear(shape):
    random = np.random.default_rng(0)
    table, at = random.random(shape).astype("float32"), random.uniform(-2, 9, (2, 30, 4))
    expected = ndimage.map_coordinates(table, at, output=float, order=1, mode="nearest")
    assert bilinear(table, *at) == pytest.approx(expected)


@pytest.mark.parametrize("count", [3, 3000])
def test_few_values_are_treated_as_many(count):
    points, targets = np.split(np.random.default_rng(0).random((40 + count, 2)), [40])
    distances, which = spatial.KDTree(points).query(targets, k=4)
    assert nearest(points, targets, 4)[0] == pytest.approx(distances)
    assert (nearest(points, targets, 4)[1] == which).all()
    assert gamma(1 + 9 * targets) == pytest.approx(special.gamma(1 + 9 * targets))
