"""A site's twelve months, as design programs take them."""

from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array
from atlas.model.atlas_model import AtlasModel
from atlas.notes import add_note
from atlas.periods import month_list
from atlas.region.terrain import Places
from atlas.stations.annual import lacks_seasons
from atlas.wind import weibull
from atlas.wind.power import standard_pressure
from atlas.yields.p90 import ANNUAL

MAPPED = ("ghi", "temperature", "wind_speed", "humidity", "rain")


@dataclass(frozen=True)
class SiteWeather:
    """Places x months in the station table's units, NaN where unknown; pressure is in kPa.

    Wind is at 10 m. Radiation is unshaded, since those programs take off a skyline themselves.
    """

    values: dict[str, Array]
    errors: dict[str, Array]
    weibull_shape: Array


def site_weather(model: AtlasModel, places: Places) -> SiteWeather:
    climate, unknown = model.climate(places), np.full((len(places), 12), np.nan)
    values, errors = dict.fromkeys((*MAPPED, "dhi", "clearness"), unknown), {}
    for name in MAPPED:
        known = model.fields[name].months if name in model.fields else np.zeros(12, dtype=bool)
        if name in model.fields and lacks_seasons(model.fields[name].records):
            known = np.zeros(12, dtype=bool)
        if known.any():
            values[name] = np.where(known, climate[name], np.nan)
            errors[name] = np.where(known, climate.inputs[name].errors, np.nan)
        if not known.all():
            message = f"the workbook leaves {month_list(~known)} blank, as they are not mapped"
            add_note("left_out", message, variable=name)
    if "ghi" in errors:
        known = np.isfinite(values["ghi"])
        values["dhi"] = np.where(known, climate.diffuse, np.nan)
        values["clearness"] = np.where(known, climate.clearness, np.nan)
    values["pressure"] = standard_pressure(places.elevation)[:, None].repeat(12, axis=1) / 1000
    speed = values["wind_speed"]
    cube = climate.mean(climate["wind_epf"] * speed**3)[:, ANNUAL]
    epf = cube / np.maximum(climate.mean(speed)[:, ANNUAL], 1e-9) ** 3
    shape = weibull.from_energy(1.0, np.maximum(epf, 1.0))[0]
    return SiteWeather(values, errors, np.where(np.isnan(speed).any(axis=1), np.nan, shape))
