"""The unit that the text around a table gives to a variable, or the doubt that it casts."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import isclose
from typing import Literal

from atlas.readers.conversion import USUAL_UNITS, ask_for_unit
from atlas.readers.tables.remarks import Remark, words
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import Heading, is_other_matter, stated_unit, variables_named
from atlas.stations.units import FAMILIES, is_unit, names_two_units, parse_unit, split_scale
from atlas.stations.variables import VARIABLES
from atlas.tabular import languages
from atlas.tabular.words import key, latin_digits, tokens

UNIT_LABELS, IMPERIAL, METRIC = words("unit"), words("imperial"), words("metric")
_LEADS, _LIMITS, _SCALE = words("before_unit") | UNIT_LABELS, words("limits"), words("scale")
_DIVIDE, _MULTIPLY, _UNREAD = words("divide"), words("multiply"), words("unread_units")
_PLAIN = words("plain") | _LEADS | languages.token_set("headings", "fillers")
_NOT_UNITS = languages.token_set("titles", "not_units")
_FRACTIONS = {w: float(n) for w, n in languages.meanings("scales").items() if w.isalpha()}
_BRACKETS = re.compile(r"[(\[]([^)\]]{1,80})[)\]]")
_RATIO = re.compile(r"(?<![\w/])(?:[kcmd]?m|ft|mi|[kM]?(?:J|Wh?)|k?cal|l|kg)/[a-z]{1,4}\d?\b", re.I)
_TIMES = re.compile(r"(?:\bx|[×*]) ?(0\.0?1|10{1,3})\b(?!\.\d)|\b(0\.0?1|10{1,3}) ?(?:x\b|×)", re.I)
_POWERS = ("0.001", "0.01", "0.1", "10", "100", "1000")
_IMPERIAL_UNITS = {"temperature": "degF", "depth": "inch"}


@dataclass(frozen=True)
class Clue:
    """A `hint`, such as a threshold in mph, is no statement but speaks against the usual unit."""

    kind: Literal["unit", "scale", "hint", "unclear"]
    value: str
    text: str


def _same(first: str, second: str, variable: str) -> bool:
    one, other = parse_unit(first, variable), parse_unit(second, variable)
    return bool(one and other and isclose(one.factor, other.factor) and one.offset == other.offset)


def _units_in(remark: Remark, variable: str) -> Iterator[Clue]:
    """Each unit of the variable in a remark. After a number, it belongs to that number."""
    text = remark.text.rpartition("(")[0] if names_two_units(remark.text) else remark.text
    bracketed = {key(inside) for inside in _BRACKETS.findall(text)}
    found, start = tokens(re.sub("[<>≤≥±]", " threshold ", text)), 0
    while start < len(found):
        spans = (found[start : start + size] for size in range(8, 0, -1))
        span = next((s for s in spans if parse_unit(" ".join(s), variable)), ())
        unit, before = " ".join(span), found[max(start - 4, 0) : start]
        last = "".join(before[-1:])
        start += len(span) or 1
        led = last in _LEADS
        alone = unit in bracketed or (led and start >= len(found))
        if not span or (not alone and (unit in _NOT_UNITS or (len(unit) == 1 and unit != "%"))):
            continue
        nearby = {*before, *(() if alone else found[start : start + 1])}
        limit = not led and not _LIMITS.isdisjoint(nearby)
        scale, bare = split_scale(unit)
        if scale != 1 and limit:
            yield Clue("hint", bare, remark.text)
        elif scale != 1:
            clear = led or alone or remark.about or not span[0][0].isdigit()
            yield Clue("unit" if clear else "unclear", unit, remark.text)
        else:
            counted = last[:1].isdigit() and not 1800 <= float(last) <= 2200 and not alone
            yield Clue("hint" if counted or (limit and not alone) else "unit", unit, remark.text)


def _scale_in(remark: Remark) -> Clue | None:
    """'Divide by 10' and 'in tenths' are clear; 'x 10' may have been done, or be left to do."""
    number = next((word for word in remark.words if word in _POWERS), None)
    if number and remark.says(_SCALE | _DIVIDE | _MULTIPLY):
        factor = 1 / float(number) if remark.says(_DIVIDE) else float(number)
        return Clue("scale" if factor < 1 else "unclear", f"{factor:g}", remark.text)
    if _TIMES.search(latin_digits(remark.text)):
        return Clue("unclear", "", remark.text)
    fraction = next((_FRACTIONS[word] for word in remark.words if word in _FRACTIONS), None)
    if fraction and not remark.says(_LIMITS):
        return Clue("scale", f"{fraction:g}", remark.text)
    return None


def _looks_like_a_unit(remark: Remark, variable: str) -> bool:
    """Of a remark in which no unit of the variable was found."""
    label, *value = remark.words or ("",)
    if label in UNIT_LABELS and value and not remark.says(IMPERIAL | METRIC):
        known = any(stated_unit(remark.text, name) for name in VARIABLES) or is_unit(
            " ".join(value)
        )
        return remark.about == {variable} or not known
    if remark.about != {variable}:
        return False
    inside = (text for text in _BRACKETS.findall(remark.text) if len(text) > 1 or text == "%")
    return remark.says(_UNREAD) or bool(_RATIO.search(remark.text)) or any(map(is_unit, inside))


def _clues(remark: Remark, variable: str, alone: bool) -> Iterator[Clue]:
    """`alone` if the table holds no other variable, so that a remark need not name this one."""
    named = variable in remark.about or FAMILIES[variable] in remark.about  # as temperature
    found = list(_units_in(remark, variable))
    spoken = {word for clue in found for word in tokens(clue.value)}
    plain = all(word in _PLAIN or word in spoken for word in remark.words)
    other = is_other_matter(remark.text) and not named
    ours = named or (not remark.about and not other and (alone or plain))
    kin = any(FAMILIES[name] == FAMILIES[variable] for name in remark.about)
    for clue in found:
        if ours:
            yield clue
        elif kin or not remark.about:
            yield Clue("hint", clue.value, clue.text)
    scaled = any(split_scale(clue.value)[0] != 1 for clue in found)
    # A sensor block's scale and offset are its calibration, which the logger has applied.
    scale = None if scaled or remark.channel is not None or other else _scale_in(remark)
    if scale and (named or not remark.about):
        yield scale if named or alone else Clue("unclear", "", remark.text)
    if (
        not (found or scale)
        and (named or not remark.about)
        and _looks_like_a_unit(remark, variable)
    ):
        yield Clue("unclear", "unit", remark.text)


def system(remarks: Sequence[Remark], names: set[str]) -> Remark | None:
    """The remark, such as 'Units: English', that names this system of units."""
    return next((r for r in remarks if r.says(UNIT_LABELS) and r.says(names)), None)


def _speaks_against_the_usual(clue: Clue, variable: str) -> bool:
    family = FAMILIES[variable]
    if family == "depth":  # centimetres are those of snow and soil
        return not _same(clue.value, "cm", variable) and not _same(clue.value, "mm", variable)
    usual = (VARIABLES[variable].unit, *USUAL_UNITS)
    return family in ("speed", "temperature", "energy") and not any(
        _same(clue.value, unit, variable) for unit in usual
    )


def _other_columns(table: Table, variable: str) -> Iterator[str]:
    """Headings such as 'Gust (mph)', beside a speed that has no unit."""
    for item in table.headings:
        text = f"{item.text} ({item.unit})" if item.unit not in item.text else item.text
        own = Clue("hint", stated_unit(text, variable), text)
        imperial = any(
            _same(stated_unit(text, name), _IMPERIAL_UNITS[FAMILIES[name]], name)
            for name in ("temperature", "rain")
        )
        if (own.value and _speaks_against_the_usual(own, variable)) or (
            imperial and FAMILIES[variable] in ("speed", *_IMPERIAL_UNITS)
        ):
            yield text


def _from_names(table: Table, variable: str, alone: bool) -> str:
    names = (table.sheet.name, table.source.path.stem)
    about = (name for name in names if alone or variable in variables_named(name))
    return next(filter(None, (stated_unit(name, variable) for name in about)), "")


def unit_from(table: Table, remarks: Sequence[Remark], meaning: Heading, alone: bool) -> str:
    """The column's own unit, or else the remarks'. Empty if the usual one may be assumed."""
    source, variable, family = table.source, meaning.variable, FAMILIES[meaning.variable]
    if source.hints.unit_for(variable):
        return meaning.unit
    ordered = sorted(remarks, key=lambda remark: variable not in remark.about)
    clues = [clue for remark in ordered for clue in _clues(remark, variable, alone)]
    stated = [clue for clue in clues if clue.kind == "unit"]
    given = source.hints.unit if isinstance(source.hints.unit, str) else ""
    given = given if parse_unit(given, variable) else ""

    def ask(text: str, why: str) -> Exception:
        return ask_for_unit(source, variable, f"{why}: '{text[:100]}'", "")

    unit = meaning.unit or (stated[0].value if stated else _from_names(table, variable, alone))
    for clue in stated:
        if parse_unit(unit, variable) and not _same(clue.value, unit, variable):
            if not meaning.unit:
                raise ask(clue.text, f"{variable} is in {unit}, but the file also says")
            message = (
                f"its column's unit, {unit}, is used, but the file also says '{clue.text[:100]}'"
            )
            source.note("flagged", message, variable=variable)
    if not unit and given:
        return ""
    for clue in clues:
        if clue.kind == "unclear" and not (unit and clue.value):
            raise ask(clue.text, f"the unit or scale of {variable} is not understood")
    if not unit and (imperial := system(remarks, IMPERIAL)):
        unit = _IMPERIAL_UNITS.get(family, "")
        if family in ("speed", "energy"):
            raise ask(imperial.text, f"{variable} has no unit, and the file's are not metric")
    if not unit:
        hints = [
            c.text for c in clues if c.kind == "hint" and _speaks_against_the_usual(c, variable)
        ]
        if against := next(iter([*hints, *_other_columns(table, variable)]), None):
            raise ask(against, f"{variable} has no unit, and the file points to another than usual")
    scale = next((clue for clue in clues if clue.kind == "scale"), None)
    if scale and split_scale(unit)[0] == 1:
        if not unit and family == "energy":
            raise ask(scale.text, f"{variable} has a scale but no unit")
        usual = {"depth": "mm", "duration": "h"}.get(family, VARIABLES[variable].unit)
        return f"{scale.value} {unit or usual}"
    return unit
