"""Pages of four small maps."""

from atlas.layers.catalogue import Layer
from atlas.layers.style import number_classes
from atlas.periods import SEASONS
from atlas.pipeline.results import Atlas
from atlas.text import period_name, say
from atlas.writers.captions import significant
from atlas.writers.pdf.drawing.minimaps import Minimaps, legend, panel
from atlas.writers.pdf.pages.wording import number
from atlas.writers.pdf.typeset import PAGE_BREAK, Block, heading, paragraph

SEASON_CLASSES = 14


def _span(atlas: Atlas, layer: Layer, period: str, lang: str) -> str:
    summary = atlas.summaries[layer.name, period]
    low, high = (number(lang, layer, value) for value in (summary.low, summary.high))
    error = number(lang, layer, summary.mean_error)
    if round(summary.mean_error, layer.decimals) == 0:
        error = significant(summary.mean_error, 1)
    return say(lang, "panel_span", low=low, high=high, error=error)


def seasons_page(
    atlas: Atlas, layer: Layer, kin: list[Layer], maps: Minimaps, lang: str
) -> list[Block]:
    """On a scale that also holds the seasons of its `kin`, so that those pages compare too."""
    summaries = [atlas.summaries[item.name, season] for item in kin for season in SEASONS]
    low, high = min(item.low for item in summaries), max(item.high for item in summaries)
    classes = number_classes(low, high, 10.0**-layer.decimals, layer.ramp, SEASON_CLASSES)
    if len({item.classes for item in summaries}) == 1:  # the sheets share a scale already
        classes = summaries[0].classes
    panels = [
        panel(
            maps.values(layer, season, classes),
            period_name(lang, season, atlas.region.southern),
            _span(atlas, layer, season, lang),
        )
        for season in SEASONS
    ]
    return [
        PAGE_BREAK,
        heading(say(lang, "by_season", title=layer.heading(lang)), 2),
        maps.row(panels, 290, legend(classes, layer.unit_label(lang))),
        paragraph(say(lang, "seasons_note"), small=True),
    ]


def other_layers(atlas: Atlas, layers: list[Layer], maps: Minimaps, lang: str) -> list[Block]:
    """The annual maps that have no page of their own."""
    panels = []
    for layer in layers:
        classes = atlas.summaries[layer.name, "annual"].classes
        picture, key = (
            maps.values(layer, "annual", classes),
            legend(classes, layer.unit_label(lang)),
        )
        panels.append(panel(picture, layer.heading(lang), _span(atlas, layer, "annual", lang), key))
    abreast, widest, height = (3, 158, 168) if len(panels) > 4 else (2, 243, 265)
    starts = range(0, len(panels), abreast)
    rows = [maps.row(panels[at : at + abreast], height, None, widest, abreast) for at in starts]
    return [PAGE_BREAK, heading(say(lang, "other_maps"), 2), *rows] if rows else []
