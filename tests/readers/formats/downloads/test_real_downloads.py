import pandas as pd
import pytest
from pvlib import iotools
from samples import values

import atlas
from atlas.readers.collect import read_series

NAMES = {"ghi": "ghi", "dni": "dni", "dhi": "dhi", "temperature": "temp_air"}
NAMES |= {"humidity": "relative_humidity", "wind_speed": "wind_speed"}


def solaranywhere(path):
    table = iotools.read_tmy3(path, encoding="latin-1")[0]
    table = table.rename(columns={"DNI (W/m^2))": "dni"})  # the file has a bracket too many
    return table.set_axis(table.index - pd.Timedelta("1h"))


@pytest.mark.parametrize(
    ("name", "read", "count"),
    [
        ("pvgis_tmy.csv", lambda path: iotools.read_pvgis_tmy(path)[0], 6),
        ("pvgis_tmy.json", lambda path: iotools.read_pvgis_tmy(path)[0], 6),
        ("nsrdb_psm3.csv", lambda path: iotools.read_nsrdb_psm4(path)[0], 6),
        ("cams_monthly.csv", lambda path: iotools.read_cams(path)[0], 3),
        ("solaranywhere_tmy3.csv", solaranywhere, 6),
    ],
)
def test_monthly_means_are_those_of_pvlib(reference, name, read, count):
    path = reference / "downloads" / name
    found, table = atlas.read_stations(path), read(path)
    shared = {ours: theirs for ours, theirs in NAMES.items() if theirs in table}
    assert len(shared) == count
    for ours, theirs in shared.items():
        means = table[theirs].groupby(table.index.month).mean().to_numpy()
        expected = means * (0.024 if ours == theirs != "wind_speed" else 1)
        assert values(found, ours)[: len(means)] == pytest.approx(expected, abs=1e-3)


def test_a_tilted_plane_gives_its_weather_alone(reference):
    path = reference / "downloads" / "pvgis_hourly_tilted.csv"
    table = iotools.read_pvgis_hourly(path)[0]
    found = {item.variable: item.values.tolist() for item in read_series([path], {}).series}
    assert found == {"temperature": list(table.temp_air), "wind_speed": list(table.wind_speed)}
