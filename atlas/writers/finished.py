"""A finished atlas in the cache, for when the same one is asked for again."""

import json
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Any

from atlas.cache import MOST_BYTES, Cache, key_of
from atlas.notes import Note
from atlas.pipeline.results import require_space
from atlas.workers import Workers


@dataclass(frozen=True)
class Finished:
    """`described` is the manifest's account of the atlas itself."""

    described: dict[str, Any]
    notes: list[Note]
    files: dict[str, bytes]

    def write(self, folder: Path, workers: Workers) -> None:
        require_space(folder, sum(map(len, self.files.values())))
        for name in workers.track("From the cache", list(self.files)):
            (folder / name).parent.mkdir(parents=True, exist_ok=True)
            (folder / name).write_bytes(self.files[name])


class Shelf:
    """The place of one atlas. `question` is all that it depends on, or None if that is unknown."""

    def __init__(self, cache: Cache, question: Any) -> None:
        self._cache = Cache() if question is None else cache
        self._key = key_of("atlas", question, date.today().year)  # the book's cover has the year

    def take(self) -> Finished | None:
        if (entry := self._cache.read(self._key)) is None:
            return None
        described, notes, checksums = json.loads(entry)
        files = {}
        for name, checksum in checksums.items():
            if (content := self._cache.read(checksum)) is None:
                return None
            files[name] = content
        return Finished(described, [Note(**note) for note in notes], files)

    def put(self, described: dict[str, Any], notes: list[Note], folder: Path) -> None:
        paths = [path for path in folder.rglob("*") if path.is_file()]
        if self._cache.folder is None or sum(p.stat().st_size for p in paths) > MOST_BYTES / 2:
            return
        checksums = {
            path.relative_to(folder).as_posix(): self._cache.write_file(path.read_bytes())
            for path in paths
        }
        entry = described, [note.to_dict() for note in notes], checksums
        self._cache.write(self._key, json.dumps(entry).encode())
