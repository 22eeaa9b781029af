"""cartopy's axes for a map: its projection and its graticule."""

from typing import Any

import numpy as np
import shapely
from cartopy.crs import PlateCarree, Projection
from cartopy.mpl.geoaxes import GeoAxes
from cartopy.mpl.gridliner import Gridliner
from cartopy.mpl.ticker import LatitudeFormatter, LongitudeFormatter
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from atlas.geo.projection import WGS84, project
from atlas.writers.figures import SOFT_INK
from atlas.writers.maps.layout import Extent

ROOM_AROUND_M = 1.5e6
GRATICULE_DEGREES = np.array([1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 1200]) / 60
GRATICULE_ORDER = 5


def plane(crs: str, extent: Extent) -> Projection:
    """cartopy cuts shapes at a system's area of use, which a map may well exceed."""
    projection, frame = Projection(crs), shapely.box(*extent)
    west, south, east, north = frame.buffer(ROOM_AROUND_M).bounds
    projection.bounds, projection.threshold = (west, east, south, north), frame.length / 4000
    return projection


def show_extent(axes: GeoAxes, extent: Extent) -> None:
    west, south, east, north = extent
    axes.set(xlim=(west, east), ylim=(south, north))


def map_axes(figure: Figure, box: Extent, crs: str, extent: Extent) -> GeoAxes:
    """Axes whose data are the metres of `crs`."""
    axes: GeoAxes = figure.add_axes(box, projection=plane(crs, extent))
    show_extent(axes, extent)
    axes.spines["geo"].set(edgecolor=SOFT_INK, linewidth=0.6, zorder=10)
    return axes


def add_graticule(axes: GeoAxes, crs: str, extent: Extent, size: float = 6.5) -> Gridliner:
    west, south, east, north = extent
    x, y = np.meshgrid(np.linspace(west, east, 9), np.linspace(south, north, 9))
    lon, lat = (part[np.isfinite(part)] for part in project(x, y, crs, WGS84))
    # cartopy cannot rule across the edge of its longitudes, so the edge is put out of sight.
    centre = 180 if np.ptp(lon % 360) < np.ptp(lon) - 1 else 0
    lon = (lon - centre + 180) % 360 - 180
    wanted = max(np.ptp(lon), np.ptp(lat)) / 6.5
    step = GRATICULE_DEGREES[np.searchsorted(GRATICULE_DEGREES[:-1], wanted)]
    meridian, parallel = LongitudeFormatter(dms=True), LatitudeFormatter(dms=True)
    style: dict[str, Any] = {"size": size, "color": SOFT_INK}
    lines = axes.gridlines(
        PlateCarree(centre),
        draw_labels={"bottom": "x", "left": "y"},
        xlocs=MultipleLocator(step),
        ylocs=MultipleLocator(step),
        xformatter=FuncFormatter(lambda at, _: meridian(round((at + centre + 180) % 360 - 180, 9))),
        yformatter=FuncFormatter(lambda at, _: parallel(round(at, 9))),
        xlabel_style=style,
        ylabel_style=style
        | {"rotation": 90, "ha": "center", "va": "bottom", "rotation_mode": "anchor"},
        x_inline=False,
        y_inline=False,
        rotate_labels=False,
        xpadding=3,
        ypadding=3,
        color=SOFT_INK,
        linewidth=0.3,
        linestyle="-",
        alpha=0.4,
    )
    lines.set_zorder(GRATICULE_ORDER)
    return lines


def settle(axes: GeoAxes, graticule: Gridliner) -> None:
    """Keep a graticule as plain lines and labels, or cartopy lays it out at every drawing."""
    axes.get_tightbbox()
    parts = graticule.get_visible_children()
    graticule.remove()
    for part in parts:
        part.set(zorder=GRATICULE_ORDER, clip_on=part not in graticule.label_artists)
        axes.add_artist(part)
