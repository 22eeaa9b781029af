"""Several anemometers on one mast. Speeds are in m/s, a row per anemometer."""

import numpy as np

from atlas.arrays import Array

FASTEST = 75.0
# Sound cups at one height agree to a few percent, and a mast's wake takes a tenth or more.
SLOWED_SHARE, SLOWED_SPEED = 0.1, 0.5


def combine_booms(speeds: Array) -> tuple[Array, int]:
    """The mean of the cups at one height, and the count of records in which one was left out.

    A wake, ice or a worn bearing can only slow a cup, so one far below the fastest is left out.
    Where no cup gives a possible speed, the first one's value stays for the screening to report.
    """
    possible = (speeds >= 0) & (speeds <= FASTEST)
    fastest = np.where(possible, speeds, 0).max(axis=0)
    sound = possible & (fastest - speeds <= np.maximum(SLOWED_SHARE * fastest, SLOWED_SPEED))
    count = sound.sum(axis=0)
    mean = np.where(sound, speeds, 0).sum(axis=0) / np.maximum(count, 1)
    return np.where(count > 0, mean, speeds[0]), int((possible & ~sound).any(axis=0).sum())


def shear_exponent(heights: Array, means: Array) -> float:
    """The power law's α: the least-squares slope of ln v̄ on ln h, for means of the same times.

    With two heights, α = ln(v̄2 / v̄1) / ln(h2 / h1) (Manwell et al., Wind Energy Explained, ch. 2).
    """
    return float(np.polyfit(np.log(heights), np.log(means), 1)[0])
