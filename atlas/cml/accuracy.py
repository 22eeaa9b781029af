"""How far a link's total of rain may be off."""

import numpy as np

from atlas.cml import power_law
from atlas.cml.link import Link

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
