"""Lists of places: sites to look up, and towns to label."""

from pathlib import Path

import numpy as np
import shapely

from atlas.errors import InputError
from atlas.readers.hints import hints_for
from atlas.readers.source import Source
from atlas.readers.tables.finding import find_tables
from atlas.readers.tables.positions import row_places
from atlas.region.basemap import Feature
from atlas.stations.series import Place


def read_places(path: Path) -> list[tuple[Place, str]]:
    """Each row's place and its Arabic name, in the file's order."""
    source = Source(path, hints_for(path, {}), [])
    tables = [table for sheet in source.sheets for table in find_tables(source, sheet)]
    if not tables or tables[0].column("lat", "x") is None:
        raise InputError("it lists no places", "Give it the columns name,lat,lon.", path)
    table = tables[0]
    places, which = row_places(table, Place())
    lacking = ~np.array([place.located for place in places])[which]
    if lacking.any():
        raise table.error("this place has no position", "Give lat and lon.", int(lacking.argmax()))
    arabic = table.texts(table.column("name_ar"))
    return [(places[index], name) for index, name in zip(which, arabic, strict=True)]


def read_towns(path: Path) -> tuple[Feature, ...]:
    return tuple(
        Feature(place.label, arabic, shapely.Point(place.lon, place.lat))
        for place, arabic in read_places(path)
    )
