"""The shear exponent: the ground's, corrected near the masts that have measured it."""

import numpy as np
import pandas as pd
from scipy.spatial.distance import cdist

from atlas.arrays import Array
from atlas.geo.distances import on_sphere
from atlas.region.ground import Ground

# Stability, which the log law leaves out, is alike over a region; hills and cover are not.
REGIONAL_SHARE = 0.3
LOCAL_SCALE_M = 10_000.0
MAST_ERROR, MODELLED_ERROR = 0.01, 0.05
LEAST_TOP_M = 20.0
USUAL_HEIGHT_M = 50.0


def used_masts(ground: Ground, masts: pd.DataFrame) -> pd.DataFrame:
    """A stated exponent is kept as it is, and low anemometers say little of the air above them."""
    if masts.empty:
        return masts
    return masts[(masts.top_m >= LEAST_TOP_M) & (ground.basis != "stated")]


def shear_at(
    ground: Ground, masts: pd.DataFrame, lat: Array, lon: Array, height: float = USUAL_HEIGHT_M
) -> tuple[Array, Array]:
    """The exponent from 10 m to a height, and its standard error, by simple kriging of the
    masts' departures."""
    exponent, error = ground.shear(lat, lon, height)
    masts = used_masts(ground, masts)
    if masts.empty:
        return exponent, error
    at = masts.lat.to_numpy(float), masts.lon.to_numpy(float)
    expected, spread = ground.shear(*at, height)

    def correlation(points: Array) -> Array:
        local = np.exp(-cdist(points, on_sphere(*at)) / LOCAL_SCALE_M)
        return REGIONAL_SHARE + (1.0 - REGIONAL_SHARE) * local

    spread = np.maximum(spread, MAST_ERROR)
    # A mast says little of the part of the profile that lies far above it.
    reach = np.maximum(masts.top_m.to_numpy(float), USUAL_HEIGHT_M)
    unseen = np.log(np.maximum(height, reach) / reach) / np.log(np.maximum(height, reach) / 10)
    own = np.where(masts.modelled, MODELLED_ERROR, MAST_ERROR)
    noise = (np.hypot(own, unseen * ground.profile_error) / spread) ** 2
    linked = correlation(on_sphere(lat, lon))
    weights = linked @ np.linalg.inv(correlation(on_sphere(*at)) + np.diag(noise))
    unexplained = np.maximum(1.0 - (weights * linked).sum(axis=1), 0.0)
    return exponent + weights @ (masts.shear.to_numpy(float) - expected), error * np.sqrt(
        unexplained
    )
