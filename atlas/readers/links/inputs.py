"""Opening all the link logs that a command is given."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from atlas.errors import InputError
from atlas.notes import notes_so_far
from atlas.readers.hints import hints_for, how_to_supply
from atlas.readers.links.logs import Batch, link_batches
from atlas.sheets.source import Source


def open_logs(paths: Sequence[Path], hints: Mapping[str, Any] | None) -> list[tuple[Path, Batch]]:
    found = []
    for path in paths:
        batches = link_batches(
            Source(path, hints_for(path, hints or {}), notes_so_far()), bare=True
        )
        if not batches:
            cure = how_to_supply(path, column__HEADING="rsl")
            raise InputError("it has no received levels", f"If a column holds them: {cure}", path)
        found += [(path, batch) for batch in batches]
    if not found:
        raise InputError("no link log is given", "Name a file.")
    return found
