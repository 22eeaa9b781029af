"""The default atlas, and builds from awkward input."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import rasterio
from PIL import Image
from pyproj import Transformer
from samples import MONTHS, PLACES, ROOT, network, sample, saved

import atlas
from atlas.config import Settings, load_settings
from atlas.periods import DAYS
from atlas.writers.folder import checksum

SEASONS = ["winter", "spring", "summer", "autumn"]
QUICK = ("--formats", "geotiff", "--workers", "1")


@pytest.fixture(scope="module")
def points(built):
    return pd.read_csv(built / "points.csv")


@pytest.fixture(scope="module")
def manifest(built):
    return json.loads((built / "manifest.json").read_text(encoding="utf-8"))


def test_every_geotiff_is_a_cog_with_1526_cells_equal_to_the_points(built, points):
    files = list(built.glob("geotiff/**/*.tif"))
    assert len(files) > 170
    for path in files:
        with rasterio.open(path) as file:
            cells = file.read(1, masked=True).compressed()
            assert (len(cells), file.dtypes, file.crs.to_epsg()) == (1526, ("float32",), 28191)
            assert file.tags(ns="IMAGE_STRUCTURE")["LAYOUT"] == "COG"
            assert file.units[0] and "Israel Meteorological Service" in file.tags()["credits"]
        if path.parent.name == "geotiff":
            assert cells == pytest.approx(points[path.stem], rel=1e-6)


def test_layers_lie_where_they_should(built):
    assert sample(built / "geotiff/temperature_annual.tif", 31.8667, 35.45) == pytest.approx(
        25, abs=0.8
    )
    assert sample(built / "geotiff/temperature_annual.tif", 31.5294, 35.0938) == pytest.approx(
        17, abs=0.8
    )


def test_points_are_the_shipped_grid_which_its_script_reproduces(points, tmp_path):
    subprocess.run([sys.executable, ROOT / "grids/make_grids.py", tmp_path], check=True)
    made, shipped = (
        pd.read_csv(folder / "palestine_points.csv") for folder in (tmp_path, ROOT / "grids")
    )
    pd.testing.assert_frame_equal(made, shipped)
    assert points[["id", "x", "y"]].equals(shipped[["id", "x", "y"]])
    x, _ = Transformer.from_crs(4326, 28191, always_xy=True).transform(points.lon, points.lat)
    assert x == pytest.approx(points.x, abs=0.2)


def test_values_are_physical_and_seasons_make_the_year(points):
    assert points.filter(regex="rain|wind|ghi|dni").min().min() >= 0
    assert points.filter(like="humidity").max().max() <= 100
    assert (points.temperature_min_annual < points.temperature_annual).all()
    assert (points.temperature_annual < points.temperature_max_annual).all()
    assert (points.dhi_annual < points.ghi_annual).all()
    assert (points.gti_50_winter > points.gti_20_winter).all()
    seasons = points[[f"ghi_{season}" for season in SEASONS]] @ np.array([90, 92, 92, 91]) / 365
    assert seasons.to_numpy() == pytest.approx(points.ghi_annual, rel=1e-5)
    rain = points[[f"rain_{season}" for season in SEASONS]].sum(axis=1)
    assert rain.to_numpy() == pytest.approx(points.rain_annual, rel=1e-5)


def test_manifest_traces_the_build(built, manifest):
    assert manifest["inputs"][0]["sha256"] == checksum(ROOT / "atlas/data/stations.csv")
    on_disk = {path.relative_to(built).as_posix() for path in built.rglob("[!.]*.*")}
    assert on_disk == {*manifest["outputs"], "manifest.json"}
    assert "elevation" in manifest["models"]["temperature"]["covariates"]
    assert {"merged", "completed", "derived", "filled"} <= {
        note["kind"] for note in manifest["notes"]
    }
    assert any("wind_direction_autumn" in note["message"] for note in manifest["notes"])
    assert not (built / "geotiff/wind_direction_autumn.tif").exists()
    assert str(ROOT) not in json.dumps(manifest)


def test_default_map_set(built):
    names = {path.stem for path in built.glob("maps/*.png")}
    assert {"gti_40_winter", "rain_summer", "wind_power_density_50m_autumn", "dni_annual"} <= names
    assert "dni_winter" not in names
    pixels = np.asarray(Image.open(built / "maps/temperature_annual.png")).astype(int)
    assert 0.08 < np.mean(pixels[..., 0] - pixels[..., 2] > 30) < 0.3  # the land is coloured


@pytest.mark.parametrize(
    ("variable", "target"),
    [("temperature", 0.58), ("humidity", 3.3), ("rain", 66), ("ghi", 0.16), ("wind_speed", 0.80)],
)
def test_accuracy_and_coverage(built, variable, target):
    scores = pd.read_csv(built / "validation.csv").set_index(["variable", "scheme", "method"])
    own = scores.loc[variable, "leave_one_site_out", "atlas"]
    assert own.rmse <= target
    assert 0.88 <= own.coverage_95 <= 0.99
    assert 0.88 <= own.monthly_coverage_95 <= 0.99
    assert own.rmse < scores.loc[variable, "leave_one_site_out", "constant"].rmse
    assert scores.loc[variable].rmse.notna().sum() == 8


def test_a_site_at_a_cells_centre_equals_the_cell(points):
    cell = points.iloc[700]
    (found,) = atlas.site((cell.lat, cell.lon))
    for name, periods in found["layers"].items():
        assert periods["annual"]["value"] == pytest.approx(cell[f"{name}_annual"], rel=2e-3)
    months = np.array(
        [[found["layers"]["temperature"][m][k] for k in ("value", "error")] for m in MONTHS]
    )
    year = found["layers"]["temperature"]["annual"]
    assert year["value"] == pytest.approx(months[:, 0] @ DAYS / 365)
    # Months err together, though not wholly.
    assert months[:, 1].mean() / 12**0.5 < 0.6 * year["error"] < 0.6 * months[:, 1].mean()


def test_the_engines_agree_on_every_layer():
    one, other = (
        pd.json_normalize(atlas.site("Nablus", "غزة", (31.9, 35.5), engine=engine)).select_dtypes(
            "number"
        )
        for engine in ("batched", "pykrige")
    )
    assert one.shape[1] > 500
    assert one.to_numpy() == pytest.approx(other.to_numpy(), abs=1e-6, rel=0)


def test_errors_are_carried_through_power_density(tmp_path):
    (found,) = atlas.site("Nablus", stations=saved(network(), tmp_path / "s.csv"))
    speed, power = (
        found["layers"][name]["jul"] for name in ("wind_speed_10m", "wind_power_density_10m")
    )
    density = 1.1  # at 590 m and 25 °C
    assert power["value"] == pytest.approx(
        0.5 * density * 6 / np.pi * speed["value"] ** 3, rel=0.02
    )
    expected = np.hypot(3 * speed["error"] / speed["value"], 0.55 / (6 / np.pi))
    assert power["error"] / power["value"] == pytest.approx(expected, rel=0.02)


def test_site_command(cli, write):
    write("sites.csv", "name,lat,lon,elevation_m\nLow,32.0,35.2,100\nHigh,32.0,35.2,900\n")
    low, high = json.loads(cli("site", "--at", "sites.csv", "--json", "--only", "temperature").out)
    drop = (
        low["layers"]["temperature"]["annual"]["value"]
        - high["layers"]["temperature"]["annual"]["value"]
    )
    assert (high["name"], high["elevation_m"], drop) == ("High", 900, pytest.approx(5, abs=0.8))
    assert "±" in cli("site", "Tulkarem", "--only", "rain").out
    assert cli("site", "Nablos").refused("Nablus?")
    assert cli("site", "35.2", "31.9").refused("latitude comes first")


def test_a_rainless_month_and_a_duplicate_position_build(cli, tmp_path):
    table = network()
    saved(pd.concat([table, table[:4].assign(station="Twin", jan=1.0)]), tmp_path / "s.csv")
    result = cli("build", "s.csv", *QUICK)
    assert result.status == 0
    assert "merged" in result.err
    assert not pd.read_csv("outputs/points.csv").rain_summer.any()


def test_bad_builds_get_one_message_and_write_nothing(cli, write, tmp_path):
    saved(network(PLACES[:2]), tmp_path / "two.csv")
    saved(network().assign(lat=lambda table: table.lat + 20), tmp_path / "far.csv")
    write("empty.csv", "station,lat,lon,variable,jan,feb,mar\n")
    write("typo.toml", "[solar]\ntilt = [30]\n")
    write("newer.toml", "format_version = 99\n")
    for arguments, words in (
        (["absent.csv"], ["absent.csv", "no such file"]),
        (["empty.csv"], ["empty.csv", "no values"]),
        (["two.csv"], ["2 of the 3 sites", "--with-default"]),
        (["far.csv"], ["km from Palestine", "--region"]),
        (["--colour"], ["--colour"]),
        (["--grid", "gaza"], ["palestine-500m"]),
        (["--only", "wind_sped_10m"], ["wind_speed_10m?"]),
        (["--method", "magic"], ["'auto' or 'ordinary'"]),
        (["--formats", "jpeg"], ["'geotiff'"]),
        (["--resolution", "0.5"], ["cells", "--resolution 15"]),
        (["--config", "typo.toml"], ["typo.toml", "solar.tilt", "'tilts'"]),
        (["--config", "newer.toml"], ["version 99", "Upgrade"]),
    ):
        assert cli("build", *arguments).refused(*words)
    assert not (tmp_path / "outputs").exists()


def test_init_writes_settings_that_all_hold(cli, tmp_path):
    assert cli("init").status == 0
    assert cli("init").refused("already")
    assert load_settings("atlas.toml", {}).solar == Settings().solar
    lines = (tmp_path / "atlas.toml").read_text(encoding="utf-8").splitlines()
    enabled = [line[2:] if " = " in line and line.startswith("# ") else line for line in lines]
    (tmp_path / "all.toml").write_text("\n".join(enabled), encoding="utf-8")
    settings = load_settings("all.toml", {})
    for name, section in settings:
        for key in getattr(type(section), "model_fields", ()):
            assert any(line.startswith((f"{key} =", f"[{name}.{key}")) for line in enabled), key
    template = (tmp_path / "stations.csv").read_text(encoding="utf-8").replace("# PMD", "PMD")
    (tmp_path / "stations.csv").write_text(template, encoding="utf-8")
    assert atlas.read_stations("stations.csv").name.tolist() == ["Hebron"]


def test_configured_tilts_heights_and_months(cli, write, tmp_path):
    saved(network(), tmp_path / "s.csv")
    write(
        "atlas.toml",
        'inputs = ["s.csv"]\n[solar]\ntilts = [0, 27.5]\n[wind]\nheights = [80]\n[output]\nmonths = true\n',
    )
    assert cli("build", *QUICK, "--only", "ghi,gti,wind_speed").status == 0
    points = pd.read_csv("outputs/points.csv")
    assert points.gti_0_mar.to_numpy() == pytest.approx(points.ghi_mar)
    assert {"gti_27.5_annual", "wind_speed_80m_dec"} <= set(points)


@pytest.mark.parametrize(("grid", "cells"), [("palestine-500m", 24_000), ("levant", 104_000)])
def test_other_grids(grid, cells, tmp_path):
    table = saved(network(), tmp_path / "s.csv")
    result = atlas.build(
        table, out=tmp_path / "o", grid=grid, only="temperature", formats="geotiff"
    )
    assert result.manifest["grid"]["cells"] == pytest.approx(cells, rel=0.02)
    jericho = sample(tmp_path / "o/geotiff/temperature_annual.tif", 31.8667, 35.45)
    assert jericho == pytest.approx(23.6, abs=0.6)
