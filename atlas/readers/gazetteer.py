"""Positions for stations that a file only names."""

import csv
from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import pandas as pd

from atlas.resources import DEFAULT_STATIONS, shipped
from atlas.sheets import languages
from atlas.sheets.words import halves, key, tokens
from atlas.stations.series import Place

PMD_CODES = {
    "Hebron": "HEB00008", "Jenin": "JEN00001", "Jericho": "JER00005",
    "Nablus": "NAB00003", "Ramallah": "RAM00004",
}  # fmt: skip
OTHER_SPELLINGS = {
    "Hebron": "Al-Khalil|Khalil",
    "Jericho": "Ariha",
    "Jenin": "Janin",
    "Jerusalem": "Al-Quds|Quds",
    "Tulkarm": "Tulkarem|Toulkarem|Tulkarim",
    "Qalqilya": "Qalqiliya|Qalqilia|Kalkilya",
    "Bethlehem": "Beit Lahm|Bethlahem",
    "Khan Yunis": "Khan Younis|Khan Younes|Khan Yunus",
    "Gaza": "Gaza City",
    "Deir al-Balah": "Deir el-Balah|Dier al-Balah",
    "Jabalia": "Jabalya|Jabaliya",
    "Salfit": "Salfeet",
    "Tubas": "Toubas",
}
_STATION_WORDS = languages.token_set("cells", "station")


def name_key(name: str) -> str:
    return "".join(word for word in tokens(name.rstrip("¹²³⁴⁵⁶⁷⁸⁹")) if word not in _STATION_WORDS)


def name_keys(name: str) -> list[str]:
    """A name's key, then that of each language if it is given in two."""
    return [found for part in (name, *halves(name)) if (found := name_key(part))]


def index_by_name(places: Iterable[Place]) -> dict[str, list[Place]]:
    index: dict[str, list[Place]] = {}
    for place in dict.fromkeys(place for place in places if place.located):
        for name in {*name_keys(place.station), *name_keys(place.name)}:
            index.setdefault(name, []).append(place)
    return index


@cache
def _known() -> dict[str, tuple[Place, bool]]:
    """PMD's stations (True), and the towns that have none among the default ones."""
    table = pd.read_csv(DEFAULT_STATIONS).query("source == 'PMD'").drop_duplicates("name")
    stations = {
        r.name: Place(r.station, r.name, r.lat, r.lon, r.elevation_m) for r in table.itertuples()
    }
    known = {}
    with shipped("basemaps", "towns.csv").open(encoding="utf-8", newline="") as file:
        for town in csv.DictReader(file):
            name = town["name"]
            place = stations.get(name) or Place(name, name, float(town["lat"]), float(town["lon"]))
            others = OTHER_SPELLINGS.get(name, name).split("|")
            for spelling in (
                name,
                town["name_ar"],
                PMD_CODES.get(name, name),
                place.station,
                *others,
            ):
                known[name_key(spelling)] = place, name in stations
    return known


def known_place(name: str) -> tuple[Place, bool] | None:
    """A PMD station (True) or a town (False), by code or by name in either language."""
    found = [_known().get(name_key(part)) for part in halves(name) or [name]]
    if found[0] is not None and found[-1] is not None and found[0][0] == found[-1][0]:
        return found[0]
    return _known().get(name_key(name))


def town_spelling(name: str) -> str:
    found = known_place(name)
    return key(found[0].name if found else name)


def place_in_file_name(stem: str) -> Place | None:
    found = {hit[0] for word in tokens(stem) if (hit := known_place(word))}
    return replace(found.pop(), station=stem, name=stem) if len(found) == 1 else None
