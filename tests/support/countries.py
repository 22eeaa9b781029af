"""Invented stations at the towns of any country."""

import numpy as np
import pandas as pd
from samples import WAVE, row

from atlas.geo.sphere import wrapped
from atlas.region.world.countries import find_country
from atlas.region.world.surroundings import places_in, spread_out
from atlas.solar.geometry import extraterrestrial


def made_stations(country, variables=("temperature", "ghi", "wind_speed")):
    """A station table for up to 16 towns all over a country. It states no elevations."""
    found = find_country(country)
    outline, random, rows = found.outline, np.random.default_rng(0), []
    for town in spread_out(places_in(outline, found.code), outline):
        lat, lon = town.shape.y, town.shape.x
        wave, swell = WAVE * lat / 45, np.sin(lon / 2) * np.cos(lat / 3)
        values = {
            "temperature": 30 - 0.006 * lat**2 + 8 * wave + swell + random.normal(0, 0.2),
            "ghi": extraterrestrial(np.array([[lat]]))[0] * (0.6 - abs(lat) / 400 + 0.03 * swell),
            "wind_speed": 4.5 - 0.4 * wave + swell + random.normal(0, 0.1),
        }
        place = town.name, lat, round(float(wrapped(lon)), 3), np.nan
        rows += [row(*place, name, values[name], source="Made") for name in variables]
    return pd.DataFrame(rows)
