import numpy as np
import pytest
from random_fields import simulated, trending

from atlas.kriging.model import Choices, Observations
from atlas.kriging.selection import Search
from atlas.kriging.surface import Surface
from atlas.kriging.variogram import Variogram


def test_a_fold_never_sees_its_left_out_value():
    xy, values = simulated(40)
    spoiled = values.copy()
    spoiled[5] += 30
    choices = Choices(covariates=("x",))
    one, other = (
        Search(Observations.exact(xy, table, {"x": xy[:, 0]}), choices).choose(np.array([5]))
        for table in (values, spoiled)
    )
    assert one == other


def test_recovers_a_known_variogram_and_covers_95_percent():
    xy, values = simulated(600, seed=2)
    data = Observations.exact(xy[:190], values[:190])
    model = Search(data, Choices()).choose()
    found = Surface(data, model).predict(xy[190:])
    assert 20 < model.variogram.range < 90
    assert 0.92 < np.mean(np.abs(found.values - values[190:]) < 1.96 * found.errors) < 0.98


def test_recovers_anisotropy():
    xy, values = simulated(180, variogram=Variogram("exponential", 80, 0.02, 3.0, 60.0))
    found = Search(Observations.exact(xy, values), Choices()).choose().variogram
    assert found.ratio > 1.7
    assert found.azimuth == pytest.approx(60, abs=15)


def test_finds_the_real_trend_and_not_a_useless_one():
    data = trending()
    surface = Surface(data, Search(data, Choices(covariates=("useless", "height"))).choose())
    slopes = surface.describe()["slopes"]
    assert slopes["height"] == [pytest.approx(-0.0065, abs=4e-4)]
    assert slopes.get("useless", [0]) == [pytest.approx(0, abs=2e-4)]
