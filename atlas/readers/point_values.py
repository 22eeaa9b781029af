"""Points with values, from columns that the user names."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from atlas.arrays import Array
from atlas.geo.projection import parse_crs
from atlas.notes import add_note, notes_so_far
from atlas.readers.hints import hints_for
from atlas.readers.tables.named_columns import named_columns
from atlas.readers.tables.table import Table
from atlas.sheets.source import Source


def read_points(path: Path, names: Sequence[str], crs: str | None) -> tuple[Table, Array]:
    """The named columns as numbers; the first two are x and y."""
    table, columns = named_columns(Source(path, hints_for(path, {}), notes_so_far()), names)
    if crs is None and [table.headings[column].role for column in columns[:2]] == ["lon", "lat"]:
        message = "longitude and latitude are taken as a plane; for degrees, add --crs EPSG:4326"
        add_note("flagged", message, file=path.name)
    degrees = crs is not None and parse_crs(crs).is_geographic
    numbers = [
        table.angles(column, ("EW", "NS")[index])
        if degrees and index < 2
        else table.numbers(column)
        for index, column in enumerate(columns)
    ]
    if degrees and (wrong := (np.abs(numbers[0]) > 360) | (np.abs(numbers[1]) > 90)).any():
        cure = "Check --crs, and that --x is the longitude."
        raise table.error("this is no longitude and latitude", cure, int(wrong.argmax()))
    return table, np.column_stack(numbers)
