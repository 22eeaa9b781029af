"""Rain's attenuation: A = k R^α L, by Recommendation ITU-R P.838-3."""

from functools import lru_cache

import numpy as np

from atlas.arrays import Array

# Each is a sum of Gaussians in log10(f), as (heights, centres, widths), plus (slope, intercept).
_LOG_K = {
    "H": ((-5.33980, -0.35351, -0.23789, -0.94158), (-0.10008, 1.26970, 0.86036, 0.64552),
          (1.13098, 0.45400, 0.15354, 0.16817), (-0.18961, 0.71147)),
    "V": ((-3.80595, -3.44965, -0.39902, 0.50167), (0.56934, -0.22911, 0.73042, 1.07319),
          (0.81061, 0.51059, 0.11899, 0.27195), (-0.16398, 0.63297)),
}  # fmt: skip
_ALPHA = {
    "H": ((-0.14318, 0.29591, 0.32177, -5.37610, 16.1721), (1.82442, 0.77564, 0.63773, -0.96230, -3.29980),
          (-0.55187, 0.19822, 0.13164, 1.47828, 3.43990), (0.67849, -1.95537)),
    "V": ((-0.07771, 0.56727, -0.20238, -48.2991, 48.5833), (2.33840, 0.95545, 1.14520, 0.791669, 0.791459),
          (-0.76284, 0.54039, 0.26809, 0.116226, 0.116479), (-0.053739, 0.83433)),
}  # fmt: skip


def _curve(terms: tuple[tuple[float, ...], ...], frequency_ghz: float) -> float:
    heights, centres, widths, (slope, intercept) = map(np.array, terms)
    x = np.log10(frequency_ghz)
    return float(heights @ np.exp(-(((x - centres) / widths) ** 2)) + slope * x + intercept)


@lru_cache(maxsize=4096)
def coefficients(frequency_ghz: float, polarization: str) -> tuple[float, float]:
    """k and α for a level path, from 1 to 1000 GHz. Polarization is H or V."""
    k = 10 ** _curve(_LOG_K[polarization], frequency_ghz)
    return k, _curve(_ALPHA[polarization], frequency_ghz)


def attenuation(rate: Array, k: float, alpha: float, length_km: float) -> Array:
    """A = k R^α L in dB, for a rain rate R in mm/h (ITU-R P.838-3)."""
    return k * rate**alpha * length_km


def rain_rate(loss: Array, k: float, alpha: float, length_km: float) -> Array:
    """R = (A / (k L))^(1/α) in mm/h, for a loss A in dB (ITU-R P.838-3)."""
    return (np.maximum(loss, 0.0) / (k * length_km)) ** (1.0 / alpha)
