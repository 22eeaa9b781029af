import pytest
from hypothesis import given
from hypothesis import strategies as st

from atlas.tabular import numbers

ARABIC_DIGITS = str.maketrans("0123456789.", "٠١٢٣٤٥٦٧٨٩٫")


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
