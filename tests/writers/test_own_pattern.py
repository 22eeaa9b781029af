"""Each grid's own classes in the viewers, and the error that they follow."""

import json
import shutil
import zipfile
from xml.etree import ElementTree

import pytest
import rasterio
from viewers import in_chromium

import atlas

pytestmark = pytest.mark.slow

KML = "{http://www.opengis.net/kml/2.2}"
SEASONS = ("winter", "spring", "summer", "autumn", "annual")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("pattern") / "o"
    atlas.build(only="ghi,temperature", formats="web,geotiff,netcdf,kmz", out=out, workers=1)
    return out


def grid(folder, name):
    with rasterio.open(folder / f"geotiff/{name}.tif") as file:
        return file.read(1, masked=True), file.tags()


def classes(folder, name):
    return list(ElementTree.parse(folder / f"geotiff/{name}.qml").iter("item"))


def test_a_style_gives_its_span_and_the_whole_range(folder):
    ghi, heat = (grid(folder, f"{name}_annual")[0] for name in ("ghi", "temperature"))
    note = classes(folder, "ghi_annual")[-1].get("label")
    assert f"{100 * (ghi.max() - ghi.min()) / ghi.mean():.1f} % of its mean" in note
    winter, summer = (grid(folder, f"ghi_{season}")[0] for season in ("winter", "summer"))
    assert f"{winter.min():.2f} to {summer.max():.2f}" in note
    note = classes(folder, "temperature_annual")[-1].get("label")
    assert f"a span of {heat.max().round(1) - heat.min().round(1):.1f} °C" in note


def test_google_earth_labels_the_edges_of_the_classes(folder):
    with zipfile.ZipFile(folder / "atlas.kmz") as archive:
        root = ElementTree.fromstring(archive.read("doc.kml"))
    marks = root.find(f"{KML}Document/{KML}Folder/{KML}Folder").findall(f"{KML}Placemark")
    levels = {float(mark.findtext(f"{KML}name")) for mark in marks}
    assert len(levels) >= 4
    assert levels <= {float(item.get("value")) for item in classes(folder, "ghi_annual")}
    assert all(mark.find(f".//{KML}Point") is not None for mark in marks)


def test_the_error_of_a_difference_is_stored_and_may_be_absent(folder, tmp_path):
    tagged = [float(grid(folder, f"ghi_{name}")[1]["difference_error"]) for name in SEASONS]
    assert min(tagged) > 0
    assert atlas.open(folder).ghi_season.difference_error == tagged
    assert len(atlas.open(folder).ghi.difference_error) == 12
    copy = shutil.copytree(folder, tmp_path / "o", ignore=shutil.ignore_patterns("*.nc"))
    assert atlas.open(copy).ghi_season.difference_error == tagged
    manifest = json.loads((copy / "manifest.json").read_bytes())
    for layer in manifest["layers"].values():
        del layer["difference_error"]
    (copy / "manifest.json").write_text(json.dumps(manifest), encoding="ascii")
    assert "difference_error" not in atlas.open(copy).ghi_season.attrs


def test_the_page_shows_which_season_is_strongest(folder):
    means = [f"{grid(folder, f'ghi_{name}')[0].mean():.2f}" for name in SEASONS]
    with in_chromium(folder / "index.html") as page:
        assert page.locator("#ramp div").count() >= 5
        assert page.locator("#means button > :first-child").all_inner_texts() == means
        assert page.text_content("#means strong") == means[2]
        year = page.locator("#within").bounding_box()
        page.click("#means button:has(strong)")
        assert page.input_value("#period") == "summer"
        assert page.locator("#within").bounding_box()["x"] > year["x"] + year["width"]
        assert not page.is_visible("#alone")
