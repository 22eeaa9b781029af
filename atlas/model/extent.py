"""Where the stations are, and which of them bear on a region."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import shapely

from atlas.arrays import Array
from atlas.deferred import pd
from atlas.errors import InputError
from atlas.geo.sphere import covers, gathered, nearest, on_sphere, wrapped
from atlas.kriging.model import MIN_LOCATIONS
from atlas.notes import add_note
from atlas.region.basemap import SHIPPED_BOUNDS
from atlas.region.region import SURROUNDINGS_DEGREES, Region
from atlas.stations.series import Place

Bounds = tuple[float, float, float, float]

MAX_DISTANCE_M = 500_000.0
NEAREST_WITHIN_M = 200_000.0
NEAR_HOME_DEGREES = 2.0
MARGIN_DEGREES = 0.05
NATIONAL_DEGREES = 20.0  # a wider network is not one region
MOST_NAMED = 5


def within(bounds: Bounds, lat: float, lon: float, reach: float = 0.0) -> bool:
    west, south, east, north = bounds
    across = (lon - west + reach) % 360 <= (east - west) % 360 + 2 * reach
    return across and south - reach <= lat <= north + reach


def bounds_around(table: pd.DataFrame) -> Bounds | None:
    """A box around the main body of the stations; None if the default region will do."""
    located = table.dropna(subset=["lat", "lon"])
    if located.empty:
        return None
    located = located.assign(lon=gathered(located.lon.to_numpy()))
    lat, lon = located.lat.median(), located.lon.median()
    if within(SHIPPED_BOUNDS, lat, lon, NEAR_HOME_DEGREES):
        return None
    near = located[((located.lat - lat).abs() < 30) & ((located.lon - lon).abs() < 60)]
    near = near if len(near) else located.iloc[:1]
    west, east = near.lon.min() - MARGIN_DEGREES, near.lon.max() + MARGIN_DEGREES
    south, north = near.lat.min() - MARGIN_DEGREES, near.lat.max() + MARGIN_DEGREES
    return float(wrapped(west)), max(south, -90), float(wrapped(east)), min(north, 90)


def serves(network: Bounds, site: Place) -> bool:
    """Whether the box around a network gives a site its terrain, plane and hemisphere."""
    west, south, east, north = network
    return (
        max((east - west) % 360, north - south) <= NATIONAL_DEGREES
        and within(network, site.lat, site.lon, SURROUNDINGS_DEGREES)
        and (south + north < 0) == (site.lat < 0)
    )


def on_terrain(region: Region, site: Place) -> bool:
    height = region.terrain.height(np.array([site.lat]), np.array([site.lon]))
    return bool(np.isfinite([site.elevation, *height]).any())


def distance_to(stations: Array, site: Place) -> float:
    """Metres to the nearest of some points on the sphere."""
    return float(
        nearest(stations, on_sphere(np.array([site.lat]), np.array([site.lon])), 1)[0].item()
    )


def square_of(site: Place) -> Bounds:
    """Two degrees square, on a fixed lattice: a site's figures do not depend on the other sites."""
    lat, lon = min(math.floor(site.lat), 89) + 0.5, math.floor(site.lon) + 0.5
    return float(wrapped(lon - 1)), max(lat - 1, -90), float(wrapped(lon + 1)), min(lat + 1, 90)


def bounds_of(sites: Sequence[Place]) -> Bounds:
    """The least box around neighbouring sites."""
    lat, lon = np.array([(site.lat, site.lon) for site in sites]).T
    lon, margin = gathered(lon), MARGIN_DEGREES
    west, east = float(wrapped(lon.min() - margin)), float(wrapped(lon.max() + margin))
    return west, max(float(lat.min()) - margin, -90), east, min(float(lat.max()) + margin, 90)


def distances_from(region: Region, table: pd.DataFrame) -> Array:
    """Metres from the region to each row's station; 0 for one without a position."""
    lat, lon, hull = table.lat.to_numpy(), table.lon.to_numpy(), region.area.shape.convex_hull
    edge = shapely.get_coordinates(shapely.segmentize(hull, 0.5))
    points = on_sphere(np.nan_to_num(lat), np.nan_to_num(lon))
    distance = nearest(on_sphere(edge[:, 1], edge[:, 0]), points, 1)[0][:, 0]
    return np.where(covers(hull, lon, lat) | np.isnan(lat + lon), 0.0, distance)


def _needed_further_out(table: pd.DataFrame, distance: Array) -> Array:
    """A variable that is measured near by, but at too few stations to krige, takes the next ones."""
    by_variable = pd.Series(distance).groupby(table.variable.to_numpy())
    near = by_variable.transform(lambda metres: metres[metres <= MAX_DISTANCE_M].nunique())
    among_nearest = by_variable.rank(method="dense") <= 2 * MIN_LOCATIONS
    return np.asarray(
        near.between(1, MIN_LOCATIONS - 1) & among_nearest & (distance <= 2 * MAX_DISTANCE_M)
    )


def near_the_region(table: pd.DataFrame, region: Region, optional: bool = False) -> pd.DataFrame:
    """The rows that bear on the region. It is an error if none do, unless they are `optional`."""
    if table.empty:
        return table
    distance, name = distances_from(region, table), region.area.name or "the region"
    if distance.min() > NEAREST_WITHIN_M:
        cause = f"the nearest station is {distance.min() / 1000:,.0f} km from {name}"
        if not optional:
            raise InputError(
                cause,
                "Give the stations' own region with --region, "
                "or check that lat and lon are not swapped.",
            )
        add_note("assumed", f"no station is used, as {cause}")
        return table.iloc[:0]
    distant = (distance > MAX_DISTANCE_M) & ~_needed_further_out(table, distance)
    gone = table[distant & ~table.station.isin(table.station[~distant])]
    if names := gone.drop_duplicates(["station", "lat", "lon"]).name.tolist():
        count = "1 station is" if len(names) == 1 else f"{len(names):,} stations are"
        listed = f": {', '.join(names)}" if len(names) <= MOST_NAMED else ""
        message = f"{count} over {MAX_DISTANCE_M / 1000:.0f} km from the region{listed}"
        add_note("dropped", message)
    return table[~distant]
