"""Users' text stays text, and the atlas speaks Arabic."""

import json
import string
import unicodedata

import geopandas
import pandas as pd
import pypdf
import pytest
import shapely
from samples import PLACES, network, saved
from viewers import in_chromium, in_qgis, pdf_text

import atlas
from atlas.text import phrases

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


@pytest.mark.parametrize("lang", ["en", "ar"])
def test_site_report_has_two_pages_for_each_site(lang, tmp_path):
    sites = pd.DataFrame({"name": NAMES[:2], "lat": [32.2, 31.5], "lon": [35.3, 34.47]})
    found = atlas.site(at=saved(sites, tmp_path / "t.csv"), pdf=tmp_path / "r.pdf", lang=lang)
    text = "".join(page.extract_text() for page in pypdf.PdfReader(tmp_path / "r.pdf").pages)
    assert len(pypdf.PdfReader(tmp_path / "r.pdf").pages) == 4
    assert all(name in text for name in NAMES[:2])
    assert f"{found[0]['layers']['pv_yield']['annual']['value']:.2f}" in text


def test_arabic_atlas_on_a3(tmp_path):
    table = saved(network(), tmp_path / "s.csv")
    atlas.build(
        table,
        out=tmp_path / "o",
        lang="ar",
        paper="a3",
        only="wind_class",
        formats="pdf",
        workers=1,
    )
    book = pypdf.PdfReader(tmp_path / "o/atlas.pdf")
    assert float(book.pages[0].mediabox.height) == pytest.approx(420 / 25.4 * 72, abs=1)
    assert book.root_object["/ViewerPreferences"]["/Direction"] == "/R2L"
    assert "المحتويات" in unicodedata.normalize("NFKC", pdf_text(tmp_path / "o/atlas.pdf"))


def test_both_languages_have_the_same_phrases_and_blanks():
    def blanks(lang):
        parse = string.Formatter().parse
        return {
            key: {name for _, name, _, _ in parse(text) if name}
            for key, text in phrases(lang).items()
        }

    assert blanks("ar") == blanks("en")


def test_governorates_as_zones(reference, tmp_path):
    zones = reference / "terrain" / "ocha_governorates.geojson"
    atlas.build(
        saved(network(), tmp_path / "s.csv"),
        out=tmp_path / "o",
        zones=zones,
        only="temperature",
        formats="geotiff",
    )
    annual = pd.read_csv(tmp_path / "o/zones.csv").query("period == 'annual'").set_index("zone")
    assert len(annual) == 16
    assert annual["mean"].idxmax() == "Jericho"
    assert annual.area_km2["Hebron"] == pytest.approx(1000, rel=0.05)
