"""Results kept in the user's cache folder, under a key of everything that they depend on.

Entries are JSON or finished files, never pickles. Whatever is wrong with the folder or with an
entry only means that the result is computed again.
"""

import contextlib
import dataclasses
import hashlib
import json
import os
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from platformdirs import user_cache_path

from atlas.cache.keys import key_of

MOST_BYTES = 300_000_000
CHECK_BYTES = 32


def _check(key: str, content: bytes) -> bytes:
    digest = hashlib.sha256(key.encode())
    digest.update(content)
    return digest.digest()


@dataclasses.dataclass(frozen=True)
class Cache:
    """Without a folder it keeps nothing."""

    folder: Path | None = None

    @classmethod
    def of_user(cls, bypassed: bool = False) -> "Cache":
        if bypassed:
            return cls()
        chosen = os.environ.get("ATLAS_CACHE_DIR")
        return cls(Path(chosen or user_cache_path("solar-wind-atlas", appauthor=False), "results"))

    def read(self, key: str) -> bytes | None:
        if self.folder is None:
            return None
        try:
            with (self.folder / key).open("rb", buffering=0) as file:
                check, content = file.read(CHECK_BYTES), file.readall()
        except OSError:
            return None
        with contextlib.suppress(OSError):
            os.utime(self.folder / key)  # what is in use is pruned last
        return content if check == _check(key, content) else None

    def write(self, key: str, content: bytes) -> None:
        if self.folder is None:
            return
        partial = self.folder / f"{key}.{uuid.uuid4().hex}"
        with contextlib.suppress(OSError):
            self.folder.mkdir(parents=True, exist_ok=True)
            try:
                partial.write_bytes(_check(key, content) + content)
                partial.replace(self.folder / key)
            finally:
                partial.unlink(missing_ok=True)

    def write_file(self, content: bytes) -> str:
        """Keep it once, however many entries lead to it. Returns its key."""
        if self.read(key := hashlib.sha256(content).hexdigest()) is None:
            self.write(key, content)
        return key

    def data(self, about: Any, compute: Callable[[], Any]) -> Any:
        """What `compute` gives, as JSON gives it back, so that a first run equals a second."""
        key = key_of(about) if self.folder else ""
        if (content := self.read(key)) is None:
            content = json.dumps(compute(), default=_plain).encode()
            self.write(key, content)
        return json.loads(content)

    def prune(self) -> None:
        """Remove the entries that were used longest ago, down to the limit."""
        with contextlib.suppress(OSError):
            entries = [(path.stat(), path) for path in self.folder.iterdir()] if self.folder else []
            total = 0
            for found, path in sorted(entries, key=lambda entry: -entry[0].st_mtime):
                if (total := total + found.st_size) > MOST_BYTES:
                    path.unlink()


def _plain(item: Any) -> Any:
    if dataclasses.is_dataclass(item):
        return {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
    return item.tolist()
