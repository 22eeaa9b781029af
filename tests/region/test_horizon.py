import numpy as np
import pytest
from samples import network, raster, saved

import atlas
from atlas.geo.raster import read_raster
from atlas.notes import Note, collecting_notes
from atlas.region.elevation import horizon_angles

SOUTH = [(f"S{n}", -30 - n % 3, 24 + n // 3, 1000 + 90 * n) for n in range(9)]


def valley(lat, lon):
    """Runs east and west, with sides that rise at 30°."""
    return np.abs(lat + 31) * 111_195 * np.tan(np.radians(30)).clip(0, 2000) + 0 * lon


def test_horizon_of_a_valley(tmp_path):
    notes: list[Note] = []
    bounds = (24.95, -31.05, 25.05, -30.95)
    with collecting_notes(notes):
        dem = read_raster(raster(tmp_path / "v.tif", valley, bounds, 0.0005), bounds)
    angles = np.degrees(
        horizon_angles(dem, np.array([-31.0]), np.array([25.0]), np.zeros(1), 55.0)
    )[0]
    assert angles[[0, 6, 12, 18]] == pytest.approx([30, 0, 30, 0], abs=0.5)


@pytest.mark.slow
def test_shading_takes_the_winter_sun_out_of_a_steep_valley(tmp_path, write):
    bounds = (24.98, -31.02, 25.02, -30.98)
    dem = raster(tmp_path / "v.tif", lambda lat, lon: 1.8 * valley(lat, lon), bounds, 0.0005)
    options = {
        "stations": saved(network(SOUTH), tmp_path / "s.csv"),
        "dem": dem,
        "region": bounds,
        "only": "ghi,dni",
    }
    config = write("a.toml", "[solar]\nhorizon_shading = true")
    (free,), (shaded,) = (
        atlas.site((-31.0, 25.0), config=file, **options) for file in (None, config)
    )
    kept = {
        m: shaded["layers"]["dni"][m]["value"] / free["layers"]["dni"][m]["value"]
        for m in ("jun", "dec")
    }
    assert kept["jun"] == 0  # the noon sun stands at 36°, under a skyline of 46°
    assert kept["dec"] > 0.8
    assert 0 < shaded["layers"]["ghi"]["jun"]["value"] < 0.5 * free["layers"]["ghi"]["jun"]["value"]
