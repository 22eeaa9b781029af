"""All that an answer depends on, found without importing the scientific libraries."""

import glob
import hashlib
import os
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

# Past this, hashing the inputs would cost more than it could save.
MOST_BYTES = 200_000_000
# These name other files, which may change unseen.
INDIRECT = (".vrt", ".gti", ".qlr")


def _paths(item: Any) -> Iterator[Path]:
    if isinstance(item, os.PathLike):
        yield Path(item)
    elif isinstance(item, Mapping | list | tuple):
        for part in item.values() if isinstance(item, Mapping) else item:
            yield from _paths(part)


def _files(path: Path) -> list[Path]:
    """With the sidecars and parts that share its name, and whatever a folder or wildcard holds."""
    if path.is_dir():
        return sorted(path.rglob("*"))
    return sorted(
        map(
            Path, glob.glob(str(path)) + glob.glob(f"{glob.escape(str(path.parent / path.stem))}.*")
        )
    )


def _beside(inputs: Iterable[Path]) -> list[tuple[str, int, int]]:
    """A link log takes its metadata from any table in its folder."""
    files = {file for path in inputs if path.is_file() for file in path.parent.iterdir()}
    return [(str(f), f.stat().st_size, f.stat().st_mtime_ns) for f in sorted(files) if f.is_file()]


def with_contents(question: Any, inputs: Iterable[Path], hints: Mapping[str, Any]) -> Any:
    """The question with a checksum of every file that it names; None if that cannot be had."""
    try:
        named = [
            *_paths(question),
            *(Path(str(v)) for v in hints.values() if os.path.isfile(str(v))),
        ]
        files = [file for path in named for file in _files(path) if file.is_file()]
        indirect = any(file.suffix.lower() in INDIRECT for file in files)
        if indirect or sum(file.stat().st_size for file in files) > MOST_BYTES:
            return None
        checksums = [(file, hashlib.sha256(file.read_bytes()).digest()) for file in files]
        neighbours = _beside(inputs)
    except OSError:
        return None
    return question, repr(hints), checksums, neighbours
