"""Planted biases and made backgrounds, on fields that are known."""

import json

import numpy as np
import pandas as pd
import pytest
from samples import MONTHS, WAVE, raster, row, saved

import atlas
from atlas.periods import DAYS

BOX = (10.0, 20.0, 12.0, 22.0)
AROUND = (9.0, 19.0, 13.0, 23.0)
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


def test_many_gauges_that_catch_too_little_do_not_outvote_a_few_good_ones(tmp_path):
    table = pd.concat([stations("rain", 30, 0, "auto", lambda x: 0.8 * x), stations("rain", 5, 7)])
    (offset,) = manifest(table, tmp_path)["source_offsets"]
    assert (offset["source"], offset["reference"], offset["kind"]) == ("auto", "A", "factor")
    assert offset["value"] == pytest.approx(1.25, abs=0.04)
    assert abs(misses("rain", table, tmp_path)[0].mean()) < 0.025 * 500


def test_a_warm_network_is_brought_to_the_larger_one_or_to_the_stated_one(tmp_path, write):
    warm = stations("temperature", 8, 7, "B", lambda x: x + 1.5, scatter=0.005)
    table = pd.concat([stations("temperature", 20, 0, scatter=0.005), warm])
    assert rmse(misses("temperature", table, tmp_path)[0]) < 0.3
    stated = write("b.toml", '[stations]\nreference = { temperature = "B" }')
    assert misses("temperature", table, tmp_path, config=stated)[0].mean() == pytest.approx(
        1.5, abs=0.2
    )
    off = write("off.toml", "[stations]\nadjust_sources = false")
    assert rmse(misses("temperature", table, tmp_path, config=off)[0]) > 0.4
    wrong = write("c.toml", '[stations]\nreference = { temperature = "C" }')
    with pytest.raises(atlas.InputError, match="'C'.*Choose from A, B"):
        misses("temperature", table, tmp_path, config=wrong)


def test_networks_that_do_not_overlap_are_left_as_they_are(tmp_path):
    west = stations("temperature", 12, 0, box=(10, 20, 10.5, 22))
    east = stations("temperature", 8, 7, "B", box=(11.5, 20, 12, 22))
    assert manifest(pd.concat([west, east]), tmp_path)["source_offsets"] == []


def test_a_map_passes_by_a_station_and_its_error_is_not_zero_there(tmp_path):
    table = stations("ghi", 12, 0, scatter=0.02)
    at = table.iloc[0]
    (found,) = atlas.site((at.lat, at.lon), stations=saved(table, tmp_path / "s.csv"), only="ghi")
    year = found["layers"]["ghi"]["annual"]
    assert 0.025 * 5.5 < year["error"] < 0.06 * 5.5
    assert abs(year["value"] - at[MONTHS].to_numpy(float) @ DAYS / 365) < year["error"]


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
    assert scores["background_and_stations"] == scores["atlas"] < scores["stations_alone"]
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


def test_validate_leaves_out_blocks_and_sources(tmp_path):
    warm = stations("temperature", 8, 7, "B", lambda x: x + 1.0, scatter=0.005)
    table = pd.concat([stations("temperature", 12, 0, scatter=0.005), warm])
    scores = atlas.validate(saved(table, tmp_path / "s.csv"), workers=1)
    own = scores[scores.method == "atlas"].set_index("scheme")
    assert own.sites["block_20km"] == own.sites["leave_one_source_out"] == 20
    assert own.rmse["block_20km"] < 0.5 < 0.7 < own.rmse["leave_one_source_out"]


def test_the_default_rain_map_keeps_the_manual_gauges_totals():
    gauges = atlas.read_stations().query("source == 'PMD' and variable == 'rain'")
    found = atlas.site(*zip(gauges.lat, gauges.lon, strict=True), only="rain")
    mapped = [item["layers"]["rain"]["annual"]["value"] for item in found]
    assert mapped == pytest.approx(gauges[MONTHS].sum(axis=1).tolist(), rel=0.08)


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
