import numpy as np
import pandas as pd
import pytest
import rasterio
from hypothesis import given, settings
from hypothesis import strategies as st
from made_fields import BOX, TRUTH, misses, stations
from samples import MONTHS, WAVE, raster, row, saved

import atlas
from atlas.periods import DAYS
from atlas.solar.geometry import day_length, extraterrestrial

pytestmark = pytest.mark.slow
AROUND = (9.0, 19.0, 13.0, 23.0)
MODEL = "Reanalysis (modelled)"


def year(site, layer):
    return site["layers"][layer]["annual"]["value"]


def by_month(site, layer, part="value"):
    return np.array([site["layers"][layer][month][part] for month in MONTHS])


def constant(path, value):
    return raster(path, lambda lat, lon: value + 0 * lat, AROUND, 0.25)


@pytest.fixture
def satellite(tmp_path):
    return raster(tmp_path / "ghi.tif", TRUTH["ghi"], AROUND, 0.05)


@pytest.mark.parametrize("count", [2, 20])
def test_the_background_sets_the_level_of_sunshine(tmp_path, satellite, count):
    hours = 5 + 2 * WAVE  # far too dull, and all stations agree on it
    table = stations("ghi", count, 1).assign(
        variable="sunshine", **dict(zip(MONTHS, hours, strict=True))
    )
    miss, error = misses("ghi", table, tmp_path, background={"ghi": satellite})
    assert abs(miss).max() < 0.05 * 5.5 and abs(miss.mean()) < 0.01 * 5.5
    assert error.min() > 0.045 * 5
    assert count < 3 or misses("ghi", table, tmp_path)[0].mean() < -0.1 * 5.5


def test_the_background_sets_the_level_of_any_modelled_variable(tmp_path):
    table = stations("temperature", 15, 1, MODEL, bias=lambda x: x + 3, scatter=0)
    field = raster(tmp_path / "t.tif", TRUTH["temperature"], AROUND, 0.05)
    miss, error = misses("temperature", table, tmp_path, background={"temperature": field})
    assert abs(miss).max() < 0.3 and error.min() >= 1.5


@pytest.mark.parametrize("with_background", [False, True])
def test_two_instruments_set_the_level_of_many_estimates(tmp_path, with_background):
    estimates = stations("temperature", 20, 1, MODEL, bias=lambda x: x + 3, scatter=0)
    table = pd.concat([estimates, stations("temperature", 2, 7, scatter=0)])
    field = raster(tmp_path / "t.tif", lambda *at: TRUTH["temperature"](*at) - 3, AROUND, 0.05)
    background = {"temperature": field} if with_background else None
    assert abs(misses("temperature", table, tmp_path, background=background)[0].mean()) < 0.6


def test_an_atlas_from_backgrounds_alone(tmp_path, satellite):
    fields = {"temperature": 24.3, "dni": 6.1, "wind_speed_100m": 6.5}
    files = {name: constant(tmp_path / f"{name}.tif", value) for name, value in fields.items()}
    options = {"region": BOX, "background": files | {"ghi": satellite}}
    built = atlas.build(out=tmp_path / "out", resolution=20_000, formats="geotiff", **options)
    assert {model["sites"] for model in built.manifest["models"].values()} == {0}
    assert built.manifest["layers"]["wind_speed_50m"]["periods"] == ["annual"]
    assert sum("sun's geometry" in note.message for note in built.notes) == 2
    with rasterio.open(built.folder / "geotiff" / "pv_yield_annual.tif") as file:
        assert "no station has checked it" in str(file.tags())

    site = atlas.site((21.0, 11.0), **options)[0]
    found = [year(site, name) for name in ("ghi", "temperature", "dni", "wind_speed_100m")]
    assert found == pytest.approx([TRUTH["ghi"](21.0, 11.0), 24.3, 6.1, 6.5], rel=0.005)
    ghi, warmth = site["layers"]["ghi"], by_month(site, "temperature")
    assert ghi["annual"]["error"] / found[0] == pytest.approx(0.05, abs=0.003)
    assert ghi["jan"]["error"] / ghi["jan"]["value"] > 0.1 and warmth.argmin() == 0


def test_an_annual_field_takes_a_monthly_one_s_seasons(tmp_path, satellite, cli):
    course = 1 - 0.1 * WAVE  # a monsoon, against the sun
    for month, part in enumerate(course, 1):
        constant(tmp_path / f"coarse_{month:02}.tif", 4 * part)
    files = [f"ghi={tmp_path / 'coarse_*.tif'}", f"ghi={satellite}"]
    dhi = f"dhi={constant(tmp_path / 'DIF.tif', 2.2)}"
    site = atlas.site((21.0, 11.0), background=[*files, dhi])[0]
    expected = TRUTH["ghi"](21.0, 11.0) * course / np.average(course, weights=DAYS)
    assert by_month(site, "ghi") == pytest.approx(expected, rel=0.005)
    assert year(site, "dhi") == pytest.approx(2.2, rel=0.005)
    other = f"ghi={constant(tmp_path / 'other.tif', 5)}"
    cli("site", 21, 11, "--background", files[1], "--background", other).refused("more than one")


@settings(max_examples=12)
@given(lat=st.floats(-84, 84), sunny=st.floats(0, 1), seed=st.integers(0, 9))
def test_no_month_is_impossible_at_any_latitude(tmp_path_factory, lat, sunny, seed):
    random, rows = np.random.default_rng(seed), []
    for number, (north, east) in enumerate(random.uniform(-3, 3, (6, 2))):
        hours = day_length(lat + north) * np.clip(sunny + random.normal(0, 0.1, 12), 0.02, 0.9)
        at = f"S{number}", lat + north, 20 + east, 50
        rows += [
            row(*at, "sunshine", hours),
            row(*at, "temperature", 5 + number + 5 * WAVE * np.sign(lat)),
        ]
    folder = tmp_path_factory.mktemp("latitude")
    (folder / "atlas.toml").write_text("[stations]\nstop_on_nonsense = false", encoding="utf-8")
    file = saved(pd.DataFrame(rows), folder / "s.csv")
    first = rows[0]["lat"], rows[0]["lon"]
    for site in atlas.site(
        first, (first[0] + 1.5, first[1]), stations=file, config=folder / "atlas.toml"
    ):
        assert (by_month(site, "ghi") <= extraterrestrial(site["lat"])).all()
        for layer in ("ghi", "dni", "dhi", "gti_40", "pv_yield", "sunshine"):
            for part in ("value", "error"):
                assert (by_month(site, layer, part) >= 0).all(), (layer, part)


def test_kiruna(reference):
    site = atlas.site((67.85, 20.23, 450), stations=reference / "world" / "climat_stations.csv")[0]
    assert by_month(site, "ghi")[11] == 0 and year(site, "dni") < 3.5
    assert 700 < year(site, "pv_yield") * 365 < 1000
