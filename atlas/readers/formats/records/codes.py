"""Columns that cannot be taken as they stand, since only their archive's reader knows their unit."""

from atlas.readers.formats.records import ghcn, ghcn_elements, gsod, meteostat
from atlas.readers.reading import Source
from atlas.tabular.words import key

_ARCHIVES = (
    (gsod.read_gsod, {code: column[0] for code, column in gsod.COLUMNS.items()}),
    (ghcn.read_ghcn, {code: item.variable for code, item in ghcn_elements.ELEMENTS.items()}),
    (meteostat.read_meteostat, {code: column[0] for code, column in meteostat.COLUMNS.items()}),
)


def archive_variable(source: Source, heading: str) -> str | None:
    """The variable of a column, if the file is an archive's and the heading one of its codes."""
    for reader, variables in _ARCHIVES:
        if key(heading) in variables and reader(source) is not None:
            return variables[key(heading)]
    return None
