"""The default atlas, in each of its formats."""

import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pypdf
import pytest
import rasterio
import xarray
from PIL import Image
from pyproj import Transformer
from samples import MONTHS, ROOT, sample
from viewers import in_chromium, in_qgis, pdf_text

import atlas
from atlas.periods import DAYS
from atlas.writers.folder import checksum

pytestmark = pytest.mark.slow

SEASONS = ["winter", "spring", "summer", "autumn"]
NABLUS = 32.22111, 35.25444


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


def cell_at(points, lat, lon):
    x, y = Transformer.from_crs(4326, 28191, always_xy=True).transform(lon, lat)
    return points[((points.x - x).abs() < 1000) & ((points.y - y).abs() < 1000)].iloc[0]


def test_the_moved_project_opens_in_qgis(built, points, tmp_path):
    cell = cell_at(points, *NABLUS)
    found = in_qgis(built, cell.x, cell.y, tmp_path / "layout.png")
    layers = {key.removeprefix("atlas_layer_"): layer for key, layer in found["layers"].items()}
    assert all(layer["valid"] and layer["crs"] for layer in layers.values())
    for name in points.columns[6:]:
        assert layers[name]["value"] == pytest.approx(cell[name], rel=1e-6)
        assert layers[name]["renderer"] == "singlebandpseudocolor"
        assert layers[name]["legend"]
    assert layers["ghi_annual_error"]["legend"][0].endswith("kWh/m²/day")
    assert layers["points"]["features"] == 1526
    assert layers["contours"]["features"] > 100
    assert layers["zones"]["names"] == ["West Bank", "Gaza Strip"]
    assert len(found["groups"]["Wind"]) == 5
    assert found["dragged_in"] == layers["temperature_annual"]["legend"]
    pixels = np.asarray(Image.open(tmp_path / "layout.png").convert("RGB")).astype(int)
    assert found["exported"]
    assert np.mean(pixels[..., 0] - pixels[..., 2] > 50) > 0.08


def test_clicking_nablus_in_chromium_reads_its_cell(built, points):
    cell = cell_at(points, *NABLUS)
    with in_chromium(built / "index.html") as page:
        page.get_by_role("button", name="Nablus").click()
        assert page.text_content("#value") == f"{cell.ghi_annual:.2f}"
        page.select_option("#layer", "rain")
        page.select_option("#period", "winter")
        assert page.text_content("#value") == f"{cell.rain_winter:.0f}"
        assert (page.locator("#chart circle").count(), page.locator("#chart polygon").count()) == (
            12,
            11,
        )
        with page.expect_download() as download:
            page.click("#download")
        figures = pd.read_csv(download.value.path()).set_index(["layer", "period"]).value
        assert figures["temperature", "summer"] == cell.temperature_summer

        page.locator("#canvas").press("ArrowRight")
        east = points[(points.x == cell.x + 2000) & (points.y == cell.y)].iloc[0]
        assert page.text_content("#value") == f"{east.rain_winter:.0f}"
        before = page.get_by_role("button", name="Nablus").bounding_box()
        page.locator("#canvas").press("+")
        assert page.get_by_role("button", name="Nablus").bounding_box() != before
        page.fill("#search", "31.5, 34.47")
        page.press("#search", "Enter")
        assert page.text_content("#value") == f"{cell_at(points, 31.5, 34.47).rain_winter:.0f}"


def test_the_page_in_arabic_on_a_phone(built, points):
    with in_chromium(
        built / "index.html", viewport={"width": 360, "height": 740}, has_touch=True
    ) as page:
        page.tap("#language")
        page.fill("#search", "اريحا")
        page.press("#search", "Enter")
        assert page.get_attribute("html", "dir") == "rtl"
        assert page.text_content("#place") == "أريحا"
        assert page.text_content("#value") == f"{cell_at(points, 31.86667, 35.45).ghi_annual:.2f}"
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.locator("#canvas").tap(position={"x": 100, "y": 100})
        assert "خارج" in page.text_content("#message")


def test_the_printed_atlas(built, points):
    book, text = pypdf.PdfReader(built / "atlas.pdf"), pdf_text(built / "atlas.pdf")
    chapters = [entry.title for entry in book.outline if not isinstance(entry, list)]
    assert chapters[:4] == ["Key findings", "Sun", "Wind", "Climate"]
    assert (built / "atlas.pdf").stat().st_size < 30e6
    assert len(book.pages) > 80
    assert f"is {points.ghi_annual.mean():.2f} kWh/m²/day over the year" in text
    assert text.count("Qalqilya") > 60  # the maps' labels are text


def test_netcdf_has_all_months_and_agrees_with_the_points(built, points):
    with xarray.open_dataset(built / "atlas.nc", engine="h5netcdf") as data:
        cell = data.sel(x=points.x[700], y=points.y[700])
        assert cell.temperature.to_numpy() @ DAYS / 365 == pytest.approx(
            points.temperature_annual[700], rel=1e-5
        )
        assert cell.rain_season[0] == pytest.approx(points.rain_winter[700], rel=1e-6)
        assert cell.lat == pytest.approx(points.lat[700], abs=1e-5)
        assert (
            data.wind_direction.notnull().any(["x", "y"]).to_numpy().tolist()
            == [True] * 8 + [False] * 4
        )
        assert data.ghi_error.count() == 12 * 1526


def test_zones_summarise_their_cells(built, points):
    zones = pd.read_csv(built / "zones.csv").query("zone == 'Gaza Strip' and period == 'annual'")
    rain, cells = zones.query("layer == 'rain'").iloc[0], points[points.x < 120_000].rain_annual
    assert (rain["min"], rain["max"]) == pytest.approx((cells.min(), cells.max()), rel=1e-4)
    assert rain["mean"] == pytest.approx(cells.mean(), rel=0.02)
    classes = zones.dropna(subset="class")
    assert classes["class"].tolist() == list(range(1, 8))
    assert classes.area_km2.sum() == pytest.approx(360, rel=0.05)


def test_optimum_tilt_follows_the_seasons_and_beats_the_fixed_tilts(points):
    assert (points.optimum_tilt_winter > points.optimum_tilt_annual + 20).all()
    assert points.optimum_tilt_annual.between(22, 32).all()
    for period in ("winter", "summer", "annual"):
        fixed = points[[f"gti_{tilt}_{period}" for tilt in (20, 40, 50)]].max(axis=1)
        assert (points[f"gti_optimum_{period}"] >= fixed - 1e-5).all()
