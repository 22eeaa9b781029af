"""What headings, titles, sensor blocks, legends and footnotes say is used or reported."""

import io

import pandas as pd
import pytest

from atlas.errors import InputError
from atlas.notes import WARNING_KINDS, collecting_notes
from atlas.periods import MONTHS
from atlas.readers.collect import read_series

MPH, KNOT = 0.44704, 1852 / 3600
SITE = "Station: Hill\nLatitude: 31.7\nLongitude: 35.2\n"
DAYS = pd.date_range("2021-01-01", periods=14).strftime("%Y-%m-%d")


def daily(headings, above="", below=""):
    """A table whose every value is 20."""
    cells = ",20" * len(headings.split("|"))
    head = ",".join(f'"{text}"' for text in headings.split("|"))
    return f"{SITE}{above}\nDate,{head}\n" + "".join(f"{day}{cells}\n" for day in DAYS) + below


def block(number, kind, height, unit):
    return (
        f"Channel #,{number}\nDescription,{kind}\nHeight,{height}\n"
        f"Scale Factor,0.1\nOffset,0.35\nUnits,{unit}\n\n"
    )


@pytest.fixture
def read(write):
    def series(text, warnings=None, **hints):
        with collecting_notes() as notes:
            found = read_series([write("a.csv", text)], hints).series
        if warnings is not None:
            warnings += [note.message for note in notes if note.kind in WARNING_KINDS]
        return found

    return series


@pytest.mark.parametrize(
    ("heading", "value"),
    [
        *((f"Rain ({unit})", 2) for unit in ("0.1 mm", "0,1 mm", "1/10 mm", "mm/10", "in 0.1mm")),
        ("Precipitation (tenths of mm)", 2),
        ("Rain in tenths of a millimetre", 2),
        ("Precipitation [hundredths of an inch]", 5.08),
        ("Rain (0.01 in)", 5.08),
        ("Rain (l/m²)", 20),
        ("المطر (٠٫١ ملم)", 2),
        ("المطر (أعشار ملم)", 2),
        ("Wind speed (0.1 m/s)", 2),
        ("Wind speed (0.1 m s-1)", 2),
        ("Wind speed (tenths of knots)", 2 * KNOT),
        ("Wind speed (ft/s)", 6.096),
        ("Temperature (0.1 °C)", 2),
        ("Temperature (0.1 °F)", -50 / 3),
        ("Sunshine (0.1 h)", 2),
        ("Global radiation (0.1 MJ/m2)", 2 / 3.6),
    ],
)
def test_a_scale_in_a_heading(read, heading, value):
    assert read(daily(heading))[0].values[0] == pytest.approx(value)


@pytest.mark.parametrize("where", ["above", "below"])
@pytest.mark.parametrize(
    ("headings", "remark", "values"),
    [
        ("Rain", "Daily rainfall in 0.1 mm", [2]),
        ("Rain", "Unit: 0.1 mm", [2]),
        ("Rain", "Units,0.1 mm", [2]),
        ("Rain", "Rain (0.1 mm), trace = 0", [2]),
        ("Rain (mm)", "* values are in tenths", [2]),
        ("Rain", "Scale factor,0.1", [2]),
        ("Temperature", "Divide by 10", [2]),
        ("Rain", "Trace means less than 0.1 mm", [20]),
        ("Rain", "Rain gauge resolution: 0.1 mm", [20]),
        ("Rain", "Dates are dd/mm/yyyy; snow depth in cm", [20]),
        ("Rain", "All values in inches", [508]),
        ("Wind", "Wind speed in knots; calm is below 1 kt", [20 * KNOT]),
        ("Wind", "Calm threshold = 0.5 m/s", [20]),
        ("Wind (m/s)", "Calm threshold = 1 mph", [20]),
        ("Wind|Rain", "Wind in km/h, rain in 0.1 mm", [20 / 3.6, 2]),
        ("Wind|Rain", "Units: mph", [20 * MPH, 20]),
        ("Wind (m/s)|Rain (mm)", "Wind and rain in tenths", [2, 2]),
        ("Tmin|Tmax", "Temperatures in degrees Fahrenheit", [-20 / 3] * 2),
        ("Temperature|Rain", "Units: imperial", [-20 / 3, 508]),
        ("Temperature (°C)|Rain (mm)", "Soil temperature in 0.1 °C", [20, 20]),
        ("FF|RR", "FF = mean wind speed (in 0.1 m/s)\nRR: precipitation (0.1 mm)", [2, 2]),
        ("WSPD|PRCP", "WSPD - knots\nPRCP - tenths of mm", [20 * KNOT, 2]),
        ("سرعة الرياح", "الوحدة: عقدة", [20 * KNOT]),
    ],
)
def test_units_around_the_table(read, where, headings, remark, values):
    found = read(daily(headings, **{where: remark}))
    assert [item.values[0] for item in found] == pytest.approx(values)


@pytest.mark.parametrize(
    ("headings", "remark"),
    [
        ("Rain (mm x 10)", ""),
        ("Rain (10 mm)", ""),
        ("Wind (furlongs)", ""),
        ("Wind", "Wind speed in Beaufort"),
        ("Wind", "Wind speed (mi/min)"),
        ("Wind", "Units: furlongs"),
        ("Wind", "Units: English"),
        ("Wind", "Calm threshold = 1 mph"),
        ("Wind", "Gusts in knots"),
        ("Wind", "Wind in knots\nWind in km/h"),
        ("Wind|Gust (mph)", ""),
        ("Temperature|Dew point (°F)", ""),
        ("Rain|Temperature (°F)", ""),
        ("Rain", "Trace is less than 0.01 inch"),
        ("Rain (mm)", "Values x10"),
        ("Rain", "Scale factor: 10"),
        ("Rain|Temperature", "Values in tenths"),
        ("Sunshine", "Sunshine (%)"),
    ],
)
def test_a_doubtful_unit_stops_the_read_until_it_is_given(read, headings, remark):
    text = daily(headings, remark)
    with pytest.raises(InputError, match=r"unit\.\w+=UNIT|no table|which variable") as refusal:
        read(text)
    if "UNIT" in refusal.value.cure:
        given = {"wind_speed": "0.1 m/s", "rain": "0.1 mm", "temperature": "0.1 C"}
        assert read(text, unit=given | {"sunshine": "0.1 h"})[0].values[0] == pytest.approx(2)


def test_a_heading_outranks_a_remark_with_a_warning(read):
    warnings = []
    assert read(daily("Wind (m/s)", "Wind speed in knots"), warnings)[0].values[0] == 20
    assert "also says 'Wind speed in knots'" in warnings[0]


@pytest.mark.parametrize("where", ["above", "below"])
@pytest.mark.parametrize(
    ("remark", "height"),
    [
        ("Anemometer height: 2 m", 2),
        ("Anemometer height,2", 2),
        ("Anemometer height (ft),33", 10.06),
        ("Anemometer height = 2,5 metres", 2.5),
        ("# Sensor height: 20 feet", 6.1),
        ("Anemometer at 10 m (33 ft)", 10),
        ("Temperature at 2 m, wind at 30 m", 30),
        ("* Wind is measured 3 m above the ground", 3),
        ("Mast height: 60 m\nAnemometer height: 58 m", 58),
        ("Wind speed at 6 m, 250 m above sea level", 6),
        ("ارتفاع مقياس الرياح: ٢ م", 2),
        ("Mean and peak wind at 4 m", 4),
        ("10-min means of wind at 4 m", 4),
        ("Thermometer height: 2 m", None),
        ("Elevation: 120 m", None),
        ("Height: 750 m", None),
    ],
)
def test_heights_around_the_table(read, where, remark, height):
    wind = read(daily("Wind speed (m/s)|Temperature", **{where: remark}))[0]
    assert (wind.height if wind.height > 0 else None) == height


def test_unclear_heights_are_reported(read):
    warnings = []
    assert not read(daily("Wind", "Height: 40 m"), warnings)[0].height > 0
    assert "height_m" in warnings[0]
    for text in (
        daily("Wind (mph)", "Anemometer height: 33"),
        daily("Wind", "Anemometer height: 2 m\nAnemometer height: 10 m"),
    ):
        with pytest.raises(InputError, match="height_m"):
            read(text)
        assert read(text, height_m=5)[0].height == 5


def test_remarks_on_a_table_of_months(read):
    text = f"Mean wind speed\nStation,{','.join(MONTHS)}\nHebron{',20' * 12}\n"
    (wind,) = read(f"{text}Note: in tenths of m/s\nAnemometer height: 2 m\n")
    assert (wind.values[0], wind.height) == (2, 2)


def test_a_sensor_block_in_imperial_units_has_feet(read):
    blocks = block(1, "Anemometer", 66, "mph") + block(2, "Wind vane", 60, "deg")
    wind = read(daily("Average Speed|Average Direction", blocks))[0]
    assert (wind.values[0], wind.height) == pytest.approx((20 * MPH, 20.12))


def test_each_channel_has_its_own_block(read):
    blocks = (
        block(1, "#40 Anem", "40 m", "m/s")
        + block(2, "#40 Anem", "66", "mph")
        + "".join(block(number, "No Sensor", 0, "") for number in range(3, 12))
        + block(12, "#110S Temp", "3 m", "F")
    )
    found = read(daily("CH1Avg|CH1SD|CH2Avg|CH2Max|CH3Avg|CH12Avg", blocks, "Total" + ",280" * 6))
    assert [item.variable for item in found] == ["wind_speed", "wind_speed", "temperature"]
    assert [item.values[0] for item in found] == pytest.approx([20, 20 * MPH, -20 / 3])
    assert [item.height for item in found[:2]] == [40, 20.12]
    with pytest.raises(InputError):  # which of the two anemometers?
        read(daily("Average Speed", blocks))


def test_an_elevation_in_imperial_units_is_in_feet(read):
    (rain,) = read(daily("Rain", "Units,English\nSite Elevation,1000"))
    assert rain.place.elevation == pytest.approx(304.8)


def test_a_weather_table_with_rx_is_no_link_log(read):
    assert [item.variable for item in read(daily("Rain|Rx|Pmin"))] == ["rain"]


def test_a_real_mast_without_a_unit(reference):
    path = reference / "services" / "mast_fergus_mph.csv"
    with pytest.raises(InputError, match=r"wind_speed.*Calm threshold = 1 mph"):
        read_series([path], {})
    speeds = pd.read_csv(
        io.StringIO("Date/Time" + path.read_text("cp1252").partition("Date/Time")[2])
    )["Average Speed"]
    wind = read_series([path], {"unit": "mph"}).series[0]
    assert wind.values.mean() == pytest.approx(speeds[speeds >= 0].mean() * MPH, rel=1e-4)
