"""The parts of a map that show one layer."""

from typing import Any

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.transforms import TransformedPath

from atlas.arrays import Array
from atlas.wind.direction import components
from atlas.writers.figures import INK
from atlas.writers.maps.base import DATA_ORDER, OVERLAY_ORDER, shape_path
from atlas.writers.maps.content import Sheet
from atlas.writers.maps.contours import isolines, tracer
from atlas.writers.maps.labels import Space, haloed, text_width
from atlas.writers.maps.line_labels import LineLabeller

ISOLINE_SIZE = 6.0
LABELS_PER_LEVEL = 3
ARROW_SPACING_POINTS = 30
STATION_STYLE: dict[str, Any] = {"marker": "^", "ms": 4.2, "mew": 0.6, "ls": "none"}
MEASURED: dict[str, Any] = STATION_STYLE | {"mfc": "white", "mec": INK}
ESTIMATED = STATION_STYLE | {"mfc": "white", "mec": INK, "marker": "D", "ms": 3.2}
FAR: dict[str, Any] = {"fc": "none", "ec": (0.15, 0.15, 0.15, 0.5), "hatch": "//", "lw": 0}
# A pale rim gives back the light that each line takes, so hatched land keeps its class's tone.
FAR_RIM = FAR | {"ec": (1, 1, 1, 0.4), "hatch_linewidth": 1.2}


def _band(generator: Any, low: float, high: float) -> Path | None:
    (points,), (codes,) = generator.filled(low, high)
    return None if points is None else Path(points, codes)


class DataPainter:
    def __init__(self, axes: Axes, outline: Any, space: Space) -> None:
        self._axes, self._outline, self._space = axes, outline, space
        self._shape = shape_path(outline)
        # One object for all artists, so that a PDF page states the path once.
        self._clip = TransformedPath(self._shape, axes.transData)
        self._labeller = LineLabeller(outline, space)

    def _add(self, artist: Any) -> None:
        self._axes.add_artist(artist)
        artist.set_clip_path(self._clip)

    def fill(self, sheet: Sheet) -> None:
        breaks, colours = sheet.classes.breaks, sheet.classes.colours
        if sheet.kind == "direction":
            index = np.clip(np.searchsorted(breaks, sheet.values) - 1, 0, len(colours) - 1)
            present = np.array(colours)[index]
            shades, counts = np.unique(present, return_counts=True)
            # The commonest class lies under the others, so no gap opens where three meet.
            self._add(PathPatch(self._shape, fc=shades[counts.argmax()], lw=0, zorder=DATA_ORDER))
            for colour in shades:
                if path := _band(tracer(sheet.grid, present == colour), 0.45, 2.0):
                    self._add(PathPatch(path, fc=colour, lw=0, zorder=DATA_ORDER))
            return
        trace, edges = tracer(sheet.grid, sheet.values), (-1e30, *breaks[1:-1], 1e30)
        least, most = sheet.values.min(), sheet.values.max()
        for low, high, colour in zip(edges, edges[1:], colours, strict=False):
            if not (most < low or high < least) and (path := _band(trace, low, high)):
                self._add(PathPatch(path, fc=colour, ec=colour, lw=0.3, zorder=DATA_ORDER))

    def mark_far(self, sheet: Sheet) -> bool:
        """Hatch what is far from any station, and say whether anything is."""
        x, y = sheet.grid.centres(sheet.remoteness > 1.0)
        if not shapely.contains_xy(self._outline, x, y).any():
            return False
        path = _band(tracer(sheet.grid, sheet.remoteness), 1.0, 1e30)
        for style in (FAR_RIM, FAR):
            self._add(PathPatch(path or Path([(0, 0)]), zorder=DATA_ORDER, **style))
        return True

    def mark_stations(self, sheet: Sheet, space: Space) -> None:
        for xy, style in ((sheet.measured, MEASURED), (sheet.estimated, ESTIMATED)):
            shown = xy[shapely.contains_xy(space.frame, *xy.T)]
            inside = shapely.contains_xy(self._outline, *shown.T)
            small = {"ms": 1.8, "mew": 0.3} if len(shown) > 300 else {}
            for points, fading in ((shown[inside], {}), (shown[~inside], {"mec": "#8a9099"})):
                self._axes.plot(
                    *points.T,
                    zorder=DATA_ORDER + 4,
                    clip_on=False,
                    scalex=False,
                    scaley=False,
                    **style | small | fading,
                )
            if not small:
                space.taken.extend(space.box(x, y, 4, 4) for x, y in shown[inside])

    def trace(self, levels: list[tuple[float, str, list[Array]]], space: Space) -> None:
        """Draw isolines, and label them where there is room."""
        every = [line for _, _, found in levels for line in found]
        self._add(LineCollection(every, colors=INK, linewidths=0.35, alpha=0.6, zorder=DATA_ORDER))
        for _, text, found in levels:
            width = text_width(text, ISOLINE_SIZE)
            long = [line for line in found if len(line) > 8]
            spots = self._labeller.spots(long, width, ISOLINE_SIZE, LABELS_PER_LEVEL, space)
            for (x, y), angle in spots:
                haloed(self._axes, x, y, text, 2.0, size=ISOLINE_SIZE, rotation=angle)

    def draw_arrows(self, sheet: Sheet, direction: Array, space: Space) -> None:
        step = max(1, round(ARROW_SPACING_POINTS * space.scale / sheet.grid.resolution))
        lattice = np.zeros(direction.shape, dtype=bool)
        lattice[step // 2 :: step, step // 2 :: step] = True
        x, y = sheet.grid.centres(lattice)
        shown = shapely.contains_xy(self._outline, x, y)
        shown[shown] = [
            space.is_free(space.box(*at, 10, 7)) for at in zip(x[shown], y[shown], strict=True)
        ]
        east, north = components(direction[lattice][shown])
        self._axes.quiver(
            x[shown], y[shown], -east, -north,
            pivot="middle", units="inches", scale=6.0, width=0.013, headwidth=4.2, headlength=4.5,
            headaxislength=4, color=INK, edgecolor="white", linewidth=0.25, zorder=OVERLAY_ORDER,
            clip_on=False,
        )  # fmt: skip
        space.taken.extend(space.box(*at, 11, 6) for at in zip(x[shown], y[shown], strict=True))

    def paint(self, sheet: Sheet) -> bool:
        """Everything of one sheet. Returns whether any part is marked as far."""
        space = self._space.copy()
        self.fill(sheet)
        far = self.mark_far(sheet)
        self.mark_stations(sheet, space)
        if sheet.direction is not None:
            self.draw_arrows(sheet, sheet.direction, space)
        if sheet.kind == "continuous":
            self.trace(isolines(sheet.grid, sheet.values, sheet.classes), space)
        return far
