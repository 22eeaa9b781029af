"""The height that the text around a table gives to an anemometer or a vane."""

import re
from collections.abc import Sequence
from itertools import takewhile

from atlas.errors import InputError
from atlas.geo.sphere import FOOT_M
from atlas.readers.hints import how_to_supply
from atlas.readers.tables.remarks import INSTRUMENTS, Remark, words
from atlas.readers.tables.stated_units import IMPERIAL, METRIC, UNIT_LABELS, system
from atlas.readers.tables.table import Table
from atlas.readers.tables.vocabulary import (
    FEET,
    HIGHEST_MAST_M,
    METRES,
    Heading,
    stated_unit,
    variables_named,
)
from atlas.stations.units import parse_unit
from atlas.tabular import languages
from atlas.tabular.words import latin_digits, tokens

_HEIGHT, _AT, _GROUND, _SEA = words("height"), words("at"), words("ground"), words("sea")
_SENSOR, _MAST = words("sensor"), words("mast")
_LENGTHS = dict.fromkeys(METRES, 1.0) | dict.fromkeys(FEET, FOOT_M) | {"cm": 0.01}
_PER_TIME = re.compile("|".join(languages.spellings("titles", "seconds")))
_MPH = parse_unit("mph", "wind_speed")


def _lengths(remark: Remark) -> list[tuple[float, float | None, bool]]:
    """Each length's number, the metres in its unit if it has one, and whether 'at' leads to it."""
    text = re.sub(r"(?<=\d), ?(?=\d)", ".", latin_digits(remark.text))
    found = tokens(re.sub(r"(?<=\d)['′]", " ft", text).replace("@", " at "))
    numbers = [index for index, word in enumerate(found) if word[0].isdigit()]
    with_unit: list[tuple[float, float | None, bool]] = []
    for index in numbers:
        unit, then = (*found[index + 1 : index + 3], "", "")[:2]
        after = takewhile(str.isalpha, found[index + 1 : index + 6])
        if unit in _LENGTHS and not _PER_TIME.match(then) and _SEA.isdisjoint(after):
            led = index == 0 or found[index - 1] in _AT
            with_unit.append((float(found[index]), _LENGTHS[unit], led))
    if with_unit or not remark.says(_HEIGHT) or not numbers:
        return with_unit
    # A bare number ends its remark, or has a cell to itself before a comment.
    last = numbers[-1]
    if last < len(found) - 1 and not (len(numbers) == 1 and f", {found[last]}, " in text):
        return []
    return [(float(found[last]), next((_LENGTHS[w] for w in found if w in _LENGTHS), None), False)]


def _rank(remark: Remark, variable: str, led: bool, among_units: bool) -> int | None:
    """How surely a length is the sensor's height: 0 is surest, and 3 only perhaps."""
    height = remark.says(_HEIGHT)
    if remark.channel is not None:
        return 0 if height and variable in remark.about else None
    if variable in remark.about:
        return 0 if height or led or remark.says(_GROUND | set(INSTRUMENTS)) else 3
    if variable in variables_named(remark.text, loosely=True):  # as in 'mean and peak wind at 2 m'
        return 2 if height or led else 3
    if remark.about or (remark.says(_SEA) and not remark.says(_GROUND)):
        return None
    if remark.says(_GROUND) or (remark.says(_SENSOR) and (height or led)):
        return 1
    if remark.says(_MAST):
        return 2
    if all(word in _HEIGHT or word in _LENGTHS or word[0].isdigit() for word in remark.words):
        return (1 if among_units else 3) if height else None
    return None


def height_from(table: Table, remarks: Sequence[Remark], meaning: Heading) -> float | None:
    """In metres: the column's own height, or else the remarks'."""
    source, variable = table.source, meaning.variable
    if meaning.height or not variable.startswith("wind") or source.hints.height_m:
        return meaning.height
    labelled = [r for r in remarks if r.words and r.words[0] in UNIT_LABELS]
    in_feet = system(remarks, IMPERIAL) or any(
        parse_unit(stated_unit(r.text, "wind_speed"), "wind_speed") == _MPH for r in labelled
    )
    supply = how_to_supply(source.path, height_m="METRES")
    found: dict[int, dict[float, str]] = {}
    for remark in remarks:
        for number, unit, led in _lengths(remark):
            rank = _rank(remark, variable, led, bool(labelled))
            if rank is None or not number:
                continue
            if unit is None:
                if rank < 3 and not in_feet and parse_unit(meaning.unit, "wind_speed") == _MPH:
                    cause = (
                        f"the height of {variable} may be in feet or metres: '{remark.text[:80]}'"
                    )
                    raise InputError(cause, supply, source.path)
                unit = FOOT_M if in_feet and not system(remarks, METRIC) else 1.0
            if number * unit <= HIGHEST_MAST_M:
                found.setdefault(rank, {}).setdefault(round(number * unit, 2), remark.text[:80])
            elif rank == 0:
                cause = f"no mast is as high as this for {variable}: '{remark.text[:80]}'"
                raise InputError(cause, supply, source.path)
    if not found:
        return None
    heights = found[min(found)]
    metres, text = next(iter(heights.items()))
    if min(found) == 3:
        if variable == "wind_speed":
            message = f"'{text}' may be the station's height or the anemometer's, and is not used"
            source.note("flagged", f"{message}. If it is the latter: {supply}", variable=variable)
        return None
    if max(heights) > 1.03 * min(heights):  # '10 m (33 ft)' is one height
        if variable != "wind_speed":
            return None  # a direction needs none
        listed = " and ".join(f"{height:g} m" for height in sorted(heights))
        cause = f"the file gives {listed} as heights of {variable}, and not which is the column's"
        raise InputError(cause, f"Put it in the heading. Or: {supply}", source.path)
    source.note("assumed", f"its height is {metres:g} m, from '{text}'", variable=variable)
    return metres
