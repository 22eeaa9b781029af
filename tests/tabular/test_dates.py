from datetime import date, datetime, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.tabular import dates

ARABIC_DIGITS = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")
DAYS = st.dates(date(1950, 1, 1), date(2025, 12, 31))


def parsed(words, order=None):
    seconds = dates.parse_stamps(words, order).seconds
    return [datetime(1970, 1, 1) + timedelta(seconds=value) for value in seconds]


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
