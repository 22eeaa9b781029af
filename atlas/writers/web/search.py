"""The gazetteer as the page's search box needs it."""

from typing import Any

import shapely

from atlas.geo.projection import WGS84, project
from atlas.geo.sphere import wrapped
from atlas.model.atlas_model import AtlasModel
from atlas.region import gazetteer
from atlas.region.basemap import Feature
from atlas.region.gazetteer import STEPS, folded


def search_data(model: AtlasModel, stations_as_towns: bool) -> dict[str, Any]:
    known = model.region.gazetteer
    if stations_as_towns:
        sites = model.network.locations.itertuples()
        named = [Feature(site.name, "", shapely.Point(site.lon, site.lat)) for site in sites]
        known = gazetteer.Gazetteer(named, ())
    lon, lat = shapely.get_coordinates([place.shape for place in known.places]).T
    xs, ys = project(lon, lat, WGS84, model.region.crs)
    numbers: dict[Feature | None, int] = {place: n for n, place in enumerate(known.places)}
    rows = []
    for place, x, y in zip(known.places, xs.round(), ys.round(), strict=True):
        names = (place.name, place.name_ar, *known.spellings[place])
        by_keys = {folded(name): name for name in reversed(names)}
        others = "|".join(name for name in by_keys.values() if name not in names[:2])
        position = f"{place.shape.y:.4f}, {wrapped(place.shape.x):.4f}"
        city = numbers.get(known.city_near(place))
        rows.append([place.name, place.name_ar, others, x, y, position, city])
    return {
        "places": rows,
        "steps": STEPS,
        "soundStep": gazetteer.EXACT_STEPS,
        "nearCity": 1000 * gazetteer.NEAR_CITY_KM,
        "leastLikeness": gazetteer.LEAST_LIKENESS,
        "suggestions": gazetteer.SUGGESTIONS,
    }
