"""A download that its user has worked in gives the clean file's result."""

import re

import pandas as pd
import pytest
from download_files import DOWNLOADS

import atlas

TABLES = [name for name in DOWNLOADS if name.endswith(".csv")]
HEADER = re.compile(r"time,|year\t|YEAR,|PARAMETER,|# Observation|Year,|Date \(")


def touched(name, way):
    lines = DOWNLOADS[name][0].rstrip("\n").split("\n")
    mark = ";" if "cams" in name else "\t\t" if name == "pvgis_monthly.csv" else ","
    top = next(row for row, line in enumerate(lines) if HEADER.match(line))
    end = next((row for row in range(top, len(lines)) if not lines[row]), len(lines))
    above, (head, *body), below = lines[:top], lines[top:end], lines[end:]
    sums = f"{mark}999.5" * head.count(mark)
    if way == "title":
        above = ["Site 4, for the report of 2024", "", *above]
    elif way in ("Total", "Average", "المجموع", ""):
        body = [*body, way + sums]
    elif way == "total on top":
        body = [f"Mean{sums}", *body]
    elif way == "date first":
        head, body = f"Date{mark}{head}", [f"2019-01-01{mark}{line}" for line in body]
    elif way == "date last":
        head, body = f"{head}{mark}Date", [f"{line}{mark}2019-01-01" for line in body]
    elif way == "date second":
        head = head.replace(mark, f"{mark}Date{mark}", 1)
        body = [line.replace(mark, f"{mark}2019-01-01{mark}", 1) for line in body]
    elif way == "units":
        body = [mark + mark.join(["-"] * head.count(mark)), *body]
    elif way == "title under the header":
        above = [*above, f"Report{mark}"]
    elif way == "spaces" and name.startswith(("power", "meteo", "pvgis")):
        head = head.replace("_", " ")
    elif way == "reversed" and not name.startswith("nsrdb"):
        head, *body = (mark.join(line.split(mark)[::-1]) for line in (head, *body))
    text = "\n".join([*above, head, *body, *below])
    return text.upper() if way == "upper" else text.lower() if way == "lower" else text


WAYS = ["title", "Total", "Average", "المجموع", "", "total on top", "upper", "lower", "units"]
WAYS += ["title under the header"]


@pytest.mark.slow
@pytest.mark.parametrize("name", TABLES)
def test_touched(name, write):
    def read(text):
        return atlas.read_stations(write(name, text)).drop(columns=["station", "name"])

    clean = read(DOWNLOADS[name][0])
    for way in (*WAYS, "date first", "date second", "date last", "spaces", "reversed"):
        pd.testing.assert_frame_equal(read(touched(name, way)), clean, obj=way)


def test_real_power_file_with_dates_for_its_years_and_days(reference):
    path = reference / "services" / "power_daily_edited.csv"
    days = pd.read_csv(path, skiprows=13, index_col=0, parse_dates=True, na_values=[-999])
    january = days[days.index.month == 1].mean()
    found = atlas.read_stations(path).set_index("variable")
    assert found.jan[["temperature", "wind_speed", "rain", "ghi"]].tolist() == pytest.approx(
        [january.T2M, january.WS2M, january.PRECTOTCORR * 31, january.ALLSKY_SFC_SW_DWN / 3.6],
        rel=1e-3,
    )
    assert (found.height_m.wind_speed, found.lat.ghi) == (2, -2.9196)


def test_real_open_meteo_file_in_us_units(reference):
    path = reference / "services" / "open_meteo_daily_us.csv"
    days = pd.read_csv(path, skiprows=3, index_col=0, parse_dates=True)
    january = days[days.index.month == 1].drop(columns=days.filter(like="iso").columns).mean()
    found = atlas.read_stations(path).set_index("variable").jan
    assert found[["temperature", "rain", "sunshine"]].tolist() == pytest.approx(
        [
            (january["temperature_2m_mean (°F)"] - 32) / 1.8,
            january["precipitation_sum (inch)"] * 25.4 * 31,
            january["sunshine_duration (s)"] / 3600,
        ],
        abs=1e-3,
    )


def test_a_row_of_other_units_stops_the_read(write):
    text = DOWNLOADS["pvgis_hourly.csv"][0].replace("WS10m\n", "WS10m\n,-,-,-,°F,m/s\n")
    with pytest.raises(atlas.InputError, match="row of units says °F"):
        atlas.read_stations(write("pvgis.csv", text))


@pytest.mark.parametrize(
    ("name", "touch"),
    [
        ("meteo_hourly.json", lambda text: re.sub(r"(15\d{8})", r"\g<1>000", text)),
        ("meteo_hourly.json", lambda text: f"```json\n{text}\n```\n"),
        ("pvgis_hourly.json", lambda text: re.sub(r": (-?[\d.]+)", r': "\1"', text)),
        ("cams_daily.csv", lambda text: re.sub(r"(?m)^(2019.*)$", r'"\1"', text)),
        ("power_daily.csv", lambda text: text.replace(") \n", "),checked\n")),
    ],
)
def test_as_another_program_saves_it(write, name, touch):
    text = DOWNLOADS[name][0]
    assert touch(text) != text
    clean, found = (atlas.read_stations(write(name, form)) for form in (text, touch(text)))
    pd.testing.assert_frame_equal(found, clean)
