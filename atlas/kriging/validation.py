"""Cross-validation, with the model chosen afresh in every fold, and its baselines."""

import warnings
from collections.abc import Callable, Iterable, Iterator

import numpy as np
from scipy.spatial.distance import cdist

from atlas.arrays import Array
from atlas.kriging.methods import Method
from atlas.kriging.model import MIN_SITES, Observations
from atlas.kriging.neighbourhood import MAX_GLOBAL_SITES, patches
from atlas.kriging.surface import Prediction

BLOCKS = 8
MAX_FOLDS = 150


def single_sites(scored: Array) -> list[Array]:
    """A fold per scored site; a seeded sample of them in a very large network."""
    sites = np.flatnonzero(scored)
    if len(sites) > MAX_FOLDS:
        sites = np.sort(np.random.default_rng(0).choice(sites, MAX_FOLDS, replace=False))
    return list(sites[:, None])


def spatial_blocks(xy: Array) -> list[Array]:
    """Up to eight compact blocks with equal numbers of sites."""
    return list(patches(xy, np.arange(len(xy)), -(-len(xy) // BLOCKS)))


def squares(xy: Array, side: float) -> list[Array]:
    """The sites in each square of a grid; a seeded sample of the squares if there are very many."""
    square = np.unique(np.floor(xy / side), axis=0, return_inverse=True)[1].ravel()
    chosen = single_sites(np.ones(square.max() + 1, dtype=bool))
    return [np.flatnonzero(square == number) for number in chosen]


def usable(count: int, folds: Iterable[Array]) -> list[Array]:
    """The folds that keep enough sites to predict from."""
    return [fold for fold in folds if count - len(fold) >= max(min(MIN_SITES, count) - 1, 1)]


def held_out(
    data: Observations, method: Method, folds: Iterable[Array]
) -> Iterator[tuple[Array, Prediction, Array]]:
    """Each fold's rows, their prediction from the others, and its months' correlation."""
    for fold in usable(len(data), folds):
        fitted = method.fit(fold)
        yield fold, fitted.predict(data.xy[fold], data.take(fold).covariates), fitted.correlation


def constant(xy: Array, values: Array, targets: Array) -> Array:
    return np.full(len(targets), values.mean())


def inverse_distance(xy: Array, values: Array, targets: Array) -> Array:
    weights = 1.0 / np.maximum(cdist(targets, xy, "sqeuclidean"), 1e-12)
    return weights @ values / weights.sum(axis=1)


def pykrige_default(xy: Array, values: Array, targets: Array) -> Array:
    """PyKrige with every setting at its default; NaN where its fit fails."""
    from pykrige.ok import OrdinaryKriging

    rows = np.argsort(cdist(xy, targets).min(axis=1), kind="stable")[:MAX_GLOBAL_SITES]
    try:
        with warnings.catch_warnings(action="ignore"):
            kriging = OrdinaryKriging(*xy[rows].T, values[rows])
            return np.asarray(kriging.execute("points", *targets.T)[0])
    except (ValueError, np.linalg.LinAlgError):
        return np.full(len(targets), np.nan)


BASELINES: dict[str, Callable[[Array, Array, Array], Array]] = {
    "constant": constant,
    "inverse_distance": inverse_distance,
    "pykrige_default": pykrige_default,
}
