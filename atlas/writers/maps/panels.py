"""Maps without a sheet around them: seasons side by side, the cover, and stations."""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import BoundaryNorm, ListedColormap
from matplotlib.figure import Figure

from atlas.arrays import Array
from atlas.layers.style import Classes
from atlas.region.grid import Grid
from atlas.writers.figures import ACCENT, INK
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


def seasons_figure(
    backdrop: Backdrop, sheets: list[Sheet], shared: Classes, ranges: list[str]
) -> Figure:
    """Colours on one scale for all seasons; each panel keeps its own isolines."""
    width = min(258.0, 290.0 / _aspect(backdrop))
    pitch = width * _aspect(backdrop) + 34
    total = 50 + 2 * pitch + 52
    figure, rtl = Figure(figsize=(8, total / 72)), backdrop.lang == "ar"
    plain = replace(
        backdrop,
        shade=None,
        towns=backdrop.towns[:TOWNS_ON_A_PANEL],
        outline=backdrop.outline.simplify((backdrop.extent[2] - backdrop.extent[0]) / 600),
    )
    figure.text(0.5, 1 - 26 / total, sheets[0].title, size=16, weight="bold", ha="center")
    for index, (sheet, span) in enumerate(zip(sheets, ranges, strict=True)):
        left = 294 if index % 2 != rtl else 282 - width
        axes, space = _panel(figure, plain, (left, 50 + 26 + index // 2 * pitch, width))
        axes.set_title(f"{sheet.period}\n{span}", size=8, y=1, pad=4, linespacing=1.3)
        base.draw_towns(axes, plain, space)
        painter, grid = DataPainter(axes, plain.outline, space), sheet.grid
        # Half the detail is all that a small panel shows.
        size = 2 * grid.resolution
        corner: dict[str, Any] = {
            "west": grid.west - size / 4,
            "north": grid.north + size / 4,
            "resolution": size,
        }
        values = sheet.values[::2, ::2]
        sheet = replace(
            sheet,
            values=values,
            grid=Grid(grid.name, grid.crs, width=values.shape[1], height=len(values), **corner),
        )
        painter.fill(replace(sheet, classes=shared))
        painter.trace(isolines(sheet.grid, sheet.values, sheet.classes), space)
    bar = figure.add_axes((0.1, 32 / total, 0.8, 10 / total))
    scale = ScalarMappable(
        BoundaryNorm(shared.breaks, len(shared.colours)), ListedColormap(shared.colours)
    )
    legend = figure.colorbar(scale, bar, orientation="horizontal", drawedges=True)
    legend.set_ticks(list(shared.breaks), labels=shared.ticks)
    legend.set_label(sheets[0].unit, weight="bold")
    return figure


def single_map(backdrop: Backdrop, width: float) -> tuple[Figure, Axes, Space]:
    figure = Figure(figsize=((width + 2) / 72, (width * _aspect(backdrop) + 2) / 72))
    return figure, *_panel(figure, backdrop, (1, 1, width))


def cover_figure(backdrop: Backdrop, sheet: Sheet) -> Figure:
    figure, axes, space = single_map(backdrop, 500)
    axes.spines[:].set_visible(False)
    base.draw_towns(axes, backdrop, space)
    DataPainter(axes, backdrop.outline, space).fill(sheet)
    return figure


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
