"""Free downloads of modelled climate."""

from atlas.readers.source import Reader

READERS: tuple[Reader, ...] = ()
