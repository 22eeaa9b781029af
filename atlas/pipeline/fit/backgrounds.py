"""A background as a field takes it: at places, and like the stations' own values."""

from dataclasses import dataclass, replace

import numpy as np

from atlas.arrays import Array
from atlas.kriging.adaptation import BACKGROUND, BACKGROUND_LEVEL
from atlas.kriging.methods import Prior
from atlas.pipeline.fit.regional_wind import exposure_at
from atlas.region.backgrounds.field import Background
from atlas.region.region import Region
from atlas.region.terrain import Places
from atlas.stations.variables import KRIGED, REGIONAL_WIND
from atlas.wind.power import REFERENCE_HEIGHT, at_height


@dataclass(frozen=True)
class FieldBackground:
    variable: str
    source: Background

    @property
    def prior(self) -> Prior:
        variable = KRIGED[self.variable]
        return Prior(variable.proportional, variable.model_error)

    def covariates(
        self, places: Places, region: Region, months: Array, beyond: bool = False
    ) -> dict[str, Array]:
        values = self.source.sample(places.lat, places.lon, beyond)
        if self.source.height_m is not None:
            values = self._through_the_profile(values, self.source.height_m, places, region)
        return {BACKGROUND: values[:, months], BACKGROUND_LEVEL: np.mean(values, axis=1)}

    def _through_the_profile(
        self, speed: Array, height: float, places: Places, region: Region
    ) -> Array:
        if region.ground.power_law:
            shear = region.ground.shear(places.lat, places.lon, height)[0][:, None]
            return at_height(speed, REFERENCE_HEIGHT, height, shear)
        exposure = exposure_at(region, places)
        if not np.nan_to_num(np.ptp(speed, axis=1)).any():  # its seasons are to be the stations'
            usual = exposure.stable.mean(axis=1, keepdims=True)
            exposure = replace(exposure, stable=usual.repeat(12, axis=1))
        regional = exposure.regional(speed, height)
        if self.variable == REGIONAL_WIND:
            return regional
        return exposure.of_station().local(regional, REFERENCE_HEIGHT)
