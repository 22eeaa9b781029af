"""Columns that cannot be taken as they stand, since only their archive's reader knows their unit."""

from atlas.readers.formats.records.described import described_variable
from atlas.readers.formats.records.ghcn import read_ghcn
from atlas.readers.formats.records.ghcn_elements import ELEMENTS
from atlas.readers.reading import Source
from atlas.tabular.words import key


def archive_variable(source: Source, heading: str) -> str | None:
    """The variable of a column, if the file is an archive's and the heading one of its codes."""
    if variable := described_variable(source, heading):
        return variable
    if key(heading) in ELEMENTS and read_ghcn(source) is not None:
        return ELEMENTS[key(heading)].variable
    return None
