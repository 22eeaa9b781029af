from pathlib import Path

import pytest

import atlas

pycomlink = pytest.importorskip("pycomlink", reason="pycomlink is the peer and holds the links")
EXAMPLES = Path(pycomlink.__file__).parent / "io" / "example_data"


@pytest.mark.slow
def test_the_500_links_against_radar():
    radar = EXAMPLES / "example_path_averaged_reference_data.nc"
    found = atlas.cml_rain(EXAMPLES / "example_cml_data.nc", gauges=radar)
    assert found.rain.rain_mm.notna().mean() >= 0.9
    assert found.scores["r"] >= 0.80
    assert abs(found.scores["bias_percent"]) <= 10
    assert found.scores["r_of_totals"] >= 0.75


@pytest.mark.slow
def test_extremes_agree_with_the_minute_log_of_the_same_links():
    minutes, extremes = (
        atlas.cml_rain(EXAMPLES / name).rain for name in ("75_cmls.h5", "75_cmls_min_max.h5")
    )
    both = minutes.merge(extremes, on=["time", "link"]).dropna()
    assert len(both) > 3000
    assert both.rain_mm_y.sum() == pytest.approx(both.rain_mm_x.sum(), rel=0.25)
    assert both.rain_mm_x.corr(both.rain_mm_y) > 0.8


def test_openmrg_and_the_csv_demo(reference):
    folder = reference / "cml"
    found = atlas.cml_rain(
        folder / "openMRG_cmls_20150827_12hours.nc",
        gauges=folder / "openMRG_city_gauges_20150827.nc",
    )
    assert (len(found.links), found.links.length_km.max() < 20) == (364, True)
    assert found.scores["r"] > 0.5
    assert abs(found.scores["bias_percent"]) < 20
    demo = atlas.cml_rain(folder / "gmdi_example_raw.csv")
    assert (demo.links.link.tolist(), demo.rain.rain_mm.count()) == (["10001", "10002"], 0)


def test_the_italian_links(reference):
    log, gauges = (reference / "cml" / f"openRainER_{name}.nc" for name in ("cmls_half", "gauges"))
    found = atlas.cml_rain(log, gauges=gauges)
    short = found.links[found.links.length_km < 3]
    assert found.scores["r"] >= 0.85
    assert abs(found.scores["bias_percent"]) <= 12
    assert short.link_mm.sum() == pytest.approx(short.gauge_mm.sum(), rel=0.35)
    unscreened = atlas.cml_rain(log, screening="channels")
    assert found.rain.rain_mm.count() >= 0.9 * unscreened.rain.rain_mm.count()
