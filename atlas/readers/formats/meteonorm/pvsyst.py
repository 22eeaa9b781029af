"""Meteonorm's hourly export for PVsyst."""

import re

import numpy as np

from atlas.readers.formats.meteonorm.symbols import (
    NUMBER,
    flag_future_climate,
    read_counted_hours,
    symbol_heading,
)
from atlas.readers.reading import Source
from atlas.readers.tables.table import Table
from atlas.stations.series import Place, Reading
from atlas.tabular.cells import make_sheet

_PVSYST = re.compile(rf"{NUMBER},\s*{NUMBER},\s*{NUMBER},\s*{NUMBER},.*")


def read_pvsyst(source: Source) -> Reading | None:
    """A name, a position, three rows of monthly means, then Gh, Dh, Ta and FF by the hour."""
    head = source.head
    position = _PVSYST.fullmatch(head[1].strip()) if len(head) > 6 else None
    if not position or not all(line.count(",") == 11 for line in head[2:5]) or "," in head[5]:
        return None
    lat, west, elevation = map(float, position.groups()[:3])
    name = head[0].strip('" ')
    lines = [(n, line.split()) for n, line in enumerate(source.text.split("\n"), 1) if line.strip()]
    sheet = make_sheet(source.path, "", lines[5:], "\t")
    headings = [symbol_heading(symbol) for symbol in ("G_Gh", "G_Dh", "Ta", "FF")][
        : sheet.codes.shape[1]
    ]
    table = Table(source, sheet, headings, np.arange(len(sheet.codes)), [])
    flag_future_climate(source, name)
    return read_counted_hours(
        table, Place(name, name, lat, -west, elevation)
    )  # west is positive here
