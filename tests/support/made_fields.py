"""Stations on made fields, whose true values are known everywhere."""

import numpy as np
import pandas as pd
from samples import WAVE, row, saved

import atlas
from atlas.periods import DAYS

BOX = (10.0, 20.0, 12.0, 22.0)


SEASONS = {"ghi": 1 + 0.3 * WAVE, "rain": np.maximum(0.3 - WAVE, 0), "temperature": 7 * WAVE}


def pattern(lat, lon):
    return np.sin(6 * lat) * np.cos(5 * lon) + 0.5 * np.sin(11 * lon + 3 * lat)


TRUTH = {
    "ghi": lambda lat, lon: 5.5 + 0.5 * pattern(lat, lon),
    "rain": lambda lat, lon: 90 + 12 * np.sin(2 * lat) + 10 * np.cos(2 * lon),
    "temperature": lambda lat, lon: 20 + 2 * np.sin(2 * lat) + np.cos(2 * lon),
}


def months(variable, lat, lon):
    level = TRUTH[variable](lat, lon)
    return level + SEASONS[variable] if variable == "temperature" else level * SEASONS[variable]


def points(count, seed, box=BOX):
    random = np.random.default_rng(seed)
    return np.column_stack(
        [random.uniform(box[1], box[3], count), random.uniform(box[0], box[2], count)]
    )


def stations(variable, count, seed, source="A", bias=lambda x: x, scatter=0.01, box=BOX):
    errors = np.random.default_rng(seed + 1).normal(1, scatter, count)
    return pd.DataFrame(
        row(
            f"{source}{n}",
            *at,
            100,
            variable,
            bias(months(variable, *at) * errors[n]),
            source=source,
        )
        for n, at in enumerate(points(count, seed, box))
    )


def misses(variable, table, tmp_path, **options):
    """Of the annual figure at 60 places, and the standard errors."""
    targets = points(60, 99)
    found = atlas.site(
        *map(tuple, targets), stations=saved(table, tmp_path / "s.csv"), region=BOX, only=variable, **options
    )  # fmt: skip
    weights = np.ones(12) if variable == "rain" else DAYS / 365
    year = pd.DataFrame(item["layers"][variable]["annual"] for item in found)
    return year.value - [months(variable, *at) @ weights for at in targets], year.error


def rmse(values):
    return np.sqrt(np.mean(values**2))


def manifest(table, tmp_path, **options):
    options = {"region": BOX, "resolution": 20_000, "formats": "geotiff", "workers": 1} | options
    return atlas.build(saved(table, tmp_path / "s.csv"), out=tmp_path / "out", **options).manifest
