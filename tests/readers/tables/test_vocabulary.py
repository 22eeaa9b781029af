import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.readers.tables.vocabulary import heading, title_meaning
from atlas.tabular import dates, numbers
from atlas.tabular.csv_output import guarded, unguarded


@pytest.mark.slow
@given(st.text(max_size=30))
def test_no_text_crashes_a_parser(text):
    assert len(numbers.readings(text)) == 2
    assert heading(text).text == text
    assert isinstance(numbers.angle(text, "EW"), float | None)
    assert dates.looks_like_date(text) in (True, False)
    assert unguarded(guarded(text)) == text
    assert all(guarded(f"{start}A1{text}")[0] == "'" for start in "=+-@")


@pytest.mark.parametrize(
    ("text", "variable", "unit", "height"),
    [
        ("Mean Wind Speed at 50 m (km/h)", "wind_speed", "km h", 50),
        ("WS10M", "wind_speed", "", 10),
        ("wind_speed_ms", "wind_speed", "ms", None),
        ("Max. Temp [°F]", "temperature_max", "° f", None),
        ("معدل درجة الحرارة الصغرى", "temperature_min", "", None),
        ("سرعة الرياح (كم/ساعة)", "wind_speed", "كم ساعه", None),
        *(
            (text, "", "", None)
            for text in ("wind gust", "max wind speed", "soil temperature", "rain days")
        ),
    ],
)
def test_headings(text, variable, unit, height):
    found = heading(text)
    assert (found.variable, found.unit, found.height) == (variable, unit, height)


def test_titles():
    assert (
        title_meaning("Table 3: Mean of Minimum Air Temperature (C°), 2018").variable
        == "temperature_min"
    )
    assert title_meaning("Number of rainfall days by station") is None
    assert title_meaning("Temperature and humidity") is None
    assert np.isnan(numbers.readings("—")[0])
