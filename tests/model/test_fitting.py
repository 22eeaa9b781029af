import json

import numpy as np
import pandas as pd
import pytest
from made_fields import (
    TRUTH,
    manifest,
    misses,
    rmse,
    stations,
)
from samples import MONTHS, raster

import atlas

pytestmark = pytest.mark.slow

AROUND = (9.0, 19.0, 13.0, 23.0)


@pytest.fixture
def good(tmp_path):
    return raster(tmp_path / "good.tif", lambda *at: 0.9 * TRUTH["ghi"](*at), AROUND, 0.04)


def test_a_good_background_with_a_bias_halves_the_error(tmp_path, good):
    table = stations("ghi", 15, 0)
    both, error = misses("ghi", table, tmp_path, background={"ghi": good})
    assert rmse(both) < 0.25 * rmse(misses("ghi", table, tmp_path)[0])
    assert abs(both.mean()) < 0.04
    assert (both.abs() < 1.96 * error).mean() > 0.9


@pytest.mark.parametrize("seed", [0, 1])
def test_a_useless_background_costs_next_to_nothing(tmp_path, seed):
    noise = lambda lat, lon: np.random.default_rng(seed).normal(5.5, 0.4, lat.shape)  # noqa: E731
    useless, table = raster(tmp_path / "n.tif", noise, AROUND, 0.1), stations("ghi", 30, seed)
    with_it = rmse(misses("ghi", table, tmp_path, background={"ghi": useless})[0])
    assert with_it < 1.05 * rmse(misses("ghi", table, tmp_path)[0])


def test_the_three_methods_are_scored_and_the_best_is_named(tmp_path, good):
    found = manifest(stations("ghi", 10, 0), tmp_path, only="ghi", background={"ghi": good})
    scores = pd.DataFrame(found["validation"]).query("scheme == 'leave_one_site_out'")
    scores = scores.set_index("method").rmse
    assert scores["background_and_stations"] == pytest.approx(scores["atlas"], rel=1e-9)
    assert scores["atlas"] < scores["stations_alone"]
    assert scores["background_alone"] == pytest.approx(0.55, abs=0.05)
    assert found["models"]["ghi"]["basis"] == "background_and_stations"
    assert "good.tif" in json.dumps(found["inputs"])


@pytest.mark.parametrize("count", [1, 2])
def test_one_or_two_stations_and_a_background_give_every_output(tmp_path, good, count):
    table = stations("ghi", count, 3)
    miss, error = misses("ghi", table, tmp_path, background={"ghi": good})
    assert rmse(miss) < 0.12
    assert error.between(0.025 * 5.5, 0.1 * 5.5).all()
    formats = None if count == 1 else "geotiff"
    found = manifest(table, tmp_path, only="ghi", background={"ghi": good}, formats=formats)
    assert "geotiff/ghi_annual.tif" in found["outputs"]


@pytest.mark.parametrize(("scale", "least"), [(None, 0.2), (1.0, 0.7), (0.9, 0.7)])
def test_the_default_radiation_map_has_the_satellites_pattern(reference, tmp_path, scale, least):
    import rasterio

    with rasterio.open(reference / "backgrounds/gsa_ghi_annual_10min.tif") as file:
        cells = pd.read_csv(atlas.resources.shipped("grids", "palestine_points.csv"))[::10]
        satellite = np.ravel(list(file.sample(zip(cells.lon, cells.lat, strict=True))))
        with rasterio.open(tmp_path / "ghi.tif", "w", **file.profile) as copy:
            copy.write(file.read() * (scale or 1))
    background = {"ghi": tmp_path / "ghi.tif"} if scale else None
    found = atlas.site(*zip(cells.lat, cells.lon, strict=True), only="ghi", background=background)
    mapped = np.array([item["layers"]["ghi"]["annual"]["value"] for item in found])
    assert np.corrcoef(mapped, satellite)[0, 1] > least
    pyranometers = atlas.read_stations().query("variable == 'ghi' and 31 < lat < 32.6")
    assert mapped.mean() == pytest.approx(pyranometers[MONTHS].to_numpy().mean(), rel=0.015)
