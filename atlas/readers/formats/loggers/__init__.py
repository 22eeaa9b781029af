"""Loggers' and masts' own files."""

from atlas.readers.source import Reader

READERS: tuple[Reader, ...] = ()
