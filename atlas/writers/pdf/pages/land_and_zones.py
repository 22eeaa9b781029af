"""The pages on zones and on the technical potential."""

import numpy as np

from atlas.findings.figures import Figure
from atlas.findings.findings import Findings, Zone
from atlas.geo.projection import WGS84, project_shape
from atlas.results.atlas import Atlas
from atlas.siting.land import OUTSIDE
from atlas.siting.potential import Potential
from atlas.siting.totals import Row
from atlas.text import say
from atlas.writers.pdf import tables
from atlas.writers.pdf.pages.topics import is_wide
from atlas.writers.pdf.pages.wording import amount, joined, roughly, rounded, within_sentence
from atlas.writers.pdf.small_maps import Minimaps, panel
from atlas.writers.pdf.typeset import PAGE_BREAK, Block, bullets, heading, paragraph, table
from atlas.writers.potential.sheet import RULE_COLOURS

MOST_ZONE_PAGES = {"short": 6, "full": 40}
MOST_ZONE_ROWS = 60
MOST_POTENTIAL_ROWS = 6
SUITABLE_COLOURS = {"pv": "#f59b42", "wind": "#6cb86f"}


def _label(zone: Zone, lang: str) -> str:
    return zone.feature.label(lang) or say(lang, "table_outline")


def _zone_page(atlas: Atlas, zone: Zone, maps: Minimaps, lang: str) -> list[Block]:
    texts = [say(lang, "zone_area", km2=rounded(zone.km2))]
    for key, apart in (("zone_above", zone.above), ("zone_below", zone.below)):
        if apart:
            names = [within_sentence(layer.heading(lang)) for layer in apart]
            texts.append(say(lang, key, layers=joined(lang, names)))
    if len(zone.above + zone.below) < len(zone.means):
        texts.append(say(lang, "zone_rest" if zone.above + zone.below else "zone_alike"))
    means = [f"{n.heading(lang)}: {amount(lang, n, mean)}" for n, mean in zone.means.items()]
    picture = maps.area(project_shape(zone.feature.shape, WGS84, atlas.region.crs))
    layers = [layer for layer in atlas.model.layers if layer.kind == "continuous"]
    rows = atlas.zones[atlas.zones.zone == (zone.feature.name or "region")]
    return [
        heading(_label(zone, lang), 2),
        {
            "kind": "beside",
            "text": [paragraph(" ".join(texts)), bullets(means)],
            "map": maps.row([panel(picture, "")], 220, widest=190),
        },
        tables.zone_table(rows, layers, lang),
        paragraph(say(lang, "zones_intro"), small=True),
        PAGE_BREAK,
    ]


def zone_pages(atlas: Atlas, findings: Findings, maps: Minimaps, lang: str) -> list[Block]:
    """A page for each of the largest zones, and a row for each if they are too many for that."""
    zones, most = findings.zones, MOST_ZONE_PAGES[atlas.settings.output.book]
    if len(zones) == 1 and not atlas.settings.region.zones:
        zones = []  # it is the region, which the rest of the book is about
    blocks: list[Block] = []
    for zone in zones[:most]:
        blocks += _zone_page(atlas, zone, maps, lang)
    if len(zones) > most:
        header = [f"{n.heading(lang)}\n{n.unit_label(lang)}" for n in zones[0].means]
        rows = [
            [_label(z, lang), *(tables.figure(n, m.value, m.error) for n, m in z.means.items())]
            for z in zones[:MOST_ZONE_ROWS]
        ]
        blocks += [
            heading(say(lang, "table_zones"), 2),
            paragraph(say(lang, "zones_largest", file="zones.csv")),
            table([say(lang, "zone"), *header], rows, stretch=None),
        ]
    blocks += tables.region_means(atlas, lang) + tables.classes_and_towns(atlas, lang)
    return [heading(say(lang, "zones_and_towns")), *blocks] if blocks else []


def _energy(row: Row, lang: str) -> str:
    return roughly(lang, Figure(row["energy_gwh"], row["energy_error_gwh"]))


def potential_finding(found: Potential, lang: str) -> str:
    total = found.total
    if not total["suitable_km2"]:
        return say(lang, f"land_none_{found.kind}")
    return say(
        lang,
        f"land_found_{found.kind}",
        km2=rounded(total["suitable_km2"]),
        percent=f"{100 * total['suitable_km2'] / total['area_km2']:.0f}",
        mw=rounded(total["capacity_mw"]),
        gwh=_energy(total, lang),
        factor=f"{100 * total['capacity_factor']:.0f}",
    )


def _unknowns(found: Potential, lang: str) -> str:
    applied = {rule.kind for rule in found.land.rules}
    texts = [say(lang, "potential_unknown")]
    usual = ("water", "towns", "slope", "resource")
    if lacking := [say(lang, f"lacking_{kind}") for kind in usual if kind not in applied]:
        texts.append(say(lang, "land_lacking", rules=joined(lang, lacking)))
    if metres := found.land.coarse_terrain_m:
        texts.append(say(lang, "potential_coarse", metres=f"{metres:.0f}"))
    texts.append(say(lang, "land_quick", metres=f"{found.land.grid.resolution:.0f}"))
    return " ".join(texts)


def potential_page(atlas: Atlas, found: Potential, maps: Minimaps, lang: str) -> list[Block]:
    land, suitable = found.land, SUITABLE_COLOURS[found.kind]
    colours = [suitable, *(RULE_COLOURS[rule.kind] for rule in land.rules), "#ffffff"]
    picture = maps.cells(
        land.grid, np.where(land.codes == OUTSIDE, -1, land.codes.astype("i2")), colours
    )
    key = {say(lang, "land_suitable"): suitable}
    key |= {say(lang, f"key_rule_{rule.kind}"): RULE_COLOURS[rule.kind] for rule in land.rules}
    taken = [
        say(lang, "land_taken", rule=rule.label(lang), km2=rounded(km2))
        for rule, km2 in zip(land.rules, found.total["removed_km2"].values(), strict=True)
    ]
    names = {zone.name: zone.label(lang) for zone in atlas.region.zones}
    best = sorted(found.zones, key=lambda row: -row["energy_gwh"])[:MOST_POTENTIAL_ROWS]
    rows = [
        [
            names.get(row["zone"], ""),
            *(rounded(row[name]) for name in ("area_km2", "suitable_km2", "capacity_mw")),
            _energy(row, lang),
        ]
        for row in best
    ]
    header = [say(lang, k) for k in ("zone", "land_area", "land_km2", "land_mw", "land_gwh")]
    density = f"{found.yields.density:g}"
    basis = say(lang, "land_basis_pv", density=density)
    if found.turbine:
        curve, hub = found.turbine
        generic = say(lang, "generic_turbine", rated=f"{curve.power.max():g}")
        name = generic if curve.idealised else curve.name
        basis = say(lang, "land_basis_wind", density=density, name=name, hub=f"{hub:g}")
    rules = (
        [say(lang, "potential_rules", rules=("؛ " if lang == "ar" else "; ").join(taken))]
        if taken
        else []
    )
    return [
        heading(say(lang, f"potential_title_{found.kind}"), 2),
        paragraph(potential_finding(found, lang)),
        paragraph(" ".join([basis, *rules])),
        paragraph(_unknowns(found, lang), lead=say(lang, "lead_unknown")),
        maps.row(
            [panel(picture, "")],
            380,
            {"entries": list(key.items())},
            widest=500 if is_wide(atlas) else 400,
        ),
        *[table(header, rows)] * (len(rows) > 1),
        *[paragraph(say(lang, "land_best"), small=True)] * (len(found.zones) > len(rows)),
        *[PAGE_BREAK] * (not is_wide(atlas)),
    ]
