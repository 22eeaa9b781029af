"""What may explain each variable, and the models that the settings leave open to it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from atlas.arrays import Array
from atlas.config import KrigingSettings, Pin
from atlas.errors import InputError
from atlas.kriging import transforms
from atlas.kriging.model import Choices, Observations
from atlas.kriging.trend import is_supported
from atlas.region.terrain import Places, Terrain
from atlas.stations.table import monthly
from atlas.stations.variables import REGIONAL_WIND
from atlas.wind.direction import bearing, components

WESTERLY = 270.0
LEAST_RELIEF_M = 100.0  # over 10 km, that is a speed-up of under 2 %
_THERMAL = ("elevation", "northing", "sea_distance", "relief_3km", "coast", "relief_10km")
_EXPOSURE = ("relief_3km", "coast", "elevation", "relief_10km", "relief_1km", "windward_slope")
_CLOUD = ("northing", "elevation", "sea_distance")
# Covariates with a physical reason to matter, the likeliest first.
CANDIDATES = {
    "temperature": _THERMAL,
    "temperature_min": _THERMAL,
    "temperature_max": _THERMAL,
    "humidity": ("elevation", "sea_distance", "northing", "relief_3km", "windward_slope"),
    "rain": ("elevation", "sea_distance", "northing", "windward_slope", "coast", "relief_10km"),
    "wind_speed": _EXPOSURE,
    "wind_epf": _EXPOSURE,
    # Smaller hills and the shore are in each location's exposure already.
    REGIONAL_WIND: ("relief_10km", "sea_distance"),
    "ghi": _CLOUD,
    "sunshine": _CLOUD,
}


def offered(variable: str, available: Iterable[str], settings: KrigingSettings) -> tuple[str, ...]:
    if settings.method != "auto" or variable not in CANDIDATES:
        return ()
    return tuple(name for name in (*settings.rasters, *CANDIDATES[variable]) if name in available)


def telling(variable: str, covariates: Mapping[str, Array], locations: Array) -> tuple[str, ...]:
    """The covariates, less a relief too low to move the regional wind: a slope on it is chance."""
    relief = np.nan_to_num(covariates.get("relief_10km", np.zeros(locations.max() + 1))[locations])
    level = variable == REGIONAL_WIND and np.ptp(relief) < LEAST_RELIEF_M
    return tuple(name for name in covariates if not (level and name == "relief_10km"))


def prevailing_wind(table: pd.DataFrame) -> float:
    directions = monthly(table[table.variable == "wind_direction"])
    if not np.isfinite(directions).any():
        return WESTERLY
    east, north = (np.array(np.nanmean(part)) for part in components(directions))
    return round(float(bearing(east, north)))


@dataclass(frozen=True)
class LocationCovariates:
    """`names` are the covariates that are known all over the region."""

    terrain: Terrain
    names: tuple[str, ...]
    wind_from: float
    settings: KrigingSettings

    def places(self, locations: pd.DataFrame) -> Places:
        return self.terrain.places(
            *locations[["lat", "lon", "elevation_m"]].to_numpy(dtype=float).T
        )

    def at(self, places: Places) -> tuple[dict[str, Array], int]:
        """Every covariate, and how many places are off the terrain and count as level ground."""
        covariates = self.terrain.covariates(self.names, places, self.wind_from)
        shapes = [name for name in covariates if name.startswith(("relief", "windward"))]
        off_terrain = int(np.isnan(covariates[shapes[0]]).sum()) if shapes else 0
        return covariates | {name: np.nan_to_num(covariates[name]) for name in shapes}, off_terrain

    def surroundings(
        self, locations: pd.DataFrame, variable: str
    ) -> tuple[Array, dict[str, Array]]:
        places = self.places(locations)
        known = self.at(places)[0]
        return places.xy, {name: known[name] for name in offered(variable, known, self.settings)}


TRANSFORMS = {
    "rain": ("none", "sqrt"),
    "wind_speed": ("none", "log"),
    REGIONAL_WIND: ("none", "log"),
    "wind_epf": ("log",),
}


def choices_for(variable: str, available: tuple[str, ...], settings: KrigingSettings) -> Choices:
    pin = next((pin for name, pin in settings.pin.items() if name == variable), Pin())
    choices = Choices(range=pin.range_m, nugget=pin.nugget, anisotropy=pin.anisotropy)
    if settings.method == "auto":
        choices = replace(
            choices,
            covariates=offered(variable, available, settings),
            transforms=TRANSFORMS.get(variable, ("none",)),
        )
    else:
        choices = replace(choices, anisotropy=pin.anisotropy or (1.0, 0.0))
    if pin.variogram:
        choices = replace(choices, families=(pin.variogram,))
    if pin.transform:
        choices = replace(choices, transforms=(pin.transform,))
    if pin.covariates is not None:
        if unknown := set(pin.covariates) - set(available):
            raise InputError(
                f"kriging.pin.{variable} names the covariate '{min(unknown)}', which is not at hand",
                f"Choose from {', '.join(available)}, or supply --dem, region.sea or a raster.",
            )
        choices = replace(choices, covariates=(), drift=pin.covariates)
    return choices


def check_pins(variable: str, data: Observations, choices: Choices) -> None:
    if not any(transforms.admits(name, data.values) for name in choices.transforms):
        raise InputError(
            f"{variable} has values down to {data.values.min():g}, where the "
            f"{choices.transforms[0]} transform is not defined",
            f"Remove the transform from kriging.pin.{variable}.",
        )
    if not choices.drift:
        return
    trend = np.column_stack([np.ones(len(data)), *(data.covariates[n] for n in choices.drift)])
    if len(data) < trend.shape[1] + 2 or not is_supported(trend, max_leverage=0.9999):
        raise InputError(
            f"the {len(data)} sites with {variable} cannot fix a trend on {', '.join(choices.drift)}",
            f"Name fewer covariates in kriging.pin.{variable}.",
        )
