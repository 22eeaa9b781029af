"""How layers follow from the climate. Each formula gives places x periods."""

from collections.abc import Iterator

import numpy as np

from atlas.arrays import Array
from atlas.layers.climate import Climate
from atlas.periods import DAYS
from atlas.solar import pv
from atlas.solar.geometry import day_length, share
from atlas.wind import power
from atlas.wind.direction import bearing
from atlas.wind.turbine import PowerCurve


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


def _best_tilts(climate: Climate) -> Iterator[tuple[slice, Array]]:
    """For the seasons, the year and the months in turn: those periods, and each month's tilt."""
    for periods in (slice(0, 4), slice(4, 5), slice(5, None)):
        yield periods, climate.best_tilt(periods)


def optimum_tilt(climate: Climate) -> Array:
    return np.hstack([climate.mean(tilt)[:, periods] for periods, tilt in _best_tilts(climate)])


def at_optimum_tilt(climate: Climate) -> Array:
    return np.hstack(
        [
            climate.mean(_on_plane(tilt, climate))[:, periods]
            for periods, tilt in _best_tilts(climate)
        ]
    )


def pv_yield(climate: Climate) -> Array:
    settings, sky = climate.settings.pv, climate.sky
    tilt = climate.best_tilt(slice(4, 5))[:, :, None] if settings.tilt is None else settings.tilt
    dni, dhi = climate.hourly
    cos_incidence = np.maximum(sky.hours.cos_incidence(tilt), 0.0)
    sky_share = (1.0 + np.cos(np.radians(tilt))) / 2.0
    reflected = (
        climate.settings.solar.albedo * (dni * sky.hours.cos_zenith + dhi) * (1.0 - sky_share)
    )
    wind = climate["wind_speed"] if "wind_speed" in climate.inputs else np.full((1, 12), np.nan)
    power = pv.specific_power(
        dni * cos_incidence * sky.sun_visible,
        dhi * sky_share * np.expand_dims(sky.view, -1) + reflected,
        cos_incidence,
        climate["temperature"][:, :, None] + pv.DAYTIME_WARMING,
        np.nan_to_num(wind, nan=pv.ASSUMED_WIND_SPEED)[:, :, None],
        settings,
        heating=pv.heating_factor(climate.clearness)[:, :, None],
    )
    return climate.mean(sky.hours.daily(power))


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


def turbine_energy(curve: PowerCurve, height: float, losses: float, climate: Climate) -> Array:
    kilowatts = curve.mean_power(_speed(height, climate), climate["wind_epf"], air_density(climate))
    return climate.total(kilowatts * 24 * DAYS * (1.0 - losses))


def wind_class(height: int, climate: Climate) -> Array:
    return power.power_class(power_density(height, climate), height)


def wind_direction(climate: Climate) -> Array:
    return bearing(climate.mean(climate["wind_east"]), climate.mean(climate["wind_north"]))
