"""Tables as they are typed and pasted, annual values, counters, and files that are no tables."""

import numpy as np
import pandas as pd
import pytest

from atlas.errors import InputError
from atlas.notes import collecting_notes
from atlas.periods import MONTHS
from atlas.readers.collect import read_series
from atlas.tabular.numbers import angle

NAMES, ROMAN = ",".join(MONTHS), "I,II,III,IV,V,VI,VII,VIII,IX,X,XI,XII"
VALUES = ",".join(f"{month}.5" for month in range(12))
HEAD = "station,lat,lon,variable"
PLAIN = f"{HEAD},{NAMES}\nHill,32,35,temperature,{VALUES}\n"


def down(head, labels, cell="{}.5"):
    return f"{head}\n" + "".join(f"{label},{cell.format(n)}\n" for n, label in enumerate(labels))


def box(gap):
    rows = {
        "Record high °F (°C)": "86.0 (30.0)",
        "Mean maximum °F (°C)": "77.0 (25.0)",
        "Mean daily maximum °F (°C)": "59.0 (15.0)",
        "Daily mean °F (°C)": "23.0 (−5.0)",
        "Average precipitation inches (mm)": "3.1 (79)",
        "Average precipitation days (≥ 0.01 in)": "9",
        "Mean monthly sunshine hours": "186",
    }
    lines = [label + f"\t{cell.replace(' ', gap)}" * 12 for label, cell in rows.items()]
    return "\n".join(["Climate data for Hill", "\t".join(["Month", *MONTHS]), *lines, "Source: us"])


TYPED = {
    "initials": PLAIN.replace(NAMES, ",".join("JFMAMJJASOND")),
    "numerals": PLAIN.replace(NAMES, ROMAN),
    "from october": f"{HEAD},{','.join('ONDJFMAMJJAS')}\nHill,32,35,temperature,"
    + ",".join(np.roll(VALUES.split(","), 3)),
    "initials down": down("Month,Temperature", "JFMAMJJASOND"),
    "numerals down": down(",Temperature", ROMAN.split(",")),
    "footnote line": PLAIN.replace(",0.5", ",0.5 (1)") + "(1) estimated, 2019\n",
    "marked headings": down("Month,Temperature[1]", [f"{month}¹" for month in MONTHS]),
    "two units": down("Month,Temperature °C (°F)", MONTHS, "{}.5 (50.0)"),
    "two languages": down("Month الشهر,Temperature الحرارة", ["January يناير", *MONTHS[1:]]),
    "extremes below": PLAIN + f"Max,,,temperature{',40' * 12}\n",
    **{m: down("Month,Temperature", MONTHS, "{}.5" + m) for m in ("*", "¹", "†", "[12]", " (a)")},
}
ANNUAL = {
    "column": f"{HEAD},annual\nHill,32,35,rain,730\n",
    "year": f"{HEAD},Year\nHill,32,35,rain,730\n",
    "arabic": "كمية المطر (ملم)\nالمحطة,السنوي\nالخليل,730\n",
    "heading": "Station,Mean annual rainfall (mm)\nHebron,730\n",
    "unit": "Station,Rainfall (cm/year)\nHebron,73\n",
    "years": "Station,Year,Rain\nHebron,2019,700\nHebron,2020,760\n",
    "station table": f"{HEAD},unit,{NAMES},annual\nHill,32,35,rain,mm/month{',' * 12},730\n",
}


@pytest.fixture
def read(write):
    def series(content, name="a.csv", notes=None):
        with collecting_notes(notes):
            found = read_series([write(name, content)], {}).series
        return {item.variable: item for item in found}

    return series


@pytest.mark.parametrize("way", TYPED)
def test_typed_tables_give_the_plain_values(read, way):
    assert read(TYPED[way])["temperature"].values == pytest.approx(np.arange(12) + 0.5)


@pytest.mark.parametrize("cell", ["2.5-", "−2.5", "2.5−", "٢٫٥-", "2.5-*"])
def test_a_minus_on_either_side(read, cell):
    assert read(PLAIN.replace(",0.5", f",{cell}"))["temperature"].values[0] == -2.5


def test_an_unexplained_second_number_is_refused(read):
    with pytest.raises(InputError, match="not a number"):
        read(PLAIN.replace(",0.5", ",0.5 (33)"))


@pytest.mark.parametrize("gap", [" ", "\n"])
def test_a_climate_box_gives_only_its_means(read, gap):
    january = {name: item.values[0] for name, item in read(box(gap)).items()}
    expected = {"temperature_max": 15, "temperature": -5, "rain": 2.54, "sunshine": 6}
    assert january == pytest.approx(expected)


def test_packed_minutes():
    found = [angle("3130N", "NS"), angle("03512W", "EW"), angle("S313036", "NS")]
    assert found == pytest.approx([31.5, -35.2, -31.51])
    assert angle("3175N", "NS") is None


@pytest.mark.parametrize("head", ["Month,Wind run (km/day)", "Month,Wind run\n,km/d"])
def test_wind_run(read, head):
    assert read(down(head, MONTHS, "216"))["wind_speed"].values == pytest.approx([2.5] * 12)


def test_a_name_in_two_languages_is_placed(read):
    assert read(down("Rain (mm)\nMonth,Hebron الخليل", MONTHS))["rain"].place.located


@pytest.mark.parametrize("way", ANNUAL)
def test_annual_rain_is_per_day(read, way):
    item = read(ANNUAL[way])["rain"]
    assert item.annual == pytest.approx(2, rel=1e-3)
    assert np.isnan(item.values).all() and item.place.located


def test_a_yearbook_table_must_say_that_it_is_annual(read):
    table = "Station,Temperature (°F),Radiation (kWh/m2),Sunshine (h)\nHebron,59,1825,8.5\n"
    found = {name: item.annual for name, item in read(f"Annual means\n{table}").items()}
    assert found == pytest.approx({"temperature": 15, "ghi": 5, "sunshine": 8.5}, rel=1e-3)
    with pytest.raises(InputError, match="If its values are annual"):
        read(table)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("step", "reset"),
    [("h", "D"), ("3h", "D"), ("h", "M"), ("h", "Y"), ("D", "Q"), ("h", None), ("D", None)],
)
def test_rain_that_counts_up_is_differenced_and_no_other(read, seed, step, reset):
    rng, times = np.random.default_rng(seed), pd.date_range("2019-01-01", "2019-06-30", freq=step)
    wet = np.repeat(rng.random(len(times)) < 0.2, 3)[: len(times)]
    rain = pd.Series((wet * rng.exponential(2, len(times))).round(1), times)
    rain.iloc[0] = 0
    logged = rain.groupby(times.to_period(reset)).cumsum().round(1) if reset else rain
    notes = []
    item = read(logged.rename("Rain (mm)").to_csv(index_label="time"), notes=notes)["rain"]
    assert item.values @ item.step == pytest.approx(rain.sum(), rel=0.02)
    assert any("rain counts up" in n.message and n.kind == "flagged" for n in notes) == bool(reset)


@pytest.mark.parametrize(
    "head",
    ["Month,Gust", "Month,Wind speed (max)", "Month,WS_SD", "Highest wind speed\nMonth,Hebron"],
)
def test_extremes_are_not_means_whatever_the_file_is_called(read, head):
    with pytest.raises(InputError, match="mean"):
        read(down(head, MONTHS), "wind.csv")


@pytest.mark.parametrize(
    ("content", "kind", "cure"),
    [
        ('{"a": [1, 2],\n"b": 3}', "JSON", "CSV"),
        (b"GRIB\0\0\0\2" + bytes(50), "GRIB", "--background"),
        (b"II*\0" + bytes(50), "GeoTIFF", "--background"),
        ("%PDF-1.4", "PDF", "Copy"),
        ("<!DOCTYPE html><p>1, 2", "web page", "Copy"),
    ],
)
def test_other_files_are_told_what_they_are(read, content, kind, cure):
    with pytest.raises(InputError, match=kind) as refusal:
        read(content)
    assert cure in refusal.value.cure and "columns" not in refusal.value.cure


@pytest.mark.parametrize("count", [20_000, 200_000])
@pytest.mark.parametrize("mark", ["(", "[", "( ", '{"a":'])
def test_endless_brackets_are_refused(read, mark, count):
    with pytest.raises(InputError, match=r"too long|nested deeper"):
        read(mark * count + PLAIN)
