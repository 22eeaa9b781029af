import pytest
from random_fields import TRUE, simulated

from atlas.kriging.blend import Blend
from atlas.kriging.model import Choices, Model, Observations
from atlas.kriging.selection import Search
from atlas.kriging.surface import Surface
from atlas.kriging.variogram import Variogram


def test_families_that_fit_alike_are_averaged_and_their_spread_is_error():
    xy, values = simulated(30)
    data, targets = Observations.exact(xy, values), simulated(20, seed=1)[0]
    assert len(Search(data, Choices()).choose().rivals) >= 1
    assert not Search(data, Choices(families=("matern",))).choose().rivals
    smooth = Variogram("matern", 90, 0.01)
    one, other = (Surface(data, Model(item)).predict(targets) for item in (TRUE, smooth))
    both = Blend(data, Model(TRUE, rivals=((0.5, smooth),))).predict(targets)
    assert both.values == pytest.approx((one.values + other.values) / 2)
    within, between = (one.errors**2 + other.errors**2) / 2, (one.values - other.values) ** 2 / 4
    assert both.errors**2 == pytest.approx(within + between)
