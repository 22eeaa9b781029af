"""The paths and words that public functions take."""

import os
from collections.abc import Iterable
from pathlib import Path

from atlas.errors import InputError
from atlas.options import Inputs as Inputs
from atlas.options import PathLike as PathLike


def as_path(file: object) -> Path:
    if not isinstance(file, str | os.PathLike):
        cure = "Give its path, or a table as a DataFrame."
        raise InputError(f"a {type(file).__name__} is not a file", cure)
    return Path(file)


def as_paths(inputs: Inputs) -> list[Path]:
    if inputs is None:
        return []
    if isinstance(inputs, str) or hasattr(inputs, "columns") or not isinstance(inputs, Iterable):
        return [as_path(inputs)]
    return [as_path(item) for item in inputs]


def as_words(words: str | Iterable[str] | None) -> list[str] | None:
    """A list, or one comma-separated text, as a list."""
    parts = words.split(",") if isinstance(words, str) else words
    return None if parts is None else [part.strip() for part in parts if part.strip()]
