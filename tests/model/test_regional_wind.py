import numpy as np
import pandas as pd
import pytest
from samples import PLACES, WAVE, network, raster, row, saved

import atlas

pytestmark = pytest.mark.slow
HEIGHTS = (10, 50, 100)


def speeds(site):
    return np.array([site["layers"][f"wind_speed_{h}m"]["annual"]["value"] for h in HEIGHTS])


def test_the_netherlands_from_twelve_stations(reference, tmp_path):
    options = {"region": "Netherlands", "only": "wind_speed"}
    file = reference / "wind" / "netherlands_stations.csv"
    atlas.build(file, out=tmp_path, formats="geotiff", workers=1, **options)
    cells = pd.read_csv(tmp_path / "points.csv")
    assert 6.6 < cells.wind_speed_100m_annual.mean() < 7.8
    inland = cells[(cells.lon > 5.9) & (cells.lat < 53.1) | (cells.lon > 4.7) & (cells.lat < 52.2)]
    low, high = (inland[f"wind_speed_{height}m_annual"] for height in (10, 100))
    assert high.std() / high.mean() < low.std() / low.mean()

    line = (52.9, 4.715), (52.9, 4.76), (51.970, 4.926)
    shore, behind, cabauw = map(speeds, atlas.site(*line, stations=file, **options))
    assert cabauw[2] / cabauw[0] == pytest.approx(10**0.234, rel=0.08)
    assert shore[0] / behind[0] > 1.08 and shore[2] / behind[2] < 1.04


def test_a_background_aloft_keeps_its_pattern_and_the_stations_seasons(tmp_path):
    def field(lat, lon):
        return 5.0 + 2.0 * (lat - 31.0)

    file = raster(tmp_path / "aloft.tif", field, (33.4, 28.4, 36.6, 34.6), 0.1)
    mast = row("Mast", 32.0, 35.1, 300, "wind_speed", 7.0 * (1 + 0.1 * WAVE), height_m=100)
    stations = saved(pd.DataFrame([mast]), tmp_path / "s.csv")
    background = {"wind_speed_100m": file}
    sites = atlas.site((31.4, 34.4), (32.4, 35.3), stations=stations, background=background)
    for site in sites:
        assert speeds(site)[2] == pytest.approx(field(site["lat"], 0), rel=0.03)
        aloft = site["layers"]["wind_speed_100m"]
        assert aloft["jul"]["value"] > 1.15 * aloft["jan"]["value"]


def test_one_high_anemometer_is_met_at_its_height(tmp_path):
    mast = row("Mast", 31.7, 35.3, 400, "wind_speed", 7.5 + 0.4 * WAVE, height_m=100)
    table = pd.concat([network(variables=("wind_speed",)), pd.DataFrame([mast])])
    file = saved(table, tmp_path / "s.csv")
    near, far = atlas.site((31.7, 35.3, 400), PLACES[3][1:3], stations=file)
    assert speeds(near)[2] == pytest.approx(7.5, rel=0.02) and speeds(far)[2] < 6.5
    errors = [site["layers"]["wind_speed_100m"]["annual"]["error"] for site in (near, far)]
    assert errors[0] / speeds(near)[2] < errors[1] / speeds(far)[2]


def test_the_older_methods_are_a_setting_away(tmp_path, write):
    file = saved(network(variables=("wind_speed",)), tmp_path / "s.csv")

    def rises(*lines):
        config = write("atlas.toml", "\n".join(["[wind]", *lines]))
        site = atlas.site((31.9, 35.2), stations=file, config=config)[0]
        power = [site["layers"][f"wind_power_density_{h}m"]["annual"]["value"] for h in HEIGHTS]
        np.testing.assert_allclose(power / speeds(site) ** 3, power[0] / speeds(site)[0] ** 3)
        return speeds(site) / speeds(site)[0]

    np.testing.assert_allclose(rises("shear = 0.2"), [1, 5**0.2, 10**0.2])
    neutral = rises('profile = "neutral"', "roughness_class = 0.1")
    np.testing.assert_allclose(neutral, np.log(np.array(HEIGHTS) / 0.1) / np.log(100))
