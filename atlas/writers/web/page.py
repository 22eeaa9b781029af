"""index.html: one file that holds its data, and asks the network for nothing."""

import base64
import hashlib
import html
import io
import json
import math
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
import shapely
from PIL import Image

from atlas.arrays import Array
from atlas.geo.projection import project
from atlas.layers.catalogue import Layer
from atlas.notes import Note
from atlas.periods import PERIODS
from atlas.pipeline.results import Atlas
from atlas.text import LANGUAGES, period_name, phrases
from atlas.workers import Workers
from atlas.writers import captions
from atlas.writers.jsonable import jsonable
from atlas.writers.maps.content import backdrop
from atlas.writers.web.places import search_data

FOLDER = Path(__file__).parent
SCRIPTS = ("data.js", "chart.js", "map.js", "places.js", "app.js")
MAX_CELLS = 12_000
LEVELS = 65_535


def _encoded(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _packed(values: Array, exact: bool) -> dict[str, Any]:
    """Numbers as float32, or in half the space as steps between their extremes."""
    if exact:
        return {"bytes": _encoded(values.astype("<f4").tobytes())}
    low, step = float(values.min()), float(np.ptp(values)) / LEVELS or 1.0
    return {
        "bytes": _encoded(((values - low) / step).round().astype("<u2").tobytes()),
        "low": low,
        "step": step,
    }


def _lines(shape: Any) -> list[list[int]]:
    """Rings or lines as flat lists of whole metres."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    lines = [*shapely.get_rings(parts), *parts[shapely.get_dimensions(parts) == 1]]
    return [shapely.get_coordinates(line).round().astype(int).ravel().tolist() for line in lines]


def _layer(atlas: Atlas, layer: Layer, chosen: Array) -> dict[str, Any]:
    periods = {}
    for period in atlas.model.layers[layer]:
        classes = atlas.summaries[layer.name, period].classes
        periods[period] = {
            "values": _packed(
                atlas.read(layer, period)[chosen], exact=period in atlas.periods(layer)
            ),
            "errors": _packed(atlas.read(layer, period, True)[chosen], False)
            if layer.has_error
            else None,
            "breaks": classes.breaks,
            "colours": classes.colours,
            "labels": classes.names or classes.ticks,
            "about": {lang: captions.description(atlas, layer, period, lang) for lang in LANGUAGES},
        }
    return {
        "name": layer.name,
        "theme": layer.theme,
        "kind": layer.kind,
        "decimals": layer.decimals,
        "field": layer.needs[0],
        "title": {lang: layer.heading(lang) for lang in LANGUAGES},
        "unit": {lang: layer.unit_label(lang) for lang in LANGUAGES},
        "periods": periods,
    }


def _content(atlas: Atlas) -> dict[str, Any]:
    model, grid = atlas.model, atlas.region.grid
    stride = math.ceil((atlas.cells / MAX_CELLS) ** 0.5)
    chosen = np.zeros((grid.height, grid.width), dtype=bool)
    chosen[stride // 2 :: stride, stride // 2 :: stride] = True
    chosen &= grid.mask()
    if stride > 1:
        message = f"it shows one cell in {stride} along each axis, to stay within {MAX_CELLS:,}"
        atlas.notes.append(Note("limited", message, file="index.html"))
    x, y = grid.centres(chosen)
    places, size = model.region.terrain.cells(x, y, str(grid.crs)), grid.resolution * stride
    corner = np.array(project(x + size / 2, y + size / 2, str(grid.crs), atlas.region.crs)).T
    half = np.abs(corner - places.xy).max(axis=0)
    shared, picture = backdrop(model), io.BytesIO()
    if shared.shade is not None:
        Image.fromarray((255 * shared.shade).astype(np.uint8)).convert("LA").save(picture, "png")
    return {
        "lang": atlas.settings.output.lang,
        "text": {lang: phrases(lang) for lang in LANGUAGES},
        "title": {lang: captions.atlas_title(model, lang) for lang in LANGUAGES},
        "credits": {lang: captions.credits(model, lang) for lang in LANGUAGES},
        "periods": {
            p: {lang: period_name(lang, p, atlas.region.southern) for lang in LANGUAGES}
            for p in PERIODS
        },
        "stride": stride,
        "cell": 2 * half,
        "x": places.xy[:, 0].round(1),
        "y": places.xy[:, 1].round(1),
        "lat": places.lat.round(5),
        "lon": places.lon.round(5),
        "elevation": places.elevation.round(),
        "extent": shared.extent,
        "shade": f"data:image/png;base64,{_encoded(picture.getvalue())}"
        if picture.tell()
        else None,
        "outline": _lines(shared.outline),
        "water": [line for item in shared.water for line in _lines(item.shape)],
        "rivers": [line for item in shared.rivers for line in _lines(item.shape)],
        "towns": [
            {"en": t.name, "ar": t.label("ar"), "x": t.shape.x, "y": t.shape.y}
            for t in shared.towns
        ],
        "search": search_data(model, shared.towns_are_stations),
        "fields": {
            name: {"sites": field.observations.xy.round(), "far": model.far_distance(name)}
            for name, field in model.fields.items()
        },
        "layers": [_layer(atlas, layer, chosen) for layer in model.layers],
    }


def write_page(atlas: Atlas, folder: Path, workers: Workers) -> None:
    def read(name: str) -> str:
        return (FOLDER / name).read_text(encoding="utf-8")

    script = '"use strict";\n' + "\n".join(map(read, SCRIPTS))
    page = Template(read("index.html")).substitute(
        title=html.escape(captions.atlas_title(atlas.model, atlas.settings.output.lang)),
        style=read("style.css"),
        script=script,
        script_hash=_encoded(hashlib.sha256(script.encode()).digest()),
        # No text in the data can then end its element.
        data=json.dumps(jsonable(_content(atlas)), separators=(",", ":")).replace("<", "\\u003c"),
    )
    (folder / "index.html").write_bytes(page.encode(errors="replace"))
