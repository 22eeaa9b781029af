from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pykrige.ok import OrdinaryKriging

from atlas.kriging import transforms
from atlas.kriging.blend import Blend
from atlas.kriging.likelihood import LikelihoodTable
from atlas.kriging.model import Choices, Model, Observations
from atlas.kriging.neighbourhood import LocalSystem
from atlas.kriging.selection import Search
from atlas.kriging.solver import System
from atlas.kriging.surface import Surface
from atlas.kriging.variogram import FAMILIES, Variogram, experimental

TRUE = Variogram("exponential", 40.0, 0.1)


def simulated(count, seed=0, variogram=TRUE, columns=1):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 100, (count, 2))
    values = np.linalg.cholesky(variogram.covariance(xy)) @ random.normal(size=(count, columns))
    return xy, values


@pytest.mark.parametrize("family", ["exponential", "spherical"])
def test_matches_pykriges_own_models(family):
    xy, values = simulated(40)
    targets = simulated(25, seed=1)[0]
    system = System(Variogram(family, 40, 0.1), xy, np.ones((40, 1)), values, np.zeros(40))
    mean, variance = system.predict(targets, np.ones((25, 1)))
    peer = OrdinaryKriging(*xy.T, values[:, 0], family, {"sill": 1.0, "range": 40, "nugget": 0.1})
    peer_mean, peer_variance = peer.execute("points", *targets.T)
    assert mean[:, 0] == pytest.approx(np.asarray(peer_mean), abs=1e-9)
    assert variance == pytest.approx(np.asarray(peer_variance), abs=1e-9)


@given(st.integers(0, 1000), st.sampled_from(FAMILIES), st.sampled_from(transforms.TRANSFORMS))
def test_engines_agree_with_drift_errors_and_anisotropy(seed, family, transform):
    xy, values = simulated(25, seed, columns=2)
    noise = np.random.default_rng(seed).uniform(0, 2, values.shape)
    data = replace(Observations.exact(xy, values + 6, {"x": xy[:, 0]}), noise=noise, noise_unit=0.3)
    data = replace(data, instrument_error=0.1 * (seed % 2))
    model = Model(Variogram(family, 50, 0.05, 2.0, 30.0), ("x",), transform, (seed % 3,))
    targets = np.vstack([simulated(8, seed + 1)[0], xy[:2]])
    one, other = (
        Surface(data, model, engine).predict(targets, {"x": targets[:, 0]})
        for engine in ("batched", "pykrige")
    )
    assert one.values == pytest.approx(other.values, abs=1e-6)
    assert one.errors == pytest.approx(other.errors, abs=1e-6)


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


@pytest.mark.parametrize("left_out", [[3], [0, 7, 11]])
def test_downdated_likelihood_equals_one_from_the_remaining_sites(left_out):
    xy, values = simulated(20, columns=2)
    trend, kept = np.column_stack([np.ones(20), xy[:, 0]]), ~np.isin(np.arange(20), left_out)
    ladder, scatter = [TRUE, Variogram("matern", 20, 0.3)], np.linspace(1, 3, 20)
    whole = LikelihoodTable(ladder, xy, trend, values, scatter)
    part = LikelihoodTable(ladder, xy[kept], trend[kept], values[kept], scatter[kept])
    deviances = [
        table.moments(np.array(rows, dtype=int), slice(2)).deviance([0, 1], np.ones(2))
        for table, rows in ((whole, left_out), (part, []))
    ]
    assert deviances[0] == pytest.approx(deviances[1])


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


def trending(seed=0):
    xy, noise = simulated(60, seed)
    random = np.random.default_rng(seed + 100)
    height, useless = random.uniform(0, 1000, (2, 60))
    values = 25 - 0.0065 * height + 0.3 * noise[:, 0]
    return Observations.exact(xy, values, {"useless": useless, "height": height})


def test_finds_the_real_trend_and_not_a_useless_one():
    data = trending()
    surface = Surface(data, Search(data, Choices(covariates=("useless", "height"))).choose())
    slopes = surface.describe()["slopes"]
    assert slopes["height"] == [pytest.approx(-0.0065, abs=4e-4)]
    assert slopes.get("useless", [0]) == [pytest.approx(0, abs=2e-4)]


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


@pytest.mark.parametrize("transform", ["sqrt", "log"])
def test_back_transform_matches_simulation(transform):
    normal = np.random.default_rng(0).normal(2.0, 0.3, 400_000)
    sample = normal**2 if transform == "sqrt" else np.exp(normal)
    found = transforms.backward(transform, np.array(2.0), np.array(0.09))
    assert found == pytest.approx((sample.mean(), sample.var()), rel=0.01)


def test_experimental_variogram_of_white_noise_is_its_variance():
    random = np.random.default_rng(0)
    _, semivariance, _ = experimental(random.uniform(0, 1, (400, 2)), random.normal(0, 2, 400))
    assert semivariance == pytest.approx(4, rel=0.2)


def test_moving_neighbourhood_is_close_to_the_full_system():
    xy, values = simulated(900)
    targets, data = simulated(300, seed=1)[0], (TRUE, xy, np.ones((900, 1)), values, np.zeros(900))
    full, local = (
        system.predict(targets, np.ones((300, 1)))
        for system in (System(*data), LocalSystem(System, *data))
    )
    assert local[0] == pytest.approx(full[0], abs=0.05)
    assert local[1] == pytest.approx(full[1], rel=0.01)
