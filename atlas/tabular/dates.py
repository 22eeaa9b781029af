"""Dates and times as they are written. The order of day and month is never guessed."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from atlas.arrays import Array
from atlas.periods import MONTHS
from atlas.tabular import languages
from atlas.tabular.cells import Sheet, as_text
from atlas.tabular.numbers import LONGEST_NUMBER, is_missing, readings
from atlas.tabular.packed_times import PER_DATE, PER_PATTERN, PackedWords, plain_words
from atlas.tabular.words import halves, key, latin_digits, tokens, unmarked

ORDERS = ("dmy", "mdy", "ymd")
DAY = 86_400
_EPOCH = date(1970, 1, 1).toordinal()
_EXCEL_EPOCH = 25_569
MONTH_NUMBERS = {
    word: MONTHS.index(month) + 1 for word, month in languages.meanings("months").items()
}
_ROMAN = "i ii iii iv v vi vii viii ix x xi xii".split()  # noqa: SIM905
_AFTER_NOON = [word.lower() for word in languages.spellings("dates", "after_noon")]
_HALF_OF_DAY = languages.any_of([*languages.spellings("dates", "before_noon"), *_AFTER_NOON])
_CLOCK = re.compile(
    r"(?:^|(?<=\d)T|[\s_]+)(\d{1,2}):(\d{2})(?::(\d{2}(?:[.,]\d+)?))?"
    rf"\s*({_HALF_OF_DAY})?"
    r"\s*(z|utc|gmt)?\s*(?:([-+])(\d{1,2}):?(\d{2})?)?$",
    re.IGNORECASE,
)
_ISO_DAY = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_SCIENTIFIC = re.compile(r"([12])[.,](\d+)[eE]\+?(0?[579]|11)")
_IGNORED = languages.token_set("dates", "ignored")


class DateProblem(ValueError):
    """`index` is that of the offending word; `ambiguous` means that a date order would cure it."""

    def __init__(self, index: int, cause: str, ambiguous: bool = False) -> None:
        super().__init__(cause)
        self.index, self.ambiguous = index, ambiguous


@dataclass(frozen=True)
class Stamps:
    """Seconds since 1970 by the clock as written, and its stated offset from UTC (else NaN)."""

    seconds: Array
    offsets: Array


def full_year(year: int) -> int:
    """A two-digit year is the latest one that is not in the future."""
    if year >= 100:
        return year
    return 2000 + year if 2000 + year <= date.today().year else 1900 + year


def _day(year: int, month: int, day: int) -> int | None:
    try:
        found = date(full_year(year), month, day)
    except (ValueError, OverflowError):
        return None
    return found.toordinal() - _EPOCH if 1700 < found.year < 2200 else None


@lru_cache(maxsize=65536)
def _days(text: str) -> tuple[int | None, ...]:
    """The day number under each of ORDERS; None where that order gives no date."""
    if len(text) > LONGEST_NUMBER:
        return (None,) * 3
    if iso := _ISO_DAY.fullmatch(text):
        return (_day(*map(int, iso.groups())),) * 3
    words = [word for word in tokens(re.sub(r"[./]", " ", text)) if word not in _IGNORED]
    digits = [word for word in words if word.isdecimal()]
    name = " ".join(word for word in words if not word.isdecimal())
    numbers = [int(word) for word in digits]
    day = None
    if name:
        month = MONTH_NUMBERS.get(name, 0)
        if len(numbers) == 1:
            day = _day(numbers[0], month, 1)
        elif len(numbers) == 2:
            first, second = numbers[::-1] if len(digits[0]) == 4 else numbers
            day = _day(second, month, first)
    elif len(digits) == 1 and len(digits[0]) in (6, 8):
        day = _day(int(digits[0][:4]), int(digits[0][4:6]), int(digits[0][6:] or 1))
    elif len(digits) == 2 and 4 in map(len, digits):
        day = _day(max(numbers), min(numbers), 1)
    elif len(digits) == 3:
        a, b, c = numbers
        if len(digits[0]) != 4:
            return _day(c, b, a), _day(c, a, b), None if len(digits[2]) == 4 else _day(a, b, c)
        day = _day(a, b, c)
    return (day,) * 3


def _split_clock(text: str) -> tuple[str, float, float]:
    """The date's text, the seconds since midnight (NaN if impossible) and the UTC offset."""
    match = _CLOCK.search(text) if len(text) <= LONGEST_NUMBER else None
    if not match:
        return text, 0.0, np.nan
    hours, minutes, seconds, half, utc, sign, zone_hours, zone_minutes = match.groups()
    hour = int(hours) % 12 + 12 * (half.lower() in _AFTER_NOON) if half else int(hours)
    since = hour * 3600 + int(minutes) * 60 + float((seconds or "0").replace(",", "."))
    offset = 0.0 if utc else np.nan
    if sign:
        offset = int(sign + "1") * (int(zone_hours) * 3600 + int(zone_minutes or 0) * 60)
    possible = since <= DAY and int(minutes) < 60
    return text[: match.start()], since if possible else np.nan, offset


def clock_seconds(word: Any) -> float | None:
    """A time of day, as 13:30, 1:30 PM or a spreadsheet's time; None if it is not one."""
    if isinstance(word, timedelta):
        return word.total_seconds()
    if isinstance(word, time | datetime):
        return word.hour * 3600.0 + word.minute * 60 + word.second
    rest, seconds, _ = _split_clock(latin_digits(as_text(word)))
    return seconds if word and not rest and np.isfinite(seconds) else None


def _counted(text: str) -> float | None:
    """Seconds, where a date is a bare number: a spreadsheet's serial day, or a clock's count."""
    if re.fullmatch(r"\d{5}([.,]\d+)?", text) and text < "73051":
        return float(round((float(text.replace(",", ".")) - _EXCEL_EPOCH) * DAY))
    if re.fullmatch(r"(19|20)\d{8}(\d\d){0,2}", text) and (day := _days(text[:8])[0]) is not None:
        return day * DAY + int(text[8:10]) * 3600 + int(text[10:12] or 0) * 60 + int(text[12:] or 0)
    if re.fullmatch(r"1\d{9}(\d{3})?(\.\d+)?", text):
        return float(text) / (1000 if len(text.split(".")[0]) == 13 else 1)
    return None


def _readings(word: Any) -> tuple[tuple[float | None, ...], float]:
    if isinstance(word, date):
        clock = clock_seconds(word) if isinstance(word, datetime) else 0.0
        return ((word.toordinal() - _EPOCH) * DAY + (clock or 0.0),) * 3, np.nan
    text = latin_digits(as_text(word)).lstrip("'")
    # A spreadsheet's scientific form of 20190101, if it has kept the digits.
    if (short := _SCIENTIFIC.fullmatch(text)) and len(short[2]) + 1 >= int(short[3]):
        text = f"{float(text.replace(',', '.')):.0f}"
    day_text, clock, offset = _split_clock(text)
    if day_text == text and (counted := _counted(text)) is not None:
        return (counted,) * 3, np.nan
    days = _days(day_text) if np.isfinite(clock) else (None,) * 3
    return tuple(None if day is None else day * DAY + clock for day in days), offset


def looks_like_date(word: Any) -> bool:
    """True of written dates, but not of the bare numbers that might be one."""
    if isinstance(word, float) or re.fullmatch(
        r"[-+]?\d*+[.,]?\d*+([eE][-+]?\d+)?", latin_digits(str(word))
    ):
        return False
    return any(found is not None for found in _readings(word)[0])


def month_named(text: str) -> int | None:
    """The month that a text names, in one language or in two."""
    found = {MONTH_NUMBERS.get(key(part)) for part in halves(text) or [unmarked(text)]}
    return found.pop() if len(found) == 1 else None


def month_number(word: Any) -> int | None:
    """For a cell that is known to be a month: its name, its number or its Roman numeral."""
    text = key(unmarked(as_text(word)))
    if text.isdecimal() and len(text) < 5 and 1 <= int(text) <= 12:
        return int(text)
    if (number := next(filter(None, readings(word)), 0)) in range(1, 13):  # such as 1.0
        return int(number)
    return _ROMAN.index(text) + 1 if text in _ROMAN else month_named(as_text(word))


def parse_stamps(words: Sequence[Any], order: str | None = None) -> Stamps:
    """The distinct cells of one column. Missing marks give NaN."""
    if isinstance(words, PackedWords):
        return _parse_packed(words, order)
    options, offsets = _options(words)
    return Stamps(options[:, _fitting_order(words, options, order)], offsets)


def _options(words: Sequence[Any]) -> tuple[Array, Array]:
    """Each word's seconds under each of ORDERS, and its offset from UTC."""
    options, offsets = np.full((len(words), 3), np.nan), np.full(len(words), np.nan)
    for index, word in enumerate(words):
        found, offsets[index] = _readings(word)
        if found != (None, None, None):
            options[index] = found
    return options, offsets


def _parse_packed(words: PackedWords, order: str | None) -> Stamps:
    """Each distinct date and each distinct time of day is read once."""
    entries, plain = words.entries, words.entries < 0
    # A plain word stands as a date of its own, at midnight.
    date_of, dates = _labels(np.where(plain, entries, entries // PER_DATE * PER_DATE))
    days = np.empty((len(dates), 3))
    written = (words.patterns[d // PER_PATTERN].written_date(d) for d in dates[dates >= 0].tolist())
    days[dates >= 0] = np.array(list(map(_days, written)), dtype=float) * DAY
    days[dates < 0], own_offsets = _options([words.plain[~entry] for entry in dates[dates < 0]])
    date_digits = np.where(dates < 0, dates, dates % PER_PATTERN)
    clock_of, clocks = _labels(entries - date_digits[date_of])
    texts = (words.patterns[c // PER_PATTERN].written(c) for c in clocks.tolist())
    since, zones = np.array([_split_clock(text)[1:] for text in texts]).T
    seconds, offsets = since[clock_of], zones[clock_of]
    seconds[plain], offsets[plain] = 0.0, own_offsets
    # The order, and any complaint, follow from each date's first, earliest and latest stamps.
    telling = np.isnan(seconds)
    telling[np.searchsorted(np.maximum.accumulate(date_of), np.arange(len(dates)))] = True
    for extreme in (np.fmin, np.fmax):
        found = np.full(len(dates), np.nan)
        extreme.at(found, date_of, seconds)
        telling |= seconds == found[date_of]
    kept = np.flatnonzero(telling)
    try:
        options = days[date_of[kept]] + seconds[kept, None]
        column = _fitting_order(replace(words, entries=entries[kept]), options, order)
    except DateProblem as problem:
        problem.index = int(kept[problem.index])
        raise
    seconds += days[:, column][date_of]
    return Stamps(seconds, offsets)


def _labels(values: Array) -> tuple[Array, Array]:
    labels, distinct = pd.factorize(values, size_hint=4096)
    return labels.astype("int32"), distinct


def _fitting_order(words: Sequence[Any], options: Array, order: str | None) -> int:
    """Which of ORDERS the words are in."""
    present = np.asarray(np.isfinite(options).any(axis=1))
    for index in np.flatnonzero(~present).tolist():
        if not is_missing(as_text(words[index])):
            raise DateProblem(index, f"'{as_text(words[index])}' is not a date")
    failures = np.isnan(options) & present[:, None]
    fitting = np.flatnonzero(~failures.any(axis=0))
    if order is not None:
        fitting = np.intersect1d(fitting, ORDERS.index(order))
    if not len(fitting):
        column = ORDERS.index(order) if order else failures.sum(axis=0).argmin()
        index = int(failures[:, column].argmax())
        cause = f"'{words[index]}' is not in the order {ORDERS[column]} of the other dates"
        raise DateProblem(index, cause)
    candidates = options[:, fitting]
    differing = present & (candidates != candidates[:, :1]).any(axis=1)
    if differing.any():
        fitting = fitting[_the_regular_reading(candidates, present)]
        if len(fitting) > 1:
            index = int(differing.argmax())
            raise DateProblem(index, f"'{words[index]}' can be read as more than one date", True)
    _refuse_half_converted(words, options)
    return int(fitting[0])


def _the_regular_reading(candidates: Array, present: Array) -> Array | slice:
    """With two-digit years, drop a reading that scatters a record which another keeps whole.

    Day-first and month-first are never told apart this way: both can make a regular record.
    """
    if candidates.shape[1] != 2 or present.sum() < 60:
        return slice(None)
    spans = np.ptp(candidates[present], axis=0)
    days = len(np.unique(candidates[present, 0] // DAY))
    whole = spans <= 1.5 * days * DAY
    return whole if days > 144 and whole.sum() == 1 else slice(None)


def _refuse_half_converted(words: Sequence[Any], options: Array) -> None:
    """A spreadsheet in the wrong locale swaps the dates that it can, and leaves the rest as text."""
    typed = [index for index, word in enumerate(plain_words(words)) if isinstance(word, date)]
    left_as_text = np.isnan(options[:, 0]) != np.isnan(options[:, 1])
    if typed and left_as_text.any() and all(words[index].day <= 12 for index in typed):
        raise DateProblem(
            typed[0],
            "dates up to the 12th are spreadsheet dates and later ones are text, which happens "
            "when a spreadsheet swaps day and month on import",
        )


_RUNS = [run.upper().split() for run in languages.spellings("dates", "month_runs")]


def _short(word: Any) -> str:
    return (
        latin_digits(word).upper().rstrip(".*") if isinstance(word, str) and len(word) < 6 else ""
    )


def with_month_names(sheet: Sheet) -> Sheet:
    """Names in place of each run of twelve, in any direction, whichever month it starts with."""
    present = set(map(_short, plain_words(sheet.words)))
    runs = [run for run in _RUNS if present.issuperset(run)]
    if not runs:
        return sheet
    named, short = sheet.codes.copy(), list(map(_short, sheet.words))
    for run in runs:
        marks = np.array([run.index(word) if word in run else -1 for word in short], dtype="int8")
        for cells, target in ((marks[sheet.codes], named), (marks[sheet.codes].T, named.T)):
            for first, way in product(range(12), (1, -1)):
                months = (first + way * np.arange(12)) % 12
                starts = cells[:, : max(cells.shape[1] - 11, 0)]
                rows, columns = np.nonzero(starts == run.index(run[first]))
                for step, month in enumerate(months):
                    fits = cells[rows, columns + step] == run.index(run[month])
                    rows, columns = rows[fits], columns[fits]
                target[rows[:, None], columns[:, None] + np.arange(12)] = len(short) + months
    return replace(sheet, codes=named, words=[*sheet.words, *(name.title() for name in MONTHS)])
