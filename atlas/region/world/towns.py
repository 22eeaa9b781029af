"""The world's towns, from GeoNames."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
import shapely

from atlas.geo.longitudes import covers, middle_of, wrapped
from atlas.region.basemap import Feature
from atlas.resources import shipped

MOST_PLACES, MOST_LABELS = 1500, 16
SHORE_DEGREES = 0.05  # a port may lie this far off a generalised coast
LABEL_SPACING = 1 / 14  # of the region's longer side


@cache
def _table() -> pd.DataFrame:
    return pd.read_csv(shipped("basemaps", "world/towns.csv.xz"), keep_default_na=False)


def places_in(outline: Any, country: str | None) -> tuple[Feature, ...]:
    """The most populous first."""
    table = _table()
    if country:
        table = table[table.country == country]
        outline = shapely.buffer(outline.simplify(SHORE_DEGREES / 2), 2 * SHORE_DEGREES, 2)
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
        for row in table.nlargest(MOST_PLACES, "population").itertuples()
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
