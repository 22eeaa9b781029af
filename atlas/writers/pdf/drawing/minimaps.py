"""Small maps. Each is a bare SVG of its data, under one overlay that all of them share."""

import math
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from matplotlib.colors import to_rgba_array
from PIL import Image

from atlas.arrays import Array
from atlas.layers.catalogue import Layer
from atlas.layers.style import MIN_STEP_IN_ERRORS, Classes, number_classes
from atlas.pipeline.results import Atlas
from atlas.region.grid import Grid
from atlas.writers.figures import ACCENT, INK
from atlas.writers.maps.content import Backdrop
from atlas.writers.maps.contours import isolines, thinned, tracer
from atlas.writers.maps.labels import Space, text_width
from atlas.writers.maps.line_labels import LineLabeller
from atlas.writers.maps.panels import panel_width, town_space
from atlas.writers.pdf.typeset import Block, Picture

UNITS_PER_POINT = 8  # the SVG's coordinates are whole numbers
LABEL_SIZE = 6.5
ISOLINES, BULK_PERCENTILES = 6, (2, 98)


def legend(classes: Classes, unit: str) -> Block:
    return {"colours": classes.colours, "ticks": classes.ticks, "unit": unit}


def _edges_within(classes: Classes, low: float, high: float) -> Classes | None:
    """Where colours already tell the story, isolines label their edges and do not cross them."""
    within = [edge for edge in classes.breaks if low < edge < high]
    if len(within) < 3:
        return None
    every = math.ceil(len(within) / ISOLINES)
    roundest = min(range(every), key=lambda at: within[at] % (every * (within[1] - within[0])))
    return Classes((within[0], *within[roundest::every], within[-1]), ())


class Minimaps:
    """Each method gives a picture, which it writes into `folder`."""

    def __init__(self, atlas: Atlas, backdrop: Backdrop, folder: Path, overlay: Picture) -> None:
        self._atlas, self._folder, self._overlay, self._count = atlas, folder, overlay, 0
        west, south, east, north = backdrop.extent
        self._width, self._aspect = panel_width(backdrop), (north - south) / (east - west)
        self._corner, self._metres = np.array([west, north]), (east - west) / self._width
        self._outline = backdrop.outline.simplify(self._metres / 2)
        self._space: Space = town_space(backdrop)
        assert atlas.display is not None
        self._inside = replace(atlas.display.grid, outline=self._outline).mask()
        self._labeller = LineLabeller(self._outline, self._space)

    def _at(self, xy: Any) -> Array:
        return ((xy - self._corner) * [1, -1] * UNITS_PER_POINT / self._metres).round().astype(int)

    def _path(self, lines: Any, style: str) -> str:
        steps = (np.diff(self._at(line), axis=0, prepend=0) for line in lines if len(line) > 1)
        parts = (
            f"M{s[0, 0]} {s[0, 1]}l" + " ".join(map(str, s[1:].ravel().tolist())) for s in steps
        )
        return f'<path d="{"".join(parts)}" fill-rule="evenodd" {style}/>'

    def _shape(self, shape: Any, style: str) -> str:
        rings = shapely.get_rings(shapely.get_parts(shape.simplify(self._metres / 4)))
        return self._path(map(shapely.get_coordinates, rings), style)

    def _saved(self, parts: list[str]) -> Picture:
        self._count += 1
        name, width = f"map_{self._count}.svg", self._width * UNITS_PER_POINT
        box = f'viewBox="0 0 {width:.1f} {width * self._aspect:.1f}"'
        text = f'<svg xmlns="http://www.w3.org/2000/svg" {box}>{"".join(parts)}</svg>'
        (self._folder / name).write_text(text, encoding="utf-8")
        return name, 1

    def _bands(self, grid: Grid, values: Array, classes: Classes) -> list[str]:
        """Each class is painted over those below it, so that no seam shows."""
        trace, parts = tracer(grid, values), []
        first, most = int(np.searchsorted(classes.breaks[1:-1], values.min())), values.max()
        for low, colour in zip(
            (-1e30, *classes.breaks[first + 1 : -1]), classes.colours[first:], strict=True
        ):
            if low > most:
                break
            (points,), (codes,) = trace.filled(low, 1e30)
            if points is not None:
                rings = np.split(points, np.flatnonzero(codes == 1)[1:])
                parts.append(self._path(self._thinned(rings), f'fill="{colour}"'))
        return parts

    def _thinned(self, lines: list[Array]) -> list[Array]:
        simple = thinned(lines, self._metres / 6)
        ends = shapely.get_num_coordinates(simple).cumsum()
        return np.split(shapely.get_coordinates(simple), ends)[:-1]

    def _isolines(self, grid: Grid, values: Array, classes: Classes) -> list[str]:
        space, parts, labels = self._space.copy(), [], []
        stroke = f'fill="none" stroke="{INK}" stroke-opacity="0.45" stroke-width="2.4"'
        for _, text, found in isolines(grid, values, classes):
            found = self._thinned([line for line in found if len(line) > 8])
            parts.append(self._path(found, stroke))
            width = text_width(text, LABEL_SIZE)
            for middle, angle in self._labeller.spots(found, width, LABEL_SIZE, 2, space):
                x, y = self._at(middle)
                labels.append(
                    f'<text transform="translate({x} {y}) rotate({-angle:.0f})" y="18" '
                    f'font-family="DejaVu Sans" font-size="{LABEL_SIZE * UNITS_PER_POINT}" '
                    f'text-anchor="middle" fill="{INK}" stroke="white" stroke-width="14" '
                    f'stroke-linejoin="round" paint-order="stroke">{text}</text>'
                )
        return parts + labels

    def values(self, layer: Layer, period: str, classes: Classes) -> Picture:
        """Coloured by `classes`, with isolines that follow the bulk of the period's values: a
        narrow coast or a peak would otherwise leave the rest without any."""
        display, summary = self._atlas.display, self._atlas.summaries[layer.name, period]
        assert display is not None
        grid, values = display.grid, display.read(layer.name, period)
        least = max(MIN_STEP_IN_ERRORS * summary.mean_error, 10.0**-layer.decimals)
        low, high = np.percentile(values[self._inside], BULK_PERCENTILES)
        levels = _edges_within(classes, low, high) or number_classes(
            low, high, least, layer.ramp, ISOLINES
        )
        parts = self._bands(grid, values, classes) + self._isolines(grid, values, levels)
        return self._saved(parts)

    def field(self, grid: Grid, values: Array, classes: Classes, stations: Array) -> Picture:
        dot = f'r="11" fill="white" stroke="{INK}" stroke-width="4"'
        dots = [f'<circle cx="{x}" cy="{y}" {dot}/>' for x, y in self._at(stations)]
        return self._saved(self._bands(grid, values, classes) + dots)

    def cells(self, grid: Grid, numbers: Array, colours: list[str]) -> Picture:
        """A grid in the map's plane, each cell in the colour of its number."""
        columns = self._corner[0] + (np.arange(3 * self._width) + 0.5) * self._metres / 3
        rows = (
            self._corner[1] - (np.arange(3 * self._width * self._aspect) + 0.5) * self._metres / 3
        )
        down = np.clip((grid.north - rows) // grid.resolution, 0, grid.height - 1).astype(int)
        across = np.clip((columns - grid.west) // grid.resolution, 0, grid.width - 1).astype(int)
        palette = (255 * to_rgba_array(colours)[:, :3]).astype("uint8")
        self._count += 1
        name = f"map_{self._count}.png"
        Image.fromarray(palette[numbers[np.ix_(down, across)]]).save(self._folder / name)
        return name, 1

    def area(self, shape: Any) -> Picture:
        return self._saved(
            [self._shape(shape, f'fill="#f5b66e" stroke="{ACCENT}" stroke-width="5"')]
        )

    def row(
        self,
        panels: list[Block],
        height: float,
        key: Block | None = None,
        widest: float = 243,
        abreast: int = 2,
    ) -> Block:
        """Maps in rows, none taller than `height` points, over a `key` that they share."""
        return {
            "kind": "maps",
            "panels": panels,
            "overlay": self._overlay,
            "width": min(widest, height / self._aspect),
            "aspect": self._aspect,
            "abreast": abreast if abreast > 2 else min(abreast, len(panels)),
            "key": key,
        }

    def route(self, xy: Array) -> list[list[float]]:
        """A line's ends as shares of the map's sides, to be drawn over the overlay."""
        sides = self._width * UNITS_PER_POINT * np.array([1, self._aspect])
        return list(np.clip(self._at(xy[[0, -1]]) / sides, 0, 1).tolist())


def panel(
    picture: Picture, title: str, note: str = "", key: Block | None = None, route: Any = None
) -> Block:
    return {"picture": picture, "title": title, "note": note, "key": key, "route": route}
