"""atlas.pdf."""

import io
from collections.abc import Callable, Iterator
from datetime import date
from functools import partial
from pathlib import Path
from typing import Any

from matplotlib.backends.backend_pdf import PdfPages
from matplotlib.figure import Figure

from atlas._version import __version__
from atlas.layers.catalogue import Layer
from atlas.layers.style import number_classes
from atlas.periods import MAIN_PERIODS, SEASONS
from atlas.pipeline.results import Atlas
from atlas.text import say
from atlas.workers import Workers
from atlas.writers import captions
from atlas.writers.figures import house_style
from atlas.writers.maps import panels
from atlas.writers.maps.content import Backdrop, Sheet, backdrop, sheet, sheet_list
from atlas.writers.maps.layout import Layout
from atlas.writers.maps.sheets import vector_sheets
from atlas.writers.pdf import chapters
from atlas.writers.pdf.typeset import (
    Block,
    Picture,
    bullets,
    figure,
    heading,
    paragraph,
    plate,
    typeset,
)
from atlas.writers.plots.validation import validation_figure

Drawing = Callable[[], Figure]
SHEETS_PER_FILE, FIGURES_PER_FILE = 33, 9
SEASON_CLASSES = 14
PLOTTED_FIELDS = ("ghi", "wind_speed", "temperature", "humidity", "rain")


def _draw(drawings: list[Drawing]) -> bytes:
    """A page each in one file, since embedding the fonts takes longer than drawing."""
    buffer = io.BytesIO()
    with house_style(), PdfPages(buffer, metadata={"CreationDate": None}) as pages:
        for drawing in drawings:
            pages.savefig(drawing(), dpi=150)
    return buffer.getvalue()


class _Drawings(list[Drawing]):
    """Figures that wait to be drawn."""

    def add(self, drawing: Drawing) -> Picture:
        file, page = divmod(len(self), FIGURES_PER_FILE)
        self.append(drawing)
        return f"figures_{file}.pdf", page + 1


def _batches(items: list[Any], size: int) -> list[list[Any]]:
    return [items[start : start + size] for start in range(0, len(items), size)]


def _seasons(atlas: Atlas, layer: Layer, shared: Backdrop) -> Drawing:
    summaries = [atlas.summaries[layer.name, season] for season in SEASONS]
    low, high = min(item.low for item in summaries), max(item.high for item in summaries)
    finest = min(item.classes.breaks[1] - item.classes.breaks[0] for item in summaries)
    classes = number_classes(low, high, finest, layer.ramp, SEASON_CLASSES)
    ranges = [
        say(
            shared.lang,
            "from_to",
            low=chapters.figure(layer, item.low),
            high=chapters.figure(layer, item.high),
            unit=layer.unit_label(shared.lang),
        )
        for item in summaries
    ]
    sheets = [sheet(atlas, layer, season) for season in SEASONS]
    return partial(panels.seasons_figure, shared, sheets, classes, ranges)


def _plates(atlas: Atlas, shared: Backdrop, drawings: _Drawings) -> tuple[list[Block], list[Sheet]]:
    """The map pages, and their sheets. Those of seasons side by side are added to `drawings`."""
    lang, order = shared.lang, ("annual", *SEASONS)
    listed = [item for item in sheet_list(atlas) if item[1] in MAIN_PERIODS] or sheet_list(atlas)
    layers = list(dict.fromkeys(layer for layer, _ in listed))
    listed.sort(key=lambda item: (layers.index(item[0]), (*order, item[1]).index(item[1])))
    sheets = [sheet(atlas, *item) for item in listed]

    blocks, flipped = [], Layout.of(shared.extent).landscape
    for index, ((layer, _), content) in enumerate(zip(listed, sheets, strict=True)):
        previous = listed[index - 1][0] if index else None
        headings = [heading(say(lang, f"theme_{layer.theme}"))] * (
            previous is None or previous.theme != layer.theme
        )
        headings += [heading(content.title, 2)] * (previous != layer) + [heading(content.period, 3)]
        # A file's first three pages are the backdrop's layers; each sheet has two of its own.
        file, own = f"sheets_{index // SHEETS_PER_FILE}.pdf", 4 + 2 * (index % SHEETS_PER_FILE)
        images = [
            ("sheets_0.pdf", 1),
            (file, own),
            ("sheets_0.pdf", 2),
            (file, own + 1),
            ("sheets_0.pdf", 3),
        ]
        blocks.append(plate(images, f"{content.title} · {content.period}", headings, flipped))
        last = index + 1 == len(listed) or listed[index + 1][0] != layer
        if (
            last
            and layer.kind == "continuous"
            and all((layer, season) in listed for season in SEASONS)
        ):
            picture, title = (
                drawings.add(_seasons(atlas, layer, shared)),
                say(lang, "seasons_compared"),
            )
            blocks.append(plate([picture], f"{content.title} · {title}", [heading(title, 3)]))
    return blocks, sheets


def write_book(atlas: Atlas, folder: Path, workers: Workers) -> Iterator[None]:
    model, lang, scratch = atlas.model, atlas.settings.output.lang, atlas.store.folder / "book"
    scratch.mkdir()
    shared = backdrop(model)
    # The cover shows the layer with the most to see.
    featured = max(
        sheet_list(atlas),
        key=lambda item: (
            item[0].kind == "continuous",
            item[1] == "annual",
            item[0].name == "temperature",
        ),
    )
    cover = sheet(atlas, *featured)
    drawings = _Drawings()
    front = drawings.add(partial(panels.cover_figure, shared, cover))
    network = drawings.add(partial(panels.points_figure, shared, 400, shared.sites))
    plots = [
        drawings.add(partial(validation_figure, model.fields[name], atlas.validation[name], lang))
        for name in PLOTTED_FIELDS
        if name in model.fields and len(atlas.validation[name].observed) > 1
    ]
    plates, sheets = _plates(atlas, shared, drawings)
    files = {
        "sheets": workers.map(
            "Printed maps", partial(vector_sheets, shared), _batches(sheets, SHEETS_PER_FILE)
        ),
        "figures": workers.map("Figures", _draw, _batches(drawings, FIGURES_PER_FILE)),
    }
    yield
    west, south, east, north = shared.extent
    blocks = [
        *chapters.findings(atlas, lang),
        *plates,
        *chapters.zones_and_towns(atlas, lang),
        heading(say(lang, "station_network")),
        figure(network, width=min(0.8, 0.9 * (east - west) / (north - south))),
        *chapters.station_list(model, lang),
        *chapters.method(atlas, lang),
        *chapters.validation(atlas, lang),
        *(figure(plot, width=0.94) for plot in plots),
        heading(say(lang, "limits_and_credits")),
        bullets(chapters.limits(model, lang)),
        heading(say(lang, "credits"), 2),
        *map(paragraph, shared.credits),
    ]
    for kind, parts in files.items():
        for number, data in enumerate(parts):
            (scratch / f"{kind}_{number}.pdf").write_bytes(data)
    imprint = say(lang, "imprint", layer=cover.title, year=date.today().year, version=__version__)
    document = {
        "lang": lang,
        "paper": atlas.settings.output.paper,
        "title": captions.atlas_title(model, lang),
        "cover": {
            "subtitle": say(lang, "subtitle"),
            "picture": front,
            "imprint": imprint,
            "contents": say(lang, "contents"),
        },
        "blocks": blocks,
    }
    (folder / "atlas.pdf").write_bytes(typeset(scratch, document))
