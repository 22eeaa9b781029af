import json

import geopandas
import pandas as pd
import pytest
import shapely
from samples import PLACES, network, saved
from viewers import in_chromium, in_qgis, pdf_text

import atlas

pytestmark = pytest.mark.slow

NAMES = ['<b>&"$x$ #[a]', "=1+1", "</script>[% 6*7 %]"]


@pytest.fixture(scope="module")
def hostile(tmp_path_factory):
    """An atlas far from the shipped towns, so that its stations are named on the maps."""
    folder = tmp_path_factory.mktemp("text")
    names = [*NAMES, "D", "E", "F"]
    places = [
        (name, lat - 10, lon + 20, z) for name, (_, lat, lon, z) in zip(names, PLACES, strict=True)
    ]
    table = saved(network(places, ["temperature"]).assign(source=NAMES[0]), folder / "s.csv")
    halves = [shapely.box(54.2, 21.2, 55, 22.7), shapely.box(55, 21.2, 55.8, 22.7)]
    geopandas.GeoDataFrame({"name": NAMES[:2]}, geometry=halves, crs=4326).to_file(
        folder / "z.geojson"
    )
    (folder / "a.toml").write_text(f"[region]\nname = {json.dumps(NAMES[2])}", encoding="utf-8")
    zones = folder / "z.geojson"
    atlas.build(
        table,
        config=folder / "a.toml",
        out=folder / "o",
        region=zones,
        zones=zones,
        resolution=5000,
        workers=1,
    )
    return folder / "o"


def test_in_tables(hostile):
    for file, column in (("sites.csv", "name"), ("zones.csv", "zone")):
        assert {NAMES[0], "'=1+1"} <= set(pd.read_csv(hostile / file)[column])
    assert set(NAMES) <= set(atlas.read_stations(hostile / "sites.csv").name)
    assert set(NAMES) <= set(geopandas.read_file(hostile / "atlas.gpkg", layer="stations").name)


def test_in_the_pdf_and_on_its_maps(hostile):
    text = pdf_text(hostile / "atlas.pdf")
    assert all(text.count(name) > 6 for name in NAMES)


def test_on_the_page(hostile):
    with in_chromium(hostile / "index.html") as page:
        assert page.title() == f"Solar and Wind Atlas of {NAMES[2]}"
        for name in NAMES:
            page.fill("#search", name)
            page.press("#search", "Enter")
            assert page.text_content("#place") == name
        assert page.locator("b").count() == 1  # the legend's own


def test_in_qgis(hostile, tmp_path):
    found = in_qgis(hostile, 0, 0, tmp_path / "layout.png")
    assert all(layer["valid"] for layer in found["layers"].values())
    assert set(NAMES) <= set(found["layers"]["atlas_layer_stations"]["names"])
    assert any(NAMES[2] in label.replace("\u2060", "") for label in found["labels"])
