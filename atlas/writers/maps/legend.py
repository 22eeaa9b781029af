"""A sheet's words and legend, placed in points from the margin where reading starts."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Rectangle

from atlas.layers.style import Classes
from atlas.writers.figures import INK, SOFT_INK
from atlas.writers.maps.labels import text_width, wrap
from atlas.writers.maps.layout import COLUMN, HEAD, SIDE, Layout

KEY_SIZE, GUTTER = 7.0, 18.0
# A label, and the style of a marker (with "marker") or of a patch. None is an arrow.
Entry = tuple[str, dict[str, Any] | None]
BRACKET: dict[str, Any] = {}


def span_on_bar(classes: Classes) -> list[float]:
    """Where a grid's lowest and highest values lie, in classes from the bar's low end."""
    return np.interp(classes.span or (), classes.breaks, range(len(classes.breaks))).tolist()


class Paper:
    def __init__(self, axes: Axes, layout: Layout, rtl: bool) -> None:
        self.axes, self._layout, self._rtl = axes, layout, rtl

    def x(self, indent: float) -> float:
        return self._layout.page_width - SIDE - indent if self._rtl else SIDE + indent

    def write(self, indent: float, y: float, text: str, size: float, **style: Any) -> None:
        start: dict[str, Any] = {"ha": "right" if self._rtl else "left"}
        self.axes.text(self.x(indent), y, text, size=size, **start | style)

    def fit(
        self, indent: float, y: float, text: str, size: float, room: float, **style: Any
    ) -> None:
        needed = text_width(text, size, style.get("weight", "normal"))
        self.write(indent, y, text, size * min(1.0, room / max(needed, 1.0)), **style)

    def bracket(self, x: list[float], y: list[float]) -> None:
        self.axes.plot(x, y, color=INK, lw=1.3, solid_joinstyle="miter", solid_capstyle="butt")

    def legend(self, classes: Classes | None, unit: str, entries: list[Entry]) -> None:
        if self._layout.legend_beside:
            indent = self._layout.width + GUTTER
            bottom = self._upright_bar(classes, unit, indent) if classes else HEAD
            self._key_column(entries, indent, bottom + 26)
            return
        top = HEAD + self._layout.height + 22
        if classes:
            self._level_bar(classes, unit, top)
        self.key_row(entries, top + 38)

    def _level_bar(self, classes: Classes, unit: str, top: float) -> None:
        unit_width, count = text_width(unit, 8.5, "bold") + 20, len(classes.colours)
        step = min(52.0, (self._layout.text_width - unit_width - 10) / count)
        # Numbers rise from left to right in Arabic too.
        left = min(self.x(unit_width), self.x(unit_width + step * count))
        self.write(0, top + 9, unit, 8.5, weight="bold")
        for index, colour in enumerate(classes.colours):
            corner = left + index * step, top
            self.axes.add_artist(Rectangle(corner, step, 12, fc=colour, ec=colour, lw=0.2))
        self.axes.add_artist(Rectangle((left, top), step * count, 12, fc="none", ec=INK, lw=0.4))
        if classes.span:
            low, high = (left + at * step for at in span_on_bar(classes))
            self.bracket([low, low, high, high], [top, top - 4, top - 4, top])
        for index, label in enumerate(classes.names or classes.ticks):
            x = left + (index + 0.5 * bool(classes.names)) * step
            if label and not classes.names:
                self.axes.plot([x, x], [top + 9, top + 14], color=SOFT_INK, lw=0.5)
            self.axes.text(x, top + 22, label, size=7.5, ha="center")

    def _upright_bar(self, classes: Classes, unit: str, indent: float) -> float:
        """Returns where it ends."""
        step = min(52.0, 0.6 * self._layout.height / len(classes.colours))
        bottom = HEAD + 22 + step * len(classes.colours)
        self.fit(indent, HEAD + 8, unit, 8.5, COLUMN - GUTTER, weight="bold")
        for index, colour in enumerate(classes.colours, 1):
            corner = self.x(indent + 8) - 8, bottom - index * step
            self.axes.add_artist(Rectangle(corner, 16, step, fc=colour, ec=colour, lw=0.2))
        frame = Rectangle((self.x(indent + 8) - 8, HEAD + 22), 16, bottom - HEAD - 22)
        self.axes.add_artist(frame).set(fc="none", ec=INK, lw=0.4)
        if classes.span:
            low, high = (bottom - at * step for at in span_on_bar(classes))
            near, far = self.x(indent), self.x(indent - 4)
            self.bracket([near, far, far, near], [low, low, high, high])
        for index, label in enumerate(classes.names or classes.ticks):
            y = bottom - (index + 0.5 * bool(classes.names)) * step
            if label and not classes.names:
                ends = [self.x(indent + 13), self.x(indent + 18)]
                self.axes.plot(ends, [y, y], color=SOFT_INK, lw=0.5)
            self.write(indent + 21, y + 2.7, label, 7.5)
        return bottom

    def _symbol(self, indent: float, y: float, style: dict[str, Any] | None) -> None:
        x = self.x(indent + 6)
        if style is None:
            self.axes.text(x, y, "→", size=11, ha="center", va="center_baseline")
        elif style is BRACKET:
            self.bracket([x - 5, x - 5, x + 5, x + 5], [y + 2, y - 2, y - 2, y + 2])
        elif "marker" in style:
            self.axes.plot(x, y, **style)
        else:
            self.axes.add_artist(Rectangle((x - 6, y - 4), 12, 8, **{**style, "lw": 0.4}))

    def key_row(self, entries: list[Entry], y: float, size: float = KEY_SIZE) -> None:
        widths = [text_width(label, size) + 4 * size for label, _ in entries]
        scale, indent = min(1.0, self._layout.text_width / max(sum(widths), 1)), 0.0
        for (label, style), width in zip(entries, widths, strict=True):
            self._symbol(indent, y, style)
            self.write(indent + 15, y + 2.5, label, size * scale)
            indent += width * scale

    def _key_column(self, entries: list[Entry], indent: float, y: float) -> None:
        for label, style in entries:
            self._symbol(indent, y, style)
            for line in wrap(label, KEY_SIZE, COLUMN - GUTTER - 17):
                self.write(indent + 17, y + 2.5, line, KEY_SIZE)
                y += 9
            y += 6
