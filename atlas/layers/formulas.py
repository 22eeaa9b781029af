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


def _speed(height: float, climate: Climate) -> Array:
    shear = climate.shear(height)
    return power.at_height(climate["wind_speed"], height, power.REFERENCE_HEIGHT, shear)


def wind_speed(height: float, climate: Climate) -> Array:
    return climate.mean(_speed(height, climate))


def air_density(climate: Climate) -> Array:
    elevation = climate.elevation[:, None]
    standard = power.air_density(elevation)
    if "temperature" not in climate.inputs:
        return standard
    actual = power.air_density(elevation, climate["temperature"])
    return np.where(np.isnan(actual), standard, actual)


def power_density(height: float, climate: Climate) -> Array:
    speed = _speed(height, climate)
    return climate.mean(power.power_density(speed, climate["wind_epf"], air_density(climate)))


def turbine_energy(curve: PowerCurve, height: float, losses: float, climate: Climate) -> Array:
    kilowatts = curve.mean_power(_speed(height, climate), climate["wind_epf"], air_density(climate))
    return climate.total(kilowatts * 24 * DAYS * (1.0 - losses))


def wind_class(height: int, climate: Climate) -> Array:
    return power.power_class(power_density(height, climate), height)


def wind_direction(climate: Climate) -> Array:
    return bearing(climate.mean(climate["wind_east"]), climate.mean(climate["wind_north"]))
