import pytest
from pypdf import PdfReader

from atlas.writers.poster.layout import PosterLayout, filling


@pytest.mark.slow
def test_a_poster_is_one_a1_page_of_text_and_a_later_build_clears_it(cli, tmp_path):
    quick = "--out", "out", "--workers", 1
    assert cli("build", "--only", "ghi,dhi", "--formats", "poster", *quick).status == 0
    (path,) = (tmp_path / "out/posters").iterdir()
    (page,) = PdfReader(path).pages
    assert path.name == "ghi.pdf"
    sides = [float(side) / 72 * 25.4 for side in page.mediabox[2:]]
    assert sides == pytest.approx([594, 841], abs=0.1)
    text = page.extract_text()
    for words in ("kWh/m²/day", "kWh/m²/year", "Winter", "Autumn", "Hebron", "Cross-validation"):
        assert words in text

    assert cli("build", "--only", "dhi", "--formats", "poster", *quick).status == 0
    assert not (tmp_path / "out/posters").exists()
    assert "no poster is made" in (tmp_path / "out/manifest.json").read_text(encoding="utf-8")


@pytest.mark.parametrize("width", [0.1, 0.8, 1.3, 6.0])
def test_maps_hold_the_region_and_stay_on_the_page(width):
    bounds = 0, 0, width, 1
    layout = PosterLayout.of(bounds)
    assert (layout.width > layout.height) == (1 < width < 2)  # the widest are stacked
    for box in (layout.main, *layout.seasons):
        west, south, east, north = filling(bounds, box)
        assert max(west, south) < 0 < min(east - width, north - 1)
        assert (east - west) / (north - south) == pytest.approx(box[2] / box[3])
        assert box[0] + box[2] <= layout.paper.text_width + 1e-6
