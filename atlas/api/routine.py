"""Which notes are not about anything that the user gave."""

from collections.abc import Collection, Iterable
from pathlib import Path

from atlas.config import Settings
from atlas.notes import WARNING_KINDS, Note
from atlas.resources import DEFAULT_STATIONS


def routine_notes(
    notes: Iterable[Note], settings: Settings, files: Iterable[Path], shipped: Collection[str]
) -> set[Note]:
    """Those on the default stations and on the usual method, which any run would give."""
    own_files = {path.name for path in files if path != DEFAULT_STATIONS}

    def is_routine(note: Note) -> bool:
        if note.station:
            return note.station in shipped
        if note.file:
            return note.file == DEFAULT_STATIONS.name and note.file not in own_files
        if note.kind == "adjusted":
            return not settings.inputs
        return note.kind not in WARNING_KINDS or not (settings.inputs or settings.region.is_own)

    return set(filter(is_routine, notes))
