"""Comparing links with rain gauges, and how far a link's total may be off."""

from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array
from atlas.cml import power_law
from atlas.cml.link import Link

LEAST_RAIN_FOR_CALIBRATION_MM = 10.0


@dataclass(frozen=True)
class GaugePair:
    """`rain` is on the link's intervals, and already scaled."""

    name: str
    km: float
    scale: float
    rain: Array


def path_ratio(along_path: Array, at_gauge: float) -> float:
    """What scales a gauge to a link: long-term rain on the path over that at the gauge."""
    return float(np.mean(along_path) / at_gauge)


def correlation(one: Array, other: Array) -> float:
    """Pearson's r; NaN for fewer than three values, or constant ones."""
    return (
        float(np.corrcoef(one, other)[0, 1])
        if len(one) > 2 and one.std() and other.std()
        else np.nan
    )


def scores(link: Array, gauge: Array) -> dict[str, float]:
    """Of amounts in mm, over the intervals that both have.

    bias = 100 (Σ link / Σ gauge - 1), and RMSE = √mean((link - gauge)²).
    """
    both = np.isfinite(link) & np.isfinite(gauge)
    link, gauge = link[both], gauge[both]
    return {
        "intervals": int(both.sum()),
        "link_mm": float(link.sum()),
        "gauge_mm": float(gauge.sum()),
        "r": correlation(link, gauge),
        "bias_percent": 100 * float(link.sum() / gauge.sum() - 1) if gauge.sum() else np.nan,
        "rmse_mm": float(np.sqrt(np.mean((link - gauge) ** 2))) if both.any() else np.nan,
    }


def calibration_factor(link_mm: float, gauge_mm: float) -> float:
    """Σ gauge / Σ link; NaN where too little rain fell to tell."""
    return gauge_mm / link_mm if min(link_mm, gauge_mm) >= LEAST_RAIN_FOR_CALIBRATION_MM else np.nan


PATH_ERROR, ERROR_AT_ONE_DB = 0.24, 0.2
TYPICAL_RATE = 5.0


def rain_loss(link: Link) -> float:
    """What a typical rain costs on the path, in dB, as the mean of the directions."""
    laws = [power_law.coefficients(c.frequency_ghz, c.polarization) for c in link.channels]
    return float(np.mean([k * TYPICAL_RATE**alpha for k, alpha in laws])) * link.length_km


def relative_error(link: Link) -> float:
    """The fewer decibels rain costs, the more an unknown loss at the antennas counts.

    e = √(e₀² + e₁² / A) as a share of the rain, where A = k R^α L in dB at 5 mm/h. The form is
    this project's own, and benchmarks/link_fit.py fits e₀ and e₁.
    """
    return float(np.hypot(PATH_ERROR, ERROR_AT_ONE_DB / rain_loss(link) ** 0.5))
