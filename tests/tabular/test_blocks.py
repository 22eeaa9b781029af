"""A text that is split in blocks gives what it gives line by line."""

from dataclasses import asdict
from datetime import datetime, timedelta
from pathlib import Path
from random import Random

import numpy as np
import pytest

from atlas.errors import InputError
from atlas.notes import collecting_notes
from atlas.readers.collect import read_series
from atlas.tabular import cells, delimited
from atlas.tabular.dates import DateProblem, parse_stamps
from atlas.tabular.packed_times import PackedWords, chosen_words

STYLES = (
    "%Y-%m-%d %H:%M",
    "%Y-%m-%dT%H:%M:%SZ",
    "%Y-%m-%d %H:%M:%S.000+02:00",
    "%d/%m/%Y %H:%M",
    "%d.%m.%y %H:%M",
    "%d-%b-%Y %H:%M:%S",
    "{0.month}/{0.day}/%Y {0.hour}:%M",
    "%m/%d/%Y %I:%M %p",
)
ODD_CELLS = (
    *("", " ", "NA", "-", "-999", " 1.5", "1,5", "١٢", "12*", "calm", "1e1", "0.123456789012"),
    *('"7"', '""', ' "7"', '"1,5"', '"a""b"', '"a\nb"', '5"', '"5"x', '"', "\0", "x" * 200),
    *("2020-02-30 00:00", "2020-01-01 25:00", "2020-01-01 00:00.5", "13/13/2020 00:00"),
)
ODD_LINES = ("", "  ", "# serviced", "logger restarted", "Total,1,2", ";;;", "* estimated")


def record(seed):
    """A record's text with, for most seeds, a few things wrong in it."""
    random = Random(seed)
    style, mark = random.choice(STYLES), random.choice(",;\t")
    decimal, quoted = random.choice(".,"), random.random() < 0.3
    step = timedelta(minutes=random.choice((10, 60, 360, 1440)))
    times = [datetime(2020, 1, 12) + step * index for index in range(200)]
    times += times[50:60] * random.randrange(2)
    if random.random() < 0.2:
        random.shuffle(times)
    rows = [["time", "station", "lat", "lon", "wind speed (m/s)", "temperature (°C)"]]
    for time in times:
        values = (f"{v:g}".replace(".", decimal) for v in (31.5, 35.1, time.day / 4, time.hour - 3))
        stamp = time.strftime(style.format(time))
        row = [stamp, "محطة الخليل", *values]
        rows.append([f'"{c}"' if mark in c or (quoted and c == stamp) else c for c in row])
    for _ in range(random.choice((0, 1, 1, 3))):
        random.choice(rows[1:])[random.choice((0, 1, 4, 4, 5, 5))] = random.choice(ODD_CELLS)
    lines = [mark.join(row) for row in rows]
    for _ in range(random.randrange(3)):
        odd = random.choice((*ODD_LINES, lines[0], lines[-1].rpartition(mark)[0]))
        lines.insert(random.randrange(1, len(lines) + 1), odd)
    return "\n".join(lines) + random.choice(("", "\n", "\nSource: the logger\n"))


@pytest.fixture
def both_ways(monkeypatch):
    """What a function gives, or how it fails, line by line and then in small blocks."""

    def outcome(function, opening):
        monkeypatch.setattr(delimited, "OPENING", opening)
        try:
            return function()
        except (InputError, DateProblem) as error:
            return type(error), str(error), getattr(error, "index", None)

    monkeypatch.setattr(delimited, "SMALLEST_BLOCK", 300)
    monkeypatch.setattr(delimited, "LARGEST_BLOCK", 4000)
    monkeypatch.setattr(cells, "CELLS_AT_ONCE", 333)
    return lambda function: (outcome(function, 10**9), outcome(function, 100))


def split(text):
    return delimited.text_sheet(Path("mast.csv"), text, text.split("\n")[:5])


@pytest.mark.parametrize("seed", range(60))
def test_blocks_give_the_same_cells_and_times(both_ways, seed):
    def cells_and_lines():
        sheet = split(record(seed))
        rows = [sheet.text(row) for row in range(len(sheet.codes))]
        return rows, sheet.lines.tolist(), sheet.lengths.tolist(), list(dict.fromkeys(sheet.words))

    def times():
        sheet = split(record(seed))
        codes, which = np.unique(sheet.codes[1:-3, 0], return_inverse=True)
        try:
            found = parse_stamps(chosen_words(sheet.words, codes), (None, "dmy")[seed % 2])
        except DateProblem as problem:
            return str(problem), problem.ambiguous, (which == problem.index).argmax()
        return found.seconds[which], found.offsets[which]

    np.testing.assert_equal(*both_ways(cells_and_lines))
    np.testing.assert_equal(*both_ways(times))


@pytest.mark.parametrize("seed", range(60))
def test_blocks_give_the_same_series_and_messages(both_ways, tmp_path, seed):
    path, encoding = tmp_path / "mast.csv", ("utf-8", "utf-8-sig", "utf-16")[seed % 3]
    path.write_text(record(seed), encoding, newline=("\n", "\r\n")[seed % 2])

    def read():
        with collecting_notes() as notes:
            return [asdict(item) for item in read_series([path], {}).series], list(map(str, notes))

    np.testing.assert_equal(*both_ways(read))


@pytest.mark.parametrize("style", STYLES)
def test_a_long_record_keeps_its_stamps_packed_around_a_line_that_needs_care(style):
    times = [datetime(2020, 1, 1) + timedelta(minutes=10 * index) for index in range(8000)]
    lines = [f"{time.strftime(style.format(time))},5.5,270" for time in times]
    lines[4000] += ',a 5" gauge'
    sheet = split("\n".join(lines))
    assert isinstance(sheet.words, PackedWords) and len(sheet.words.plain) < len(times) / 2
    order = "dmy" if style.startswith("%d") else None
    found = parse_stamps(chosen_words(sheet.words, sheet.codes[:, 0]), order).seconds
    assert (found == np.array(times, dtype="datetime64[s]").astype(float)).all()


def test_a_title_that_comes_again_has_the_same_codes(both_ways):
    rows = [f"2020-01-02 {hour:02}:{minute}0,5.5" for hour in range(24) for minute in range(6)]
    text = "\n".join(["Exported,2021-03-04 05:06", *rows, ""]) * 2
    for sheet in both_ways(lambda: split(text)):
        assert (sheet.codes[0] == sheet.codes[145]).all()
