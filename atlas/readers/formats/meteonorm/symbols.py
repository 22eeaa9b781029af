"""Meteonorm's column symbols, which are the same in every language."""

import re

from atlas.readers.tables.vocabulary import NAMING, Heading, heading
from atlas.sheets.words import key

# Symbol: (variable, unit). A stated unit outranks these.
SYMBOLS = {
    "g gh": ("ghi", "W/m2"),
    "g dh": ("dhi", "W/m2"),
    "g bn": ("dni", "W/m2"),
    "h gh": ("ghi", "kWh/m2/month"),
    "h dh": ("dhi", "kWh/m2/month"),
    "h bn": ("dni", "kWh/m2/month"),
    "igh": ("ghi", "W/m2"),
    "idh": ("dhi", "W/m2"),
    "ibn": ("dni", "W/m2"),
    "ta": ("temperature", "degC"),
    "ta dmin": ("temperature_min", "degC"),
    "ta dmax": ("temperature_max", "degC"),
    "rh": ("humidity", "%"),
    "sdd": ("sunshine", "h/day"),
    "sdm": ("sunshine", "h/month"),
    "sd": ("sunshine", ""),
    "rr": ("rain", "mm"),
    "ff": ("wind_speed", "m/s"),
    "vwind": ("wind_speed", "m/s"),
    "dd": ("wind_direction", "deg"),
    "dirwind": ("wind_direction", "deg"),
}
CLOCK = {
    "m": "month", "dm": "day", "dofm": "day", "dy": "day_of_year", "dofy": "day_of_year",
    "h": "hour", "hi": "hour", "hour": "hour", "hy": "hour_of_year", "min": "minute",
}  # fmt: skip
_TELLING = re.compile(r"[gh] (gh|dh|bn)|i(gh|dh|bn)|ta dmin|ta dmax|sd[dm]")
NUMBER = r"(-?\d+(?:\.\d+)?)"


def symbol_heading(text: str) -> Heading:
    if key(text) in SYMBOLS:
        return Heading(text, "data", *SYMBOLS[key(text)], height=10.0)
    role = CLOCK.get(key(text)) or heading(text).role
    # Anything else is one of Meteonorm's many other outputs, such as the extreme 'Ta min'.
    structural = role in (*CLOCK.values(), "year", "date", "time", *NAMING)
    if structural:
        return Heading(text, role)
    return Heading(text, "ignore" if text else "")


def has_symbols(cells: list[str]) -> bool:
    keys = {key(cell.lstrip("%# ")) for cell in cells}
    return any(map(_TELLING.fullmatch, keys)) or {"ta", "ff"} <= keys or {"ff", "dd"} <= keys
