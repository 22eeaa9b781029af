"""Small station tables with invented numbers."""

import runpy
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import rasterio
from pyproj import Transformer

import atlas
from atlas.periods import MONTHS

ROOT = Path(__file__).parents[2]
DATA = ROOT / "tests" / "data"
MONTHS = list(MONTHS)
WAVE = -np.cos(2 * np.pi * (np.arange(12) - 0.3) / 12)
PLACES = [
    ("Alpha", 31.53, 35.10, 950),
    ("Beta", 31.87, 35.45, -250),
    ("Gamma", 32.22, 35.26, 570),
    ("Delta", 32.46, 35.30, 160),
    ("Epsilon", 31.50, 34.46, 30),
    ("Zeta", 31.90, 35.20, 860),
]


def row(name, lat, lon, elevation, variable, values, **more):
    place = {"station": name, "lat": lat, "lon": lon, "elevation_m": elevation}
    months = dict(zip(MONTHS, np.round(np.broadcast_to(values, 12), 2), strict=True))
    return place | {"variable": variable} | more | months


def network(places=PLACES, variables=("temperature", "ghi", "wind_speed", "rain")):
    southern = places[0][1] < 0
    wave = -WAVE if southern else WAVE
    rows = []
    for number, (name, lat, lon, height) in enumerate(places):
        values = {
            "temperature": 22 - 0.006 * height + 7 * wave + 0.1 * (number % 3),
            "ghi": 5.1 + 2.3 * wave + 0.04 * number,
            "wind_speed": 2.5 + height / 900 + 0.4 * wave + 0.1 * number,
            "rain": np.maximum(-wave, 0) * (70 + height / 10),
            "sunshine": 8.4 + 2.8 * wave + 0.07 * number,
            "humidity": 62 - 8 * wave + number,
        }
        rows += [row(name, lat, lon, height, v, values[v]) for v in variables]
    return pd.DataFrame(rows)


def saved(table, path):
    table.to_csv(path, index=False)
    return path


def values(table, variable, station=None):
    rows = table[table.variable == variable]
    rows = rows if station is None else rows[rows.name == station]
    assert len(rows) == 1, table
    return rows[MONTHS].to_numpy(dtype=float)[0]


def sample(path, lat, lon):
    with rasterio.open(path) as file:
        point = Transformer.from_crs(4326, file.crs, always_xy=True).transform(lon, lat)
        return next(file.sample([point]))[0]


def raster(path, function, bounds, step):
    """A GeoTIFF in degrees of function(lat, lon)."""
    west, south, east, north = bounds
    lon, lat = np.meshgrid(
        np.arange(west + step / 2, east, step), np.arange(north - step / 2, south, -step)
    )
    transform = rasterio.Affine(step, 0, west, 0, -step, north)
    with rasterio.open(
        path, "w", "GTiff", *lon.shape[::-1], 1, "EPSG:4326", transform, "float32"
    ) as file:
        file.write(function(lat, lon).astype("float32"), 1)
    return path


def script(path):
    """The names that one of the repository's scripts defines."""
    return SimpleNamespace(**runpy.run_path(str(ROOT / path)))


def prepared(rows, tmp_path):
    return atlas.read_stations(saved(pd.DataFrame(rows), tmp_path / "s.csv"), prepared=True)
