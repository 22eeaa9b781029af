"""The sea, lakes, land and towns around any region."""

from typing import Any

import numpy as np
import shapely

from atlas.geo.longitudes import covers
from atlas.geo.projection import WGS84
from atlas.geo.raster import Raster
from atlas.region.basemap import Basemap, Feature
from atlas.region.world.shapes import within
from atlas.region.world.towns import places_in, spread_out

SOUTHERN_LIMIT = -62.0  # Antarctica is not shipped
LEAST_MARGIN_DEGREES = 3.0
DRY_ABOVE_M, MOST_DRY_SHARE = 50.0, 0.2


def window(outline: Any) -> tuple[float, float, float, float]:
    """Bounds wide enough for a map's frame, of whatever shape, around a region."""
    west, south, east, north = outline.bounds
    lon, lat = (west + east) / 2, (south + north) / 2
    size = max((east - west) * np.cos(np.radians(lat)), north - south)
    tall = (north - south) / 2 + max(LEAST_MARGIN_DEGREES, 0.35 * size)
    squeeze = np.cos(np.radians(min(max(-south, north), 75)))
    wide = max((east - west) / 2 + LEAST_MARGIN_DEGREES, 0.8 * size / squeeze)
    wide = min(wide, (east - west) / 2 + 45, 175)
    return (
        lon - wide,
        max(lat - tall, min(south, SOUTHERN_LIMIT)),
        lon + wide,
        min(lat + tall, 89.9),
    )


def world_water(outline: Any, is_land: bool) -> tuple[Any, Any, Any]:
    """The sea, the lakes and the land. With `is_land`, the outline overrules the world's coast."""
    bounds = window(outline)
    detail = (bounds[3] - bounds[1]) / 10_000
    land = within("land", bounds, detail)
    if is_land:
        land = land.union(outline)
    return shapely.box(*bounds).difference(land), within("lakes", bounds, 2 * detail), land


def contradicts(dem: Raster, sea: Any, outline: Any) -> bool:
    """Whether an elevation model has high ground over much of what is said to be sea."""
    west, south, east, north = outline.buffer(0.5, 1).bounds
    lon, lat = np.meshgrid(np.linspace(west, east, 100), np.linspace(south, north, 100))
    wet = covers(sea, lon, lat)
    heights = dem.sample(lon[wet], lat[wet], WGS84)
    return bool((heights > DRY_ABOVE_M).sum() > MOST_DRY_SHARE * np.isfinite(heights).sum())


def world_towns(outline: Any, country: str | None) -> Basemap:
    places = places_in(outline, country)
    return Basemap(towns=spread_out(places, outline), places=places)


def as_water(*shapes: Any) -> tuple[Feature, ...]:
    return tuple(Feature("", "", shape) for shape in shapes if not shape.is_empty)
