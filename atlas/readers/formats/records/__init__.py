"""Weather services' station records."""

from atlas.readers.formats.records.pmd import read_pmd
from atlas.readers.source import Reader

READERS: tuple[Reader, ...] = (read_pmd,)
