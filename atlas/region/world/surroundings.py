"""The sea, lakes, land and towns around any region."""

from __future__ import annotations

from functools import cache
from typing import Any

import numpy as np
import shapely

from atlas.deferred import pd
from atlas.geo.projection import WGS84
from atlas.geo.raster import Raster
from atlas.geo.sphere import covers, middle_of, wrapped
from atlas.notes import add_note
from atlas.region.basemap import Basemap, Feature
from atlas.region.world.shapes import sound, within
from atlas.resources import shipped

SOUTHERN_LIMIT = -62.0  # Antarctica is not shipped
LEAST_MARGIN_DEGREES = 3.0
DRY_ABOVE_M, MOST_DRY_SHARE = 50.0, 0.2
LARGE_LAKE_KM2 = 50.0
KM_PER_DEGREE = 111.2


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


def _km2(shapes: Any) -> Any:
    squeeze = np.cos(np.radians(shapely.get_y(shapely.centroid(shapes))))
    return shapely.area(shapes) * squeeze * KM_PER_DEGREE**2


def without_lakes(outline: Any) -> Any:
    """The land of an outline. One that is mostly a lake is meant as it is."""
    west, south, east, north = window(outline)
    lakes = shapely.get_parts(within("lakes", (west, south, east, north), (north - south) / 5000))
    lakes = lakes[shapely.intersects(outline, lakes)]
    lakes = shapely.union_all(lakes[_km2(lakes) >= LARGE_LAKE_KM2])
    water = outline.intersection(lakes)
    if not 0 < water.area < outline.area / 2:
        return outline
    message = (
        f"{_km2(water):,.0f} km² of large lakes and lagoons are not mapped (region.mask_lakes)"
    )
    add_note("limited", message)
    # Where two sources draw one shore, crumbs of land are left along it.
    parts = shapely.get_parts(sound(outline.difference(lakes)))
    crumbs = (_km2(parts) < LARGE_LAKE_KM2 / 5) & shapely.dwithin(parts, lakes, 1e-6)
    return shapely.multipolygons(parts[~crumbs]) if not crumbs.all() else outline


def contradicts(dem: Raster, sea: Any, outline: Any) -> bool:
    """Whether an elevation model has high ground over much of what is said to be sea."""
    west, south, east, north = outline.buffer(0.5, quad_segs=1).bounds
    lon, lat = np.meshgrid(np.linspace(west, east, 100), np.linspace(south, north, 100))
    wet = covers(sea, lon, lat)
    heights = dem.sample(lon[wet], lat[wet], WGS84)
    return bool((heights > DRY_ABOVE_M).sum() > MOST_DRY_SHARE * np.isfinite(heights).sum())


def world_towns(outline: Any, country: str | None) -> Basemap:
    places = places_in(outline, country)
    return Basemap(towns=spread_out(places, outline), places=places)


def as_water(*shapes: Any) -> tuple[Feature, ...]:
    return tuple(Feature("", "", shape) for shape in shapes if not shape.is_empty)


MOST_PLACES, MOST_LABELS = 1500, 16
SHORE_DEGREES = 0.05  # a port may lie this far off a generalised coast
LABEL_SPACING = 1 / 14  # of the region's longer side


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(shipped("basemaps", "world/towns.csv.xz"), keep_default_na=False)


def places_in(outline: Any, country: str | None) -> tuple[Feature, ...]:
    """Capitals first, then the most populous."""
    table = _table()
    if country:
        table = table[table.country == country]
        outline = shapely.buffer(
            outline.simplify(SHORE_DEGREES / 2), 2 * SHORE_DEGREES, quad_segs=2
        )
    table = table[covers(outline, table.lon.to_numpy(), table.lat.to_numpy())]
    table = table.assign(lon=wrapped(table.lon.to_numpy(), middle_of(outline)))
    return tuple(
        Feature(
            row.name,
            row.name_ar,
            shapely.Point(row.lon, row.lat),
            row.population,
            tuple(filter(None, row.spellings.split("|"))),
        )
        for row in table.nlargest(MOST_PLACES, ["capital", "population"]).itertuples()
    )


def spread_out(places: tuple[Feature, ...], outline: Any) -> tuple[Feature, ...]:
    """The towns to label: the largest, without the suburbs of a larger one."""
    west, south, east, north = outline.bounds
    squeeze = np.cos(np.radians((south + north) / 2))
    spacing = LABEL_SPACING * max((east - west) * squeeze, north - south)
    chosen: dict[Feature, complex] = {}
    for place in places:
        at = complex(place.shape.x * squeeze, place.shape.y)
        if len(chosen) < MOST_LABELS and all(abs(at - o) > spacing for o in chosen.values()):
            chosen[place] = at
    return tuple(chosen)
