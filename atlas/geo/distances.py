"""Distances on the earth, for stations that have no projection yet."""

import numpy as np

from atlas.arrays import Array

EARTH_RADIUS = 6_371_000.0
FOOT_M = 0.3048


def on_sphere(lat: Array, lon: Array) -> Array:
    """Points in space whose straight distances, in metres, are near the surface ones."""
    phi, lam = np.radians(lat), np.radians(lon)
    return EARTH_RADIUS * np.stack(
        [np.cos(phi) * np.cos(lam), np.cos(phi) * np.sin(lam), np.sin(phi)], axis=-1
    )


def nearest(points: Array, targets: Array, count: int) -> tuple[Array, Array]:
    """Distances to, and indices of, up to `count` nearest points (targets x count)."""
    from scipy.spatial import KDTree  # slow to import, and link logs do without it

    return KDTree(points).query(targets, k=list(range(1, min(count, len(points)) + 1)))


def typical_spacing(points: Array) -> float:
    """The median distance from a point to its nearest neighbour."""
    return float(np.median(nearest(points, points, 2)[0][:, -1]))
