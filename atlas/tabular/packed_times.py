"""The time stamps of a long record, kept as a number each and written out only when asked for."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from atlas.arrays import Array

STAMP = re.compile(
    r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.](?:\d\d?|[A-Za-z]{3})[-/.]\d\d(?:\d\d)?)"
    r"([ T]\d\d?:\d\d(?::\d\d)?)"
    r"((?:(?<=:\d\d:\d\d)\.\d{1,6})?(?: ?[AP]M)?(?:Z| ?UTC| ?[-+]\d\d:?\d\d)?)",
    re.ASCII,
)
# A packed stamp's decimal digits are its pattern's index, eight of the date and six of the clock.
PER_DATE, PER_PATTERN = 10**6, 10**14
_ONLY_DIGITS = dict.fromkeys(code for code in range(128) if not chr(code).isdigit())


@dataclass(frozen=True)
class Pattern:
    """How stamps are written: date and clock with 0 for each digit, then any zone as it is."""

    date: str
    clock: str
    rest: str

    @classmethod
    def of(cls, text: str) -> "Pattern | None":
        if not (found := STAMP.fullmatch(text)):
            return None
        return cls(re.sub(r"\d", "0", found[1]), re.sub(r"\d", "0", found[2]), found[3])

    def written_date(self, stamp: int) -> str:
        return _filled(self.date, stamp % PER_PATTERN // PER_DATE)

    def written(self, stamp: int) -> str:
        return self.written_date(stamp) + _filled(self.clock, stamp % PER_DATE) + self.rest

    def pack(self, cells: Array) -> tuple[Array, Array]:
        """Which rows of bytes are written this way, and the digits of those as one number."""
        blank = np.frombuffer((self.date + self.clock + self.rest).encode(), dtype="uint8")
        worth = np.zeros(len(blank), dtype="int64")
        for start, part, unit in ((0, self.date, PER_DATE), (len(self.date), self.clock, 1)):
            places = [start + index for index, mark in enumerate(part) if mark == "0"]
            worth[places[::-1]] = unit * 10 ** np.arange(len(places), dtype="int64")
        digits = np.ascontiguousarray(cells.T) - blank[:, None]
        fits = (digits <= np.where(worth, 9, 0).astype("uint8")[:, None]).all(axis=0)
        return fits, np.einsum("i,ij->j", worth[worth > 0], digits[worth > 0])[fits]


def digits_of(texts: Iterable[str]) -> list[int]:
    """What `Pattern.pack` gives for those of these texts that are stamps."""
    stamps = filter(None, map(STAMP.fullmatch, texts))
    parts = ([int(found[i].translate(_ONLY_DIGITS)) for i in (1, 2)] for found in stamps)
    return [date * PER_DATE + clock for date, clock in parts]


def _filled(blank: str, number: int) -> str:
    return blank.replace("0", "%s") % tuple(str(number).zfill(blank.count("0")))


@dataclass(frozen=True, eq=False)
class PackedWords(Sequence[Any]):
    """A sheet's words. Each entry is a packed stamp or, if negative, `~index` of a plain word."""

    entries: Array
    plain: list[Any]
    patterns: list[Pattern]

    def _word(self, entry: int) -> Any:
        if entry < 0:
            return self.plain[~entry]
        return self.patterns[entry // PER_PATTERN].written(entry)

    def __len__(self) -> int:
        return len(self.entries)

    def __getitem__(self, index: Any) -> Any:
        found = self.entries[index].tolist()
        return list(map(self._word, found)) if isinstance(index, slice) else self._word(found)

    def __iter__(self) -> Iterator[Any]:
        return map(self._word, map(int, self.entries))


def chosen_words(words: Sequence[Any], codes: Array) -> Sequence[Any]:
    if not isinstance(words, PackedWords):
        return [words[code] for code in codes.tolist()]
    entries = words.entries[codes]
    is_plain = entries < 0
    plain = [words.plain[~entry] for entry in entries[is_plain].tolist()]
    entries[is_plain] = ~np.arange(len(plain))
    return plain if is_plain.all() else PackedWords(entries, plain, words.patterns)


def plain_words(words: Sequence[Any]) -> Sequence[Any]:
    """For a search that no time stamp can satisfy."""
    return words.plain if isinstance(words, PackedWords) else words


def with_plain_words(words: Sequence[Any], plain: list[Any]) -> Sequence[Any]:
    """With these in place of `plain_words`."""
    return replace(words, plain=plain) if isinstance(words, PackedWords) else plain


def passing(words: Sequence[Any], test: Callable[[Any], object]) -> Array:
    """Which words pass a test of their kind: it must not depend on a time stamp's digits."""
    plain = plain_words(words)
    results = {word: bool(test(word)) for word in dict.fromkeys(plain)}
    found = np.fromiter(map(results.__getitem__, plain), bool, len(plain))
    if not isinstance(words, PackedWords):
        return found
    stamps = np.array([bool(test(pattern.written(0))) for pattern in words.patterns])
    if stamps.all() or not stamps.any():
        passed = np.full(len(words), stamps.all())
    else:
        passed = stamps[words.entries.clip(min=0) // PER_PATTERN]
    is_plain = words.entries < 0
    passed[is_plain] = found[~words.entries[is_plain]]
    return passed
