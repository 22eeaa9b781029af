"""Other regions, covariates, pins, shading and `atlas krige`."""

import io
import json

import geopandas
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from samples import WAVE, network, raster, row, sample, saved

import atlas
from atlas.geo.raster import read_raster
from atlas.kriging.model import Choices, Observations
from atlas.kriging.selection import Search
from atlas.kriging.validation import refit, single_sites, splits
from atlas.notes import Note
from atlas.region.horizon import horizon_angles

SOUTH = [(f"S{n}", -30 - n % 3, 24 + n // 3, 1000 + 90 * n) for n in range(9)]
BOX = "23.5,-32.5,26.5,-29.5"
IRELAND = [(-7.4, 55.35), (-5.5, 54.45), (-6.35, 52.2), (-9.8, 51.45), (-10.4, 51.9), (-10.1, 54.3)]


def test_southern_collectors_face_north_and_seasons_are_local(cli, tmp_path):
    saved(network(SOUTH), tmp_path / "s.csv")
    result = cli("build", "s.csv", "--region", BOX, "--resolution", "20000", "--formats", "geotiff")
    points = pd.read_csv("outputs/points.csv")
    assert "no elevation model" in result.out
    assert (points.ghi_summer > 1.8 * points.ghi_winter).all()
    assert (points.gti_40_winter > 1.3 * points.ghi_winter).all()
    with rasterio.open("outputs/geotiff/gti_40_winter.tif") as file:
        assert (file.crs.to_epsg(), file.res) == (32735, (20000, 20000))
        assert "face north" in file.tags()["method"]
        assert "June to August" in file.descriptions[0]


def test_a_site_elsewhere_needs_no_region_and_uses_its_elevation(cli, tmp_path):
    places = [
        (name, lat, lon, 500 + 370 * (n * 7 % 5)) for n, (name, lat, lon, _) in enumerate(SOUTH)
    ]
    saved(network(places), tmp_path / "s.csv")
    (found,) = json.loads(
        cli("site", "-31.2", "25.1", "--elevation", "700", "--stations", "s.csv", "--json").out
    )
    assert found["layers"]["temperature"]["annual"]["value"] == pytest.approx(22.1 - 4.2, abs=0.2)


def test_ireland(reference, tmp_path):
    outline = geopandas.GeoSeries([shapely.Polygon(IRELAND)], crs=4326).to_crs(2157)
    outline.to_file(tmp_path / "ireland.gpkg")
    files = sorted((reference / "benchmarks").glob("ireland*"))
    result = atlas.build(
        files, region=tmp_path / "ireland.gpkg", out=tmp_path / "o", only="wind_speed_10m"
    )
    assert result.manifest["models"]["wind_speed"]["sites"] == 12
    layer = tmp_path / "o/geotiff/wind_speed_10m_annual.tif"
    assert sample(layer, 52.67, -7.27) < 4 < 7 < sample(layer, 55.25, -7.4)  # Kilkenny, Malin Head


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


def valley(lat, lon):
    """Runs east and west, with sides that rise at 30°."""
    return np.abs(lat + 31) * 111_195 * np.tan(np.radians(30)).clip(0, 2000) + 0 * lon


def test_horizon_of_a_valley(tmp_path):
    notes: list[Note] = []
    bounds = (24.95, -31.05, 25.05, -30.95)
    dem = read_raster(raster(tmp_path / "v.tif", valley, bounds, 0.0005), bounds, notes)
    angles = np.degrees(
        horizon_angles(dem, np.array([-31.0]), np.array([25.0]), np.zeros(1), 55.0)
    )[0]
    assert angles[[0, 6, 12, 18]] == pytest.approx([30, 0, 30, 0], abs=0.5)


def test_shading_takes_the_winter_sun_out_of_a_steep_valley(tmp_path, write):
    bounds = (24.98, -31.02, 25.02, -30.98)
    dem = raster(tmp_path / "v.tif", lambda lat, lon: 1.8 * valley(lat, lon), bounds, 0.0005)
    options = {
        "stations": saved(network(SOUTH), tmp_path / "s.csv"),
        "dem": dem,
        "region": bounds,
        "only": "ghi,dni",
    }
    config = write("a.toml", "[solar]\nhorizon_shading = true")
    (free,), (shaded,) = (
        atlas.site((-31.0, 25.0), config=file, **options) for file in (None, config)
    )
    kept = {
        m: shaded["layers"]["dni"][m]["value"] / free["layers"]["dni"][m]["value"]
        for m in ("jun", "dec")
    }
    assert kept["jun"] == 0  # the noon sun stands at 36°, under a skyline of 46°
    assert kept["dec"] > 0.8
    assert 0 < shaded["layers"]["ghi"]["jun"]["value"] < 0.5 * free["layers"]["ghi"]["jun"]["value"]


def test_bad_regions_get_one_message(cli, write, tmp_path):
    geopandas.GeoSeries([shapely.Point(35, 32)], crs=4326).to_file(tmp_path / "point.geojson")
    raster(tmp_path / "elsewhere.tif", hills, (0, 0, 1, 1), 0.1)
    write("junk.shp", "junk")
    for arguments, words in (
        (["--region", "point.geojson"], ["no polygons"]),
        (["--region", "junk.shp"], ["junk.shp", "GIS layer"]),
        (["--region", "36,29,34,34"], ["west,south,east,north"]),
        (["--region", BOX, "--grid", "levant"], ["--grid or --region"]),
        (["--region", BOX, "--shading"], ["--dem"]),
        (["--dem", "elsewhere.tif"], ["elsewhere.tif", "no data over"]),
        (["--dem", "junk.shp"], ["raster"]),
    ):
        assert cli("build", *arguments).refused(*words)


def test_validate_writes_scores_and_plots(cli, tmp_path):
    saved(network(), tmp_path / "s.csv")
    scores = pd.DataFrame(
        json.loads(cli("validate", "s.csv", "--only", "temperature", "--json", "--out", "v").out)
    )
    annual = network(variables=["temperature"]).iloc[:, -12:].to_numpy() @ atlas.periods.DAYS / 365
    constant = scores.query("scheme == 'leave_one_site_out' and method == 'constant'").rmse.item()
    assert constant == pytest.approx(annual.std() * 6 / 5)
    assert scores.rmse[0] < constant / 5
    assert {path.name for path in (tmp_path / "v").iterdir()} == {
        "validation.csv",
        "validation_temperature.png",
    }


@pytest.mark.parametrize(("drift", "automap"), [((), 0.3936), (("root",), 0.3781)])
def test_meuse_with_the_model_chosen_in_every_fold(reference, drift, automap):
    meuse = pd.read_csv(reference / "benchmarks" / "meuse.csv")
    xy, root = meuse[["x", "y"]].to_numpy(float), {"root": np.sqrt(meuse.dist.to_numpy())}
    data = Observations.exact(xy, np.log(meuse.zinc.to_numpy()), root)
    search = Search(data, Choices(drift=drift))
    misses = [
        refit(data, search, kept, left).predict(xy[left], data.take(left).covariates).values
        - data.values[left]
        for kept, left in splits(len(data), np.arange(len(data))[:, None])
    ]
    assert np.sqrt(np.mean(np.square(misses))) <= automap
    assert len(single_sites(np.ones(len(data)))) == 150


@pytest.fixture
def wave(tmp_path):
    random = np.random.default_rng(0)
    x, y, z = random.uniform(0, 100, (3, 150))
    saved(
        pd.DataFrame({"E": x, "N": y, "z": z, "v": np.sin(x / 20) + np.cos(y / 25) + z / 50}),
        tmp_path / "p.csv",
    )
    return ("krige", "p.csv", "--value", "v", "--x", "E", "--y", "N")


def test_krige_at_targets(cli, write, wave):
    write("t.csv", "id;E;N;z\n007;40,5;50;25\n=A1;60;30;75\n")
    found = pd.read_csv(
        io.StringIO(cli(*wave, "--drift", "z", "--at", "t.csv").out), dtype={"id": str}
    )
    assert found.id.tolist() == ["007", "'=A1"]
    truth = np.sin(found.E / 20) + np.cos(found.N / 25) + found.z / 50
    assert found.value.to_numpy() == pytest.approx(truth, abs=0.02)
    assert (found.error < 0.1).all()


def test_krige_onto_a_grid_from_degrees(cli, tmp_path):
    lat, lon = np.random.default_rng(0).uniform((31, 35), (32, 36), (60, 2)).T
    saved(pd.DataFrame({"lon": lon, "lat": lat, "v": 3 * lat - lon}), tmp_path / "p.csv")
    options = ("--value", "v", "--x", "lon", "--y", "lat", "--crs", "EPSG:4326")
    assert cli("krige", "p.csv", *options, "--resolution", "500", "--out", "v.tif").status == 0
    assert sample("v.tif", 31.4, 35.6) == pytest.approx(3 * 31.4 - 35.6, abs=0.02)
    assert 0 < sample("v_error.tif", 31.4, 35.6) < 0.1


def test_bad_krige_calls_get_one_message(cli, write, wave):
    assert cli(*wave).refused("--at")
    assert cli(*wave, "--drift", "depth", "--at", "p.csv").refused(
        "no column 'depth'", "E, N, z, v"
    )
    assert cli(*wave, "--drift", "z", "--resolution", "5", "--out", "a.tif").refused("z=FILE.tif")
    assert cli(*wave, "--resolution", "5", "--out", "p.csv").refused("an input")
    assert cli(*wave, "--transform", "log", "--at", "p.csv").refused("not defined")
    write("p.csv", "E,N,v\n1,1,5\n1,1,6\n2,2,7\n")
    assert cli(*wave, "--at", "p.csv").refused("2 distinct points")


def test_degrees_without_a_crs_are_not_kriged_in_silence(cli, tmp_path):
    saved(network(variables=["temperature"]), tmp_path / "p.csv")
    command = ["krige", "p.csv", "--value", "jul", "--x", "lon", "--y", "lat"]
    assert cli(*command, "--resolution", 1000, "--out", "p.tif").refused("EPSG:4326")
    assert "taken as a plane" in cli(*command, "--at", "p.csv").err
