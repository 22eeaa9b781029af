"""Splitting many lines of a long text at once, with NumPy, into the cells that `csv` would give."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.lib.stride_tricks import sliding_window_view

from atlas.arrays import Array
from atlas.tabular.packed_times import PER_PATTERN, Pattern

LONGEST_CELL = 96  # bytes
SHORTEST_STAMP, LONGEST_STAMP = 11, 40
# A pattern of stamps must earn its place, and a block of many patterns is no record.
FEWEST_STAMPS, MOST_TRIES, MOST_PATTERNS = 4, 32, 10_000
_NEWLINE, _QUOTE, _SPACE, _COLON, _ZERO = b'\n" :0'
_FIRST_BYTES = np.array([256**count - 1 for count in range(9)], dtype="uint64")
# No UTF-8 text has the byte FF, so numbers from here on are never a short cell's bytes.
_LONG = np.uint64(0xFF << 56)


@dataclass(frozen=True)
class Block:
    """`cells` index `texts`, which are in order of appearance, or are -1 for the next stamp."""

    cells: Array
    texts: list[str]
    stamps: Array
    lengths: Array


def _bounds(data: Array, mark: int) -> tuple[Array, Array, Array] | None:
    """Each cell's start and size, and each line's count. None unless quotes enclose whole cells."""
    is_end = (data == mark) | (data == _NEWLINE)
    ends = np.flatnonzero(is_end)
    quotes = np.flatnonzero(data == _QUOTE)
    if len(quotes):
        # Before the first byte, index -1 finds the last line's end.
        if len(quotes) % 2 or not (is_end[quotes[::2] - 1] & is_end[quotes[1::2] + 1]).all():
            return None
        inside = np.logical_xor.accumulate(data == _QUOTE)[ends]
        if (data[ends[inside]] == _NEWLINE).any():
            return None
        ends = ends[~inside]
    starts = np.append(0, ends[:-1] + 1)
    if (ends - starts).max() > LONGEST_CELL:
        return None
    lengths = np.diff(np.flatnonzero(data[ends] == _NEWLINE), prepend=-1)
    spaced = np.flatnonzero(data[starts] == _SPACE)
    while len(spaced):
        starts[spaced] += 1
        spaced = spaced[data[starts[spaced]] == _SPACE]
    if len(quotes):
        quoted = data[starts] == _QUOTE
        starts, ends = starts + quoted, ends - quoted
    return starts, ends - starts, lengths


def _stamps(
    data: Array, starts: Array, sizes: Array, patterns: dict[Pattern, int], unpacked: Array
) -> tuple[Array, Array]:
    """The cells that are time stamps, and those stamps packed. New patterns are added."""
    likely = np.flatnonzero(sizes >= SHORTEST_STAMP)
    likely = likely[data[starts[likely]] - _ZERO < 10]
    starts, sizes = starts[likely], sizes[likely]
    packed = np.full(len(likely), -1, dtype="int64")
    has_clock = np.any([data[starts + place] == _COLON for place in range(8, 15)], axis=0)
    waiting = np.flatnonzero(has_clock & (sizes <= LONGEST_STAMP))
    for _ in range(MOST_TRIES):
        if not len(waiting) or len(patterns) >= MOST_PATTERNS:
            break
        size = sizes[waiting[0]]
        cells = sliding_window_view(data, size)
        if (pattern := Pattern.of(cells[starts[waiting[0]]].tobytes().decode("latin-1"))) is None:
            waiting = waiting[1:]
            continue
        alike = np.flatnonzero(sizes[waiting] == size)
        fits, digits = pattern.pack(cells[starts[waiting[alike]]])
        if len(digits) >= FEWEST_STAMPS:
            first = patterns.setdefault(pattern, len(patterns)) * PER_PATTERN
            near = unpacked[(digits.min() <= unpacked) & (unpacked <= digits.max())]
            packed[waiting[alike[fits]]] = np.where(np.isin(digits, near), -1, first + digits)
        waiting = np.delete(waiting, alike[fits])
    return likely[packed >= 0], packed[packed >= 0]


def split_block(
    text: str, mark: str, patterns: dict[Pattern, int], unpacked: Array
) -> Block | None:
    """Whole lines, or None if any needs care. Stamps with the digits in `unpacked` stay text."""
    if "\0" in text or not text.endswith("\n"):
        return None
    raw = text.encode(errors="surrogatepass") + bytes(LONGEST_CELL + 8)
    data = np.frombuffer(raw, dtype="uint8")
    if (bounds := _bounds(data[: -LONGEST_CELL - 8], ord(mark))) is None:
        return None
    starts, sizes, lengths = bounds
    stamped, stamps = _stamps(data, starts, sizes, patterns, unpacked)
    sizes[stamped] = 0
    # Eight bytes make one number, which is quick to compare; longer cells take several turns.
    eights = np.ndarray(len(raw) - 7, dtype="<u8", buffer=raw, strides=(1,))
    keys = eights[starts] & _FIRST_BYTES.take(sizes, mode="clip")
    long_texts = []
    if len(long := np.flatnonzero(sizes > 8)):
        starts, sizes, labels = starts[long], sizes[long], pd.factorize(keys[long])[0]
        for done in range(8, sizes.max(), 8):
            more = eights[starts + done] & _FIRST_BYTES.take(sizes - done, mode="clip")
            labels = pd.factorize(labels * len(long) + pd.factorize(more)[0])[0]
        keys[long] = _LONG + labels.astype("uint64")
        first = np.flatnonzero(np.diff(np.maximum.accumulate(labels), prepend=-1))
        spans = zip(starts[first].tolist(), sizes[first].tolist(), strict=True)
        long_texts = [raw[start : start + size] for start, size in spans]
    cells, distinct = pd.factorize(keys, size_hint=16_384)
    written = distinct.astype("<u8").view("S8").tolist()
    for index, long_text in zip(np.flatnonzero(distinct >= _LONG), long_texts, strict=True):
        written[index] = long_text
    texts = b"\n".join(written).decode(errors="surrogatepass").split("\n")
    cells[stamped] = -1
    return Block(cells, texts, stamps, lengths)
