"""Where the stations are, and which of them bear on a region."""

import pandas as pd
import shapely

from atlas.errors import InputError
from atlas.geo.distances import nearest, on_sphere
from atlas.geo.longitudes import covers, gathered, wrapped
from atlas.notes import Note
from atlas.region.basemap import SHIPPED_BOUNDS
from atlas.region.region import Region

MAX_DISTANCE_M = 500_000.0
NEAREST_WITHIN_M = 200_000.0
NEAR_HOME_DEGREES = 2.0
MARGIN_DEGREES = 0.05


def bounds_around(table: pd.DataFrame) -> tuple[float, float, float, float] | None:
    """A box around the main body of the stations; None if the default region will do."""
    located = table.dropna(subset=["lat", "lon"])
    if located.empty:
        return None
    located = located.assign(lon=gathered(located.lon.to_numpy()))
    lat, lon = located.lat.median(), located.lon.median()
    west, south, east, north = SHIPPED_BOUNDS
    reach = NEAR_HOME_DEGREES
    if south - reach < lat < north + reach and west - reach < lon < east + reach:
        return None
    near = located[((located.lat - lat).abs() < 30) & ((located.lon - lon).abs() < 60)]
    near = near if len(near) else located.iloc[:1]
    west, east = near.lon.min() - MARGIN_DEGREES, near.lon.max() + MARGIN_DEGREES
    south, north = near.lat.min() - MARGIN_DEGREES, near.lat.max() + MARGIN_DEGREES
    return float(wrapped(west)), max(south, -90), float(wrapped(east)), min(north, 90)


def near_the_region(table: pd.DataFrame, region: Region, notes: list[Note]) -> pd.DataFrame:
    lat, lon = table.lat.to_numpy(), table.lon.to_numpy()
    edge = shapely.get_coordinates(shapely.segmentize(region.area.shape.convex_hull, 0.5))
    distance = nearest(on_sphere(edge[:, 1], edge[:, 0]), on_sphere(lat, lon), 1)[0][:, 0]
    distance[covers(region.area.shape.convex_hull, lon, lat)] = 0.0
    distant = distance > MAX_DISTANCE_M
    if distance.min() > NEAREST_WITHIN_M:
        raise InputError(
            f"the nearest station is {distance.min() / 1000:,.0f} km from "
            f"{region.area.name or 'the region'}",
            "Give the stations' own region with --region, or check that lat and lon are not swapped.",
        )
    for name, metres in dict(zip(table.name[distant], distance[distant], strict=True)).items():
        notes.append(Note("dropped", f"it is {metres / 1000:,.0f} km from the region", name))
    return table[~distant]
