"""A finished atlas in the cache, for when the same one is asked for again."""

import json
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from atlas.cache.keys import key_of
from atlas.cache.store import MOST_BYTES, Cache
from atlas.notes import Note


@dataclass(frozen=True)
class CachedAtlas:
    """`described` is the manifest's account of the atlas itself."""

    described: dict[str, Any]
    notes: list[Note]
    files: dict[str, bytes]

    def write(self, folder: Path, track: Callable[[str, list[str]], Iterable[str]]) -> None:
        for name in track("From the cache", list(self.files)):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(self.files[name])


class AtlasEntry:
    """The entry of one atlas. `key_parts` are all that it depends on, or None if that is unknown."""

    def __init__(self, cache: Cache, key_parts: Any) -> None:
        self._cache = Cache() if key_parts is None else cache
        self._key = key_of("atlas", key_parts, date.today().year)  # the book's cover has the year

    def read(self) -> CachedAtlas | None:
        if (entry := self._cache.read(self._key)) is None:
            return None
        described, notes, checksums = json.loads(entry)
        files = {}
        for name, checksum in checksums.items():
            if (content := self._cache.read(checksum)) is None:
                return None
            files[name] = content
        return CachedAtlas(described, [Note(**note) for note in notes], files)

    def write(self, described: dict[str, Any], notes: list[Note], folder: Path) -> None:
        paths = [path for path in folder.rglob("*") if path.is_file()]
        if self._cache.folder is None or sum(p.stat().st_size for p in paths) > MOST_BYTES / 2:
            return
        checksums = {
            path.relative_to(folder).as_posix(): self._cache.write_file(path.read_bytes())
            for path in paths
        }
        entry = described, [note.to_dict() for note in notes], checksums
        self._cache.write(self._key, json.dumps(entry).encode())
