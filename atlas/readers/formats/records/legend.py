"""The unit that a file itself states for a coded column, which outranks its format's."""

import re

from atlas.errors import InputError
from atlas.readers.conversion import ask_for_unit
from atlas.readers.formats.records.description import Column, Format
from atlas.readers.tables.table import Table
from atlas.stations.units import parse_unit
from atlas.tabular.words import key

_ENTRY = re.compile(r"[#\s]*([^=:]{1,40}?)\s*[=:](.*)")
_BRACKETS = re.compile(r"[(\[]([^()\[\]]{1,60})[)\]]")
_SCALED = re.compile(r"(in )?(?:(0[.,] ?0*1|10*) ?(?=[^\d\s.,=])|(tenths) (?:of )?(?:an? )?)?(.*)")


def _parsed(form: Format, text: str, variable: str) -> tuple[float, str] | None:
    found = _SCALED.fullmatch(text.strip().lower())
    assert found is not None
    spellings = {key(word): unit for word, unit in form.spellings.items()}
    unit = spellings.get(key(found[4]), found[4])
    scale = 0.1 if found[3] else float(re.sub(", ?", ".", found[2] or "1"))
    return (scale, unit) if parse_unit(unit, variable) else None


def _legend(form: Format, table: Table, code: str, variable: str) -> list[str]:
    """What stands for a unit in lines such as 'FG = mean wind speed (in 0.1 m/s)'."""
    entries = (_ENTRY.match(", ".join(cells)) for cells in table.title)
    found = []
    for entry in (entry[2] for entry in entries if entry and key(entry[1]) == key(code)):
        texts = _BRACKETS.findall(entry) or [re.split(r", | (?=in )", entry.strip(" .;"))[-1]]
        for text in texts:
            if _parsed(form, text, variable) or re.match(r"in |0[.,] ?0*1 ", text.lower()):
                found.append(text)
    return found


def scale_and_unit(form: Format, table: Table, index: int, column: Column) -> tuple[float, str]:
    """The user's word comes first, then the heading's, the legend's and the format's."""
    source, item, variable = table.source, table.headings[index], column.variable
    if given := source.hints.unit_for(variable):
        return 1.0, given
    texts = [item.unit] if item.unit else _legend(form, table, item.text, variable)
    if not texts:
        return column.scale, column.unit
    stated = [found for text in texts if (found := _parsed(form, text, variable))]
    if not stated:
        cause = f"{item.text} is said to be '{texts[0]}', which is no known unit of {variable}"
        raise ask_for_unit(source, variable, cause, "")
    sizes = {(scale, parse_unit(unit, variable)) for scale, unit in stated}
    if len(sizes) > 1:
        cause = f"its legend gives {item.text} more than one unit: {' and '.join(texts)}"
        raise InputError(cause, "Correct the legend.", source.path)
    if sizes == {(column.scale, parse_unit(column.unit, variable))}:
        return column.scale, column.unit
    message = f"{item.text} is read as the file states, '{texts[-1]}', not as {form.name} gives it"
    source.note("flagged", message, variable=variable)
    return stated[0]
