"""How the wind and climate layers follow from the climate. Each formula gives places x periods."""

import numpy as np

from atlas.arrays import Array
from atlas.layers.climate import Climate
from atlas.periods import DAYS
from atlas.solar.geometry import day_length
from atlas.wind import power
from atlas.wind.direction import bearing
from atlas.wind.turbine import PowerCurve


def mean_of(name: str, climate: Climate) -> Array:
    return climate.mean(climate[name])


def rain(climate: Climate) -> Array:
    return climate.total(climate["rain"])


def sunshine(climate: Climate) -> Array:
    return climate.mean(np.minimum(climate["sunshine"], day_length(climate.lat[:, None])))


def wind_speed(height: float, climate: Climate) -> Array:
    return climate.mean(climate.wind_speed(height))


def air_density(height: float, climate: Climate) -> Array:
    above = 0.0 if climate.exposure is None else height - power.REFERENCE_HEIGHT
    elevation = climate.elevation[:, None] + above
    standard = power.air_density(elevation)
    if "temperature" not in climate.inputs:
        return standard
    actual = power.air_density(elevation, climate["temperature"] - power.LAPSE_RATE * above)
    return np.where(np.isnan(actual), standard, actual)


def _wind(height: float, climate: Climate) -> tuple[Array, Array, Array]:
    return climate.wind_speed(height), climate.pattern_factor(height), air_density(height, climate)


def power_density(height: float, climate: Climate) -> Array:
    return climate.mean(power.power_density(*_wind(height, climate)))


def turbine_energy(curve: PowerCurve, height: float, losses: float, climate: Climate) -> Array:
    return climate.total(curve.mean_power(*_wind(height, climate)) * 24 * DAYS * (1.0 - losses))


def wind_class(height: int, climate: Climate) -> Array:
    return power.power_class(power_density(height, climate), height)


def wind_direction(climate: Climate) -> Array:
    return bearing(climate.mean(climate["wind_east"]), climate.mean(climate["wind_north"]))
