"""Arguments and reporting that all public functions share."""

import logging
import os
from collections.abc import Iterable
from pathlib import Path

from atlas.notes import WARNING_KINDS, Note

PathLike = str | os.PathLike[str]
Inputs = PathLike | Iterable[PathLike] | None
LOGGER = logging.getLogger("atlas")


def as_paths(inputs: Inputs) -> list[Path]:
    if isinstance(inputs, str | os.PathLike):
        return [Path(inputs)]
    return [Path(item) for item in inputs or ()]


def as_words(words: str | Iterable[str] | None) -> list[str] | None:
    """A list, or one comma-separated text, as a list."""
    parts = words.split(",") if isinstance(words, str) else words
    return None if parts is None else [part.strip() for part in parts if part.strip()]


def report(notes: Iterable[Note]) -> None:
    """Pass notes to the `atlas` logger; each record has the note as its `note` attribute."""
    for note in dict.fromkeys(notes):
        level = logging.WARNING if note.kind in WARNING_KINDS else logging.INFO
        LOGGER.log(level, "%s: %s", note.kind.replace("_", " "), note, extra={"note": note})
