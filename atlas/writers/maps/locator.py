"""The inset that shows where on Earth the region lies."""

from typing import Any

import numpy as np
import shapely
from cartopy.crs import Orthographic
from cartopy.mpl.geoaxes import GeoAxes
from matplotlib.figure import Figure

from atlas.geo.projection import WGS84, project
from atlas.region.world.surroundings import SOUTHERN_LIMIT
from atlas.writers.figures import ACCENT, SOFT_INK, WATER
from atlas.writers.maps.base import add_shape, shape_path
from atlas.writers.maps.content import Backdrop
from atlas.writers.maps.frame import settle, show_extent
from atlas.writers.maps.labels import Space
from atlas.writers.maps.layout import Extent
from atlas.writers.maps.surroundings import land_on

# In points.
SIZES, GAP, CLEARANCE, RING = (92.0, 78.0, 64.0), 7.0, 5.0, 9.0
GLOBE_LAND, SOUTHERNMOST_VIEW = "#b9b5aa", -26.0


def free_corner(backdrop: Backdrop, space: Space) -> Any | None:
    """Claim the largest disc that a corner has room for, clear of the region and the stations."""
    west, south, east, north = backdrop.extent
    data = [backdrop.outline, shapely.multipoints(backdrop.sites)]
    for size in SIZES:
        inward = (size / 2 + GAP) * space.scale
        for y in (north - inward, south + inward):
            for x in (east - inward, west + inward):
                disc = shapely.Point(x, y).buffer(size / 2 * space.scale)
                near = shapely.dwithin(disc, data, CLEARANCE * space.scale).any()
                if not near and space.is_free(disc):
                    space.take(disc)
                    return disc
    return None


def draw_locator(figure: Figure, box: Extent, backdrop: Backdrop) -> GeoAxes:
    centre = shapely.get_coordinates(backdrop.outline.centroid)
    lon, lat = (part.item() for part in project(centre[:, 0], centre[:, 1], backdrop.crs, WGS84))
    # The shipped land lacks Antarctica, so a southern view closes in and stops short of it.
    globe = Orthographic(lon, middle := max(lat, SOUTHERNMOST_VIEW))
    radius = globe.x_limits[1] * np.sin(np.radians(min(middle - SOUTHERN_LIMIT, 90)))
    disc = shapely.Point(0, 0).buffer(radius, quad_segs=32)
    axes: GeoAxes = figure.add_axes(box, projection=globe, zorder=11)
    show_extent(axes, disc.bounds)
    axes.set_boundary(shape_path(disc), transform=axes.transData)
    axes.spines["geo"].set(edgecolor=SOFT_INK, linewidth=0.5)
    # A shape, since the printed pages leave out the axes' own colour.
    add_shape(axes, disc, ec="white", lw=4, zorder=0, clip_on=False)
    add_shape(axes, disc, fc=WATER, zorder=0)
    add_shape(axes, land_on(globe), fc=GLOBE_LAND)
    steps = np.arange(-180, 180, 30)
    style = {"color": "white", "linewidth": 0.25, "alpha": 0.7}
    settle(axes, axes.gridlines(xlocs=steps, ylocs=steps[4:9], **style))

    metres = 2 * radius / (box[2] * figure.get_figwidth() * 72)
    region = shapely.transform(
        backdrop.outline.simplify(metres / 10),
        lambda xy: np.column_stack(project(xy[:, 0], xy[:, 1], backdrop.crs, globe.proj4_init)),
    )
    add_shape(axes, region, fc=ACCENT, ec=ACCENT, lw=0.5, zorder=6)
    if 2 * shapely.minimum_bounding_radius(region) < 0.7 * RING * metres:
        ring = region.centroid.buffer(0.7 * RING * metres)
        add_shape(axes, ring, ec=ACCENT, lw=0.8, zorder=6)
    return axes
