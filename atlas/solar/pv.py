"""A PV system's yield. The tests hold its formulas against pvlib, which is slow to import."""

import numpy as np

from atlas.arrays import Array
from atlas.config import PV_LOSSES, PvSettings

# Sandia's a, b and ΔT (King et al. 2004): glass and polymer on an open rack; glass on glass, close to a roof.
MOUNTINGS = {"open_rack": (-3.56, -0.075, 3.0), "roof": (-2.98, -0.0471, 1.0)}
GLASS_REFLECTION = 0.05  # ASHRAE's b0
# With the isotropic sky's single mean day, daylight is this much warmer than the mean, in °C.
DAYTIME_WARMING = 3.0
AIR_HARMONICS = ((0.4632, 3.805), (0.0984, 0.360), (0.0168, 0.822), (0.0138, 3.513))
NOON = 2 * np.pi * 11 / 24  # the harmonics count from one in the morning
ASSUMED_WIND_SPEED = 2.0
CLOUDLESS = 0.78  # clearness index


def heating_factor(clearness: Array) -> Array:
    """How much brighter than the mean day are the days that make the energy.

    That is mean(K²) / mean(K)² over a month's days, taking their variance as a quarter of
    the most that days between no light and a cloudless sky could have.
    """
    mean = np.clip(clearness, 0.1, CLOUDLESS)
    return 1.0 + 0.25 * (CLOUDLESS - mean) / mean


def daily_range(clearness: Array) -> Array:
    """The air's mean daily range in °C: 25.8 K - 5.21 (Erbs, Klein and Beckman 1983)."""
    return np.maximum(25.8 * clearness - 5.21, 0.0)


def air_through_the_day(hour_angle: Array) -> Array:
    """The air's rise above the day's mean as a share of its range, by the same authors."""
    time = NOON + hour_angle
    terms = [size * np.cos(n * time - phase) for n, (size, phase) in enumerate(AIR_HARMONICS, 1)]
    return np.sum(terms, axis=0)


def air_cycle(hour_angle: Array) -> Array:
    """The mean of the morning's rise and the afternoon's."""
    factors = [size * np.cos(n * NOON - phase) for n, (size, phase) in enumerate(AIR_HARMONICS, 1)]
    # cos(n ω) is Chebyshev's nth polynomial of cos ω.
    return np.polynomial.chebyshev.chebval(np.cos(hour_angle), [0.0, *factors])


def system_losses(settings: PvSettings) -> dict[str, float]:
    """The share that each takes of what reaches it. `pv.losses` stands for all but the inverter."""
    inverter = {"inverter": 1.0 - settings.inverter_efficiency}
    if settings.losses is not None:
        return {"system": settings.losses} | inverter
    losses = {name: getattr(settings, name) for name in PV_LOSSES}
    after_inverter = {name: losses.pop(name) for name in ("transformer", "downtime")}
    return losses | inverter | after_inverter


def at_part_load(power: Array, heating: Array) -> Array:
    """Power times the inverter's efficiency at that load over its weighted efficiency.

    PVWatts' curve (Dobos 2014) for an inverter as large as the array, averaged over hours whose
    mean square is `heating` times their squared mean: (0.9858 P - 0.0162 P² - 0.0059) / 0.9637.
    """
    return np.maximum(0.9858 * power - 0.0162 * heating * power**2 - 0.0059, 0.0) / 0.9637


def module_stages(
    beam: Array,
    scattered: Array,
    cos_incidence: Array,
    air_temperature: Array,
    wind_speed: Array | float,
    settings: PvSettings,
    heating: Array | float = 1.0,
) -> dict[str, Array]:
    """kW per kWp on the plane, past the glass and out of the cells, from irradiance in kW/m².

    Reflection by ASHRAE, cell temperature by the Sandia model with wind at 10 m, and power by
    PVWatts. `heating` scales the irradiance that warms the cells.
    """
    (a, b, above_module), plane = MOUNTINGS[settings.mounting], beam + scattered
    cell = air_temperature + plane * heating * (1000.0 * np.exp(a + b * wind_speed) + above_module)
    passed = 1.0 - GLASS_REFLECTION * (1.0 / np.clip(cos_incidence, 1e-9, 1.0) - 1.0)
    absorbed = beam * np.maximum(passed, 0.0) + scattered
    power = absorbed * (1.0 + settings.temperature_coefficient * (cell - 25.0))
    return {"plane": plane, "reflection": absorbed, "temperature": power}
