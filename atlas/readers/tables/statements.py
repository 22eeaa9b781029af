"""Completing a variable's meaning with what titles, sensor blocks and footnotes say of it."""

from dataclasses import replace
from itertools import takewhile

from atlas.readers.tables.positions import stated_place, title_pairs
from atlas.readers.tables.remarks import Remark, channel_of, remarks, with_legends
from atlas.readers.tables.stated_heights import height_from
from atlas.readers.tables.stated_units import unit_from
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import Heading


class Statements:
    """What the text around one table says."""

    def __init__(self, table: Table) -> None:
        self._table, self._remarks = table, remarks(table)
        variables = {item.variable for item in table.headings if item.variable}
        named = table.column("variable")
        self._alone = len(variables) <= 1 and (named is None or len(table.distinct(named)[0]) == 1)
        self._known: dict[tuple[Heading, bool], Heading] = {}

    def _earlier(self, variable: str, any_station: bool = False) -> list[Remark]:
        """What the sheet's first title says of a variable. A height there that follows a
        station's name is that station's alone."""
        if (first := self._table.opening) is None:
            return []
        general = takewhile(
            lambda cells: not stated_place(title_pairs([cells])).station, first.title
        )
        alike = [item.variable for item in first.headings] == [
            item.variable for item in self._table.headings
        ]
        found = remarks(first if any_station else replace(first, title=list(general)))
        return [r for r in found if variable in r.about or (alike and not r.about)]

    def completed(self, meaning: Heading, has_height: bool = False) -> Heading:
        """`has_height` if the row gives one of its own."""
        if (meaning, has_height) not in self._known:
            channel = channel_of(meaning)
            own = [r for r in self._remarks if channel is None or r.channel in (None, channel)]
            unit = unit_from(self._table, own, meaning, self._alone)
            if not unit and (earlier := self._earlier(meaning.variable, any_station=True)):
                unit = unit_from(self._table, earlier, meaning, self._alone)
            found = replace(meaning, unit=unit)
            for said in () if has_height else (own, self._earlier(meaning.variable)):
                found = replace(found, height=height_from(self._table, said, found))
            self._known[meaning, has_height] = found
        return self._known[meaning, has_height]


def with_explained_columns(table: Table) -> Table:
    """The table with its legends applied, and each channel's unit and height in its heading."""
    table = with_legends(table)
    stated = Statements(table)
    headings = [
        stated.completed(item) if item.role == "data" and channel_of(item) is not None else item
        for item in table.headings
    ]
    return replace(table, headings=headings)
