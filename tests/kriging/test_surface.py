from dataclasses import replace

import numpy as np
import pytest
from random_fields import TRUE, simulated, trending

from atlas.kriging.model import Choices, Model, Observations
from atlas.kriging.selection import Search
from atlas.kriging.surface import Surface
from atlas.kriging.variogram import Variogram


def test_is_exact_at_the_data():
    xy, values = simulated(30)
    found = Surface(Observations.exact(xy, values), Model(TRUE)).predict(xy)
    assert found.values == pytest.approx(values)
    assert found.errors == pytest.approx(0, abs=1e-6)


def test_leave_one_out_equals_refitting():
    xy, values = simulated(20)
    data, model = Observations.exact(xy, values), Model(TRUE)
    refitted = [
        Surface(data.take(np.arange(20) != i), model).predict(xy[[i]]).values[0] for i in range(20)
    ]
    assert Surface(data, model).leave_one_out() == pytest.approx(np.array(refitted))


def test_a_trend_is_held_beyond_the_stations_and_the_error_grows():
    surface = Surface(trending(), Model(TRUE, ("height",)))
    found = surface.predict(np.full((3, 2), 50.0), {"height": np.array([500.0, 2000.0, 4000.0])})
    assert found.trend_held.tolist() == [False, True, True]
    assert found.values[1] == pytest.approx(found.values[2])
    assert found.errors[2] > found.errors[1] > 10 * found.errors[0]


def test_an_uncertain_value_counts_for_less():
    xy, values = simulated(30)
    values[0] += 3
    sure = Observations.exact(xy, values)
    noise = np.zeros_like(values)
    noise[0] = 100
    near = xy[:1] + 0.1
    trusting, wary = (
        Surface(data, Model(TRUE)).predict(near).values[0, 0]
        for data in (sure, replace(sure, noise=noise, noise_unit=1.0))
    )
    assert abs(trusting - values[0, 0]) < 1 < 2 < abs(wary - values[0, 0])


def test_an_instruments_error_is_filtered_and_the_rest_of_the_nugget_is_not():
    xy, values = simulated(80, variogram=Variogram("exponential", 40.0, 0.5))
    model, exact = Model(Variogram("exponential", 40.0, 0.5)), Observations.exact(xy, values)
    good, poor = (
        Surface(replace(exact, instrument_error=error), model).predict(xy + 0.1)
        for error in (0.05, 0.7)
    )
    assert np.std(good.values - values) < 0.05 < 0.4 < np.std(poor.values - values)
    assert poor.errors.min() > 0.7


def test_equal_values_give_that_value():
    xy, values = simulated(12, columns=2)
    values[:, 1] = 0.0
    data = Observations.exact(xy, values)
    found = Surface(data, Search(data, Choices()).choose()).predict(xy + 1)
    assert not found.values[:, 1].any()
    assert not found.errors[:, 1].any()


def test_left_out_errors_are_those_of_refitting():
    xy, values = simulated(60)
    data, model = Observations.exact(xy, values), Model(TRUE)
    refitted = [
        Surface(data.take(np.arange(60) != i), model).predict(xy[[i]]).errors[0] for i in range(60)
    ]
    assert Surface(data, model).left_out().errors == pytest.approx(np.array(refitted), rel=0.06)


def test_values_alone_are_those_that_come_with_errors():
    xy, values = simulated(30, columns=3)
    noise = np.random.default_rng(0).uniform(0, 2, values.shape)
    data = Observations.exact(xy, values, {"x": xy[:, 0]})
    data = replace(data, noise=noise, noise_unit=0.3, instrument_error=0.1)
    surface, targets = Surface(data, Model(TRUE, ("x",))), simulated(20, seed=1)[0]
    alone, full = (surface.predict(targets, {"x": targets[:, 0]}, e) for e in (False, True))
    assert alone.values == pytest.approx(full.values, abs=1e-10)


def test_many_targets_get_what_a_few_at_a_time_do():
    data, random = trending(), np.random.default_rng(0)
    surface = Surface(replace(data, bounds=(data.values.mean(), np.inf)), Model(TRUE, ("height",)))
    xy = random.uniform(0, data.xy.max(), (20_000, 2))
    height = random.uniform(0, 2 * data.covariates["height"].max(), len(xy))
    whole = surface.predict(xy, {"height": height}).take(slice(None, None, 50))
    few = surface.predict(xy[::50], {"height": height[::50]})
    assert 0 < few.clipped.mean() < 1 and 0 < few.trend_held.mean() < 1
    for name, found in vars(whole).items():
        assert found == pytest.approx(getattr(few, name)), name
