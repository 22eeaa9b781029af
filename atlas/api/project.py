"""What the public functions share: from their arguments to settings, stations and a region."""

import logging
import os
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import pandas as pd

from atlas.config import Settings, load_settings
from atlas.notes import WARNING_KINDS, Note
from atlas.readers.collect import read_inputs
from atlas.resources import DEFAULT_STATIONS

PathLike = str | os.PathLike[str]
Inputs = PathLike | Iterable[PathLike] | None
RegionLike = PathLike | Sequence[float] | None
LOGGER = logging.getLogger("atlas")


def as_paths(inputs: Inputs) -> list[Path]:
    if isinstance(inputs, str | os.PathLike):
        return [Path(inputs)]
    return [Path(item) for item in inputs or ()]


def as_words(words: str | Iterable[str] | None) -> list[str] | None:
    """A list, or one comma-separated text, as a list."""
    parts = words.split(",") if isinstance(words, str) else words
    return None if parts is None else [part.strip() for part in parts if part.strip()]


def _region_override(region: RegionLike) -> dict[str, Any]:
    if isinstance(region, str) and region.count(",") == 3 and not Path(region).exists():
        return {"region.bounds": region.split(",")}
    return {"region.outline" if isinstance(region, str | os.PathLike) else "region.bounds": region}


def settings_for(
    inputs: Inputs,
    config: PathLike | None,
    with_default: bool,
    region: RegionLike = None,
    **overrides: Any,
) -> Settings:
    """Overrides are named section__setting."""
    given = {name.replace("__", "."): value for name, value in overrides.items()}
    given |= {"inputs": as_paths(inputs) or None, "with_default": with_default or None}
    return load_settings(Path(config) if config else None, given | _region_override(region))


@dataclass(frozen=True)
class Stations:
    table: pd.DataFrame
    files: list[Path]


def load_stations(
    settings: Settings, hints: Mapping[str, Any] | None, notes: list[Note]
) -> Stations:
    paths = list(settings.inputs)
    if settings.with_default or not paths:
        paths.append(DEFAULT_STATIONS)
    return Stations(*read_inputs(paths, hints or {}, settings, notes))


def report(notes: Iterable[Note]) -> None:
    """Pass notes to the `atlas` logger; each record has the note as its `note` attribute."""
    for note in notes:
        level = logging.WARNING if note.kind in WARNING_KINDS else logging.INFO
        LOGGER.log(level, "%s: %s", note.kind.replace("_", " "), note, extra={"note": note})
