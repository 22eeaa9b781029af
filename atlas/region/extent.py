"""Where the stations are, for tasks that are given no region."""

import pandas as pd

from atlas.geo.longitudes import gathered, wrapped
from atlas.region.basemap import SHIPPED_BOUNDS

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
