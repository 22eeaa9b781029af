"""A place's standard time, from the IANA database."""

import re
from datetime import datetime, timedelta
from importlib import resources
from zoneinfo import ZoneInfo

import numpy as np
import shapely

from atlas.geo.sphere import on_sphere, wrapped
from atlas.region.world.shapes import polygons

_ZONE = re.compile(r"^(\w\w)\t([-+]\d\d)(\d\d)\d*([-+]\d{3})(\d\d)\d*\t(\S+)", re.MULTILINE)


def standard_time(lat: float, lon: float) -> tuple[str, float]:
    """Of the country's zones, the one whose city is nearest, and its hours ahead of UTC in winter."""
    shapes, codes = polygons("countries")
    country = codes[shapely.STRtree(shapes).nearest(shapely.Point(wrapped(lon), lat))]
    zones = _ZONE.findall(
        resources.files("tzdata").joinpath("zoneinfo/zone.tab").read_text("utf-8")
    )
    zones = [zone for zone in zones if zone[0] == country] or zones
    lats, lons = (
        np.array([float(z[n]) + float(z[n][0] + z[n + 1]) / 60 for z in zones]) for n in (1, 3)
    )
    apart = on_sphere(lats, lons) - on_sphere(np.array([lat]), np.array([lon]))
    name = zones[int(np.linalg.norm(apart, axis=1).argmin())][5]
    offsets = (datetime(2025, month, 15, tzinfo=ZoneInfo(name)).utcoffset() for month in (1, 7))
    return name, min(offset or timedelta() for offset in offsets) / timedelta(hours=1)
