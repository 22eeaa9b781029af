import re
import zipfile

import pandas as pd
import pytest
from service_files import CLIMAT, DAYS, FILES, WMO, lines, twelve
from station_records import HERE

import atlas
from atlas.api.fitted import ModelEntry
from atlas.api.settings import settings_from
from atlas.options import BuildOptions

OWN = """format_version = 1
name = "Hill Service"
missing = [-88, "x"]
[roles]
DAY = "date"
[columns]
FF = { variable = "wind_speed", unit = "m/s", scale = 0.1, height = 2 }
"""


@pytest.fixture
def read(tmp_path):
    def read(files, **hints):
        for name, text in files.items():
            (tmp_path / name).write_text(text, encoding="utf-8")
        return atlas.read_stations(tmp_path, hints=hints).set_index("variable")

    return read


def touched(text):
    return f"My station\n\n{text.upper()}Total{',,1' if ',' in text else ';;1'}\n"


@pytest.mark.parametrize("touch", [str, touched])
@pytest.mark.parametrize("name", FILES)
def test_a_services_january(read, name, touch):
    text, expected = FILES[name]
    found = read({name: touch(text)}, **HERE).jan.drop(
        ["wind_epf", "morning_share"], errors="ignore"
    )
    assert found.to_dict() == pytest.approx(expected, abs=0.002)


def test_a_legend_outranks_the_format(read):
    text = FILES["knmi_daily.txt"][0]
    found = read({"a.txt": text.replace("in 0.1 m/s", "in 0.1 knots")})
    assert found.jan["wind_speed"] == pytest.approx(2.315, abs=0.001)
    assert found.loc["rain", ["name", "lat", "lon"]].tolist() == ["Test Veld", 52.125, 5.25]
    with pytest.raises(atlas.InputError, match="furlongs"):
        read({"a.txt": text.replace("in 0.1 m/s", "in furlongs")})
    with pytest.raises(atlas.InputError, match="more than one unit"):
        read({"a.txt": text.replace("in 0.1 m/s", "in 0.1 m/s) / (in knots")})


def test_dwds_zip_gives_position_and_height(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as packed:
        packed.writestr("produkt_klima_tag_00009.txt", FILES["dwd_daily.txt"][0])
        packed.writestr(
            "Metadaten_Geographie_00009.txt",
            "Stations_id;Stationshoehe;Geogr.Breite;Geogr.Laenge;von_datum;bis_datum;Stationsname\n"
            " 9; 40.00; 32.5000; 35.0000;19500101;19991231;Berg\n 9; 44.00; 32.0000; 35.2000;20000101; ;Berg\n",
        )
        packed.writestr(
            "Metadaten_Geraete_Windgeschwindigkeit_00009.txt",
            "Stations_ID;Geberhoehe ueber Grund [m];Von_Datum;eor;\n"
            "9;10;19500101;eor;\n9;18.5;20000101;eor;\ngeneriert\n",
        )
    wind = atlas.read_stations(tmp_path / "a.zip").set_index("variable").loc["wind_speed"]
    assert wind[["name", "lat", "elevation_m", "height_m"]].tolist() == ["Berg", 32, 44, 18.5]


ISD = (
    '"USAF","WBAN","STATION NAME","CTRY","LAT","LON","ELEV(M)"\n'
    '"012340","99999","HILL","XX","+32.000","+035.200","+0500.0"\n"012350","99999","","","","",""\n'
)
LISTS = {
    "gsod.op": ISD,
    "012340-99999-2019": ISD,
    "climat.txt": "WMO-Station ID;StationName;Latitude;Longitude;Height;Country\n1234;HILL;32.0;35.2;500;X\n",
    "a.dly": "XX000000001  32.0000   35.2000  500.0    HILL                           GSN     01234\n",
}


@pytest.mark.parametrize("name", LISTS)
def test_a_services_list_places_its_records(read, name):
    text = FILES[name][0] if name in FILES else "XX000000001201901TMIN" + "  -25  E" * 31
    found = read({name: text, "list.txt": LISTS[name]})
    assert found.iloc[0][["name", "lat", "lon", "elevation_m"]].tolist() == ["HILL", 32, 35.2, 500]


def test_a_network_loses_the_few_stations_that_its_list_lacks(read):
    reports = CLIMAT + lines(range(1, 202), lambda n: f"2019;01;{n};3;0;100" + ";" * 19)
    listed = "WMO-Station ID;Latitude;Longitude\n" + lines(
        range(1, 201), lambda n: f"{n};32;{n / 10}"
    )
    assert len(read({"a.txt": reports, "list.txt": listed})) == 200


def test_normals_in_degrees_and_minutes(read):
    rows = lines(
        range(10),
        lambda n: f"005,1,{n + 1},x,{22 + n}.30,{25 + n}.{n + 10},5,Land,S{n}{twelve(20)},20",
    )
    assert read({"a.csv": WMO + rows}).lat.min() == 22.5
    assert read({"a.csv": WMO + rows.replace("31.30", "31.75")}).lat.min() == 22.3


def test_monthly_means_are_not_taken_for_era5s_hours(read):
    text = "valid_time,tp\n" + lines(range(1, 13), lambda month: f"2019-{month:02}-01,0.002")
    with pytest.raises(atlas.InputError, match="a day or more apart"):
        read({"a.csv": text}, **HERE)


def test_a_users_format_is_an_input(read, tmp_path):
    from atlas.readers.collect import read_series

    text = "DAY,FF\n" + lines(DAYS, lambda t: f"{t:%Y%m%d},{ {3: -88, 4: 'x'}.get(t.day, 45) }")
    found = read({"a.csv": text, "hill.toml": OWN}, **HERE).loc["wind_speed"]
    assert found[["jan", "height_m", "source"]].tolist() == [4.5, 2, "Hill Service"]
    assert read({"hill.toml": OWN.replace("0.1", "0.2")}, **HERE).jan["wind_speed"] == 9
    files = [tmp_path / "a.csv", tmp_path / "hill.toml"]
    assert set(read_series(files, {}).files) == set(files)


@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("format_version = 1", "", "no format_version"),
        ("version = 1", "version = 2", "format version 2"),
        ('"m/s"', '"mm"', "not a unit of wind_speed"),
        ('"wind_speed"', '"wind"', "wind_speed"),
        ("scale", "scales", "Did you mean 'scale'"),
        ('unit = "m/s",', "", "a variable and a unit"),
        ('"date"', "date", "not valid TOML"),
    ],
)
def test_a_wrong_format_file_is_named(read, old, new, said):
    with pytest.raises(atlas.InputError, match=f"hill.toml.*{re.escape(said)}"):
        read({"hill.toml": OWN.replace(old, new)})


def real(reference, name):
    found = atlas.read_stations(reference / "services" / name, hints=HERE)
    return found.set_index("variable").jan


def test_real_knmi(reference):
    path = reference / "services" / "knmi_etmgeg_392.txt"
    start = next(n for n, line in enumerate(path.read_bytes().splitlines()) if b"# STN," in line)
    days = pd.read_csv(path, skiprows=start, skipinitialspace=True).query(
        "YYYYMMDD // 100 == 202601"
    )
    expected = [
        days.FG.mean() / 10,
        days.TG.mean() / 10,
        days.RH.clip(0).sum() / 10,
        days.Q.mean() / 360,
    ]
    found = real(reference, path.name)[["wind_speed", "temperature", "rain", "ghi"]]
    assert found.tolist() == pytest.approx(expected, abs=0.001)


def test_real_gsom(reference):
    months = pd.read_csv(reference / "services" / "gsom_USW00094728.csv")
    months["TSUN"] = months.TSUN.where(months.TSUN > 0)  # its recorder was dead for some years
    expected = months[months.DATE.str.endswith("-01")][["AWND", "PRCP", "TAVG", "TSUN"]].mean()
    found = real(reference, "gsom_USW00094728.csv")[
        ["wind_speed", "rain", "temperature", "sunshine"]
    ]
    assert found.tolist() == pytest.approx((expected / [1, 1, 1, 60 * 31]).tolist(), abs=0.001)


def test_real_gsod_and_meteostat(reference):
    days = pd.read_csv(reference / "services" / "gsod_99400799999.csv").query("DATE < '2020-02'")
    expected = [(days.TEMP.mean() - 32) / 1.8, days.WDSP[days.WDSP < 999].mean() * 1852 / 3600]
    found = real(reference, "gsod_99400799999.csv")[["temperature", "wind_speed"]]
    assert found.tolist() == pytest.approx(expected, abs=0.001)
    days = pd.read_csv(reference / "services" / "meteostat_export.csv")
    expected = days[days.date.str[5:7] == "01"][["tavg", "wspd"]].mean() / [1, 3.6]
    found = real(reference, "meteostat_export.csv")[["temperature", "wind_speed"]]
    assert found.tolist() == pytest.approx(expected.tolist(), abs=0.001)


@pytest.mark.slow
def test_real_climat(reference):
    from atlas.readers.collect import read_series

    path = reference / "services" / "CLIMAT_RAW_201001.txt"
    reports = pd.read_csv(path, sep=";", skipinitialspace=True).dropna(subset="T")
    reports = reports[~(reports.mT > 6)].set_index("IIiii")
    series = (item for item in read_series([path], {}).series if item.variable == "temperature")
    found = {int(item.place.station): item.values[0] for item in series}
    assert found == pytest.approx((reports["T"] * (1 - 2 * reports.sn) / 10).to_dict())


@pytest.mark.parametrize("date", [r"\1\2\3.0", r"\1 \2 \3", r"2.0\2\3E+07"])
def test_a_date_that_a_spreadsheet_took_for_a_number(read, date):
    text = re.sub(r"(20)(190)(1\d\d)", date, FILES["dwd_daily.txt"][0])
    assert read({"a.txt": text}, **HERE).jan["rain"] == 62


def test_running_totals_are_not_taken_for_era5s_hours(read):
    hours = pd.date_range("2019-01-01 01:00", periods=744, freq="h")
    body = "".join(f"{t},{(t.hour or 24) / 1e4},283,32,35\n" for t in hours)
    with pytest.raises(atlas.InputError, match="running total"):
        read({"era5.csv": f"valid_time,tp,t2m,latitude,longitude\n{body}"})


def test_an_edited_format_file_changes_the_cache_key(tmp_path):
    keys = set()
    for scale in ("0.1", "0.2"):
        (tmp_path / "hill.toml").write_text(OWN.replace("0.1", scale))
        keys.add(ModelEntry(settings_from([tmp_path / "hill.toml"], {}, BuildOptions), None).key)
    assert len(keys) == 2
