"""The constants of the `world` radiation model: python benchmarks/sunshine_fit.py REFERENCE_FOLDER

CLIMAT stations' sunshine is fitted to the Global Solar Atlas's annual GHI, without the Levant,
and scored with each country left out.
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
import rasterio

from atlas.periods import DAYS, MONTHS
from atlas.solar.geometry import MEAN_DAYS, extraterrestrial
from atlas.solar.models import Weather, world_terms

LEVANT = ("Israel", "Jordan", "Lebanon", "Syria")
HUBER = 0.03  # in clearness

folder = Path(sys.argv[1], "world")
table = pd.read_csv(folder / "climat_stations.csv").dropna(subset=[*MONTHS, "elevation_m"])
sun, rain = (table[table.variable == name].set_index("station") for name in ("sunshine", "rain"))
with rasterio.open(folder / "gsa_ghi_0p25.tif") as file:
    ghi = np.ma.hstack(list(file.sample(zip(sun.lon, sun.lat, strict=True), masked=True)))
    sun["ghi"] = ghi.astype(float).filled(np.nan) * file.scales[0]
sun = sun[sun.ghi.notna() & sun.index.isin(rain.index)]
site, month = np.repeat(np.arange(len(sun)), 12), np.tile(np.arange(12), len(sun))
values = {"sunshine": sun, "rain": rain.loc[sun.index]}
values = {name: rows[list(MONTHS)].to_numpy().ravel() for name, rows in values.items()}
lat, elevation = (column.to_numpy()[site] for column in (sun.lat, sun.elevation_m))
weather = Weather(lat, elevation, month, MEAN_DAYS[month], site, values)
energy = (weather.h0 * DAYS[month]).reshape(-1, 12)


def yearly(term):
    return (np.broadcast_to(term, len(month)).reshape(-1, 12) * energy).sum(1) / energy.sum(1)


terms = world_terms(weather)
design = np.column_stack([yearly(term) for term in terms.values()])
clearness, country = sun.ghi.to_numpy() * 365 / energy.sum(1), sun.country.to_numpy()
stations = sun.groupby("country").ghi.transform("size").to_numpy()
abroad = ~np.isin(country, LEVANT)


def fit(rows):
    """Robust, and a country with many stations counts by the root of their number."""
    trust = np.ones(rows.sum())
    for _ in range(10):
        root = np.sqrt(trust / np.sqrt(stations[rows]))
        found = np.linalg.lstsq(design[rows] * root[:, None], clearness[rows] * root)[0]
        trust = np.minimum(1, HUBER / np.abs(design[rows] @ found - clearness[rows]))
    return found


left_out = np.empty(len(sun))
for name in set(country):
    left_out[country == name] = design[country == name] @ fit(abroad & (country != name))
print("constants:", dict(zip(terms, fit(abroad).round(3).tolist(), strict=True)))
rows = abroad[site] & (weather.h0 > 1)
print("wetness from s alone:", np.polyfit(weather.s[rows], terms["e"][rows], 1)[::-1].round(2))
for name, guess in {"world": left_out, "fao": 0.25 + 0.5 * yearly(weather.s)}.items():
    misses = pd.Series(guess / clearness - 1)[stations >= 3].groupby(country[stations >= 3])
    bias = misses.mean()
    print(
        f"{name}: {len(bias)} countries miss by {bias.abs().mean():.1%} on average, "
        f"{(bias**2).mean() ** 0.5:.1%} r.m.s.; their stations by {misses.std().mean():.1%} more"
    )
monthly = (0.25 + 0.5 * weather.s).reshape(-1, 12) / (0.25 + 0.5 * yearly(weather.s))[:, None]
print(f"a month's clearness differs from the year's by {monthly[energy > 30].std():.0%}")
s = weather.s.reshape(-1, 12)
print(f"its share of sunshine by {(s / s.mean(1, keepdims=True))[energy > 30].std():.0%}")
air = table[table.variable == "temperature"]
warmth = air[list(MONTHS)].to_numpy()
light = np.roll(extraterrestrial(air.lat.to_numpy()[:, None]), 1, axis=1)
warmth, light = (part - part.mean(1, keepdims=True) for part in (warmth, light))
slope = (warmth * light).sum() / (light**2).sum()
print(
    f"the air warms {slope:.1f} °C per kWh/m²/day, within {(warmth - slope * light).std():.1f} °C"
)
