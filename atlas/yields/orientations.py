"""The yield of any fixed plane over `pv_yield`, as a table small enough for the web page.

The ratio is computed at a few contrasting cells. For each plane and month it is then fitted as a
linear function of latitude and of that month's solar layers, which every cell has.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from atlas.arrays import Array
from atlas.config import SystemSettings
from atlas.layers import sun, system
from atlas.layers.climate import Climate
from atlas.layers.evaluate import evaluate
from atlas.model.atlas_model import AtlasModel
from atlas.periods import DAYS, MONTHS, PERIODS
from atlas.region.terrain import Places
from atlas.solar.geometry import share

PREDICTORS = ("pv_yield", "ghi", "dhi", "dni")
PLACES = 12
# Tilts from 0 to 90 degrees, and azimuths from 0 to just short of 360, in even steps.
PLANES, ERROR_PLANES = (10, 12), (4, 6)
RIDGE = 1e-3  # the predictors are nearly collinear
ANNUAL, MONTHLY = PERIODS.index("annual"), slice(-len(MONTHS), None)


@dataclass(frozen=True)
class Orientations:
    """`ratio` is tilts x azimuths x months x terms, which are 1, then `offset`, its square and
    each of the `layers`, less their `centres` (months x terms). `offset` is the latitude less
    `middle`. `misfit` is the fit's relative error over the year, and `error_gain` the plane's
    relative error over that of `pv_yield` (both tilts x azimuths)."""

    layers: list[str]
    middle: float
    centres: Array
    ratio: Array
    misfit: Array
    error_gain: Array


def _contrasting(features: Array, count: int) -> list[int]:
    """The most typical row, then each time the one least like those already taken."""
    chosen = [int(np.argmin((features**2).sum(axis=1)))]
    apart = np.full(len(features), np.inf)
    while len(chosen) < min(count, len(features)):
        apart = np.minimum(apart, ((features - features[chosen[-1]]) ** 2).sum(axis=1))
        chosen.append(int(np.argmax(apart)))
    return chosen


def _climate_at(model: AtlasModel, places: Places, rows: list[int]) -> Climate:
    columns = places.lat, places.lon, places.xy, places.elevation
    return model.climate(Places(*(column[rows] for column in columns)))


def _facing(climate: Climate, planes: tuple[int, int]) -> Iterator[Climate]:
    for tilt in np.linspace(0, 90, planes[0]):
        for azimuth in np.linspace(0, 360, planes[1], endpoint=False):
            plane = SystemSettings.model_validate({"tilt": tilt, "azimuth": azimuth})
            turned = replace(
                climate, settings=climate.settings.model_copy(update={"system": plane})
            )
            # Costly, and the same for every plane.
            turned.even_day, turned.whole_day = climate.even_day, climate.whole_day
            yield turned


def _error_gain(model: AtlasModel, climate: Climate) -> Array:
    """At one place."""
    usual = next(layer for layer in model.layers if layer.name == "pv_yield")
    found = [evaluate([usual], climate)["pv_yield"]]
    for turned in _facing(climate, ERROR_PLANES):
        found.append(evaluate(system.system_layers(turned.settings)[1:], turned)["pv_system"])
    relative = np.array([share(errors, values)[0, ANNUAL] for values, errors in found])
    return (relative[1:] / relative[0]).reshape(ERROR_PLANES)


def orientations(model: AtlasModel, places: Places, monthly: Mapping[str, Array]) -> Orientations:
    """`monthly` holds `pv_yield` and any other PREDICTORS at the places (places x 12)."""
    middle = float(places.lat.mean())
    offset = np.repeat(places.lat[:, None] - middle, len(MONTHS), axis=1)
    terms = np.stack([offset, offset**2, *monthly.values()], axis=2)
    centres, spread = terms.mean(axis=0), terms.std(axis=0)
    spread[spread < 1e-5] = np.inf
    scaled = (terms - centres) / spread
    rows = _contrasting(scaled.reshape(len(places), -1), PLACES)

    climate = _climate_at(model, places, rows)
    usual = sun.pv_yield(climate)[:, MONTHLY]
    yields = np.array([system.pv_yield(one)[:, MONTHLY] for one in _facing(climate, PLANES)])
    ratios = share(yields, np.broadcast_to(usual, yields.shape))

    design = np.insert(scaled[rows], 0, 1.0, axis=2)
    normal = np.einsum("pmi,pmj->mij", design, design)
    normal += RIDGE * len(rows) * np.diag([0.0, *np.ones(terms.shape[2])])
    solver = np.linalg.solve(normal, design.transpose(1, 2, 0))
    fitted = np.einsum("mip,npm->nmi", solver, ratios)
    missed = share((np.einsum("nmi,pmi->npm", fitted, design) * usual) @ DAYS, yields @ DAYS) - 1
    misfit = np.sqrt((missed**2).sum(axis=1) / max(len(rows) - design.shape[2], 1))
    fitted[:, :, 1:] /= spread
    return Orientations(
        list(monthly),
        middle,
        centres,
        fitted.reshape(*PLANES, *fitted.shape[1:]),
        misfit.reshape(PLANES),
        _error_gain(model, _climate_at(model, places, rows[:1])),
    )
