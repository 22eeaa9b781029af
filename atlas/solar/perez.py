"""The sky of Perez et al. (1990), from monthly means.

The model is not linear, so it runs on a spread of days and hours. The month's result is smooth
in latitude, clearness and diffuse share, and is tabulated in them for each whole degree in use.
"""

from functools import lru_cache
from itertools import product

import numpy as np

from atlas.arrays import Array
from atlas.solar.geometry import MEAN_DAYS, SOLAR_CONSTANT, share
from atlas.solar.light import Light
from atlas.solar.profile import HalfDay
from atlas.solar.spread import hourly_clearness, hourly_diffuse_share, shares_with_mean
from atlas.solar.tilt import MeanDays

CLEARNESS = np.linspace(0.05, 0.85, 11)
DIFFUSE_SHARE = np.linspace(0.0, 1.0, 11)
ABOVE_THE_AIR = SOLAR_CONSTANT * (1 + 0.033 * np.cos(2 * np.pi * MEAN_DAYS / 365))[:, None]
LOW_SUN = np.cos(np.radians(85.0))


def _brightening(beam: Array, diffuse: Array, cos_zenith: Array) -> tuple[Array, Array]:
    """F1 and F2, the circumsolar and horizon coefficients, read off a wall that faces the sun."""
    from pvlib import atmosphere, irradiance  # slow to import

    zenith = np.degrees(np.arccos(np.minimum(cos_zenith, 1.0)))
    diffuse = np.maximum(diffuse, 1e-9)
    air_mass = atmosphere.get_relative_airmass(zenith)
    parts = irradiance.perez(
        90, 0, diffuse, beam, ABOVE_THE_AIR, zenith, 0, air_mass, return_components=True
    )
    # pvlib 0.14 put poa_ before these names.
    wall = {name.removeprefix("poa_"): part / diffuse for name, part in parts.items()}
    circumsolar = np.where(wall["sky_diffuse"] > 0, 1 - 2 * wall["isotropic"], 0.0)
    return np.clip(circumsolar, 0.0, 1.0), wall["horizon"]


@lru_cache(maxsize=128)
def _table(latitude: int, steps: int) -> Array:
    """Beam, circumsolar, dome and band as shares of the month's global radiation.

    The axes are clearness, diffuse share, month, those four parts, and step.
    """
    hours = HalfDay(MeanDays(np.array([float(latitude)]), almanac=True), steps)
    clearness, energy = hourly_clearness(CLEARNESS[:, None], hours)
    usual = hourly_diffuse_share(clearness, hours.cos_zenith)
    diffuse = shares_with_mean(usual, energy, DIFFUSE_SHARE[:, None, None, None])
    beam, rate = 1.0 - diffuse, clearness * ABOVE_THE_AIR * hours.cos_zenith
    f1, f2 = _brightening(beam * rate / hours.cos_zenith, diffuse * rate, hours.cos_zenith)
    # Perez holds the circumsolar light of a sun below 5°; the rest stays in the dome.
    circumsolar = diffuse * f1 * np.minimum(hours.cos_zenith / LOW_SUN, 1.0)
    parts = beam, circumsolar, diffuse - circumsolar, diffuse * f2
    return np.stack([(part * energy).sum(axis=2) for part in parts], axis=3)


def _between(values: Array, nodes: Array) -> tuple[tuple[Array, Array], tuple[Array, Array]]:
    """The nodes on either side of each value, with their linear weights."""
    position = np.interp(np.nan_to_num(values), nodes, np.arange(len(nodes)))
    below = np.minimum(position.astype(int), len(nodes) - 2)
    return (below, below + 1 - position), (below + 1, position - below)


def perez_light(hours: HalfDay, ghi: Array, dhi: Array) -> Light:
    """The month's mean light, keeping its sums of global and diffuse radiation (places x 12)."""
    latitude, steps = hours.days.latitude[:, None], hours.hour_angle.shape[2]
    below = np.clip(np.floor(latitude), -90, 89)
    degrees = np.union1d(below, below + 1)
    table = np.stack([_table(int(degree), steps) for degree in degrees])
    above = hours.daily(ABOVE_THE_AIR * hours.cos_zenith)
    shares = np.zeros((*ghi.shape, 4, steps))
    for (row, a), (clear, b), (diffuse, c) in product(
        _between(latitude, degrees),
        _between(share(ghi, above), CLEARNESS),
        _between(share(dhi, ghi), DIFFUSE_SHARE),
    ):
        corner = table[row, clear, diffuse, np.arange(12)]
        corner *= (a * b * c)[:, :, None, None]
        shares += corner
    rate = share(ghi[:, :, None], hours.hours)
    beam, circumsolar, dome, band = (shares[:, :, part] * rate for part in range(4))
    # Near the polar night a month can hold more light than its mean day's sun could send.
    limit = ABOVE_THE_AIR * hours.cos_zenith
    kept = limit / np.maximum(beam + circumsolar, limit)
    dome += (beam + circumsolar) * (1.0 - kept)
    normal = kept / hours.cos_zenith
    return Light(hours, beam * normal, dome, circumsolar * normal, band)
