"""atlas.pdf."""

from collections.abc import Callable
from datetime import date
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure

from atlas._version import __version__
from atlas.layers.catalogue import Layer
from atlas.layers.style import number_classes
from atlas.periods import MAIN_PERIODS, SEASONS
from atlas.pipeline.results import Atlas
from atlas.text import say
from atlas.workers import Workers
from atlas.writers import captions
from atlas.writers.figures import figure_bytes, house_style
from atlas.writers.maps import panels
from atlas.writers.maps.content import Backdrop, backdrop, sheet, sheet_list
from atlas.writers.maps.sheets import vector_sheets
from atlas.writers.pdf import chapters
from atlas.writers.pdf.typeset import Block, bullets, figures, heading, paragraph, plate, typeset
from atlas.writers.validation_plots import validation_figure

Drawings = dict[str, Callable[[], Figure]]
SHEETS_PER_FILE = 33
SEASON_CLASSES = 14
PLOTTED_FIELDS = ("ghi", "wind_speed", "temperature", "humidity", "rain")


def _draw(drawing: Callable[[], Figure]) -> bytes:
    with house_style():
        return figure_bytes(drawing(), "pdf")


def _seasons(atlas: Atlas, layer: Layer, shared: Backdrop) -> Callable[[], Figure]:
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


def _plates(
    atlas: Atlas, shared: Backdrop, folder: Path, drawings: Drawings, workers: Workers
) -> list[Block]:
    """The map pages. Those of seasons side by side are added to `drawings`."""
    lang, order = shared.lang, ("annual", *SEASONS)
    listed = [item for item in sheet_list(atlas) if item[1] in MAIN_PERIODS] or sheet_list(atlas)
    layers = list(dict.fromkeys(layer for layer, _ in listed))
    listed.sort(key=lambda item: (layers.index(item[0]), (*order, item[1]).index(item[1])))
    sheets = [sheet(atlas, *item) for item in listed]
    batches = [
        sheets[start : start + SHEETS_PER_FILE] for start in range(0, len(sheets), SHEETS_PER_FILE)
    ]
    for number, data in enumerate(
        workers.map("Printed maps", partial(vector_sheets, shared), batches)
    ):
        (folder / f"sheets_{number}.pdf").write_bytes(data)

    blocks = []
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
        blocks.append(plate(images, f"{content.title} · {content.period}", headings))
        last = index + 1 == len(listed) or listed[index + 1][0] != layer
        if (
            last
            and layer.kind == "continuous"
            and all((layer, season) in listed for season in SEASONS)
        ):
            name, title = f"seasons_{layer.name}.pdf", say(lang, "seasons_compared")
            drawings[name] = _seasons(atlas, layer, shared)
            blocks.append(plate([(name, 1)], f"{content.title} · {title}", [heading(title, 3)]))
    return blocks


def write_book(atlas: Atlas, folder: Path, workers: Workers) -> None:
    model, lang, scratch = atlas.model, atlas.settings.output.lang, atlas.store.folder / "book"
    scratch.mkdir()
    shared = backdrop(model, lang)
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
    drawings: Drawings = {
        "cover.pdf": partial(panels.cover_figure, shared, cover),
        "network.pdf": partial(panels.points_figure, shared, 400, shared.sites),
    }
    plots = {f"validation_{name}.pdf": name for name in PLOTTED_FIELDS if name in model.fields}
    for file, name in plots.items():
        drawings[file] = partial(
            validation_figure, model.fields[name], atlas.validation[name], lang
        )
    west, south, east, north = shared.extent
    blocks = [
        *chapters.findings(atlas, lang),
        *_plates(atlas, shared, scratch, drawings, workers),
        *chapters.zones_and_towns(atlas, lang),
        heading(say(lang, "station_network")),
        figures(["network.pdf"], width=min(0.8, 0.9 * (east - west) / (north - south))),
        *chapters.station_list(model, lang),
        *chapters.method(atlas, lang),
        *chapters.validation(atlas, lang),
        *(figures([file], width=0.94) for file in plots),
        heading(say(lang, "limits_and_credits")),
        bullets(chapters.limits(model, lang)),
        heading(say(lang, "credits"), 2),
        *map(paragraph, shared.credits),
    ]
    for name, data in zip(drawings, workers.map("Figures", _draw, drawings.values()), strict=True):
        (scratch / name).write_bytes(data)
    imprint = say(lang, "imprint", layer=cover.title, year=date.today().year, version=__version__)
    document = {
        "lang": lang,
        "paper": atlas.settings.output.paper,
        "title": captions.atlas_title(model, lang),
        "cover": {
            "subtitle": say(lang, "subtitle"),
            "picture": "cover.pdf",
            "imprint": imprint,
            "contents": say(lang, "contents"),
        },
        "blocks": blocks,
    }
    (folder / "atlas.pdf").write_bytes(typeset(scratch, document))
