import numpy as np
import pandas as pd
import pytest
from samples import WAVE, raster, row, saved

import atlas

pytestmark = pytest.mark.slow

SOUTH = [(f"S{n}", -30 - n % 3, 24 + n // 3, 1000 + 90 * n) for n in range(9)]


BOX = "23.5,-32.5,26.5,-29.5"


def hills(lat, lon):
    return 1200 + 600 * np.sin(7 * lat) * np.cos(6 * lon)


def scattered(function, variable, count=30):
    random = np.random.default_rng(0)
    lat, lon = random.uniform(-32.4, -29.6, count), random.uniform(23.6, 26.4, count)
    level = function(lat, lon) + random.normal(0, 0.02, count)
    return pd.DataFrame(
        row(f"S{n}", lat[n], lon[n], np.nan, variable, level[n] - WAVE) for n in range(count)
    )


@pytest.mark.parametrize("source", ["dem", "raster"])
def test_a_known_surface_is_recovered_from_a_users_raster(source, tmp_path, write):
    def truth(lat, lon):
        return 25 - 0.0065 * hills(lat, lon)

    raster(tmp_path / "hills.tif", hills, (23, -33, 27, -29), 0.01)
    setting = (
        '[region]\ndem = "hills.tif"' if source == "dem" else '[kriging.rasters]\nown = "hills.tif"'
    )
    options = {
        "config": write("a.toml", setting),
        "region": BOX,
        "resolution": 10_000,
        "formats": "geotiff",
    }
    table, misses = saved(scattered(truth, "temperature"), tmp_path / "s.csv"), {}
    for method in ("auto", "ordinary"):
        atlas.build(table, out=tmp_path / method, method=method, **options)
        points = pd.read_csv(tmp_path / method / "points.csv")
        misses[method] = np.std(points.temperature_annual - truth(points.lat, points.lon))
    assert misses["auto"] < 0.05 < 1 < misses["ordinary"]


def test_every_choice_can_be_pinned(write, tmp_path, cli):
    pin = '[kriging.pin.rain]\nvariogram = "spherical"\ntransform = "sqrt"\ncovariates = ["easting"]\n'
    config = write("a.toml", pin + "range_m = 80000\nnugget = 0.2\nanisotropy = [2, 15]\n")
    model = atlas.build(config=config, out=tmp_path / "o", only="rain", formats="geotiff").manifest[
        "models"
    ]["rain"]
    keys = ("variogram", "transform", "covariates", "range", "nugget_share", "anisotropy")
    assert [model[key] for key in keys] == [
        "spherical",
        "sqrt",
        ["easting"],
        80000,
        0.2,
        {"ratio": 2, "azimuth": 15},
    ]
    write("b.toml", '[kriging.pin.rain]\ntransform = "log"')
    assert cli("site", "Gaza", "--config", "b.toml", "--only", "rain").refused("log transform")
