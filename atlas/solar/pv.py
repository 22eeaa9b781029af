"""A fixed PV system's yield, by pvlib's models."""

import numpy as np

from atlas.arrays import Array
from atlas.config import PvSettings

MOUNTINGS = {"open_rack": "open_rack_glass_polymer", "roof": "close_mount_glass_glass"}
# The hours that yield most are warmer than the day's mean by about this much, in °C.
DAYTIME_WARMING = 3.0
ASSUMED_WIND_SPEED = 2.0
CLOUDLESS = 0.78  # clearness index


def heating_factor(clearness: Array) -> Array:
    """How much brighter than the mean day are the days that make the energy.

    That is mean(K²) / mean(K)² over a month's days, taking their variance as a quarter of
    the most that days between no light and a cloudless sky could have.
    """
    mean = np.clip(clearness, 0.1, CLOUDLESS)
    return 1.0 + 0.25 * (CLOUDLESS - mean) / mean


def specific_power(
    beam: Array,
    scattered: Array,
    cos_incidence: Array,
    air_temperature: Array,
    wind_speed: Array | float,
    settings: PvSettings,
    heating: Array | float = 1.0,
) -> Array:
    """AC kW per kWp, from beam and scattered irradiance on the plane in kW/m².

    Reflection by ASHRAE, cell temperature by the Sandia model with wind at 10 m, and power by
    PVWatts. `heating` scales the irradiance that warms the cells.
    """
    from pvlib import iam, pvsystem, temperature  # slow to import

    incidence = np.degrees(np.arccos(np.clip(cos_incidence, 0.0, 1.0)))
    parameters = temperature.TEMPERATURE_MODEL_PARAMETERS["sapm"][MOUNTINGS[settings.mounting]]
    warming = 1000.0 * (beam + scattered) * heating
    cell = temperature.sapm_cell(warming, air_temperature, wind_speed, **parameters)
    absorbed = 1000.0 * (beam * iam.ashrae(incidence) + scattered)
    power = pvsystem.pvwatts_dc(absorbed, cell, 1.0, settings.temperature_coefficient)
    return power * (1.0 - settings.losses) * settings.inverter_efficiency
