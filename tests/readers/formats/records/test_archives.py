import numpy as np
import pandas as pd
import pytest
from samples import values
from station_records import CLI, DAYS, HERE, PEN, ghcn, ghcn_order, gsod, meteostat

import atlas
from atlas.readers.single_series import read_even_series

WAYS = {
    "a.csv": lambda table, path, **more: table.to_csv(path, index=False, **more),
    "b.csv": lambda table, path, **more: table.to_csv(
        path, index=False, sep=";", decimal=",", **more
    ),
    "c.xlsx": lambda table, path, **more: table.to_excel(path, index=False, startrow=2, **more),
}


@pytest.fixture(params=WAYS)
def january(request, tmp_path):
    def read(table, header=True, **hints):
        WAYS[request.param](table, path := tmp_path / request.param, header=header)
        found = atlas.read_stations(path, hints=HERE | hints)
        return dict(zip(found.variable, found.jan, strict=True))

    return read


def test_ghcn_is_in_tenths_and_loses_failed_values(january):
    table = ghcn(PRCP=20, PRCP_ATTRIBUTES=",,E", TMAX=95, AWND=31)
    table.loc[3, ["PRCP", "PRCP_ATTRIBUTES"]] = 5000, ",X,E"
    assert january(table) == pytest.approx({"rain": 62, "temperature_max": 9.5, "wind_speed": 3.1})


def test_an_order_is_read_only_where_its_unit_is_proven(january):
    us, metric = ghcn_order(PRCP=0.25, TMAX=50), ghcn_order(PRCP=2.5, TMAX=10.5)
    assert january(us) == pytest.approx({"rain": 196.85, "temperature_max": 10})
    assert january(metric) == pytest.approx({"rain": 77.5, "temperature_max": 10.5})
    with pytest.raises(atlas.InputError, match="unit=metric"):
        january(ghcn_order(TMAX=41))
    assert january(ghcn_order(TMAX=41), unit="us") == pytest.approx({"temperature_max": 5})


@pytest.mark.parametrize("header", [True, False])
def test_ghcn_long(january, header):
    cells = {"ID": "XX000000001", "DATE": DAYS.strftime("%Y%m%d"), "ELEMENT": "PRCP"}
    table = pd.DataFrame(cells).assign(DATA_VALUE=20, M_FLAG="", Q_FLAG="", S_FLAG="E")
    table.loc[3, ["DATA_VALUE", "Q_FLAG"]] = 5000, "X"
    assert january(table, header) == pytest.approx({"rain": 62})


def test_ghcn_dly(tmp_path):
    text = "XX000000001201901TMIN" + "  -25  E" * 29 + "  400 XE-9999   \n"
    (tmp_path / "a.dly").write_text(text)
    assert values(atlas.read_stations(tmp_path, hints=HERE), "temperature_min")[0] == -2.5
    (tmp_path / "a.dly").write_text(text[:100])
    with pytest.raises(atlas.InputError, match="line 1"):
        atlas.read_stations(tmp_path, hints=HERE)


def test_gsod_units_and_rain_flags(january):
    table = gsod(PRCP_ATTRIBUTES="G")
    table.loc[3, ["TEMP", "WDSP", "PRCP"]] = 9999.9, 999.9, 99.99
    table.loc[4, ["PRCP", "PRCP_ATTRIBUTES"]] = 0, "H"
    expected = {"temperature": 10, "temperature_max": 15, "wind_speed": 5.144, "rain": 78.74}
    assert january(table) == pytest.approx(expected)
    assert "rain" not in january(gsod(PRCP=0.0, PRCP_ATTRIBUTES="I"))


@pytest.mark.parametrize("header", [True, False])
@pytest.mark.slow
def test_meteostat_at_each_step(january, header):
    rest = {"tmin": 6.5, "tmax": 14.5, "prcp": 62, "wspd": 18, "pres": 1012.5, "tsun": 31 * 420}
    months = pd.DataFrame({"year": 2019, "month": range(1, 13), "tavg": 10.5, **rest})
    normals = pd.DataFrame({"start": 1991, "end": 2020, "month": range(1, 13), **rest})
    older = normals.assign(start=1961, end=1990, wspd=30)
    times = pd.date_range("2019-01-01", periods=744, freq="h")
    hours = pd.DataFrame({"date": times.strftime("%Y-%m-%d"), "hour": times.hour}).assign(
        temp=10.5, dwpt=3, rhum=60, prcp=(times.hour == 3) * 2.0, snow=None, wdir=270, wspd=18,
        wpgt=None, pres=1012.5, tsun=(abs(times.hour - 12) < 4) * 60, coco=2,
    )  # fmt: skip
    for table in (meteostat(), months, pd.concat([older, normals]), hours):
        found = january(table, header)
        assert [found[n] for n in ("wind_speed", "sunshine", "rain")] == pytest.approx([5, 7, 62])


def test_a_few_of_meteostats_headings_get_a_question(january):
    table = meteostat()[["date", "tavg", "prcp", "wspd"]]
    with pytest.raises(atlas.InputError, match="km/h"):
        january(table)
    assert january(table, **{"unit.wind_speed": "km/h"})["wind_speed"] == 5


def test_climwat_rain_takes_its_position_from_the_pen_file(tmp_path):
    (tmp_path / "a.pen").write_text(PEN)
    (tmp_path / "a.cli").write_text(CLI)
    found = atlas.read_stations(tmp_path).set_index("variable")
    assert (set(found.lat), set(found.lon), found.height_m["wind_speed"]) == ({-32}, {-35.2}, 2)
    assert found.jan[["wind_speed", "ghi", "rain"]].tolist() == pytest.approx([3, 5, 52])
    assert found.source["ghi"] == "CLIMWAT (modelled)"


def test_a_series_of_an_archives_column_is_converted(tmp_path):
    ghcn(TMAX=95).to_csv(tmp_path / "a.csv", index=False)
    series, variable = read_even_series(tmp_path / "a.csv", "TMAX", None, None, {})
    assert (variable, np.mean(series)) == ("temperature_max", 9.5)
