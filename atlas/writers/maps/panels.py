"""Maps without a sheet around them: the overlay of small maps, the cover, and stations."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atlas.arrays import Array
from atlas.writers.figures import ACCENT, INK, LAND
from atlas.writers.maps import base
from atlas.writers.maps.content import Backdrop, Sheet
from atlas.writers.maps.contours import isolines
from atlas.writers.maps.data import MEASURED, DataPainter
from atlas.writers.maps.frame import map_axes
from atlas.writers.maps.labels import Space

TOWNS_ON_A_PANEL = 7


def _aspect(backdrop: Backdrop) -> float:
    west, south, east, north = backdrop.extent
    return (north - south) / (east - west)


def _panel(
    figure: Figure, backdrop: Backdrop, box: tuple[float, float, float]
) -> tuple[Axes, Space]:
    """A map whose left, top and width are in points from the figure's top left."""
    left, top, width = box
    across, down = figure.get_size_inches() * 72
    height = width * _aspect(backdrop)
    place = left / across, 1 - (top + height) / down, width / across, height / down
    axes = map_axes(figure, place, backdrop.crs, backdrop.extent)
    space = Space(shapely.box(*backdrop.extent), (backdrop.extent[2] - backdrop.extent[0]) / width)
    base.draw_ground(axes, backdrop)
    return axes, space


def single_map(backdrop: Backdrop, width: float) -> tuple[Figure, Axes, Space]:
    figure = Figure(figsize=((width + 2) / 72, (width * _aspect(backdrop) + 2) / 72))
    return figure, *_panel(figure, backdrop, (1, 1, width))


def cover_figure(backdrop: Backdrop, sheet: Sheet) -> Figure:
    figure, axes, space = single_map(backdrop, 500)
    axes.spines[:].set_visible(False)
    base.draw_towns(axes, backdrop, space)
    painter = DataPainter(axes, backdrop.outline, space)
    painter.fill(sheet)
    if sheet.kind == "continuous":
        painter.trace(isolines(sheet.grid, sheet.values, sheet.classes), space)
    return figure


def panel_width(backdrop: Backdrop) -> float:
    """In points, for maps that stand two abreast and two deep on a page."""
    return min(243.0, 300.0 / _aspect(backdrop))


def _overlay(backdrop: Backdrop) -> tuple[Figure, Space]:
    width, frame = panel_width(backdrop), shapely.box(*backdrop.extent)
    outline = backdrop.outline.simplify((backdrop.extent[2] - backdrop.extent[0]) / 1000)
    plain = replace(
        backdrop,
        shade=None,
        land=shapely.Polygon(),
        outline=outline,
        towns=backdrop.towns[:TOWNS_ON_A_PANEL],
    )
    figure = Figure(figsize=(width / 72, width * _aspect(backdrop) / 72), facecolor="none")
    axes, space = _panel(figure, plain, (0, 0, width))
    axes.set_facecolor("none")
    around = frame.difference(shapely.make_valid(outline))
    base.add_shape(axes, around, fc="white", zorder=0)
    base.add_shape(axes, around & shapely.make_valid(backdrop.land), fc=LAND, zorder=1)
    base.draw_towns(axes, plain, space)
    return figure, space


def overlay_figure(backdrop: Backdrop) -> Figure:
    """Everything of a small map but its data, which show through the region's outline."""
    return _overlay(backdrop)[0]


def town_space(backdrop: Backdrop) -> Space:
    """What the overlay's labels take up."""
    return _overlay(backdrop)[1]


def points_figure(backdrop: Backdrop, width: float, stations: Array, site: Any = None) -> Figure:
    """The stations on the bare map, and perhaps one marked site."""
    figure, axes, space = single_map(backdrop, width)
    base.add_shape(axes, backdrop.outline, fc="#fbe3bd", zorder=base.DATA_ORDER)
    fixed: dict[str, Any] = {"scalex": False, "scaley": False}
    axes.plot(*np.transpose(stations), zorder=5, **{**MEASURED, **fixed})
    if site is not None:
        axes.plot(*site, "*", ms=13, mfc=ACCENT, mec=INK, mew=0.5, zorder=10, **fixed)
        space.take(space.box(site[0], site[1], 11, 11))
    base.draw_scale_and_north(axes, backdrop, space)
    base.draw_towns(
        axes,
        backdrop if site is None else replace(backdrop, towns=backdrop.towns[:TOWNS_ON_A_PANEL]),
        space,
    )
    return figure
