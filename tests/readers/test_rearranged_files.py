"""Files whose columns, labels or titles their users have moved give the clean file's result."""

import pandas as pd
import pytest
from service_files import FILES
from station_records import HERE
from weather_files import HOURLY

import atlas
from atlas.periods import MONTHS

DAYS = pd.date_range("2021-01-01", "2021-01-31").strftime("%Y-%m-%d")
TWELVE = ",".join(map(str, range(11, 23)))
SITE = "Site,Hill\nLatitude,31.7\nLongitude,35.2\n"
BLOCK = f"{SITE}\nChannel,1\nType,Anemometer\nHeight,98\nUnits,mph\n\nDate,Average Speed\n"
BLOCK += "".join(f"{day},10\n" for day in DAYS)
PMD = "Station,Date,Rainfall,Rain_case\n" + "".join(
    f"HEBRON,{day}/{month}/{year},10,x\n"
    for year in (2015, 2016)
    for month, day in [(1, 1), (1, 20), (2, 5), (12, 31)]
)
TABLES = {
    "sensor block": BLOCK,
    "PMD's rain days": PMD,
    "letters": f"{SITE}variable,{','.join('JFMAMJJASOND')}\ntemperature,{TWELVE}\n",
    "numbers": f"{SITE}variable,{','.join(map(str, range(1, 13)))}\ntemperature,{TWELVE}\n",
    "years": f"{SITE}Temperature\nYear,{','.join(MONTHS)}\n2020,{TWELVE}\n2021,{TWELVE}\n",
    "CLIMAT": FILES["climat.txt"][0].replace(";", ","),
}


@pytest.fixture
def read(write):
    return lambda text, **hints: atlas.read_stations(write("hill.csv", text), hints=hints)


@pytest.mark.parametrize("name", TABLES)
def test_typed_from_the_right(read, name):
    hints = HERE if name == "CLIMAT" else {}
    mirrored = "\n".join(",".join(line.split(",")[::-1]) for line in TABLES[name].split("\n"))
    pd.testing.assert_frame_equal(read(mirrored, **hints), read(TABLES[name], **hints))


@pytest.mark.parametrize("text", [BLOCK, PMD], ids=["sensor block", "PMD"])
def test_a_column_of_comments(read, text):
    commented = "\n".join(line and f"{line},checked" for line in text.split("\n"))
    pd.testing.assert_frame_equal(read(commented), read(text))


@pytest.mark.parametrize("name", ["epw", "tmy3", "pvsyst"])
def test_a_title_above_a_typical_year(read, name):
    text, hints = HOURLY[name]
    pd.testing.assert_frame_equal(read(f"My report\n\n{text}", **hints), read(text, **hints))


def test_a_station_in_another_case_is_one_station(read):
    text = FILES["airport.csv"][0]
    pd.testing.assert_frame_equal(
        read(text.replace("XAAA", "xaaa.", 1), **HERE), read(text, **HERE)
    )


def test_such_names_at_two_positions_are_two_stations(read):
    rows = f"a,31.1,35,temperature,{TWELVE}\nA,31.9,35,temperature,{TWELVE}\n"
    assert read(f"station,lat,lon,variable,{','.join(MONTHS)}\n{rows}").station.tolist() == [
        "a",
        "A",
    ]


def stations(opening, first=""):
    body = "Date,Wind speed\n" + "".join(f"{day},10\n" for day in DAYS)
    places = [f"Station: {name}\nLatitude: 31.{n}\nLongitude: 35\n" for n, name in enumerate("AB")]
    return f"{opening}{places[0]}{first}{body}\n{places[1]}{body}"


def test_a_sheets_title_reaches_every_table(read):
    found = read(stations("Wind speed in knots\nAnemometer height: 2 m\n"))
    speeds = found[found.variable == "wind_speed"]
    assert speeds.jan.tolist() == pytest.approx([5.144] * 2, abs=1e-3)
    assert speeds.height_m.tolist() == [2, 2]


def test_one_stations_height_is_not_the_nexts(read):
    found = read(stations("", "Anemometer height: 2 m\n"))
    assert found[found.variable == "wind_speed"].height_m.fillna(10).tolist() == [2, 10]


@pytest.mark.parametrize(
    ("heading", "rows", "said"),
    [
        ("Rain (0.1 mm)", ",mm\n2021-01-01,5", "this row says mm, but the heading says 0.1 mm"),
        ("Temperature", "2021-01-01,(5.0)", "a negative value or an estimate"),
        ("Rain", "2021-01-01,5 mm", "Put the unit in the heading"),
    ],
)
def test_what_is_ambiguous_is_named(read, heading, rows, said):
    with pytest.raises(atlas.InputError, match=said):
        read(f"{SITE}Date,{heading}\n{rows}\n2021-01-02,5\n")
