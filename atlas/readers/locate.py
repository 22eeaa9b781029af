"""Giving every series a position: its file's, a hint's, another input's, or a known station's."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from atlas.errors import InputError
from atlas.notes import add_note
from atlas.readers.hints import how_to_supply
from atlas.readers.station_positions import (
    index_by_name,
    known_place,
    name_key,
    name_keys,
    possible_places,
)
from atlas.readers.tables.positions import overlaid
from atlas.stations.series import Place, Series

# So many stations with positions make a file a network's, and not one that its user typed.
NETWORK = 200


def lacking_position(path: Path, names: Sequence[str]) -> InputError:
    if len(names) == 1:
        supply = how_to_supply(path, lat="DEGREES", lon="DEGREES")
        if known_place(names[0]):
            supply += f' For the place of that name, add --set "{path.name}:station={names[0]}".'
        supply += possible_places(names[0])
        return InputError(f"it gives no position for '{names[0]}'", supply, path)
    listed = ", ".join(names[:8]) + (f" and {len(names) - 8} more" if len(names) > 8 else "")
    return InputError(
        f"it gives no position for {listed}",
        "Add columns lat and lon, or give one more input with the columns station,lat,lon."
        + "".join(map(possible_places, names[:8])),
        path,
    )


def _from_elsewhere(place: Place, index: Mapping[str, list[Place]], path: Path) -> Place:
    keys = (*name_keys(place.station), *name_keys(place.name))
    matches = next((index[key] for key in keys if key in index), [])
    if len({(round(match.lat, 3), round(match.lon, 3)) for match in matches}) > 1:
        raise InputError(
            f"the inputs give more than one position for '{place.label}'",
            "Name the stations apart, or give this one's lat and lon.",
            path,
        )
    if matches:
        return overlaid(replace(place, name=""), matches[0])
    if known := known_place(place.station) or known_place(place.name):
        found, is_station = known
        if is_station:
            add_note("filled", "the position is that of PMD's station", found.name)
        else:
            add_note("flagged", "no position is given; the town's is used", found.name)
        return overlaid(Place(elevation=place.elevation), found)
    return place


def locate(
    series: Sequence[Series],
    listed: Sequence[Place],
    hinted: Mapping[Path, Place],
) -> list[Series]:
    """Series with names, and with positions wherever one can be had."""
    by_file: dict[Path, dict[Place, None]] = {}
    for item in series:
        by_file.setdefault(item.path, {})[item.place] = None
    placed: dict[tuple[Path, Place], Place] = {}
    hint_users: dict[tuple[float, float], tuple[str, Path]] = {}
    for path, places in by_file.items():
        hint = hinted[path]
        lacking = [place for place in places if not place.located]
        if hint.located and len(lacking) > 1:
            raise lacking_position(path, [place.label for place in lacking])
        for place in places:
            found = place
            if len(places) == 1 or lacking == [place]:
                found = overlaid(overlaid(Place(hint.station, hint.name), place), hint)
            name = (
                f"{found.lat:.4f} {found.lon:.4f}"
                if len(places) > 1 and found.located
                else path.stem
            )
            placed[path, place] = found = overlaid(found, Place(name, found.station or name))
            if hint.located and not place.located:
                first, other = hint_users.setdefault((hint.lat, hint.lon), (found.label, path))
                if first != found.label:
                    raise InputError(
                        f"the position given would also be that of '{first}' in {other.name}",
                        f"If they are one station, add --set station=NAME. If not: "
                        f"{how_to_supply(path, lat='DEGREES', lon='DEGREES')}",
                        path,
                    )
    index = index_by_name(placed.values()) | index_by_name(listed)
    for (path, place), found in placed.items():
        if not found.located:
            unnamed = not place.label and not hinted[path].label
            if not unnamed or name_key(found.label) in index:
                placed[path, place] = _from_elsewhere(found, index, path)
        elif np.isnan(found.elevation):
            same = (
                p
                for p in index.get(name_key(found.station), ())
                if (p.lat, p.lon) == (found.lat, found.lon)
            )
            placed[path, place] = overlaid(
                found, next((p for p in same if np.isfinite(p.elevation)), found)
            )
    found_series = [replace(item, place=placed[item.path, item.place]) for item in series]
    return _without_unlisted(found_series)


def _without_unlisted(series: list[Series]) -> list[Series]:
    """A whole network's file always has a few stations that its list lacks."""
    by_file: dict[Path, dict[str, bool]] = {}
    for item in series:
        by_file.setdefault(item.path, {})[item.place.label] = item.place.located
    networks = set()
    for path, located in by_file.items():
        lacking = [label for label, known in located.items() if not known]
        if lacking and len(located) - len(lacking) >= max(NETWORK, len(lacking)):
            networks.add(path)
            message = f"{len(lacking)} stations have no position, such as {', '.join(lacking[:8])}"
            add_note("dropped", message, file=path.name)
    return [item for item in series if item.place.located or item.path not in networks]
