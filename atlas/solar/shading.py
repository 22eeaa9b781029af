"""What a skyline takes away. `horizon` is in radians, at equal steps clockwise from north."""

import numpy as np

from atlas.arrays import Array
from atlas.solar.profile import HalfDay


def sky_view(horizon: Array) -> Array:
    """The share of an isotropic sky's light that still reaches level ground (places x 1)."""
    return (np.cos(horizon) ** 2).mean(axis=1, keepdims=True)


def sun_visible(hours: HalfDay, horizon: Array, southern: bool) -> Array:
    """The share of each step, morning and evening together, with the sun above the skyline."""
    height = np.arcsin(np.minimum(hours.cos_zenith, 1.0))
    from_noon = np.arctan2(
        np.cos(hours.delta) * np.sin(hours.hour_angle),
        np.sin(hours.phi) * np.cos(hours.delta) * np.cos(hours.hour_angle)
        - np.cos(hours.phi) * np.sin(hours.delta),
    )
    # The sun crosses the skyline within a step, not at its end.
    travel = np.abs(np.gradient(height, axis=2)) + 1e-9
    count, place = horizon.shape[1], np.arange(len(horizon))[:, None, None]
    visible = np.zeros_like(height)
    for side in (-1, 1):
        position = ((0 if southern else np.pi) + side * from_noon) / (2 * np.pi) * count
        before = np.floor(position).astype(int)
        near, far = (horizon[place, (before + ahead) % count] for ahead in (0, 1))
        skyline = near + (position - before) * (far - near)
        visible += np.where(skyline > 0, np.clip(0.5 + (height - skyline) / travel, 0, 1), 1) / 2
    return visible
