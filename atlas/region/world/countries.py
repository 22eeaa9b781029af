"""A country by its English or Arabic name, or its ISO 3166 code."""

import csv
import difflib
from dataclasses import dataclass
from functools import cache
from typing import Any

import numpy as np
import shapely
from shapely.affinity import translate

from atlas.errors import InputError
from atlas.notes import Note
from atlas.region.gazetteer import folded
from atlas.region.world.shapes import polygons, sound
from atlas.resources import shipped

HOME = "PS"
SUGGESTIONS, LEAST_LIKENESS = 4, 0.6
LEAST_SHARE = 0.02  # of a region's land; less is where two outlines draw one border
OTHERWISE = "an outline's file, or west,south,east,north in degrees"


@dataclass(frozen=True)
class Country:
    """`left_out` describes the land that lies too far from the main cluster to be mapped with it."""

    code: str
    name: str
    name_ar: str
    left_out: str
    has_outline: bool
    alpha_3: str

    @property
    def outline(self) -> Any:
        shapes, codes = polygons("countries")
        return sound(shapely.multipolygons(shapes[codes == self.code]))

    def notes(self) -> list[Note]:
        source = f"the outline of {self.name} is Natural Earth's, at 1:10 million"
        said = [Note("assumed", f"{source}, with borders as they are held on the ground")]
        if self.left_out:
            message = f"land far from the rest of {self.name} ({self.left_out})"
            said.append(Note("left_out", f"{message}: map it by a box or an outline of its own"))
        return said


def _key(name: str) -> str:
    words = name.lower().replace("&", " and ").replace("st.", "saint ").split()
    return folded(" ".join("saint" if w == "st" else w for w in words if w != "the"))[1]


@cache
def _index() -> dict[str, dict[Country, None]]:
    index: dict[str, dict[Country, None]] = {}
    with shipped("basemaps", "world/countries.csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            names = row["code"], row["name"], row["name_ar"]
            country = Country(*names, row["left_out"], row["has_outline"] == "1", row["alpha_3"])
            for name in (*names, row["alpha_3"], *row["spellings"].split("|")):
                index.setdefault(_key(name), {})[country] = None
    return index


def _nearest(key: str) -> list[Country]:
    names = [name for name in _index() if len(name) > 3 or not name.isascii() or len(key) <= 3]
    close = difflib.get_close_matches(key, names, 3 * SUGGESTIONS, LEAST_LIKENESS)
    close += [name for name in names if len(key) > 3 and key in name]
    return list({country: None for name in close for country in _index()[name]})[:SUGGESTIONS]


def find_country(name: str) -> Country:
    def listed(countries: list[Country]) -> str:
        return " or ".join(
            f"{c.name if name.isascii() else c.name_ar} ({c.code})" for c in countries
        )

    found = list(_index().get(_key(name), ()))
    if len(found) > 1:
        raise InputError(f"'{name}' could be {len(found)} countries", f"Give {listed(found)}.")
    if not found:
        cure = f"Give a country's name or ISO code, {OTHERWISE}."
        if similar := listed(_nearest(_key(name))):
            cure = f"Did you mean {similar}? If not, give {OTHERWISE}."
        raise InputError(f"there is no country or file '{name}'", cure)
    if not found[0].has_outline:
        raise InputError(f"no outline of {found[0].name} is shipped", f"Give {OTHERWISE}.")
    return found[0]


def countries_under(outline: Any) -> list[Country]:
    """Those that hold its land, the largest share first."""
    shapes, codes = polygons("countries")
    areas = dict.fromkeys(codes.tolist(), 0.0)
    for moved in (outline, translate(outline, -360)):
        for index in np.flatnonzero(shapely.intersects(shapely.envelope(shapes), moved)):
            areas[codes[index]] += sound(shapes[index]).intersection(moved).area
    least = LEAST_SHARE * sum(areas.values())
    ranked = sorted((code for code in areas if areas[code] > least), key=lambda c: -areas[c])
    return [next(iter(_index()[_key(code)])) for code in ranked if _key(code) in _index()]
