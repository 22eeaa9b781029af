"""One poster: the year's map, the seasons beside it, the legend and the words."""

from dataclasses import replace

import numpy as np
import shapely
from cartopy.mpl.geoaxes import GeoAxes
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import Bbox

from atlas.writers.figures import ACCENT, INK, SOFT_INK
from atlas.writers.maps import base
from atlas.writers.maps.content import Backdrop, Sheet
from atlas.writers.maps.contours import isolines
from atlas.writers.maps.data import DataPainter
from atlas.writers.maps.frame import add_graticule, map_axes, settle
from atlas.writers.maps.labels import Space, wrap
from atlas.writers.maps.legend import Paper, span_on_bar
from atlas.writers.maps.locator import draw_locator, free_corner
from atlas.writers.maps.page import key_entries
from atlas.writers.poster.content import DAYS_IN_YEAR, Poster
from atlas.writers.poster.layout import FOOT, GAP, Box

# In points of the drawing. The first three are measured down from the foot of the maps.
BAR, KEY, TEXT = 52.0, 112.0, 146.0
BAR_HEIGHT, UNIT_ROOM, BODY, LEADING, BOTTOM = 20.0, 150.0, 9.0, 1.4, 20.0
ISOLINES_ON_A_SEASON = 4


class _Drawing:
    def __init__(self, poster: Poster) -> None:
        self.poster, layout = poster, poster.layout
        self.figure = Figure(figsize=(layout.width / 72, layout.height / 72))
        axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, layout.width), ylim=(layout.height, 0))
        axes.set(autoscale_on=False, zorder=1)
        axes.set_axis_off()
        self.paper = Paper(axes, layout.paper, poster.backdrop.lang == "ar")
        self.room, self.foot = layout.paper.text_width, layout.height - FOOT

    def _map(self, box: Box, backdrop: Backdrop) -> tuple[GeoAxes, Space]:
        indent, top, width, height = box
        across, down = self.poster.layout.width, self.poster.layout.height
        left = min(self.paper.x(indent), self.paper.x(indent + width))
        place = left / across, 1 - (top + height) / down, width / across, height / down
        axes = map_axes(self.figure, place, backdrop.crs, backdrop.extent)
        base.draw_ground(axes, backdrop)
        west, _, east, _ = backdrop.extent
        return axes, Space(shapely.box(*backdrop.extent), (east - west) / width)

    def heading(self) -> None:
        poster, fit = self.poster, self.paper.fit
        fit(0, 42, poster.backdrop.title.upper(), 14, self.room, color=ACCENT, weight="bold")
        fit(0, 81, poster.year.title, 36, self.room, weight="bold")
        fit(0, 108, poster.lead, 15, self.room, color=SOFT_INK)

    def year(self) -> None:
        backdrop, sheet = self.poster.backdrop, self.poster.year
        axes, space = self._map(self.poster.layout.main, backdrop)
        settle(axes, add_graticule(axes, backdrop.crs, backdrop.extent))
        if (disc := free_corner(backdrop, space)) is not None:
            to_figure = axes.transData - self.figure.transFigure
            box = to_figure.transform_bbox(Bbox.from_extents(*disc.bounds)).bounds
            draw_locator(self.figure, box, backdrop)
        base.draw_scale_and_north(axes, backdrop, space)
        base.draw_towns(axes, backdrop, space)
        base.draw_area_names(axes, backdrop, space)
        far = DataPainter(axes, backdrop.outline, space).paint(sheet)
        self.paper.key_row(key_entries(backdrop, sheet, far), self.foot + KEY, 9.0)

    def season(self, box: Box, sheet: Sheet, backdrop: Backdrop) -> None:
        axes, space = self._map(box, replace(backdrop, shade=None, rivers=()))
        indent, top, width, _ = box
        self.paper.fit(indent, top - 17, sheet.period, 10, width, weight="bold")
        self.paper.fit(indent, top - 5, f"{sheet.span} {sheet.unit}", 8.5, width, color=SOFT_INK)
        painter = DataPainter(axes, backdrop.outline, space)
        painter.fill(sheet)
        levels = isolines(sheet.grid, sheet.values, sheet.classes)
        every = len(levels) // (ISOLINES_ON_A_SEASON + 1) + 1
        painter.trace(levels[every // 2 :: every], space)

    def _tick(self, x: float, edge: float, outward: int, label: str) -> None:
        self.paper.axes.plot([x, x], [edge, edge + 4 * outward], color=INK, lw=0.6)
        self.paper.axes.text(x, edge + 3.5 + 11.5 * outward, label, size=10, ha="center")

    def legend(self) -> None:
        """Daily values under the bar, and yearly totals over it."""
        sheet, paper, top = self.poster.year, self.paper, self.foot + BAR
        classes, length = sheet.classes, self.room - UNIT_ROOM - 14
        # Numbers rise from left to right in Arabic too.
        left = min(paper.x(UNIT_ROOM), paper.x(UNIT_ROOM + length))
        edges = np.linspace(left, left + length, len(classes.breaks))
        step, bottom = edges[1] - edges[0], top + BAR_HEIGHT
        for x, colour in zip(edges, classes.colours, strict=False):
            paper.axes.add_artist(Rectangle((x, top), step, BAR_HEIGHT, color=colour, lw=0.2))
        paper.axes.add_artist(Rectangle((left, top), length, BAR_HEIGHT, fc="none", ec=INK, lw=0.6))
        low, high = (left + at * step for at in span_on_bar(classes))
        paper.bracket([low, low, high, high], [top + 12, top + 6, top + 6, top + 12])
        paper.fit(0, bottom + 15, sheet.unit, 11, UNIT_ROOM - 20, weight="bold")
        for x, label in zip(edges, classes.ticks, strict=True):
            if label:
                self._tick(x, bottom, 1, label)
        if self.poster.yearly_unit:
            paper.fit(0, top - 8, self.poster.yearly_unit, 11, UNIT_ROOM - 20, weight="bold")
            totals = np.multiply(classes.breaks, DAYS_IN_YEAR)
            for total in MaxNLocator(12, steps=[1, 2, 5, 10]).tick_values(totals[0], totals[-1]):
                if totals[0] <= total <= totals[-1]:
                    self._tick(float(np.interp(total, totals, edges)), top, -1, f"{total:g}")

    def words(self) -> None:
        texts, top = self.poster.texts, self.foot + TEXT
        pitch = (self.room + GAP) / len(texts)
        width, size = pitch - GAP, BODY

        def lines(paragraphs: list[str]) -> list[str]:
            return [line for text in paragraphs for line in wrap(text, size, width)]

        while max(len(lines(text)) for _, text in texts) * size * LEADING > FOOT - TEXT - BOTTOM:
            size *= 0.95
        for column, (heading, paragraphs) in enumerate(texts):
            self.paper.write(column * pitch, top, heading, 12, color=ACCENT, weight="bold")
            for number, line in enumerate(lines(paragraphs), 1):
                self.paper.write(column * pitch, top + 3 + number * size * LEADING, line, size)


def poster_figure(poster: Poster) -> Figure:
    drawing = _Drawing(poster)
    drawing.heading()
    drawing.year()
    if poster.small_backdrop is not None:
        for box, sheet in zip(poster.layout.seasons, poster.seasons, strict=False):
            drawing.season(box, sheet, poster.small_backdrop)
    drawing.legend()
    drawing.words()
    return drawing.figure
