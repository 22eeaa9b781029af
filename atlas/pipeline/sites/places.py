"""The places that a user asks for: found, and checked against the stations' reach."""

import difflib
from collections.abc import Sequence

import numpy as np

from atlas.errors import InputError
from atlas.notes import Note
from atlas.pipeline.model import MAX_DISTANCE_M, NEAREST_WITHIN_M, AtlasModel
from atlas.readers.gazetteer import town_spelling
from atlas.region.region import Region
from atlas.region.terrain import Places
from atlas.sheets.words import key
from atlas.stations.series import Place

Where = str | Sequence[float]


def _town(name: str, region: Region, lang: str) -> Place:
    towns = region.basemap.towns
    for town in towns:
        if town_spelling(name) in (key(town.name), key(town.name_ar)) and key(name):
            return Place(town.name, town.label(lang), town.shape.y, town.shape.x)
    names = [town.name for town in towns]
    close = difflib.get_close_matches(name.title(), names, 1)
    cure = (
        f"Did you mean {close[0]}?"
        if close
        else f"Give LAT LON, or one of: {', '.join(names[:30])}."
    )
    raise InputError(f"there is no town '{name}'", cure if names else "Give LAT LON.")


def _point(where: Sequence[float]) -> Place:
    if len(where) not in (2, 3) or not (abs(where[0]) <= 90 and abs(where[1]) <= 180):
        raise InputError(
            f"{' '.join(map(str, where))} is not a position",
            "Give the latitude, then the longitude, in degrees.",
        )
    name = f"{where[0]:g}, {where[1]:g}"
    return Place(name, name, *map(float, where))


def place_of(where: Where, region: Region, lang: str) -> Place:
    return _town(where, region, lang) if isinstance(where, str) else _point(where)


def on_terrain(wanted: Sequence[Place], region: Region) -> Places:
    lat, lon, stated = np.array([(p.lat, p.lon, p.elevation) for p in wanted]).T
    elevation = np.where(np.isnan(stated), region.terrain.height(lat, lon), stated)
    for place, height in zip(wanted, elevation, strict=True):
        if height < -450 or height > 9000:
            raise InputError(f"{place.label}: {height:g} m is no elevation", "Give metres.")
        if region.terrain.dem is not None and np.isnan(height):
            raise InputError(
                f"{place.label} lies outside the elevation model",
                "Check that the latitude comes first, or give the site's elevation.",
            )
    return region.terrain.places(lat, lon, elevation)


def distance_notes(model: AtlasModel, wanted: Sequence[Place], places: Places) -> list[Note]:
    distances = {name: field.distance_to_sites(places) for name, field in model.fields.items()}
    main = dict.fromkeys(layer.needs[0] for layer in model.layers)
    notes = []
    for index, place in enumerate(wanted):
        least = min(found[index] for found in distances.values())
        if not least <= (MAX_DISTANCE_M if model.region.backgrounds else NEAREST_WITHIN_M):
            raise InputError(
                f"{place.label} is {least / 1000:,.0f} km from the nearest station",
                "Check that the latitude comes first, or give stations near it with --stations.",
            )
        far = [
            f"{name} {distances[name][index] / 1000:.0f} km"
            for name in main
            if distances[name][index] > model.far_distance(name)
        ]
        if far:
            notes.append(Note("flagged", f"far from any station: {', '.join(far)}", place.label))
    return notes
