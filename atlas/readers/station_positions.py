"""Positions for stations that a file only names."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cache

import pandas as pd

from atlas.region.basemap import shipped_basemap
from atlas.region.gazetteer import home_gazetteer
from atlas.resources import DEFAULT_STATIONS
from atlas.stations.series import Place
from atlas.tabular import languages
from atlas.tabular.words import halves, key, tokens

PMD_CODES = {
    "Hebron": "HEB00008", "Jenin": "JEN00001", "Jericho": "JER00005",
    "Nablus": "NAB00003", "Ramallah": "RAM00004",
}  # fmt: skip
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
    for town in shipped_basemap().towns:
        name = town.name
        place = stations.get(name) or Place(name, name, town.shape.y, town.shape.x)
        for spelling in (name, town.name_ar, PMD_CODES.get(name, name), place.station):
            known[name_key(spelling)] = place, name in stations
    return known


def _exactly(name: str) -> tuple[Place, bool] | None:
    if found := _known().get(name_key(name)):
        return found
    known = home_gazetteer()
    match = known.find(name)
    if not match.exact and _STATION_WORDS.intersection(tokens(name)):
        match = known.find(" ".join(word for word in tokens(name) if word not in _STATION_WORDS))
    if not match.exact or len(match.places) != 1:
        return None
    (town,) = match.places
    label = known.full_name(town)
    return _known().get(name_key(label)) or (Place(label, label, town.shape.y, town.shape.x), False)


def known_place(name: str) -> tuple[Place, bool] | None:
    """A PMD station (True) or a town (False), by code or by a listed name that only it has."""
    name = name.rstrip("¹²³⁴⁵⁶⁷⁸⁹")
    found = [_exactly(part) for part in halves(name) or [name]]
    if found[0] is not None and found[-1] is not None and found[0][0] == found[-1][0]:
        return found[0]
    return _exactly(name)


def possible_places(name: str) -> str:
    """What a loosely spelt or ambiguous name may mean, as a sentence; otherwise nothing."""
    places = () if known_place(name) else home_gazetteer().find(name).places
    if not places:
        return ""
    return f" '{name}' may be {home_gazetteer().listing(places)}; such a name places it too."


def town_spelling(name: str) -> str:
    found = known_place(name)
    return key(found[0].name if found else name)


def place_in_file_name(stem: str) -> Place | None:
    """The main towns only: villages such as Till and Salim are also ordinary words."""
    hits = (known_place(word) for word in tokens(stem))
    found = {hit[0] for hit in hits if hit in _known().values() and hit}
    return replace(found.pop(), station=stem, name=stem) if len(found) == 1 else None
