"""Tables of annual values alone, as yearbooks give them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from atlas.readers.tables import time_columns
from atlas.readers.tables.station_columns import Rows, groups, split_off_summaries
from atlas.readers.tables.subject import column_values, row_meanings, titles
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import NAMING, Heading, says_annual, title_meaning
from atlas.stations.series import Place, Series
from atlas.tabular.dates import MONTH_NUMBERS
from atlas.tabular.words import tokens


def _with_year_as_value(table: Table) -> Table:
    """A column 'Year' holds the year's value where no other column holds any."""
    year = table.column("year")
    if year is None or table.column("data", "annual", "value") is not None:
        return table
    values = table.numbers(year)
    values = values[np.isfinite(values)]
    are_years = ((values % 1 == 0) & (values > 1800) & (values <= date.today().year)).all()
    if are_years and table.column("variable") is None:
        return table
    headings = list(table.headings)
    headings[year] = replace(headings[year], role="annual")
    return replace(table, headings=headings)


def _annual_columns(table: Table) -> list[int]:
    """The columns of values that a heading, a title or a column of years shows to be annual."""
    said = table.column("year") is not None or any(
        says_annual(text) and MONTH_NUMBERS.keys().isdisjoint(tokens(text))
        for _, text in titles(table)
    )
    named = table.column("variable")
    said |= named is not None and bool(table.matching(named, says_annual).all())
    found = [
        column
        for column, item in enumerate(table.headings)
        if item.role in ("data", "annual", "value")
        and (said or says_annual(f"{item.text} {item.unit}", or_year=True))
    ]
    has_subject = (
        named is not None
        or table.source.hints.variable
        or any(title_meaning(text) for _, text in titles(table))
    )
    with_variable = [column for column in found if table.headings[column].variable]
    # A list of stations may have a column 'Total' or 'Year' that is about something else.
    return with_variable or (found[:1] if has_subject or table.column("lat", "x") is None else [])


def read_annual(table: Table, default: Place, details: Mapping[str, Any]) -> list[Series] | None:
    """None unless the table holds values, and says that they are annual."""
    if not len(table.rows) or (table.column(*NAMING, "lat", "x", "year") is None):
        return None
    table, totals = split_off_summaries(table, table.column(*NAMING, "year"))
    table = _with_year_as_value(table)
    if not (columns := _annual_columns(table)):
        return None
    if len(totals.rows):
        table.source.note("skipped", f"{len(totals.rows)} rows of totals or means")
    others = (c for role in ("", "data", "annual", "value") for c in table.columns(role))
    table.list_unused([column for column in others if column not in columns])
    year = table.column("year")
    years = None if year is None else time_columns.years_of(table, year)
    rows, found = Rows(table, default, details), []
    for column in columns:
        own = table.headings[column]
        meanings: list[Heading] = [replace(own, role="data")]
        which = np.zeros(len(table.rows), dtype=int)
        if not own.variable:
            meanings, which = row_meanings(table, annual=True)
            meanings = [replace(item, unit=own.unit or item.unit) for item in meanings]
        values = column_values(table, column, meanings, which)
        apart = np.arange(len(values)) if years is None else rows.place_of
        for group in groups(apart, which, rows.own["unit"], rows.own["height"]):
            if years is not None and len(set(years[group])) < len(group):
                cure = "Add a column for the month or the station, or remove the row."
                raise table.error("a year comes twice for one station", cure, group[-1])
            found += rows.annual_series(
                group[0],
                meanings[which[group[0]]],
                values[group],
                None if years is None else years[group],
            )
    return found
