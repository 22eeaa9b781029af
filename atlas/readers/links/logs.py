"""Opening a link log of any format, in batches that workers can read for themselves."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial

from atlas.cml.link import Link
from atlas.notes import notes_so_far
from atlas.readers.links import binary, tables
from atlas.readers.links.metadata import LinkMaker
from atlas.readers.links.netcdf import HDF5, is_binary
from atlas.readers.source import Source

LINKS_PER_BATCH = 50
Batch = Callable[[], Iterable[Link]]


@dataclass(frozen=True)
class _Loaded:
    links: list[Link]

    def __call__(self) -> Iterable[Link]:
        return self.links


def _from_file(
    read: Callable[[LinkMaker, slice], Iterable[Link]],
    maker: LinkMaker,
    part: slice,
) -> Iterable[Link]:
    return read(LinkMaker(maker.path, maker.hints, notes_so_far()), part)


def link_batches(source: Source, bare: bool = False) -> list[Batch] | None:
    """None if the file is no link log. `bare` admits two columns under any headings."""
    maker = LinkMaker(source.path, source.hints, [])
    if is_binary(source.start):
        read, parts = binary.cmlh5_links, None
        if source.start.startswith(HDF5):
            parts = binary.cmlh5_batches(source.path)
        if parts is None:
            read, parts = binary.netcdf_links, binary.netcdf_batches(source.path)
        return None if parts is None else [partial(_from_file, read, maker, part) for part in parts]
    if (table := tables.log_table(source, bare)) is None:
        return None
    links = list(tables.table_links(table, LinkMaker(source.path, source.hints, notes_so_far())))
    return [
        _Loaded(links[start : start + LINKS_PER_BATCH])
        for start in range(0, len(links), LINKS_PER_BATCH)
    ]
