from datetime import date, datetime, timedelta

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.readers.tables.vocabulary import heading, title_meaning
from atlas.sheets import dates, numbers
from atlas.sheets.decoding import decode
from atlas.sheets.saving import guarded, unguarded

ARABIC_DIGITS = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")
DAYS = st.dates(date(1950, 1, 1), date(2025, 12, 31))


def parsed(words, order=None):
    seconds = dates.parse_stamps(words, order).seconds
    return [datetime(1970, 1, 1) + timedelta(seconds=value) for value in seconds]


@given(st.integers(-(10**8), 10**8), st.integers(0, 4))
def test_numbers_in_any_spelling(digits, decimals):
    value = digits / 10**decimals
    plain, grouped = f"{value:.{decimals}f}", f"{value:,.{decimals}f}"
    for text in (plain, grouped, grouped.replace(",", "\u00a0"), plain.translate(ARABIC_DIGITS)):
        assert numbers.readings(text)[0] == pytest.approx(value)
    for text in (plain, grouped):
        assert numbers.readings(text.translate(str.maketrans(".,", ",.")))[1] == pytest.approx(
            value
        )


@given(
    st.integers(-89 * 3600, 89 * 3600),
    st.sampled_from(["{}°{}'{}\"{}", "{} {} {} {}", "{}d{}'{}{}", "{}:{}:{}{}"]),
)
def test_degrees_minutes_and_seconds(seconds, form):
    size = abs(seconds)
    text = form.format(size // 3600, size // 60 % 60, size % 60, "S" if seconds < 0 else "N")
    assert numbers.angle(text, "NS") == pytest.approx(seconds / 3600)


@pytest.mark.parametrize("text", ["35°10'E", "31°75'N", "-31 N", "about 31", "31.5.2"])
def test_what_is_no_latitude(text):
    assert numbers.angle(text, "NS") is None


@given(
    DAYS, st.sampled_from(["%Y-%m-%d", "%Y/%m/%d", "%Y%m%d", "%d %B %Y", "%b %d, %Y", "%d-%b-%Y"])
)
def test_unambiguous_dates(day, form):
    for text in (day.strftime(form), day.strftime(form).translate(ARABIC_DIGITS)):
        assert parsed([text])[0].date() == day


@given(
    st.lists(DAYS, min_size=1, max_size=6), st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y"])
)
def test_day_and_month_are_never_swapped_silently(days, form):
    words = [day.strftime(form) for day in days]
    if all(day.day <= 12 for day in days) and any(day.day != day.month for day in days):
        with pytest.raises(dates.DateProblem) as problem:
            parsed(words)
        assert problem.value.ambiguous
    else:
        assert [moment.date() for moment in parsed(words)] == days
    assert [moment.date() for moment in parsed(words, "dmy" if form[1] == "d" else "mdy")] == days


@pytest.mark.parametrize(
    ("word", "expected"),
    [
        ("5 كانون الثاني 2020", datetime(2020, 1, 5)),
        ("٥ يناير ٢٠٢٠", datetime(2020, 1, 5)),
        ("2020-03", datetime(2020, 3, 1)),
        ("2020-01-05T13:30:00+02:00", datetime(2020, 1, 5, 13, 30)),
        ("1/25/2020 12:10 AM", datetime(2020, 1, 25, 0, 10)),
        ("2020-01-05 24:00", datetime(2020, 1, 6)),
        (43835.5, datetime(2020, 1, 5, 12)),
    ],
)
def test_other_spellings(word, expected):
    assert parsed([word]) == [expected]


@pytest.mark.parametrize(
    "words", [["13/01/2020", "01/13/2020"], ["31/02/2020"], [date(2020, 2, 1), "13/01/2020"]]
)
def test_mixed_impossible_and_half_converted_dates_are_refused(words):
    with pytest.raises(dates.DateProblem):
        parsed(words)


@given(st.text(max_size=30))
def test_no_text_crashes_a_parser(text):
    assert len(numbers.readings(text)) == 2
    assert heading(text).text == text
    assert isinstance(numbers.angle(text, "EW"), float | None)
    assert dates.looks_like_date(text) in (True, False)
    assert unguarded(guarded(text)) == text
    assert all(guarded(f"{start}A1{text}")[0] == "'" for start in "=+-@")


@pytest.mark.parametrize(
    ("text", "encoding"),
    [("نابلس,12.5", e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "cp1256")]
    + [("Zürich,Año,°C,m²", e) for e in ("cp1252", "utf-16-be", "utf-32")],
)
def test_encodings(text, encoding, tmp_path):
    assert (
        decode(f"name,value\r\n{text}\r\n".encode(encoding), tmp_path)[0] == f"name,value\n{text}\n"
    )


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
