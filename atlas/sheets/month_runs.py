"""Months written as initials or Roman numerals, which only their order makes plain."""

from dataclasses import replace

import numpy as np

from atlas.periods import MONTHS
from atlas.sheets import languages
from atlas.sheets.cells import Sheet
from atlas.sheets.words import latin_digits

_RUNS = [run.upper().split() for run in languages.spellings("dates", "month_runs")]


def with_month_names(sheet: Sheet) -> Sheet:
    """Names in place of each run of twelve, across or down, whichever month it starts with."""
    short = [
        latin_digits(word).upper().rstrip(".*") if isinstance(word, str) and len(word) < 6 else ""
        for word in sheet.words
    ]
    present = set(short)
    runs = [run for run in _RUNS if present.issuperset(run)]
    if not runs:
        return sheet
    named = sheet.codes.copy()
    for run in runs:
        marks = np.array([run.index(word) if word in run else -1 for word in short], dtype="int8")
        for cells, target in ((marks[sheet.codes], named), (marks[sheet.codes].T, named.T)):
            for first in range(12):
                months = np.roll(np.arange(12), -first)
                starts = cells[:, : max(cells.shape[1] - 11, 0)]
                rows, columns = np.nonzero(starts == run.index(run[first]))
                for step, month in enumerate(months):
                    fits = cells[rows, columns + step] == run.index(run[month])
                    rows, columns = rows[fits], columns[fits]
                target[rows[:, None], columns[:, None] + np.arange(12)] = len(short) + months
    return replace(sheet, codes=named, words=[*sheet.words, *(name.title() for name in MONTHS)])
