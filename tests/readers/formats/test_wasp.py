import numpy as np
import pytest
from scipy.stats import weibull_min

import atlas
from atlas.stations.roses import from_cell

TAB = """Mast
31.9 35.2 40
4 1.0 0.0
 10 20 30 40
2 1000 500 0 0
4 0 500 1000 250
6 0 0 0 750
"""
COUNTS = "Mast\n31.9 35.2 40\n4 1 0\n2 10 10 0 0\n4 0 10 30 10\n6 0 0 0 30\n"
SHARES, SCALES = [10, 20, 30, 40], np.array([4.0, 5.0, 6.0, 7.0])


def lib(lat=31.9, lon=35.2, factor=1.0):
    lines = [f"Made up<coordinates>{lon},{lat},0</coordinates>", "2 3 4", "0 0.05", "10 100 250"]
    for ground in (1.5, 1.0):
        lines.append("10 20 30 40")
        for rise in (1.0, 1.5, 2.0):
            lines += [" ".join(f"{a:.3f}" for a in SCALES * ground * rise * factor), "2 2 2 2"]
    return "\n".join(lines) + "\n"


def year(path, **options):
    return atlas.read_stations(path, **options).set_index(["variable", "height_m"])


@pytest.mark.parametrize("text", [TAB, COUNTS, TAB.replace("Mast", ""), TAB.replace(".", ",")])
def test_a_histogram_gives_the_years_wind(write, text):
    table = year(write("mast.txt", text))
    # A fifth of the time at 1 m/s, half at 3 and the rest at 5.
    assert table.annual["wind_speed", 40] == pytest.approx(3.2)
    assert table.annual["wind_epf", 40] == pytest.approx(51.2 / 3.2**3, abs=0.001)
    row = table.loc["wind_direction", 40]
    assert row.annual == pytest.approx(np.degrees(np.arctan2(-1.4, -0.8)) + 360, abs=0.1)
    assert (row.lat, row.lon, row.source) == (31.9, 35.2, "")
    rose = from_cell(row.rose)
    assert rose.calm == 5 and rose.energy[8:11] == pytest.approx(
        [40.2 / 51.2 * 100 / 3] * 3, abs=0.1
    )


def test_the_speed_factor_and_the_offset_apply(write):
    plain, moved = year(write("a.tab", TAB)), year(write("b.tab", TAB.replace("1.0 0.0", "2 30")))
    assert moved.annual["wind_speed", 40] == pytest.approx(6.4)
    assert (moved.annual - plain.annual)["wind_direction", 40] == pytest.approx(30)


def test_a_generalised_climate_gives_open_land_up_to_200_m(write):
    path = write("point.lib", lib())
    table = year(path)
    mean = np.average(weibull_min(2, scale=SCALES).mean(), weights=SHARES)
    assert table.annual["wind_speed"].to_dict() == pytest.approx({10: mean, 100: 1.5 * mean}, 1e-3)
    assert set(zip(table.lat, table.lon, table.source, table.roughness_m, strict=True)) == {
        (31.9, 35.2, "WAsP (modelled)", 0.05)
    }
    assert set(year(path, hints={"roughness": 0.001}).roughness_m) == {0.0002}


def test_the_xml_form_agrees_with_the_text(write):
    roses = "".join(
        f'<WindAtlasWeibullWindRose RoughnessLength="0.05" ReferenceHeight="{height}">'
        + "".join(
            f'<WeibullWind CentreAngleDegrees="{90 * n}" SectorFrequency="{SHARES[n] / 100}" '
            f'WeibullA="{SCALES[n] * rise}" WeibullK="2"/>'
            for n in range(4)
        )
        + "</WindAtlasWeibullWindRose>"
        for height, rise in ((10, 1), (100, 1.5))
    )
    xml = (
        '<?xml version="1.0"?><RveaGeneralisedMeanWindClimate><RveaLatitudeLongitudeCoordinate '
        f'LatitudeDegrees="31.9" LongitudeDegrees="35.2"/>{roses}</RveaGeneralisedMeanWindClimate>'
    )
    assert year(write("point.gwc", xml)).equals(year(write("point.lib", lib())))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (TAB.replace("6 0 0 0 750\n", ""), "not 1000"),
        (TAB.replace("4 0 500", "4 x 500"), "not numbers"),
        (TAB.replace("31.9 35.2", "700000 3500000"), "no position"),
        (lib()[:-9], "but has"),
        ("<RveaGeneralisedMeanWindClimate><a>", "whole WAsP climate"),
    ],
)
def test_a_broken_file_is_refused(write, cli, text, words):
    assert cli("stations", write("broken.tab", text)).refused("broken.tab", words)


def test_the_saved_table_reads_back(write, cli):
    printed = cli("stations", write("point.lib", lib()), write("mast.tab", TAB)).out
    assert "roughness_m,rose" in printed
    assert cli("stations", write("saved.csv", printed)).out == printed


def test_the_global_wind_atlas_point(reference):
    speeds = year(reference / "wind" / "gwa_point_1.lib").annual["wind_speed"]
    assert (speeds[[50, 100]] / speeds[10]).tolist() == pytest.approx([1.38, 1.62], abs=0.005)


@pytest.mark.slow
def test_climates_alone_map_the_year_and_no_season(write, cli, tmp_path):
    places = [(31.5, 35.0, 1.0), (31.9, 35.3, 1.1), (32.3, 35.1, 0.9)]
    files = [write(f"{n}.lib", lib(*place)) for n, place in enumerate(places)]
    result = cli("build", *files, "--formats", "geotiff,pdf", "--workers", 1, "--resolution", 5000)
    assert result.status == 0, result.err
    made = {path.stem for path in tmp_path.rglob("wind_*.tif")}
    assert {"wind_power_density_100m_annual", "wind_direction_annual"} <= made
    assert all("annual" in name for name in made)
