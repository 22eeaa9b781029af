"""The stations' elevations against the terrain's."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from atlas.arrays import Array
from atlas.geo.sphere import FOOT_M
from atlas.notes import Note

TOLERANCE_M = 200.0
LEAST_STATIONS = 3
# Below this height a ratio says nothing about the unit.
LEAST_HEIGHT_M = 50.0
UNITS = {"feet": 1 / FOOT_M, "decimetres": 10.0}
UNIT_TOLERANCE = 0.2


@dataclass(frozen=True)
class Mismatch:
    """Terrain and most stations disagree. `in_stations` if theirs looks to be the wrong unit."""

    cause: str
    in_stations: bool = False


def _wrong_unit(stated: Array, terrain: Array) -> Mismatch | None:
    high = (np.abs(stated) > LEAST_HEIGHT_M) & (terrain != 0)
    if high.sum() < LEAST_STATIONS:
        return None
    ratios = terrain[high] / stated[high]
    for unit, factor in UNITS.items():
        if np.mean(np.abs(ratios / factor - 1) < UNIT_TOLERANCE) > 0.5:
            return Mismatch(
                f"the terrain is {np.median(ratios):.1f} times as high as the stations say, so it "
                f"is probably in {unit}"
            )
    if np.mean(np.abs(ratios * UNITS["feet"] - 1) < UNIT_TOLERANCE) > 0.5:
        return Mismatch(
            f"the stations' elevations are {1 / np.median(ratios):.1f} times the terrain's, so "
            "they are probably in feet",
            in_stations=True,
        )
    return None


def off_the_terrain(
    table: pd.DataFrame, height: Callable[[Array, Array], Array]
) -> Mismatch | list[Note]:
    """One finding if most stations disagree with the terrain, and else one for each that does."""
    stations = table.dropna(subset=["lat", "lon", "elevation_m"])
    stations = stations.drop_duplicates(["station", "lat", "lon"])
    if stations.empty:
        return []
    # Positions are often good to 2 km only, so the ground that near may be the station's.
    north, east = (offsets.ravel() for offsets in np.meshgrid(*[np.linspace(-0.02, 0.02, 5)] * 2))
    ground = height(
        stations.lat.to_numpy()[:, None] + north, stations.lon.to_numpy()[:, None] + east
    )
    covered = np.isfinite(ground).all(axis=1)
    stations, ground = stations[covered], ground[covered]
    stated, terrain = stations.elevation_m.to_numpy(), np.median(ground, axis=1)
    apart = np.maximum(ground.min(axis=1) - stated, stated - ground.max(axis=1)) > TOLERANCE_M
    if mismatch := _wrong_unit(stated, terrain):
        return mismatch
    if apart.sum() >= LEAST_STATIONS and apart.mean() > 0.5:
        return Mismatch(
            f"the terrain differs by over {TOLERANCE_M:.0f} m from {apart.sum()} of {len(apart)} "
            "stations' elevations: it may be misplaced or hold something else, or theirs are wrong"
        )
    return [
        Note(
            "flagged",
            f"its elevation is {stated[row]:g} m, but the terrain's is about {terrain[row]:.0f} m",
            stations.name.iat[row],
            file=stations.file.iat[row],
        )
        for row in np.flatnonzero(apart)
    ]
