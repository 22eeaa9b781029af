"""The word files of data/words, one for each language, taken together."""

import re
import tomllib
from functools import cache

from atlas.resources import PACKAGE
from atlas.tabular.words import key, tokens

FOLDER = PACKAGE / "data" / "words"


@cache
def _sections() -> dict[str, dict[str, list[str]]]:
    merged: dict[str, dict[str, list[str]]] = {}
    for path in sorted(FOLDER.glob("[!.]*.toml")):
        for section, lists in tomllib.loads(path.read_text(encoding="utf-8-sig")).items():
            for name, words in lists.items():
                if not isinstance(words, list):
                    raise TypeError(f"{path.name}: {section}.{name} must be a list of words")
                merged.setdefault(section, {}).setdefault(name, []).extend(words)
    return merged


def section(name: str) -> dict[str, list[str]]:
    """Each list of a section, with the words of every language as they are written."""
    return _sections()[name]


def meanings(name: str) -> dict[str, str]:
    """From the key of each word in a section to the name of its list."""
    return {key(word): meaning for meaning, words in section(name).items() for word in words}


def spellings(name: str, entry: str) -> list[str]:
    return section(name)[entry]


def token_set(name: str, entry: str) -> set[str]:
    """A list's single words, in the form that `tokens` gives."""
    return set(tokens(" ".join(spellings(name, entry))))


def any_of(words: list[str] | set[str]) -> str:
    """A regular expression for any one of these words, the longest first."""
    ordered = sorted(set(words), key=lambda word: (-len(word), word))
    return f"(?:{'|'.join(map(re.escape, ordered))})"
