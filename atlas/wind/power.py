"""Air density, the height profile, power density and power classes."""

import numpy as np

from atlas.arrays import Array

STANDARD_DENSITY = 1.225  # kg/m³
RAYLEIGH_EPF = 6 / np.pi  # Weibull k = 2
REFERENCE_HEIGHT = 10.0
LAPSE_RATE = 0.0065  # K/m
# Upper limits of classes 1 to 7, W/m² (Wind Energy Resource Atlas of the United States, 1986).
CLASS_LIMITS = {
    10: (100, 150, 200, 250, 300, 400, 1000),
    50: (200, 300, 400, 500, 600, 800, 2000),
}


def _standard_temperature(elevation: Array | float) -> Array:
    return 288.15 - LAPSE_RATE * np.asarray(elevation)


def standard_pressure(elevation: Array | float) -> Array:
    """p = 101325 (1 - 0.0065 z / 288.15)^5.25588 in Pa, for z in m (ISO 2533)."""
    return 101_325.0 * (_standard_temperature(elevation) / 288.15) ** 5.25588


def air_density(elevation: Array | float, temperature: Array | float | None = None) -> Array:
    """Dry air at the standard atmosphere's pressure, and its temperature unless given (°C).

    ρ = p / (287.05 T) in kg/m³, with T in K: the ideal gas law. The elevation is in m.
    """
    kelvin = _standard_temperature(elevation) if temperature is None else temperature + 273.15
    return standard_pressure(elevation) / (287.05 * kelvin)


def at_height(
    speed: Array, height: float, measured_at: Array | float, shear: Array | float
) -> Array:
    """The power law: v(h) = v(h0) (h / h0)^α, with heights in m (Hellmann 1916)."""
    return speed * (height / measured_at) ** shear


def energy_pattern_factor(speeds: Array) -> float:
    """mean(v³) / mean(v)³, from hourly or shorter records. Daily means understate it."""
    mean = speeds.mean()
    return float((speeds**3).mean() / mean**3) if mean > 0 else np.nan


def power_density(mean_speed: Array, epf: Array | float, density: Array | float) -> Array:
    """½ ρ EPF v̄³, in W/m², for ρ in kg/m³ (Manwell et al., Wind Energy Explained, ch. 2)."""
    return 0.5 * density * epf * mean_speed**3


def power_class(density: Array, height: int) -> Array:
    """Class 1 to 7; anything above the last limit stays in class 7.

    For a power density in W/m², at a height of 10 or 50 m.
    """
    classes = 1.0 + np.searchsorted(CLASS_LIMITS[height][:-1], density, side="right")
    return np.where(np.isnan(density), np.nan, classes)
