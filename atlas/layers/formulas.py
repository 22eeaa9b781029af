"""How layers follow from the climate. Each formula gives places x periods."""

import numpy as np

from atlas.arrays import Array
from atlas.layers.climate import Climate
from atlas.solar.geometry import day_length, share
from atlas.wind import power
from atlas.wind.direction import bearing


def mean_of(name: str, climate: Climate) -> Array:
    return climate.mean(climate[name])


def rain(climate: Climate) -> Array:
    return climate.total(climate["rain"])


def sunshine(climate: Climate) -> Array:
    return climate.mean(np.minimum(climate["sunshine"], day_length(climate.lat[:, None])))


def global_horizontal(climate: Climate) -> Array:
    return climate.mean(climate["ghi"] if climate.sky.horizon is None else _on_plane(0.0, climate))


def diffuse(climate: Climate) -> Array:
    return climate.mean(climate.diffuse * climate.sky.view)


def direct(climate: Climate) -> Array:
    implied = climate.sky.hours.daily(climate.hourly[0] * climate.sky.sun_visible)
    return climate.mean(implied * climate["beam_factor"])


def _on_plane(tilt: Array | float, climate: Climate) -> Array:
    """Monthly insolation; `tilt` is one angle, or one per place and month."""
    sky, albedo = climate.sky, climate.settings.solar.albedo
    lit: Array | float = 1.0
    if sky.horizon is not None:
        beam = climate.hourly[0] * np.maximum(sky.hours.cos_incidence(np.expand_dims(tilt, -1)), 0)
        lit = share(sky.hours.daily(beam * sky.sun_visible), sky.hours.daily(beam))
    return sky.days.insolation(climate["ghi"], climate.diffuse, tilt, albedo, lit, sky.view)


def tilted(tilt: float, climate: Climate) -> Array:
    return climate.mean(_on_plane(tilt, climate))


def _speed(height: float, climate: Climate) -> Array:
    return power.at_height(climate["wind_speed"], height, power.REFERENCE_HEIGHT, climate["shear"])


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


def wind_class(height: int, climate: Climate) -> Array:
    return power.power_class(power_density(height, climate), height)


def wind_direction(climate: Climate) -> Array:
    return bearing(climate.mean(climate["wind_east"]), climate.mean(climate["wind_north"]))
