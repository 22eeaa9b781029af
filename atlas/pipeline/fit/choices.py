"""The models that are open to a variable, given the settings."""

from dataclasses import replace

import numpy as np

from atlas.config import KrigingSettings, Pin
from atlas.errors import InputError
from atlas.kriging import transforms
from atlas.kriging.model import Choices, Observations
from atlas.kriging.trend import is_supported
from atlas.pipeline.fit.covariates import offered
from atlas.stations.variables import REGIONAL_WIND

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
