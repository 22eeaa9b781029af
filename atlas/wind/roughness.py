"""How the ground's roughness shapes the wind's profile. Lengths are in metres."""

import numpy as np

from atlas.arrays import Array
from atlas.wind.power import REFERENCE_HEIGHT

# Roughness lengths z0 of the Davenport classes (Wieringa, 1992; Davenport et al., 2000).
CLASSES = {
    "sea": 0.0002, "smooth": 0.005, "open": 0.03, "roughly_open": 0.1,
    "rough": 0.25, "very_rough": 0.5, "closed": 1.0, "chaotic": 2.0,
}  # fmt: skip
EVERYDAY_NAMES = {
    "water": "sea", "desert": "smooth", "grass": "open", "farmland": "roughly_open",
    "orchard": "rough", "suburb": "very_rough", "village": "very_rough", "forest": "closed",
    "town": "closed", "urban": "closed", "city": "chaotic",
}  # fmt: skip
OPEN_SHEAR = 1 / 7
# The depth of the layer that has adjusted to new ground after about 2 km (Elliott, 1958).
BLENDING_HEIGHT = 100.0


def _legend(**codes: tuple[int, ...]) -> dict[int, float]:
    return {code: CLASSES[name] for name, members in codes.items() for code in members}


# Each land-cover class has the Davenport class whose description fits it (model-labelled).
_CORINE = _legend(
    sea=(511, 512, 521, 522, 523),
    smooth=(331, 332, 335, 422, 423),
    open=(124, 231, 321, 333, 411, 412, 421),
    roughly_open=(122, 131, 132, 211, 212, 213, 322, 334),
    rough=(133, 142, 221, 222, 223, 241, 242, 243, 323),
    very_rough=(112, 121, 123, 141, 244, 324),
    closed=(111, 311, 312, 313),
)
CORINE_CODES = sorted(_CORINE)
LEGENDS = {
    # MODIS MCD12 type 1 (Sulla-Menashe and Friedl, 2018). Water is 0 or 17, by product.
    "IGBP": _legend(
        sea=(0, 17), smooth=(15, 16), open=(7, 10, 11), roughly_open=(6, 12), rough=(9, 14),
        very_rough=(8,), closed=(1, 2, 3, 4, 5, 13),
    ),
    # Zanaga et al., 2022.
    "WorldCover": _legend(
        sea=(80,), smooth=(60, 70, 100), open=(30, 90), roughly_open=(20, 40),
        closed=(10, 50, 95),
    ),
    # ESA Land Cover CCI, Product User Guide 2.0, 2017.
    "CCI": _legend(
        sea=(210,), smooth=(140, 200, 201, 202, 220), open=(130, 150, 151, 152, 153),
        roughly_open=(10, 11, 20, 120, 121, 122, 180), rough=(12, 30, 40, 110),
        very_rough=(62, 72, 82, 100), closed=(50, 60, 61, 70, 71, 80, 81, 90, 160, 170, 190),
    ),
    # Its rasters have either the three-digit codes or their ranks, 1 to 44.
    "CORINE": _CORINE | {rank: _CORINE[code] for rank, code in enumerate(CORINE_CODES, 1)},
}  # fmt: skip
# A MODIS pixel is a landscape, with its hedges and farms. These are DTU's lengths for WAsP
# (windkit 2.2), but for woody savanna: half of that is trees, and it stays very rough.
MODIS_LANDSCAPES = {
    6: 0.05, 7: 0.06, 9: 0.15, 10: 0.12, 11: 0.3, 12: 0.15, 13: 0.8, 14: 0.14, 15: 0.001, 16: 0.01,
}  # fmt: skip


def exponent(z0: Array | float, height: float = 50.0, base: float = REFERENCE_HEIGHT) -> Array:
    """The power law's α that agrees at two heights with the neutral log law, v ∝ ln(z / z0):

    α = ln[ln(h / z0) / ln(h0 / z0)] / ln(h / h0)
    """
    return np.asarray(np.log(np.log(height / z0) / np.log(base / z0)) / np.log(height / base))


def exponent_between(at_mast: Array | float, here: Array | float, height: float = 50.0) -> Array:
    """The α from 10 m over a mast's ground to a height over other ground nearby.

    Both share the wind at the blending height b (Wieringa, 1986). The log law goes up over the
    one and down over the other, so that rougher ground `here` has less wind below b:

    v(h) / v(10) = ln(b / z0m) / ln(10 / z0m) x ln(h / z0) / ln(b / z0)
    """
    up = np.log(BLENDING_HEIGHT / at_mast) / np.log(REFERENCE_HEIGHT / at_mast)
    down = np.log(height / here) / np.log(BLENDING_HEIGHT / here)
    return np.asarray(np.log(up * down) / np.log(height / REFERENCE_HEIGHT))


def mast_roughness(landscape: Array | float) -> Array:
    """A station is sited on open ground (WMO-No. 8), and at 10 m it also feels the landscape
    beyond its clearing. With no survey of the site, ln z0 is put halfway between the two."""
    return np.asarray(np.sqrt(CLASSES["open"] * landscape))


def exponent_error(
    at_mast: Array, here: Array, mast_error: Array | float, here_error: float, height: float = 50.0
) -> Array:
    """The standard error of `exponent_between`, from independent errors of the two ln z0."""
    step = 0.01
    alpha = exponent_between(at_mast, here, height)
    by_mast = exponent_between(at_mast * np.exp(step), here, height) - alpha
    by_here = exponent_between(at_mast, here * np.exp(step), height) - alpha
    return np.asarray(np.hypot(by_mast * mast_error, by_here * here_error) / step)
