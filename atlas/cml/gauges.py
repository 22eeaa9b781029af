"""Comparing links with rain gauges."""

from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array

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
