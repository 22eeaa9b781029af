"""How the radiation and PV layers follow from the climate. Each formula gives places x periods."""

from collections.abc import Callable, Iterator

import numpy as np

from atlas.arrays import Array
from atlas.layers.climate import Climate
from atlas.solar import pv
from atlas.solar.geometry import share

YEAR = slice(4, 5)
# The models' own standard errors, with exact inputs; docs/sun.md has the basis.
WALL_ERROR = 0.03  # a share of insolation, times the sine of the tilt
BEST_TILT_ERROR = 1.5  # degrees
UNKNOWN_TILT_ERROR = 26.0  # of a tilt that could be any from 0 to 90 degrees
PV_MODEL_ERROR = 0.03
PV_LOSSES_ERROR = 0.02
PV_ERROR = float(np.hypot(PV_MODEL_ERROR, PV_LOSSES_ERROR))


def _perez(climate: Climate) -> bool:
    return climate.settings.solar.sky == "perez"


def global_horizontal(climate: Climate) -> Array:
    return climate.mean(climate["ghi"] if climate.sky.horizon is None else _on_plane(0.0, climate))


def diffuse(climate: Climate) -> Array:
    sky = climate.path
    if sky.horizon is None:
        return climate.mean(climate.diffuse)
    around_sun = climate.light.circumsolar * sky.hours.cos_zenith
    dome = climate.diffuse - sky.hours.daily(around_sun)
    return climate.mean(dome * sky.view + sky.hours.daily(around_sun * sky.sun_visible))


def direct(climate: Climate) -> Array:
    return climate.mean(climate.direct)


def _on_plane(tilt: Array | float, climate: Climate) -> Array:
    """Monthly insolation; `tilt` is one angle, or one per place and month."""
    sky, albedo = climate.path, climate.settings.solar.albedo
    lit: Array | float = 1.0
    if sky.horizon is not None:
        facing = np.maximum(sky.hours.cos_incidence(np.expand_dims(tilt, -1)), 0)
        beam = climate.light.direct * facing
        lit = share(sky.hours.daily(beam * sky.sun_visible), sky.hours.daily(beam))
    if _perez(climate):
        return climate.light.insolation(tilt, albedo, lit, sky.view)
    return sky.days.insolation(climate["ghi"], climate.diffuse, tilt, albedo, lit, sky.view)


def tilted(tilt: float, climate: Climate) -> Array:
    return climate.mean(_on_plane(tilt, climate))


def tilted_error(tilt: Array | float, climate: Climate, insolation: Array) -> Array:
    """The Perez sky's own error. The isotropic sky's is a bias, which no ± would describe."""
    return insolation * WALL_ERROR * np.sin(np.radians(tilt)) * _perez(climate)


def _best_tilts(climate: Climate) -> Iterator[tuple[slice, Array]]:
    """For the seasons, the year and the months in turn: those periods, and each month's tilt."""
    for periods in (slice(0, 4), YEAR, slice(5, None)):
        yield periods, climate.best_tilt(periods)


def optimum_tilt(climate: Climate) -> Array:
    return np.hstack([climate.mean(tilt)[:, periods] for periods, tilt in _best_tilts(climate)])


def optimum_tilt_error(climate: Climate, tilt: Array) -> Array:
    return np.full_like(tilt, BEST_TILT_ERROR * _perez(climate))


def at_optimum_tilt(climate: Climate) -> Array:
    return np.hstack(
        [
            climate.mean(_on_plane(tilt, climate))[:, periods]
            for periods, tilt in _best_tilts(climate)
        ]
    )


def at_optimum_tilt_error(climate: Climate, insolation: Array) -> Array:
    return tilted_error(optimum_tilt(climate), climate, insolation)


def pv_tilt(climate: Climate) -> Array:
    """The panels' tilt (places x 1)."""
    tilt = climate.settings.pv.tilt
    return climate.best_tilt(YEAR)[:, :1] if tilt is None else np.full((len(climate.lat), 1), tilt)


def module_stages(
    climate: Climate, direct: Array, scattered: Array, cos_incidence: Array, air_cycle: Array
) -> dict[str, Array]:
    """`pv.module_stages` in this climate's air and wind."""
    wind = climate["wind_speed"] if "wind_speed" in climate.inputs else np.full((1, 12), np.nan)
    clearness = climate.clearness[:, :, None]
    heating = pv.heating_factor(clearness)
    warming: Array | float = pv.DAYTIME_WARMING
    if _perez(climate):
        warming = pv.daily_range(clearness * heating) * air_cycle
    return pv.module_stages(
        direct,
        scattered,
        cos_incidence,
        climate["temperature"][:, :, None] + warming,
        np.nan_to_num(wind, nan=pv.ASSUMED_WIND_SPEED)[:, :, None],
        climate.settings.pv,
        heating,
    )


def inverter_shape(climate: Climate, power: Array) -> Array:
    """Power as the inverter's part load leaves it, before its weighted efficiency."""
    heating = pv.heating_factor(climate.clearness[:, :, None])
    return pv.at_part_load(power, heating) if _perez(climate) else power


def after_losses(
    climate: Climate, stages: dict[str, Array], daily: Callable[[Array], Array]
) -> dict[str, Array]:
    """kWh/kWp/day: the light on the panels, then what is left after each loss in turn."""
    energy = {name: climate.mean(daily(power)) for name, power in stages.items()}
    left = energy["temperature"]
    loss: Array | float
    for name, loss in pv.system_losses(climate.settings.pv).items():
        if name == "inverter":
            loaded = climate.mean(daily(inverter_shape(climate, stages["temperature"])))
            loss = 1.0 - (1.0 - loss) * share(loaded, energy["temperature"])
        energy[name] = left = left * (1.0 - loss)
    return energy


def pv_stages(climate: Climate) -> dict[str, Array]:
    """`after_losses` for panels that face the equator."""
    sky, light, tilt = climate.path, climate.light, pv_tilt(climate)[:, :, None]
    cos_incidence = np.maximum(sky.hours.cos_incidence(tilt), 0.0)
    stages = module_stages(
        climate,
        light.direct * cos_incidence * sky.sun_visible,
        light.scattered(tilt, climate.settings.solar.albedo, np.expand_dims(sky.view, -1)),
        cos_incidence,
        sky.air_cycle,
    )
    return after_losses(climate, stages, sky.hours.daily)


def pv_yield(climate: Climate) -> Array:
    return list(pv_stages(climate).values())[-1]


def pv_yield_error(climate: Climate, energy: Array) -> Array:
    sky = tilted_error(pv_tilt(climate), climate, energy)
    return np.hypot(sky, energy * PV_ERROR)
