"""A background as a field takes it: at places, and like the stations' own values."""

from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array
from atlas.kriging.adaptation import BACKGROUND, BACKGROUND_LEVEL
from atlas.kriging.methods import Prior
from atlas.region.backgrounds.field import Background
from atlas.region.ground import Ground
from atlas.region.terrain import Places
from atlas.stations.variables import KRIGED
from atlas.wind.power import REFERENCE_HEIGHT, at_height


@dataclass(frozen=True)
class FieldBackground:
    variable: str
    source: Background
    ground: Ground

    @property
    def prior(self) -> Prior:
        variable = KRIGED[self.variable]
        return Prior(variable.proportional, variable.model_error)

    def covariates(self, places: Places, months: Array, beyond: bool = False) -> dict[str, Array]:
        values = self.source.sample(places.lat, places.lon, beyond)
        if self.source.height_m is not None:
            shear = self.ground.shear(places.lat, places.lon, self.source.height_m)[0][:, None]
            values = at_height(values, REFERENCE_HEIGHT, self.source.height_m, shear)
        return {BACKGROUND: values[:, months], BACKGROUND_LEVEL: np.mean(values, axis=1)}
