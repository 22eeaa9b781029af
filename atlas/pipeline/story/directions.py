"""The wind directions that stations measured."""

from dataclasses import dataclass

import numpy as np
import shapely

from atlas.arrays import Array
from atlas.geo.projection import WGS84, project
from atlas.layers.style import COMPASS_POINTS
from atlas.pipeline.model import AtlasModel
from atlas.wind.direction import bearing

MOST_STATIONS = 12


@dataclass(frozen=True)
class Vane:
    """Degrees that the wind came from in each month; NaN where that was not measured."""

    name: str
    inside: bool
    months: Array


@dataclass(frozen=True)
class Directions:
    """Of the `measured` months at these stations, `count` had wind from `commonest`."""

    vanes: tuple[Vane, ...]
    commonest: str
    count: int
    measured: int


def directions(model: AtlasModel) -> Directions | None:
    """At the stations in the region or else nearest to it, from north to south."""
    if "wind_east" not in model.fields:
        return None
    east, north = (model.network.records[name] for name in ("wind_east", "wind_north"))
    degrees = np.where(east.measured, bearing(east.values, north.values), np.nan)
    sites, region = model.network.sites.loc[east.site], model.region
    lon, lat = sites.lon.to_numpy(), sites.lat.to_numpy()
    points = shapely.points(*project(lon, lat, WGS84, region.crs))
    away, known = shapely.distance(region.plane_outline, points), np.isfinite(degrees).sum(axis=1)
    chosen = [row for row in np.lexsort((-known, away)) if known[row]][:MOST_STATIONS]
    if not chosen:
        return None
    chosen.sort(key=lambda row: -lat[row])
    seen = degrees[chosen][np.isfinite(degrees[chosen])]
    counts = np.bincount(((seen + 22.5) // 45).astype(int) % 8)
    vanes = tuple(Vane(sites.name.iloc[row], not away[row], degrees[row]) for row in chosen)
    return Directions(vanes, COMPASS_POINTS[counts.argmax()], int(counts.max()), len(seen))
