"""A background as a field takes it: at places, by month, and like the stations' own values."""

from dataclasses import dataclass, replace

import numpy as np

from atlas.arrays import Array
from atlas.kriging.adaptation import BACKGROUND, BACKGROUND_LEVEL
from atlas.kriging.methods import Prior
from atlas.model.regional_wind import exposure_at
from atlas.periods import DAYS
from atlas.region.backgrounds.field import Background
from atlas.region.region import Region
from atlas.region.terrain import Places
from atlas.solar.geometry import day_length, extraterrestrial, share
from atlas.stations.variables import KRIGED, REGIONAL_WIND
from atlas.wind.power import REFERENCE_HEIGHT, at_height

YEAR = DAYS / DAYS.sum()
# No month can have more than these. Their share is what is kriged, and has no seasons of its own
# until a station or a monthly field gives it some.
CEILINGS = {"ghi": extraterrestrial, "sunshine": day_length}
# The air follows the sun a month late, by this many °C per kWh/m²/day above the atmosphere.
WARMING = 2.5
# How far a month lies from the sun's geometry alone, as `model_error` is given. These and
# the warming are from benchmarks/sunshine_fit.py.
GEOMETRY_ERRORS = {"ghi": 0.11, "sunshine": 0.23, "temperature": 3.3}
UNIT_FACTORS = {
    3.6: "MJ for kWh", 10: "a lost scale of tenths", 24: "hours for days", 30: "days for months",
    100: "a lost scale of hundredths", 365: "days for years", 1000: "a wrong prefix",
}  # fmt: skip


def _family(variable: str) -> str:
    return variable.removesuffix("_min").removesuffix("_max")


@dataclass(frozen=True)
class FieldBackground:
    """With `sets_level` the stations are estimates, which may not move the field as a whole."""

    variable: str
    source: Background
    sets_level: bool = False
    alone: bool = False

    @property
    def prior(self) -> Prior:
        variable = KRIGED[self.variable]
        monthly = self.source.monthly
        seasonal = GEOMETRY_ERRORS.get(_family(self.variable)) if not monthly else None
        error = variable.model_error
        return Prior(variable.proportional, error, monthly, self.sets_level, seasonal or error)

    def covariates(
        self, places: Places, region: Region, months: Array, beyond: bool = False
    ) -> dict[str, Array]:
        values = self.source.sample(places.lat, places.lon, beyond)
        if self.source.height_m is not None:
            values = self._through_the_profile(values, self.source.height_m, places, region)
        level = np.mean(values, axis=1)
        if not self.source.monthly:
            values = self._with_the_suns_seasons(values, places.lat[:, None])
        return {BACKGROUND: values[:, months], BACKGROUND_LEVEL: level}

    def _with_the_suns_seasons(self, annual: Array, lat: Array) -> Array:
        if self.variable in CEILINGS:
            course = CEILINGS[self.variable](lat)
            return annual * share(course, course @ YEAR[:, None])
        if self.alone and _family(self.variable) == "temperature":
            course = np.roll(extraterrestrial(lat), 1, axis=1)
            return annual + WARMING * (course - course @ YEAR[:, None])
        return annual

    def _through_the_profile(
        self, speed: Array, height: float, places: Places, region: Region
    ) -> Array:
        if region.ground.power_law:
            shear = region.ground.shear(places.lat, places.lon, height)[0][:, None]
            return at_height(speed, REFERENCE_HEIGHT, height, shear)
        exposure = exposure_at(region, places)
        if not self.source.monthly:  # its seasons are to be the stations'
            usual = exposure.stable.mean(axis=1, keepdims=True)
            exposure = replace(exposure, stable=usual.repeat(12, axis=1))
        regional = exposure.regional(speed, height)
        if self.variable == REGIONAL_WIND:
            return regional
        return exposure.of_station().local(regional, REFERENCE_HEIGHT)


def has_seasons(source: Background) -> bool:
    """Whether it gives months with no station's help."""
    return source.monthly or _family(source.variable) in GEOMETRY_ERRORS


def wrong_unit(variable: str, field: Array, measured: Array) -> str:
    """How a field is out of all proportion to the stations on it; empty if it is not."""
    ours, theirs = float(measured.mean()), float(field.mean())
    # A few millimetres in a desert can be out by any factor.
    if (
        not KRIGED[variable].proportional
        or min(ours, theirs) <= 0
        or (variable == "rain" and max(ours, theirs) < 30)
    ):
        return ""
    ratio = max(theirs / ours, ours / theirs)
    if ratio < (5.0 if variable in ("rain", "wind_speed") else 2.5):
        return ""
    factor = min(UNIT_FACTORS, key=lambda usual: abs(np.log(usual / ratio)))
    return (
        f"its {variable} is {ratio:.3g} times too {'high' if theirs > ours else 'low'} for the "
        f"{len(measured)} stations on it, as if by a factor of {factor:g} ({UNIT_FACTORS[factor]})"
    )
