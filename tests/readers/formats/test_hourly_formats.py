import numpy as np
import pytest
from samples import values
from weather_files import HOURLY

import atlas
from atlas.periods import DAYS


@pytest.mark.parametrize("layout", HOURLY)
def test_hourly_layouts(layout, write):
    text, hints = HOURLY[layout]
    found = atlas.read_stations(write("export", text), hints=hints)
    assert values(found, "ghi") == pytest.approx(3.12)
    assert values(found, "temperature") == pytest.approx(np.arange(1, 13))
    assert found.loc[0, ["lat", "lon"]].tolist() == [32, 35]
    assert hints or found.elevation_m[0] == 900


@pytest.mark.parametrize(
    ("name", "ghi", "wind", "position"),
    [
        ("epw_v7_Formosa-hour-H1.epw", 1827, 2.56, (-26, -58.2, 64)),
        ("epw_v81_Ahmedabad-hour.epw", 1832, 2.30, (23.015, 72.592, 49)),
        ("epw_v7_Zuerich-SMA_2015_edited.epw", 1259, 2.02, (47.378, 8.567, 556)),
        ("pvsyst_Bern-hour2.dat", 1194, None, (46.948, 7.44, 540)),
        ("tmy2_CH-Zuerich-SMA-66600.tm2", 1087, 2.17, (47.383, 8.567, 556)),
        ("tmy2_T44-Athinai-110118.tm2", 1566, 3.05, (37.9, 23.733, 15)),
        ("tmy2_Bilbao_SP-hour.tm2", 1236, 1.82, (43.25, -2.933, 13)),
        ("tmy3_Uccle_old.tmy3", 965, 3.23, (50.8, 4.35, 105)),
    ],
)
def test_real_meteonorm_files(reference, name, ghi, wind, position):
    found = atlas.read_stations(reference / "meteonorm" / name)
    assert values(found, "ghi") @ DAYS == pytest.approx(ghi, abs=1)
    assert wind is None or values(found, "wind_speed") @ DAYS / 365 == pytest.approx(wind, abs=0.01)
    assert found.loc[0, ["lat", "lon", "elevation_m"]].tolist() == pytest.approx(position, abs=1e-3)
