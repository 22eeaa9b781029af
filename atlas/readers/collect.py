"""Reading files and folders."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from atlas.errors import InputError
from atlas.notes import Note
from atlas.readers.formats import downloads, gis, loggers, meteonorm, records, typical_years
from atlas.readers.hints import Hints, hints_for
from atlas.readers.links.as_stations import read_link_log
from atlas.readers.locate import locate
from atlas.readers.source import Reader, Source
from atlas.readers.tables.layouts import read_tables
from atlas.readers.tables.positions import hinted_place
from atlas.readers.tables.station_columns import check_station_count
from atlas.resources import DEFAULT_STATIONS
from atlas.sheets.refusal import NotClimateData
from atlas.stations import climatology
from atlas.stations.series import Place, Reading, Series

# Tried in order; what none claims is read as a table. Readers that ask for `source.sheets` before
# they know the file come last, since that refuses a file that is no table.
READERS: tuple[Reader, ...] = (
    *gis.READERS,
    *downloads.READERS,
    *loggers.READERS,
    *typical_years.READERS,
    *meteonorm.READERS,
    read_link_log,
    *records.READERS,
)
# Parts of another file, which is read in their place.
COMPANIONS = (".toml", ".shx", ".dbf", ".prj", ".cpg", ".qix", ".qmd", ".sbn", ".sbx")
DOCUMENTS = (".md", ".html", ".htm", ".xml", ".qml", ".py", ".svg", ".rtf", ".tex", ".ipynb")


@dataclass(frozen=True)
class Collected:
    series: list[Series]
    files: list[Path]


def _walk(folder: Path, notes: list[Note]) -> Iterator[Path]:
    for root, folders, files in os.walk(folder):
        if Path(root) != folder and {"manifest.json", "sites.csv"} <= set(files):
            notes.append(Note("skipped", "it holds an atlas", file=Path(root).name))
            folders.clear()
            continue
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__")))
        for name in sorted(files):
            path = Path(root, name)
            hidden = name.startswith((".", "~$"))
            if path.is_file() and not hidden and path.suffix.lower() not in COMPANIONS:
                yield path


def _read_file(source: Source) -> Reading:
    if source.path.suffix.lower() in DOCUMENTS:
        raise NotClimateData("it is a document", "Save its table as CSV or xlsx.", source.path)
    for reader in READERS:
        if (reading := reader(source)) is not None:
            return reading
    return read_tables(source)


def read_series(paths: Sequence[Path], given: Mapping[str, Any], notes: list[Note]) -> Collected:
    """Every series in the inputs, with records joined and screened. Some may lack a position."""
    found: dict[Path, tuple[Path, bool]] = {}
    for path in paths:
        if not path.exists():
            raise InputError("there is no such file or folder", "Check the path.", path)
        for file in _walk(path, notes) if path.is_dir() else [path]:
            found.setdefault(file.resolve(), (file, path.is_dir()))
    everything, files = Reading(), []
    hinted: dict[Path, Place] = {}
    for path, in_folder in found.values():
        said: list[Note] = []
        hints = Hints() if path == DEFAULT_STATIONS else hints_for(path, given)
        try:
            if hints.skip:
                notes.append(Note("skipped", "as asked", file=path.name))
                continue
            source = Source(path, hints, said)
            reading, hinted[path] = _read_file(source), hinted_place(source)
        except NotClimateData as refusal:
            if not in_folder:
                raise
            cure = f". {refusal.cure}" if "variable" in refusal.cause else ""
            notes.append(Note("skipped", f"{refusal.cause}{cure}", file=path.name))
            continue
        notes.extend(dict.fromkeys(said))
        everything.series += reading.series
        everything.places += reading.places
        files.append(path)
    if not everything.series:
        reasons = "; ".join(str(note) for note in notes if note.kind in ("skipped", "dropped"))
        raise InputError(
            f"no station data were found{f' ({reasons[:600]})' if reasons else ''}",
            "Give monthly values or dated records; `atlas init` writes a template.",
            ", ".join(map(str, paths)),
        )
    said = []
    series = locate(everything.series, everything.places, hinted, said)
    notes.extend(dict.fromkeys(said))
    check_station_count(len({repr(item.place) for item in series}), ", ".join(map(str, paths)))
    return Collected(
        [climatology.screened(s, notes) for s in climatology.joined(series, notes)], files
    )
