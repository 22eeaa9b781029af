"""A field: one variable, kriged month by month."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.spatial import KDTree

from atlas.arrays import Array
from atlas.config import KrigingSettings, Pin
from atlas.errors import InputError
from atlas.geodesy import typical_spacing
from atlas.kriging import transforms
from atlas.kriging.model import MIN_SITES, Choices, Observations
from atlas.kriging.selection import Search
from atlas.kriging.surface import Prediction, Surface
from atlas.kriging.trend import is_supported
from atlas.notes import Note
from atlas.periods import DAYS, MONTHS
from atlas.region.terrain import Places, Terrain
from atlas.stations.sites import Records
from atlas.stations.variables import KRIGED

_THERMAL = ("elevation", "northing", "sea_distance", "relief_3km", "coast", "relief_10km")
_EXPOSURE = ("relief_3km", "coast", "elevation", "relief_10km", "relief_1km", "windward_slope")
_CLOUD = ("northing", "elevation")
# Covariates with a physical reason to matter, the likeliest first.
CANDIDATES = {
    "temperature": _THERMAL,
    "temperature_min": _THERMAL,
    "temperature_max": _THERMAL,
    "humidity": ("elevation", "sea_distance", "northing", "relief_3km", "windward_slope"),
    "rain": ("elevation", "sea_distance", "northing", "windward_slope", "coast", "relief_10km"),
    "wind_speed": _EXPOSURE,
    "wind_epf": _EXPOSURE,
    "ghi": _CLOUD,
    "sunshine": _CLOUD,
}
TRANSFORMS = {"rain": ("none", "sqrt"), "wind_speed": ("none", "log"), "wind_epf": ("log",)}
FLAT_NUGGET = 0.7


@dataclass(frozen=True)
class Field:
    """`records` are the sites that `surface` was fitted to, in the months that they have."""

    records: Records
    choices: Choices
    surface: Surface
    wind_from: float

    @property
    def name(self) -> str:
        return self.records.variable

    @property
    def months(self) -> Array:
        return self.records.months

    @cached_property
    def correlation(self) -> Array:
        matrix = np.eye(12)
        matrix[np.ix_(self.months, self.months)] = self.surface.correlation
        return matrix

    @cached_property
    def spacing(self) -> float:
        return typical_spacing(self.surface.observations.xy)

    def distance_to_sites(self, places: Places) -> Array:
        return KDTree(self.surface.observations.xy).query(places.xy)[0]

    def predict(self, places: Places, terrain: Terrain) -> Prediction:
        """Twelve months at each place; NaN in the months that no station has."""
        names = self.surface.model.covariates
        found = self.surface.predict(
            places.xy, terrain.covariates(names, places, self.wind_from, beyond=True)
        )
        values, errors = np.full((2, len(places), 12), np.nan)
        values[:, self.months], errors[:, self.months] = found.values, found.errors
        if self.records.shared_error.any():
            errors = np.hypot(errors, self.records.shared_error)
        return replace(found, values=values, errors=errors)

    def describe(self) -> dict[str, Any]:
        months = [name for name, known in zip(MONTHS, self.months, strict=True) if known]
        shared = self.records.shared_error[self.months].tolist()
        return self.surface.describe() | {"months": months, "shared_error": shared}


def _choices(variable: str, available: tuple[str, ...], settings: KrigingSettings) -> Choices:
    pin = next((pin for name, pin in settings.pin.items() if name == variable), Pin())
    choices = Choices(range=pin.range_m, nugget=pin.nugget, anisotropy=pin.anisotropy)
    if settings.method == "auto":
        offered = (*settings.rasters, *CANDIDATES[variable]) if variable in CANDIDATES else ()
        choices = replace(
            choices,
            covariates=tuple(name for name in offered if name in available),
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


def _check_pins(variable: str, data: Observations, choices: Choices) -> None:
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


def _observations(records: Records, xy: Array, covariates: dict[str, Array]) -> Observations:
    months, unit = records.months, records.site_error
    weights = np.ones(12) if records.variable == "rain" else DAYS
    return Observations(
        xy=xy[records.site],
        values=records.values[:, months],
        noise=records.variance[:, months] / unit**2,
        weights=weights[months] / weights[months].sum(),
        noise_unit=unit,
        covariates={name: column[records.site] for name, column in covariates.items()},
        bounds=KRIGED[records.variable].possible,
    )


def fit_field(
    records: Records,
    names: list[str],
    sites: Places,
    covariates: dict[str, Array],
    wind_from: float,
    settings: KrigingSettings,
) -> tuple[Field, list[Note]]:
    """Choose and fit a model. `names`, `sites` and `covariates` are those of all sites."""
    variable, notes = records.variable, []
    choices = _choices(variable, tuple(covariates), settings)
    # A site cannot take part in a trend on something that is unknown there. It is set aside
    # only if the other sites show that this trend is worth having.
    gaps = {
        name: np.isnan(covariates[name][records.site])
        for name in (*choices.drift, *choices.covariates)
    }
    gaps = {name: gap for name, gap in gaps.items() if gap.any()}
    if gaps:
        lacking = np.any(list(gaps.values()), axis=0)
        needed = set(choices.drift) & set(gaps)
        if not needed and (~lacking).sum() >= max(MIN_SITES, len(records) / 2):
            trial = _observations(records.take(~lacking), sites.xy, covariates)
            needed = set(Search(trial, choices).choose().covariates) & set(gaps)
        if needed:
            for site in records.site[lacking]:
                unknown = ", ".join(name for name in gaps if np.isnan(covariates[name][site]))
                notes.append(Note("dropped", f"its {unknown} is unknown", names[site], variable))
            records = records.take(~lacking)
        else:
            usable = tuple(name for name in choices.covariates if name not in gaps)
            choices = replace(choices, covariates=usable)
    if len(records) < MIN_SITES:
        raise InputError(
            f"only {len(records)} sites with {variable} have the pinned covariates",
            f"Supply them, or change kriging.pin.{variable}.",
        )
    data = _observations(records, sites.xy, covariates)
    _check_pins(variable, data, choices)
    model = Search(data, choices).choose()
    if model.variogram.nugget > FLAT_NUGGET and not model.covariates:
        message = "the stations show little spatial pattern, so the map is nearly flat"
        notes.append(Note("flagged", message, variable=variable))
    return Field(records, choices, Surface(data, model, settings.engine), wind_from), notes
