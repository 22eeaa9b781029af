"""What a column heading or a title means, in any language of the word files."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from atlas.sheets import languages
from atlas.sheets.dates import MONTH_NUMBERS
from atlas.sheets.words import key, tokens
from atlas.stations.units import is_unit, parse_unit

ROLES = languages.meanings("roles")
NAMING = ("station", "name", "code")
VARIABLE_WORDS = {
    frozenset(text.split()): name for text, name in languages.meanings("variables").items()
}
YEAR_WORDS = {key(word) for word in languages.spellings("headings", "annual")}
METRES = languages.token_set("headings", "metres")
_FILLERS = languages.token_set("headings", "fillers")
_ROLE_UNITS = languages.token_set("headings", "role_units")
_OTHER_MATTERS = languages.token_set("titles", "other_matters")
_TOO_VAGUE_FOR_A_TITLE = languages.token_set("titles", "too_vague")
_NOT_UNITS_IN_A_TITLE = languages.token_set("titles", "not_units")
_BRACKETS = re.compile(r"[(\[]([^)\]]*)[)\]]")
_PER_SECOND = "|".join(languages.spellings("titles", "seconds"))
_HEIGHT = re.compile(
    rf"(?<![\d.])(\d+(?:\.\d+)?) {languages.any_of(METRES)}(?! (?:{_PER_SECOND}))\b"
)


@dataclass(frozen=True)
class Heading:
    """`role` is one of ROLES, or 'data' (a variable), 'months' (one month, perhaps of a
    variable), 'annual', or '' for a heading that means nothing known."""

    text: str
    role: str = ""
    variable: str = ""
    unit: str = ""
    height: float | None = None
    month: int = 0


def _without_height(words: tuple[str, ...]) -> tuple[tuple[str, ...], float | None]:
    for index, word in enumerate(words):
        if word[0].isdigit():
            stated = not METRES.isdisjoint(words[index + 1 : index + 2])
            # A bare small number counts sensors more often than metres.
            if stated or float(word) >= 10:
                return words[:index] + words[index + 1 + stated :], float(word)
    return words, None


def _variable(text: str, words: tuple[str, ...]) -> Heading | None:
    """A variable's name, then perhaps a height and a unit without brackets."""
    for cut in range(len(words), max(len(words) - 6, 0), -1):
        name, height = _without_height(words[:cut])
        variable = VARIABLE_WORDS.get(frozenset(name) - _FILLERS)
        unit = " ".join(words[cut:])
        if variable and (not unit or parse_unit(unit, variable)):
            wind = variable.startswith("wind")
            if wind or height is None or height <= 10:
                return Heading(text, "data", variable, unit, height if wind else None)
    return None


@lru_cache(maxsize=65536)
def heading(text: str) -> Heading:
    bracketed = _BRACKETS.findall(text)
    words = tokens(_BRACKETS.sub(" ", text))
    if " ".join(words) in MONTH_NUMBERS:
        unit = " ".join(inside for inside in bracketed if is_unit(inside) and not inside.isdigit())
        return Heading(text, "months", unit=unit, month=MONTH_NUMBERS[" ".join(words)])
    for cut in (len(words), len(words) - 1):
        if (role := ROLES.get(" ".join(words[:cut]))) and set(words[cut:]) <= _ROLE_UNITS:
            return Heading(text, role, unit=" ".join((*words[cut:], *bracketed)))
    if " ".join(words) in YEAR_WORDS:
        return Heading(text, "annual")
    if found := _variable(text, tokens(text)):
        return found
    if bracketed and (found := _variable(text, words)):
        return replace(found, unit=" ".join(bracketed))
    for month, rest in ((words[-1:], words[:-1]), (words[:1], words[1:])):
        if month and month[0] in MONTH_NUMBERS and (found := _variable(text, rest)):
            return replace(found, role="months", month=MONTH_NUMBERS[month[0]])
    return _bilingual(text)


def _bilingual(text: str) -> Heading:
    """A heading that says the same in Latin and in Arabic letters."""
    halves = re.findall(r"[A-Za-z][^\u0600-\u06ff]*|[\u0600-\u06ff][^A-Za-z]*", text)
    if len(halves) == 2 and (meanings := [heading(half) for half in halves])[0].role:
        same = len({(item.role, item.variable, item.month) for item in meanings}) == 1
        if same:
            return replace(meanings[0], text=text, unit=meanings[0].unit or meanings[1].unit)
    return Heading(text)


def stated_unit(text: str, variable: str) -> str:
    """A unit of this variable that stands anywhere in a title."""
    for inside in _BRACKETS.findall(text):
        if parse_unit(inside, variable):
            return str(inside)
    words = tokens(text)
    for size in range(5, 0, -1):
        for start in range(len(words) - size + 1):
            unit = " ".join(words[start : start + size])
            also_a_word = unit in _NOT_UNITS_IN_A_TITLE or (len(unit) == 1 and unit != "%")
            if not also_a_word and parse_unit(unit, variable):
                return unit
    return ""


def title_meaning(text: str) -> Heading | None:
    """The one variable that a title, a sheet's name or a file's name is about."""
    words = set(tokens(text))
    matches = [
        phrase
        for phrase in VARIABLE_WORDS
        if phrase <= words and not phrase <= _TOO_VAGUE_FOR_A_TITLE
    ]
    longest = [phrase for phrase in matches if not any(phrase < other for other in matches)]
    variables = {VARIABLE_WORDS[phrase] for phrase in longest}
    if len(variables) != 1 or (words - frozenset().union(*longest)) & _OTHER_MATTERS:
        return None
    variable = variables.pop()
    height = _HEIGHT.search(key(text))
    metres = float(height[1]) if height and variable.startswith("wind") else None
    return Heading(text, "data", variable, stated_unit(text, variable), metres)
