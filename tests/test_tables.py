"""Anyone's table: one content saved in many ways, and the messages for what is lacking."""

import io
import re
import shlex

import geopandas
import numpy as np
import pandas as pd
import pytest
from pyproj import Transformer
from samples import MONTHS, WAVE, network, saved, values

import atlas
from atlas.periods import DAYS
from atlas.readers.tables import station_columns as rows
from atlas.sheets import source

TABLE = network().replace({"Alpha": "الخليل", "Beta": "Ein, al-Beida"})
CSV = TABLE.to_csv(index=False)
LEVANTINE = (
    "كانون الثاني,شباط,آذار,نيسان,أيار,حزيران,تموز,آب,أيلول,تشرين الأول,تشرين الثاني,كانون الأول"
)
EGYPTIAN = "يناير,فبراير,مارس,أبريل,مايو,يونيو,يوليو,أغسطس,سبتمبر,أكتوبر,نوفمبر,ديسمبر"
NUMBERS = ["lat", "lon", "elevation_m", *MONTHS]


def workbook(table, **options):
    buffer = io.BytesIO()
    table.to_excel(buffer, index=False, **options)
    return buffer.getvalue()


def in_unit(variable, unit, convert):
    table = TABLE.assign(unit="")
    chosen = table.variable == variable
    table.loc[chosen, MONTHS], table.loc[chosen, "unit"] = convert(table.loc[chosen, MONTHS]), unit
    return table.to_csv(index=False)


def on_the_grid(divisor):
    x, y = Transformer.from_crs(4326, 28191, always_xy=True).transform(TABLE.lon, TABLE.lat)
    return (
        TABLE.drop(columns=["lat", "lon"]).assign(X=x / divisor, Y=y / divisor).to_csv(index=False)
    )


def sexagesimal(degrees, side):
    seconds = round(degrees * 3600)
    return f"{seconds // 3600}°{seconds // 60 % 60}′{seconds % 60}″{side}"


LONG = TABLE.melt(["station", *NUMBERS[:3], "variable"], var_name="month")
WAYS = {
    **{name: CSV.encode(name) for name in ("utf-8-sig", "utf-16", "cp1256")},
    **{f"separator {mark!r}": TABLE.to_csv(index=False, sep=mark) for mark in "\t;|"},
    "decimal commas": TABLE.to_csv(index=False, sep=";", decimal=","),
    "quoted decimal commas": TABLE.to_csv(index=False, decimal=","),
    "titles and empty rows": "Climate normals\nPrepared in 2020,,\n\n"
    + CSV.replace("\n", "\r\n,,\r\n")
    + "Source: us\n",
    "upper case": CSV.upper().replace("EIN, AL-BEIDA", "Ein, al-Beida"),
    "arabic digits": CSV.translate(str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")),
    "levantine months": CSV.replace(",".join(MONTHS), LEVANTINE),
    "egyptian months": CSV.replace(",".join(MONTHS), EGYPTIAN),
    "numbered months": CSV.replace(",".join(MONTHS), ",".join(map(str, range(1, 13)))),
    "xlsx": workbook(TABLE),
    "xlsx set in": workbook(TABLE, startrow=3, startcol=2),
    "xlsx of text": workbook(TABLE.astype(str)),
    "km/h": in_unit("wind_speed", "km/h", lambda v: v * 3.6),
    "knots": in_unit("wind_speed", "Knots", lambda v: v / 0.514444),
    "fahrenheit": in_unit("temperature", "°F", lambda v: v * 1.8 + 32),
    "megajoules": in_unit("ghi", "MJ m-2 day-1", lambda v: v * 3.6),
    "watts": in_unit("ghi", "W/m²", lambda v: v * 1000 / 24),
    "monthly sums": in_unit("ghi", "kWh/m²", lambda v: v * DAYS),
    "grid metres": on_the_grid(1),
    "grid kilometres": on_the_grid(1000),
    "minutes and seconds": TABLE.assign(
        lat=[sexagesimal(x, "N") for x in TABLE.lat], lon=[sexagesimal(x, "E") for x in TABLE.lon]
    ).to_csv(index=False),
    "long": LONG.to_csv(index=False),
    "column per variable": LONG.pivot(
        index=["station", *NUMBERS[:3], "month"], columns="variable", values="value"
    ).to_csv(),
}


def assert_same(found):
    expected = TABLE.sort_values(["lat", "variable"])
    found = found.sort_values(["lat", "variable"])
    assert found.station.str.casefold().tolist() == expected.station.str.casefold().tolist()
    assert found.variable.tolist() == expected.variable.tolist()
    assert found[NUMBERS].to_numpy() == pytest.approx(expected[NUMBERS].to_numpy(), abs=1e-4)


@pytest.mark.parametrize("way", WAYS)
def test_one_table_however_it_is_saved(way, write):
    assert_same(atlas.read_stations(write("table.dat", WAYS[way])))


@pytest.mark.parametrize("suffix", ["gpkg", "shp", "geojson"])
def test_point_layers(suffix, tmp_path):
    points = geopandas.points_from_xy(TABLE.lon, TABLE.lat)
    attributes = TABLE.drop(columns=["lat", "lon"]).rename(columns={"elevation_m": "elev"})
    layer = geopandas.GeoDataFrame(attributes, geometry=points, crs=4326).to_crs(28191)
    layer.to_file(tmp_path / f"stations.{suffix}")
    assert_same(atlas.read_stations(tmp_path))


@pytest.mark.parametrize("mark", ["", "NA", "n/a", "-", "-999", "-99.9", "9999", "#N/A", "…"])
def test_missing_marks(mark, write):
    found = atlas.read_stations(
        write("t.csv", f"lat,lon,variable,jan,feb,mar\n32,35,temperature,{mark},9,12\n")
    )
    assert values(found, "temperature")[:3] == pytest.approx([np.nan, 9, 12], nan_ok=True)


def test_published_table_with_stations_in_rows(write):
    text = f"جدول 3: معدل سرعة الرياح (كم/ساعة)\nالمحطة,{LEVANTINE},المعدل السنوي\n"
    text += "نابلس," + "7.2," * 12 + "7.2\nطولكرم," + "3.6," * 12 + "3.6\n"
    found = atlas.read_stations(write("t.csv", text, "cp1256"))
    assert values(found, "wind_speed", "Nablus") == pytest.approx(2)
    assert found.set_index("name").lat.Tulkarm == pytest.approx(32.31, abs=0.01)


def test_published_table_with_months_in_rows(write, caplog):
    lines = [
        "Mean air temperature (°C)",
        "Month\tTulkarem\tHill",
        "Latitude\t\t31.6",
        "Longitude\t\t35.1",
    ]
    lines += [f"{month.title()}\t{20 + n}\t{10 + n}" for n, month in enumerate(MONTHS)]
    found = atlas.read_stations(write("t.txt", "\n".join([*lines, "Annual\t25.5\t19"])))
    assert values(found, "temperature", "Hill") == pytest.approx(10 + np.arange(12))
    assert "Hill, temperature: the months give 15.5" in caplog.text
    assert "Tulkarem, temperature" not in caplog.text


def test_two_tables_on_one_sheet(write):
    head = "Station," + ",".join(MONTHS)
    text = f"Rainfall (mm)\n{head}\nJenin{',50' * 12}\n\nRelative humidity\n{head}\nJenin{',60' * 12}\n"
    found = atlas.read_stations(write("t.csv", text))
    assert (values(found, "rain")[0], values(found, "humidity")[0]) == (50, 60)


@pytest.mark.parametrize("years_down", [True, False])
def test_years_by_months(years_down, write):
    table = pd.DataFrame([np.arange(12.0), np.arange(12.0) + 10], [2018, 2019], MONTHS)
    text = table.to_csv(index_label="Year") if years_down else table.T.to_csv(index_label="Month")
    found = atlas.read_stations(write("t.csv", f"Station: Jericho\nRainfall\n{text}"))
    assert values(found, "rain", "Jericho") == pytest.approx(np.arange(12) + 5)
    assert (found.period[0], found.years[0]) == ("2018-2019", 2)


@pytest.mark.parametrize("step", ["10min", "h", "3h", "D", "MS"])
def test_records_of_any_step_give_one_climatology(step, tmp_path):
    times = pd.date_range("2019-01-01", "2019-12-31 23:59", freq=step)
    days = times.days_in_month if step == "MS" else (times[1] - times[0]) / pd.Timedelta("1D")
    record = pd.DataFrame(
        {
            "Time": times,
            "Temperature": (20 + 7 * WAVE)[times.month - 1],
            "Rain (mm)": 2.0 * days,
            "GHI [W/m2]": 130.0,
        }
    )
    found = atlas.read_stations(saved(record, tmp_path / "r.csv"), hints={"lat": 32, "lon": 35})
    assert values(found, "temperature") == pytest.approx(20 + 7 * WAVE, abs=1e-3)
    assert values(found, "rain") == pytest.approx(2.0 * DAYS, abs=1e-2)
    assert values(found, "ghi") == pytest.approx(3.12)


def test_a_month_needs_80_percent_of_its_days(tmp_path):
    days = pd.date_range("2021-04-07", "2021-06-23")
    record = pd.DataFrame({"date": days, "Hebron": 15.0})
    found = atlas.read_stations(saved(record, tmp_path / "temperature.csv"))
    assert np.isfinite(values(found, "temperature")).tolist() == [m in (3, 4) for m in range(12)]


def test_hourly_wind_gives_its_pattern_factor_and_direction(tmp_path):
    hours = pd.date_range("2021-01-01", periods=744, freq="h")
    record = pd.DataFrame({"time": hours, "ws": [2, 6] * 372, "wd": [350, 350, 10, 10] * 186})
    found = atlas.read_stations(saved(record, tmp_path / "m.csv"), hints={"station": "Jenin"})
    assert values(found, "wind_epf")[0] == pytest.approx(112 / 64)
    assert values(found, "wind_direction")[0] % 360 == pytest.approx(0, abs=0.01)


def test_a_record_split_over_files_is_joined(tmp_path):
    for year in (2018, 2019):
        days = pd.date_range(f"{year}-01-01", f"{year}-12-31")
        saved(
            pd.DataFrame({"site": "Jenin", "date": days, "rh": year - 1960}),
            tmp_path / f"{year}.csv",
        )
    found = atlas.read_stations(tmp_path)
    assert (values(found, "humidity")[0], found.years[0]) == (58.5, 2)


def test_positions_from_a_list_of_stations(write, tmp_path):
    write("list.csv", "Code,Name,Latitude,Longitude\nA1,Ridge,31°30'N,35°06'E\n")
    write("rain.csv", "month,A1\n" + "".join(f"{month},5\n" for month in range(1, 13)))
    found = atlas.read_stations(tmp_path)
    assert found[["station", "name", "lat", "lon"]].values.tolist() == [["A1", "Ridge", 31.5, 35.1]]


def test_unrelated_files_are_skipped_and_listed(write, cli):
    write("in/stations.csv", CSV)
    others = {"photo.jpg": b"\xff\xd8\xff\x00\x01", "notes.txt": "Call the office, 10 am", "empty.csv": "",
              "costs.csv": "date,amount\n2020-01-15,5\n2020-02-15,7\n", "a.json": '{"a": [1, 2]}'}  # fmt: skip
    for name, content in others.items():
        write(f"in/{name}", content)
    result = cli("stations", "in")
    assert_same(pd.read_csv(io.StringIO(result.out)))
    assert all(f"skipped: {name}" in result.err for name in others)


MONTHLY = "".join(f"{month},{month + 130}\n" for month in range(1, 13))
SLASHED = "".join(f"01/{month:02}/2020,{month}\n" for month in range(1, 13))


@pytest.mark.parametrize(
    ("text", "answers", "variable", "february"),
    [
        ("month,rain\n" + MONTHLY, {"DEGREES": "32"}, "rain", 132),
        ("Station: Jenin\nmonth,ghi\n" + MONTHLY, {"UNIT": "W/m2"}, "ghi", 3.168),
        ("month,Jenin\n" + MONTHLY, {"NAME": "rain"}, "rain", 132),
        ("Station: Jenin\ndate,temperature\n" + SLASHED, {}, "temperature", 2),
        ("station;variable;jan;feb;mar\nJenin;rain;5;1,250;7\n", {}, "rain", 1.25),
    ],
)
def test_the_message_spells_out_what_to_supply(text, answers, variable, february, write, cli):
    write("t.csv", text)
    message = cli("stations", "t.csv")
    assert message.refused("t.csv")
    flags = " ".join(re.findall(r'--set "[^"]*"', message.err))
    sidecar = "\n".join(re.findall(r'[\w.]+ = "[^"]*"', message.err))
    for blank, answer in answers.items():
        flags, sidecar = flags.replace(blank, answer), sidecar.replace(blank, answer)
    by_flags = cli("stations", "t.csv", *shlex.split(flags)).out
    write("t.csv.toml", sidecar)
    assert cli("stations", "t.csv").out == by_flags
    assert values(pd.read_csv(io.StringIO(by_flags)), variable)[1] == pytest.approx(february)


def test_columns_can_be_named_and_renamed(write):
    hints = {"station": "Jenin", "columns": "month,rain"}
    assert values(atlas.read_stations(write("a.csv", MONTHLY), hints=hints), "rain")[0] == 131
    hints = {"station": "Jenin", "column.FF10": "wind_speed [km/h]"}
    found = atlas.read_stations(write("b.csv", "month,FF10\n1,36\n2,18\n"), hints=hints)
    assert values(found, "wind_speed")[:2] == pytest.approx([10, 5])


def test_one_position_is_not_given_to_two_stations(write, cli):
    write("a.csv", "month,rain\n" + MONTHLY), write("b.csv", "month,rain\n" + MONTHLY)
    assert cli("stations", ".", "--set", "lat=32", "--set", "lon=35").refused("would also be")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("lat,lon,variable,jan,feb,mar\n32,35,rain,1,two,3\n", ["line 2", "'feb'", "'two'"]),
        ("lat,lon,variable,jan,feb,mar\n32,35,rain,1,5,2,3\n", ["line 2", "7 cells"]),
        ("lat,lon,variable,jan,feb,mar\n132,35,rain,1,2,3\n", ["line 2", "beyond 90"]),
        ("lat,lon,variable,jan,feb,mar\n32,35,snow,1,2,3\n", ["line 2", "'snow'"]),
        ("lat,lon,variable,unit,jan,feb,mar\n32,35,rain,m/s,1,2,3\n", ["line 2", "'m/s'"]),
        ("lat,variable,jan,feb,mar\n32,rain,1,2,3\n", ["no column lon"]),
        ("x,y,variable,jan,feb,mar\n700000,3500000,rain,1,2,3\n", ["crs=EPSG"]),
        ('station,variable,jan,feb,mar\n"Jenin,rain,1,2,3\n' + "a,rain,1,2,3\n" * 5, ["quotation"]),
        ("site,month,rain\nJenin,1,5\nJenin,1,6\n", ["line 3", "twice"]),
        ("date,temp,temperature\n2020-01-01,1,2\n", ["mean the same"]),
        (
            "site,date,temp\n" + "".join(f"Jenin,2020-01-{d % 9 + 1:02},{d}\n" for d in range(20)),
            ["same time"],
        ),
    ],
)
def test_bad_tables_get_one_message(text, words, write, cli):
    assert cli("stations", write("bad.csv", text)).refused("bad.csv", *words)


def test_limits_are_stated(write, cli, monkeypatch):
    path = write("t.csv", CSV)
    monkeypatch.setattr(rows, "MAX_STATIONS", 5)
    assert cli("stations", path).refused("6 stations", "limit is 5")
    monkeypatch.setattr(source, "MAX_ROWS", 10)
    assert cli("stations", path).refused("limit of 10 rows")
    with path.open("ab") as file:
        file.write(CSV.encode() * 10)
        file.truncate(501_000_000)
    assert cli("stations", path).refused("501 MB", "500 MB")


def test_rain_seasons_run_on_into_the_next_year(write):
    path = write("r.csv", "Rain (mm)\nSeason,Nov,Dec,Jan\n2015/16,10,20,30\n2016/2017,20,40,60\n")
    table = atlas.read_stations(path, hints={"lat": 32, "lon": 35.2})
    assert values(table, "rain")[[10, 11, 0]].tolist() == [15, 30, 45]
    assert table.period[0].startswith("2015") and "2017" in table.period[0]


def test_the_last_month_of_a_list_of_rain_days_is_not_scaled_up(write):
    path = write("r.csv", "date,rain (mm)\n2020-01-03,10\n2020-01-20,5\n2020-02-25,20\n")
    table = atlas.read_stations(path, hints={"lat": 32, "lon": 35.2, "rain_days_only": True})
    assert values(table, "rain")[:2] == pytest.approx([15, 20], rel=0.04)


def test_a_position_in_a_title_without_colons(write):
    text = "Location: Latitude  31.5   Longitude 34.47\nmonth,temperature\n1,12\n2,13\n3,15\n"
    row = atlas.read_stations(write("gaza.csv", text)).iloc[0]
    assert (row["name"], row.lat, row.lon) == ("gaza", 31.5, 34.47)


def test_a_data_frame_is_not_taken_for_a_list_of_files():
    with pytest.raises(atlas.InputError, match="to_csv"):
        atlas.read_stations(TABLE)
