"""Sun and earth geometry (Duffie and Beckman, Solar Engineering of Thermal Processes, ch. 1)."""

import numpy as np

from atlas.arrays import Array

SOLAR_CONSTANT = 1.367  # kW/m²
# Klein (1977): the day of each month whose extraterrestrial radiation is the month's mean.
MEAN_DAYS = np.array([17, 47, 75, 105, 135, 162, 198, 228, 258, 288, 318, 344])


def declination(day: Array) -> Array:
    """Cooper (1969): 23.45° sin(360° (284 + n) / 365)."""
    return 23.45 * np.sin(2 * np.pi * (284 + day) / 365)


def almanac_declination(day: Array) -> Array:
    """The Astronomical Almanac's short formula, at noon in a mean year of the leap cycle.

    Cooper's is up to 1° too far south around both equinoxes, which flatters a tilted plane.

    sin δ = sin 23.439° sin λ, for the sun's ecliptic longitude λ; δ is in degrees.
    """
    anomaly = np.radians(357.528 + 0.9856003 * (day - 0.6))
    longitude = 280.460 + 0.9856474 * (day - 0.6) + 1.915 * np.sin(anomaly)
    return np.degrees(np.arcsin(np.sin(np.radians(23.439)) * np.sin(np.radians(longitude))))


def sunset_angle(latitude: Array | float, day: Array = MEAN_DAYS) -> Array:
    """Hour angle of sunset: 0 in the polar night and 180 under the midnight sun.

    cos ωs = -tan φ tan δ, in degrees (eq. 1.6.10).
    """
    cosine = -np.tan(np.radians(latitude)) * np.tan(np.radians(declination(day)))
    return np.degrees(np.arccos(np.clip(cosine, -1.0, 1.0)))


def day_length(latitude: Array | float, day: Array = MEAN_DAYS) -> Array:
    """Hours from sunrise to sunset: N = 2 ωs / 15 (eq. 1.6.11)."""
    return sunset_angle(latitude, day) * 2 / 15


def extraterrestrial(
    latitude: Array | float, day: Array = MEAN_DAYS, solar_constant: float = SOLAR_CONSTANT
) -> Array:
    """H0, the day's radiation on a horizontal plane above the atmosphere.

    In kWh/m²/day (eq. 1.10.3), with ωs in radians:

    H0 = 24/π Gsc (1 + 0.033 cos(2πn / 365)) (cos φ cos δ sin ωs + ωs sin φ sin δ)
    """
    phi, delta = np.radians(latitude), np.radians(declination(day))
    sunset = np.radians(sunset_angle(latitude, day))
    daily = np.cos(phi) * np.cos(delta) * np.sin(sunset) + sunset * np.sin(phi) * np.sin(delta)
    return 24 / np.pi * solar_constant * (1 + 0.033 * np.cos(2 * np.pi * day / 365)) * daily


def share(part: Array, whole: Array) -> Array:
    """part / whole, and zero where the sun does not rise."""
    return part / np.where(whole > 1e-9, whole, np.inf)


def equation_of_time(day: Array) -> Array:
    """Hours by which the sun is ahead of mean time on a day of the year (Spencer 1971)."""
    angle = 2 * np.pi * (day - 1) / 365
    yearly = 0.001868 * np.cos(angle) - 0.032077 * np.sin(angle)
    twice = -0.014615 * np.cos(2 * angle) - 0.040849 * np.sin(2 * angle)
    return (0.0000075 + yearly + twice) * 12 / np.pi
