"""Cross-validation, with the model chosen afresh in every fold, and its baselines."""

import warnings
from collections.abc import Callable, Iterable

import numpy as np
from scipy.spatial.distance import cdist

from atlas.arrays import Array
from atlas.kriging.model import MIN_SITES, Observations
from atlas.kriging.neighbourhood import MAX_GLOBAL_SITES, patches
from atlas.kriging.selection import Search
from atlas.kriging.surface import Surface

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


def splits(count: int, folds: Iterable[Array]) -> list[tuple[Array, Array]]:
    """(kept, left out) rows of the folds that keep enough sites to krige."""
    pairs = [(np.setdiff1d(np.arange(count), fold), fold) for fold in folds]
    return [(kept, fold) for kept, fold in pairs if len(kept) >= MIN_SITES - 1]


def refit(data: Observations, search: Search, kept: Array, left_out: Array) -> Surface:
    if len(kept) > MAX_GLOBAL_SITES:  # distant sites would only cost time
        distance = cdist(data.xy[kept], data.xy[left_out]).min(axis=1)
        kept = kept[np.argsort(distance, kind="stable")[:MAX_GLOBAL_SITES]]
    return Surface(data.take(kept), search.choose(left_out))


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
