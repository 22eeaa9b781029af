"""The loss in the film of water on the antennas."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from atlas.arrays import Array
from atlas.cml import power_law

MOST_DB, REFERENCE_GHZ = 14.0, 25.0
_RATES = np.concatenate([[0.0], np.geomspace(1e-3, 2000.0, 500)])


@dataclass(frozen=True)
class Film:
    """This project's constants for Pastorek's form.

    Its limit is 14 (f / 25 GHz)^frequency_exponent exp(-L / reach_km) dB: the longer the path,
    the less of its rain falls at the antennas.
    """

    growth: float
    exponent: float
    reach_km: float = np.inf
    frequency_exponent: float = 0.0

    def most(self, frequency_ghz: float, length_km: float) -> float:
        at_antennas = MOST_DB * (frequency_ghz / REFERENCE_GHZ) ** self.frequency_exponent
        return round(at_antennas, 1) * float(np.exp(-length_km / self.reach_km))


# The first is fitted to three networks by benchmarks/link_fit.py, the second to the German alone.
FILMS = {
    "pastorek": Film(0.011, 1.56, 16.0),
    "pastorek-german": Film(0.025, 0.55, frequency_exponent=1.5),
}


def pastorek(rate: Array, most: float = 14.0, growth: float = 0.1, exponent: float = 0.55) -> Array:
    """Pastorek et al. (2021): it grows with the rain rate toward a limit.

    W = most (1 - exp(-growth R^exponent)) in dB, for R in mm/h.
    """
    return most * (1.0 - np.exp(-growth * rate**exponent))


@lru_cache(maxsize=256)
def _wetted(growth: float, exponent: float) -> Array:
    return pastorek(_RATES, 1.0, growth, exponent)


def rate_behind_pastorek(
    loss: Array,
    k: float,
    alpha: float,
    length_km: float,
    most: float,
    growth: float,
    exponent: float = 0.55,
) -> Array:
    """The rain rate at which path and antennas together lose this much.

    Solves A = k R^α L + W(R) for R in mm/h, with A in dB.
    """
    total = power_law.attenuation(_RATES, k, alpha, length_km) + most * _wetted(growth, exponent)
    return np.interp(loss, total, _RATES)


def schleiss(
    excess: Array, wet: Array, step_minutes: float, most: float = 2.2, minutes: float = 15.0
) -> Array:
    """Schleiss et al. (2013): it nears a limit within `minutes`, and never exceeds the excess loss.

    While wet, W[i] = min(A[i], most, W[i-1] + (most - W[i-1]) 3 Δt / minutes), in dB.
    """
    film = np.minimum(excess, most)
    film[0] = 0.0
    approach = min(3.0 * step_minutes / minutes, 1.0)
    for index in np.flatnonzero(wet[1:]) + 1:
        film[index] = min(film[index], film[index - 1] + (most - film[index - 1]) * approach)
    return film
