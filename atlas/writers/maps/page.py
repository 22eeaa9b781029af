"""A map sheet's layout. The backdrop is drawn once, and each sheet over it."""

import contextlib
import io
import zlib
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import Any

import numpy as np
import shapely
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from PIL import Image

from atlas.layers.style import Classes
from atlas.text import say
from atlas.writers.figures import ACCENT, INK, SOFT_INK
from atlas.writers.maps import base
from atlas.writers.maps.content import Backdrop, Sheet
from atlas.writers.maps.data import ESTIMATED, FAR, MEASURED, DataPainter
from atlas.writers.maps.labels import Space, text_width, wrap

# Lengths in points.
WIDTH, SIDE, HEAD, LEGEND, MAX_FRAME_HEIGHT = 576.0, 30.0, 76.0, 80.0, 556.0
SMALL, LEADING, NOTE_LINES = 5.8, 7.6, 3
DPI = 200


class Page:
    def __init__(self, backdrop: Backdrop) -> None:
        self._backdrop, self._rtl = backdrop, backdrop.lang == "ar"
        west, south, east, north = backdrop.extent
        scale = max((east - west) / (WIDTH - 2 * SIDE), (north - south) / MAX_FRAME_HEIGHT)
        width, height = (east - west) / scale, (north - south) / scale
        credits = backdrop.credits if self._rtl else [" ".join(backdrop.credits)]
        small_print = [line for text in credits for line in wrap(text, SMALL, WIDTH - 2 * SIDE)]
        self._legend_top = HEAD + height + 22
        self._notes_top = HEAD + height + LEGEND
        total = round((self._notes_top + (NOTE_LINES + len(small_print)) * LEADING + 18) / 9) * 9

        self.figure = Figure(figsize=(WIDTH / 72, total / 72), dpi=DPI)
        self._canvas = FigureCanvasAgg(self.figure)
        frame = (
            (WIDTH - width) / 2 / WIDTH,
            1 - (HEAD + height) / total,
            width / WIDTH,
            height / total,
        )
        self._map = self.figure.add_axes(frame)
        self._map.spines[:].set(visible=True, color=INK, zorder=10)
        self._paper = self.figure.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(total, 0))
        self._paper.set_axis_off()
        self._paper.set_autoscale_on(False)

        space = self._space = Space(shapely.box(*backdrop.extent), scale)
        base.draw_ground(self._map, backdrop)
        base.draw_graticule(self._map, backdrop, space)
        base.draw_scale_and_north(self._map, backdrop, space)
        base.draw_towns(self._map, backdrop, space)
        base.draw_area_names(self._map, backdrop, space)
        self._painter = DataPainter(self._map, backdrop.outline, space)
        self._fitted(backdrop.title.upper(), 26, 8, color=ACCENT, weight="bold")
        for number, line in enumerate(small_print, NOTE_LINES):
            self._write(0, self._notes_top + 4 + number * LEADING, line, SMALL, color=SOFT_INK)

    def _x(self, indent: float) -> float:
        """A position measured from the margin where reading starts."""
        return WIDTH - SIDE - indent if self._rtl else SIDE + indent

    def _write(self, indent: float, y: float, text: str, size: float, **style: Any) -> None:
        start: dict[str, Any] = {"ha": "right" if self._rtl else "left"}
        self._paper.text(self._x(indent), y, text, size=size, **start | style)

    def _fitted(self, text: str, y: float, size: float, **style: Any) -> None:
        needed = text_width(text, size, style.get("weight", "normal"))
        self._write(0, y, text, size * min(1.0, (WIDTH - 2 * SIDE) / max(needed, 1.0)), **style)

    def _colour_bar(self, classes: Classes, unit: str) -> None:
        top = self._legend_top
        unit_width = text_width(unit, 8.5, "bold") + 20
        step = min(52.0, (WIDTH - 2 * SIDE - unit_width - 10) / len(classes.colours))
        # Numbers rise from left to right in Arabic too.
        left = (
            WIDTH - SIDE - unit_width - step * len(classes.colours)
            if self._rtl
            else SIDE + unit_width
        )
        self._write(0, top + 9, unit, 8.5, weight="bold")
        for index, colour in enumerate(classes.colours):
            corner = left + index * step, top
            self._paper.add_artist(Rectangle(corner, step, 12, fc=colour, ec=INK, lw=0.4))
        for index, label in enumerate(classes.names or classes.ticks):
            x = left + (index + 0.5 * bool(classes.names)) * step
            self._paper.text(x, top + 22, label, size=7.5, ha="center")

    def _key(self, sheet: Sheet, far: bool) -> None:
        lang, y, indent = self._backdrop.lang, self._legend_top + 38, 0.0
        frame = shapely.box(*self._backdrop.extent)
        town = {"marker": "o", "ms": 3.6, "mfc": INK, "mec": "white", "mew": 0.6}
        entries: list[tuple[str, Any, Any]] = [
            ("key_town", town, not self._backdrop.towns_are_stations),
            ("key_station", MEASURED, shapely.contains_xy(frame, sheet.measured).any()),
            ("key_estimated", ESTIMATED, shapely.contains_xy(frame, sheet.estimated).any()),
            ("key_arrow", None, sheet.direction is not None),
            ("key_far", None, far),
        ]
        for key, marker, _ in (entry for entry in entries if entry[2]):
            x, label = self._x(indent + 6), say(lang, key, km=f"{sheet.far_km:g}")
            if marker:
                self._paper.plot(x, y, **marker)
            elif key == "key_arrow":
                self._paper.text(x, y, "→", size=11, ha="center", va="center_baseline")
            else:
                self._paper.add_artist(Rectangle((x - 6, y - 4), 12, 8, **{**FAR, "lw": 0.4}))
            self._write(indent + 15, y + 2.5, label, 7)
            indent += text_width(label, 7) + 28

    def _notes(self, text: str) -> None:
        size = SMALL
        while len(lines := wrap(text, size, WIDTH - 2 * SIDE)) * size > NOTE_LINES * SMALL:
            size *= 0.93
        for number, line in enumerate(lines):
            self._write(0, self._notes_top + number * LEADING * size / SMALL, line, size)

    def _artists(self) -> list[Artist]:
        furniture = [self._paper.xaxis, self._paper.yaxis, *self._paper.spines.values()]
        unseen = {*furniture, self._paper.patch, self._map.patch}
        return [
            a for a in (*self._map.get_children(), *self._paper.get_children()) if a not in unseen
        ]

    @contextlib.contextmanager
    def showing(self, sheet: Sheet) -> Iterator[list[list[Artist]]]:
        """Put a sheet on the page for a while. Yields its data, and its marks and text."""
        fixed = set(self._artists())
        self._fitted(sheet.title, 47, 18, weight="bold")
        self._fitted(sheet.period, 65, 11.5, color=SOFT_INK)
        self._colour_bar(sheet.classes, sheet.unit)
        self._key(sheet, self._painter.paint(sheet))
        self._notes(sheet.description)
        added = [artist for artist in self._artists() if artist not in fixed]
        try:
            yield _stacked(added, [base.DATA_ORDER])
        finally:
            for artist in added:
                artist.remove()

    @cached_property
    def _backdrop_layers(self) -> list[list[Artist]]:
        """What lies under a sheet's data, between the data and the marks, and over the marks."""
        return _stacked(self._artists(), [base.DATA_ORDER, base.OVERLAY_ORDER])

    @cached_property
    def _backdrop_images(self) -> list[Any]:
        renderer = self._canvas.get_renderer()
        images: list[Any] = []
        for artists in self._backdrop_layers:
            renderer.clear()
            _draw([self.figure.patch] * (not images) + artists, renderer)
            pixels = np.asarray(renderer.buffer_rgba())[::-1].copy()
            images.append(pixels if images else self._canvas.copy_from_bbox(self.figure.bbox))
        return images

    def png(self, sheet: Sheet) -> bytes:
        """Drawing the backdrop takes far longer than a sheet's data, so its pixels are reused."""
        under, *overlays = self._backdrop_images
        renderer = self._canvas.get_renderer()
        with self.showing(sheet) as layers:
            self._canvas.restore_region(under)
            for artists, overlay in zip(layers, overlays, strict=True):
                _draw(artists, renderer)
                renderer.draw_image(renderer.new_gc(), 0, 0, overlay)
        image, file = Image.fromarray(np.asarray(renderer.buffer_rgba())), io.BytesIO()
        # Sheets are mostly flat colour, which run lengths pack well and soonest.
        image.convert("RGB").save(
            file, "png", dpi=(DPI, DPI), compress_level=1, compress_type=zlib.Z_RLE
        )
        return file.getvalue()

    def pdf(self, sheets: Iterable[Sheet]) -> bytes:
        """Clear pages to be laid over each other: the backdrop's three, then two for each sheet.

        A book then holds the backdrop once, however many sheets it has.
        """
        buffer, everything = io.BytesIO(), self._artists()
        for artist in everything:
            artist.set_visible(False)

        def add_pages(pages: PdfPages, layers: list[list[Artist]]) -> None:
            for shown in layers:
                for artist in (artist for artists in layers for artist in artists):
                    artist.set_visible(artist in shown)
                pages.savefig(self.figure, transparent=True, dpi=DPI / 2)
            for artist in layers[-1]:
                artist.set_visible(False)

        with PdfPages(buffer, metadata={"CreationDate": None}) as pages:
            add_pages(pages, self._backdrop_layers)
            for sheet in sheets:
                with self.showing(sheet) as layers:
                    add_pages(pages, layers)
        for artist in everything:
            artist.set_visible(True)
        return buffer.getvalue()


def _stacked(artists: list[Artist], limits: list[int]) -> list[list[Artist]]:
    """Artists in drawing order, split after each of some levels."""
    layers: list[list[Artist]] = [[] for _ in range(len(limits) + 1)]
    for artist in sorted(artists, key=Artist.get_zorder):
        layers[sum(artist.get_zorder() > limit for limit in limits)].append(artist)
    return layers


def _draw(artists: list[Artist], renderer: Any) -> None:
    for artist in artists:
        artist.draw(renderer)
