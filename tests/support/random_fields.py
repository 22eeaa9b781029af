"""Random fields with a known variogram."""

import numpy as np

from atlas.kriging.model import Observations
from atlas.kriging.variogram import Variogram

TRUE = Variogram("exponential", 40.0, 0.1)


def simulated(count, seed=0, variogram=TRUE, columns=1):
    random = np.random.default_rng(seed)
    xy = random.uniform(0, 100, (count, 2))
    values = np.linalg.cholesky(variogram.covariance(xy)) @ random.normal(size=(count, columns))
    return xy, values


def trending(seed=0):
    xy, noise = simulated(60, seed)
    random = np.random.default_rng(seed + 100)
    height, useless = random.uniform(0, 1000, (2, 60))
    values = 25 - 0.0065 * height + 0.3 * noise[:, 0]
    return Observations.exact(xy, values, {"useless": useless, "height": height})
