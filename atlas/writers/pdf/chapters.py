"""The atlas's text and tables, from its results."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from atlas.kriging.methods import STATIONS
from atlas.kriging.surface import Z_95
from atlas.layers.catalogue import Layer
from atlas.periods import MAIN_PERIODS, SEASONS
from atlas.pipeline.checks.scoring import BLOCKS, LEAVE_ONE_OUT, MODEL
from atlas.pipeline.fit.fields import DERIVED
from atlas.pipeline.model import AtlasModel
from atlas.pipeline.results import Atlas
from atlas.text import listing, phrases, say
from atlas.wind.power import CLASS_LIMITS
from atlas.writers import captions
from atlas.writers.pdf.typeset import Block, bullets, heading, paragraph, table

KEY_LAYERS = (
    "ghi",
    "gti_optimum",
    "optimum_tilt",
    "pv_yield",
    "wind_speed_50m",
    "wind_power_density_50m",
    "temperature",
    "rain",
)
MAX_ZONES_IN_FULL = 20
MAX_STATION_ROWS = 400
DASH = "–"


def figure(layer: Layer, value: float, error: float = np.nan) -> str:
    if not np.isfinite(value):
        return DASH
    text = f"{value:.{layer.decimals}f}".replace("-", "−")
    return f"{text} ± {error:.{layer.decimals}f}" if np.isfinite(error) else text


def entry(layer: Layer, record: Mapping[str, Any], period: str) -> str:
    found = record["layers"][layer.name].get(period)
    return figure(layer, found["value"], found["error"]) if found else DASH


def titled(layer: Layer, lang: str) -> str:
    return f"{layer.heading(lang)} ({layer.unit_label(lang)})"


def key_layers(model: AtlasModel) -> list[Layer]:
    annual = [
        layer
        for layer, periods in model.layers.items()
        if "annual" in periods and layer.kind == "continuous"
    ]
    return [layer for layer in annual if layer.name in KEY_LAYERS] or annual[:6]


def _town_name(town: Mapping[str, Any], lang: str) -> str:
    return str(town["name_ar" if lang == "ar" else "name"])


def _finding(atlas: Atlas, layer: Layer, lang: str) -> str:
    summary = atlas.summaries[layer.name, "annual"]
    text = say(
        lang,
        "finding",
        title=layer.heading(lang),
        unit=layer.unit_label(lang),
        mean=figure(layer, summary.mean),
        low=figure(layer, summary.low),
        high=figure(layer, summary.high),
        error=captions.significant(summary.mean_error),
    )
    if len(atlas.towns) > 1:
        ranked = sorted(atlas.towns, key=lambda town: town["layers"][layer.name]["annual"]["value"])
        low, high = (town["layers"][layer.name]["annual"] for town in (ranked[0], ranked[-1]))
        if high["value"] - low["value"] > Z_95 * np.hypot(low["error"], high["error"]):
            text += " " + say(
                lang,
                "finding_towns",
                highest=_town_name(ranked[-1], lang),
                high=figure(layer, high["value"]),
                lowest=_town_name(ranked[0], lang),
                low=figure(layer, low["value"]),
            )
        else:
            text += " " + say(lang, "finding_alike")
    return text


def _class_areas(atlas: Atlas) -> pd.DataFrame:
    zones = atlas.zones
    return zones[zones["class"].notna() & (zones.period == "annual")]


def findings(atlas: Atlas, lang: str) -> list[Block]:
    items = [_finding(atlas, layer, lang) for layer in key_layers(atlas.model)]
    areas = _class_areas(atlas)
    if len(areas) and not atlas.settings.region.zones:
        good = areas.area_km2[areas["class"] >= 3].sum()
        percent = f"{100 * good / areas.area_km2.sum():.1f}"
        items.append(say(lang, "finding_wind_class", km2=f"{good:,.0f}", percent=percent))
    rows = [
        [
            titled(layer, lang),
            *(
                figure(layer, s.mean) if (s := atlas.summaries.get((layer.name, p))) else DASH
                for p in MAIN_PERIODS
            ),
        ]
        for layer in atlas.model.layers
        if layer.kind == "continuous"
    ]
    return [
        heading(say(lang, "findings")),
        paragraph(
            say(
                lang,
                "findings_intro",
                cells=f"{atlas.cells:,}",
                sites=len(atlas.model.network.sites),
            )
        ),
        bullets(items),
        heading(say(lang, "region_means"), 2),
        table([say(lang, key) for key in ("web_layer", *MAIN_PERIODS)], rows),
    ]


def _zone_table(rows: pd.DataFrame, layers: list[Layer], lang: str) -> Block:
    found = {(row.layer, row.period): row for row in rows[rows["class"].isna()].itertuples()}
    body = []
    for layer in layers:
        seasons = [
            figure(layer, row.mean) if (row := found.get((layer.name, p))) else DASH
            for p in SEASONS
        ]
        year = found.get((layer.name, "annual"))
        ends = (
            [figure(layer, year.mean, year.error), figure(layer, year.min), figure(layer, year.max)]
            if year
            else [DASH] * 3
        )
        body.append([titled(layer, lang), *seasons, *ends])
    return table(
        [say(lang, key) for key in ("web_layer", *MAIN_PERIODS, "lowest", "highest")], body
    )


def zones_and_towns(atlas: Atlas, lang: str) -> list[Block]:
    names = {
        zone.name or "region": zone.label(lang) or say(lang, "table_outline")
        for zone in atlas.region.zones
    }
    zones, chief = atlas.zones, key_layers(atlas.model)
    blocks = [heading(say(lang, "zones_and_towns")), paragraph(say(lang, "zones_intro"))]
    if len(areas := _class_areas(atlas)):
        limits = (0, *CLASS_LIMITS[50])
        header = [
            f"{n}\n{limits[n - 1]}–{limits[n]}" if n < 7 else f"7\n>{limits[6]}"
            for n in range(1, 8)
        ]
        rows = [
            [names[zone], *(f"{km2:,.0f}" for km2 in part.area_km2)]
            for zone, part in areas.groupby("zone", sort=False)
        ]
        blocks += [
            heading(say(lang, "wind_class_areas"), 2),
            paragraph(say(lang, "wind_class_intro")),
            table([say(lang, "zone"), *header], rows),
        ]
    few = zones.zone.nunique() <= 3
    layers = [layer for layer in atlas.model.layers if layer.kind == "continuous"] if few else chief
    for zone, part in list(zones.groupby("zone", sort=False))[:MAX_ZONES_IN_FULL]:
        blocks += [heading(names[zone], 2 if few else 3), _zone_table(part, layers, lang)]
    if zones.zone.nunique() > MAX_ZONES_IN_FULL:
        blocks.append(paragraph(say(lang, "more_in_file", file="zones.csv")))
    if atlas.towns and chief:
        blocks += [heading(say(lang, "table_towns"), 2), paragraph(say(lang, "towns_intro"))]
        for part in (chief[:4], chief[4:]):
            rows = [
                [_town_name(town, lang), *(entry(layer, town, "annual") for layer in part)]
                for town in atlas.towns
            ]
            header = [f"{layer.heading(lang)}\n{layer.unit_label(lang)}" for layer in part]
            blocks += [table([say(lang, "key_town"), *header], rows, stretch=None)] if part else []
    return blocks


def station_list(model: AtlasModel, lang: str) -> list[Block]:
    shown = [
        name
        for name in ("ghi", "sunshine", "wind_speed", "temperature", "humidity", "rain")
        if name in model.fields
    ]
    marks = {
        name: {
            site: "●" if row.all() else "◐" if row.any() else "○"
            for site, row in zip(records.site, records.measured, strict=True)
        }
        for name, records in ((name, model.fields[name].records) for name in shown)
    }
    rows = [
        [
            site.name,
            site.source,
            f"{site.lat:.3f}",
            f"{site.lon:.3f}",
            f"{site.elevation_m:.0f}".replace("nan", DASH),
            *(marks[name].get(site.Index, "") for name in shown),
        ]
        for site in model.network.sites.sort_values("lat", ascending=False).itertuples()
    ]
    header = [
        say(lang, key) for key in ("key_station", "source", "latitude", "longitude", "metres")
    ]
    blocks = [
        paragraph(say(lang, "station_marks")),
        table(
            [*header, *(say(lang, f"short_{name}") for name in shown)], rows[:MAX_STATION_ROWS], 2
        ),
    ]
    return blocks + [paragraph(say(lang, "more_in_file", file="sites.csv"))] * (
        len(rows) > MAX_STATION_ROWS
    )


def method(atlas: Atlas, lang: str) -> list[Block]:
    model, settings = atlas.model, atlas.settings
    counts = Counter(note.kind for note in atlas.notes)
    names = {layer.name.split("_")[0] for layer in model.layers}
    texts = [
        say(
            lang,
            "text_stations",
            **{
                kind: counts[kind]
                for kind in ("merged", "completed", "derived", "dropped", "flagged")
            },
        ),
        say(lang, "text_kriging"),
        say(lang, "text_errors"),
    ]
    if "gti" in names:
        texts.append(
            say(
                lang,
                "text_solar",
                albedo=f"{settings.solar.albedo:g}",
                sky=say(lang, f"sky_{settings.solar.sky}"),
                model=settings.solar.diffuse_model.title(),
            )
        )
    texts += [say(lang, "text_pv")] * ("pv" in names)
    texts += [say(lang, "text_wind", shear=captions.shear(model, lang))] * ("wind" in names)
    texts += [
        captions.kriging_method(model, name, lang)
        for name, field in model.fields.items()
        if field.basis != STATIONS
    ]
    rows = []
    for name, field in model.fields.items():
        if field.kriged is None:
            continue
        fitted = field.kriged.model
        trend = listing(lang, [phrases(lang).get(item, item) for item in field.covariates]) or DASH
        shape = fitted.variogram
        rows.append(
            [
                captions.field_title(name, lang),
                trend,
                say(lang, shape.family),
                say(lang, f"transform_{fitted.transform}"),
                f"{shape.range / 1000:.0f}",
                f"{100 * shape.nugget:.0f}",
                str(len(field.records)),
            ]
        )
    header = [
        say(lang, key)
        for key in (
            "variable",
            "trend",
            "variogram",
            "transform",
            "range_km",
            "nugget_percent",
            "sites",
        )
    ]
    models = table(header, rows, text_columns=4, stretch=1)
    return [
        heading(say(lang, "method")),
        *map(paragraph, texts),
        *([heading(say(lang, "fitted_models"), 2), models] if rows else []),
        *_offsets(model, lang),
    ]


def _offsets(model: AtlasModel, lang: str) -> list[Block]:
    rows = []
    for offset in model.network.offsets:
        change = f"× {offset.value:.2f} ± {offset.error:.2f}"
        if offset.kind == "offset":
            change = f"{offset.value:+.2f} ± {offset.error:.2f}"
        own = offset.source == DERIVED
        sources = [
            say(lang, f"source_{n}") if own else n for n in (offset.source, offset.reference)
        ]
        unit = captions.field_unit(offset.variable, lang) if offset.kind == "offset" else ""
        label = captions.field_title(offset.variable, lang) + f" ({unit})" * bool(unit)
        rows.append([label, *sources, f"\u2066{change}\u2069", str(offset.sites)])
    keys = ("variable", "offset_source", "offset_reference", "offset_change", "sites")
    return [
        heading(say(lang, "offsets"), 2),
        paragraph(say(lang, "text_offsets")),
        table([say(lang, key) for key in keys], rows, text_columns=3),
    ] * bool(rows)


def validation(atlas: Atlas, lang: str) -> list[Block]:
    rows = []
    for name, result in atlas.validation.items():
        scores = {(row["scheme"], row["method"]): row for row in result.rows}
        own, unit = scores[LEAVE_ONE_OUT, MODEL], captions.field_unit(name, lang)
        compared = [
            (LEAVE_ONE_OUT, rival)
            for rival in (MODEL, "constant", "inverse_distance", "pykrige_default")
        ] + [(BLOCKS, MODEL)]
        errors = [
            captions.significant(scores[key]["rmse"]) if "rmse" in scores[key] else DASH
            for key in compared
        ]
        label = captions.field_title(name, lang) + f" ({unit})" * bool(unit)
        rows.append(
            [label, str(own["sites"]), *errors, f"{100 * own.get('coverage_95', np.nan):.0f}"]
        )
    keys = (
        "variable",
        "sites",
        "this_atlas",
        "constant_map",
        "inverse_distance",
        "pykrige_default",
        "block_left_out",
        "coverage",
    )
    return [
        heading(say(lang, "validation")),
        paragraph(say(lang, "validation_intro")),
        table([say(lang, key) for key in keys], rows),
    ]


def limits(model: AtlasModel, lang: str) -> list[str]:
    keys = ["limit_general"] + ["limit_wind"] * ("wind_speed" in model.fields)
    if set(model.network.sources) >= captions.DEFAULT_SOURCES:
        keys += [
            "limit_default_radiation",
            "limit_default_wind",
            "limit_default_gaza",
            "limit_default_rain",
        ]
    keys += ["limit_terrain"] * (
        model.region.uses_shipped_basemap and not model.settings.region.dem
    )
    keys += ["limit_meteonorm"] * ("Meteonorm" in model.network.sources)
    return [say(lang, key) for key in keys + ["limit_translation"] * (lang == "ar")]
