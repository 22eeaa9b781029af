"""The statistics of one anemometer's record."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from scipy import stats

from atlas.arrays import Array
from atlas.wind import power, weibull
from atlas.wind.direction import SECTORS

BETZ_LIMIT = 16 / 27
BETZ_HEIGHTS = (10, 50)
LEAST_FOR_A_FIT = 10
SPEED_CLASSES = (0, 2, 4, 6, 8, 10, np.inf)


@dataclass(frozen=True)
class Site:
    """Speeds up to `calm` are calms. `height` is the anemometer's."""

    density: float
    height: float
    shear: float
    calm: float
    diameters: Sequence[float]
    above: Sequence[float]


def _fits(blowing: Array, share: float, density: float) -> dict[str, float]:
    """Weibull distributions of the time that is not calm, which is `share` of all."""
    if len(blowing) < LEAST_FOR_A_FIT or np.ptp(blowing) == 0:
        return {}
    shape, scale = weibull.maximum_likelihood(blowing)
    energy = tuple(
        map(float, weibull.from_energy(blowing.mean(), power.energy_pattern_factor(blowing)))
    )
    critical = stats.kstwo.isf([0.05, 0.01], len(blowing))
    return {
        "weibull_k": shape,
        "weibull_c": scale,
        "energy_k": energy[0],
        "energy_c": energy[1],
        "most_probable_speed": weibull.most_probable_speed(shape, scale),
        "maximum_energy_speed": weibull.maximum_energy_speed(shape, scale),
        "power_density_weibull": 0.5 * density * share * weibull.mean_cube(shape, scale),
        "power_density_energy": 0.5 * density * share * weibull.mean_cube(*energy),
        "ks": float(
            stats.ks_1samp(
                blowing, lambda v: 1 - weibull.exceedance(v, shape, scale), method="asymp"
            ).statistic
        ),
        "ks_critical_5": float(critical[0]),
        "ks_critical_1": float(critical[1]),
    }


def describe(speeds: Array, site: Site) -> dict[str, Any]:
    """Calms count in the moments and the power, and are left out of the fits.

    Power density is P = ½ ρ mean(v³) in W/m². A rotor of diameter d at height h can take at most
    16/27 P (h / h0)^(3α) π d² / 4 (Betz 1920), given in kW.
    """
    blowing = speeds[speeds > site.calm]
    density = 0.5 * site.density * float((speeds**3).mean())
    found = {
        "count": len(speeds),
        "calm_percent": 100 * (1 - len(blowing) / len(speeds)),
        "mean": float(speeds.mean()),
        "variance": float(speeds.var(ddof=1)) if len(speeds) > 1 else np.nan,
        "skewness": float(stats.skew(speeds)) if np.ptp(speeds) else np.nan,
        "epf": power.energy_pattern_factor(speeds),
        "power_density": density,
    } | _fits(blowing, len(blowing) / len(speeds), site.density)
    for height in BETZ_HEIGHTS:
        aloft = density * (height / site.height) ** (3 * site.shear)
        found |= {
            f"betz_kw_{d:g}m_rotor_at_{height}m": BETZ_LIMIT * aloft * np.pi * d**2 / 4000
            for d in site.diameters
        }
    return found | {
        f"percent_above_{speed:g}": 100 * float((speeds > speed).mean()) for speed in site.above
    }


def rose(speeds: Array, directions: Array, calm: float) -> list[dict[str, Any]]:
    """The share of time, in percent, by sector and speed. Calms make up the rest."""
    counted = (speeds <= calm) | np.isfinite(directions)
    blowing = (speeds > calm) & np.isfinite(directions)
    sector = np.floor(directions[blowing] / 22.5 + 0.5) % 16
    counts = np.histogram2d(sector, speeds[blowing], (np.arange(17), SPEED_CLASSES))[0]
    table = counts * 100 / max(counted.sum(), 1)
    labels = [
        f"{low} to {high}" if high < np.inf else f"over {low}"
        for low, high in pairwise(SPEED_CLASSES)
    ]
    return [
        {"sector": name, **dict(zip(labels, row.tolist(), strict=True))}
        for name, row in zip(SECTORS, table, strict=True)
    ]
