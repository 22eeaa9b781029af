"""Units, and their conversion to those of the station table."""

import re
from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array
from atlas.sheets.words import tokens

RADIATION = ("ghi", "dhi", "dni")
FAMILIES = dict.fromkeys(RADIATION, "energy") | {
    "temperature": "temperature",
    "temperature_min": "temperature",
    "temperature_max": "temperature",
    "sunshine": "duration",
    "rain": "depth",
    "humidity": "percent",
    "wind_speed": "speed",
    "wind_direction": "angle",
    "wind_epf": "ratio",
}
EXAMPLES = {
    "energy": "kWh/m2/day, kWh/m2/month, MJ/m2/day or W/m2",
    "temperature": "degC, degF or K",
    "duration": "h/day, h/month or min",
    "depth": "mm, mm/day, mm/h or inch",
    "percent": "% or fraction",
    "speed": "m/s, km/h, knots or mph",
    "angle": "deg",
    "ratio": "1",
}
# Families that accumulate over time. They are carried as an amount per day.
AMOUNTS = ("energy", "duration", "depth")


@dataclass(frozen=True)
class Unit:
    """value * factor + offset is in the base unit. For an amount, `per` is the time that it
    accumulates over; None means the record's own step."""

    factor: float = 1.0
    offset: float = 0.0
    per: str | None = None


def _squeezed(text: str) -> str:
    words = tokens(re.sub(r"[-⁻−]\s*[1¹]\b|[-⁻−](?=[2²])", "", text))
    return "".join(word for word in words if word not in ("per", "لكل", "في")).replace("°", "deg")


_SCALES: dict[str, dict[str, Unit]] = {
    "speed": {
        "m/s|mps|m/sec|metres per second|meters per second|م/ث|متر/ثانية|م/ثانية": Unit(),
        "km/h|kph|km/hr|km/hour|kmph|كم/س|كم/ساعة|كيلومتر/ساعة": Unit(1 / 3.6),
        "knots|knot|kt|kts|kn|عقدة": Unit(1852 / 3600),
        "mph|mi/h": Unit(0.44704),
    },
    "temperature": {
        "C|°C|C°|celsius|deg celsius|degrees C|degrees celsius|oC|°م|م°|م|درجة مئوية|مئوية": Unit(),
        "F|°F|fahrenheit|degrees F|degrees fahrenheit|فهرنهايت": Unit(5 / 9, -160 / 9),
        "K|kelvin": Unit(1.0, -273.15),
    },
    "percent": {"%|percent|pct|%RH|بالمئة": Unit(), "fraction": Unit(100.0)},
    "angle": {"°|degree|degrees|°N|درجة": Unit()},
    "ratio": {"1|ratio": Unit()},
    "energy": {
        "kWh/m2|كيلوواط ساعة/م2|ك.و.س/م2": Unit(),
        "Wh/m2|واط ساعة/م2": Unit(0.001),
        "MJ/m2|ميجاجول/م2|ميغاجول/م2|ميجا جول/م2": Unit(1 / 3.6),
        "kJ/m2": Unit(1 / 3600),
        "J/m2": Unit(1 / 3.6e6),
        "J/cm2": Unit(1 / 360),
        "cal/cm2|langley|ly": Unit(0.011622),
        "W/m2|watt/m2|واط/م2": Unit(0.001, per="hour"),
        "kW/m2": Unit(per="hour"),
    },
    "duration": {"h|hr|hrs|hour|hours|ساعة|ساعات": Unit(), "min|minutes|دقيقة": Unit(1 / 60)},
    "depth": {"mm|مم|ملم": Unit(), "cm": Unit(10.0), "in|inch|inches": Unit(25.4)},
}
_PER = {"day": "day|d|يوم", "month": "month|mon|mo|شهر", "hour": "h|hr|hour|ساعة"}


def _table(family: str) -> dict[str, Unit]:
    table = {}
    for spellings, unit in _SCALES[family].items():
        for spelling in spellings.split("|"):
            table[_squeezed(spelling)] = unit
            for per, words in _PER.items() if family in AMOUNTS and not unit.per else ():
                rate = Unit(unit.factor, per=per)
                table |= {_squeezed(f"{spelling}/{word}"): rate for word in words.split("|")}
    return table


_UNITS = {family: _table(family) for family in _SCALES}


def parse_unit(text: str, variable: str) -> Unit | None:
    return _UNITS[FAMILIES[variable]].get(_squeezed(text))


def is_unit(text: str) -> bool:
    return text == "m" or any(_squeezed(text) in table for table in _UNITS.values())


def convert(values: Array, variable: str, unit: Unit, step_days: Array, month_days: Array) -> Array:
    """To the base unit; amounts become amounts per day."""
    converted = values * unit.factor + unit.offset
    if FAMILIES[variable] not in AMOUNTS:
        return converted
    days = {"hour": np.array(1 / 24), "day": np.array(1.0), "month": month_days, None: step_days}
    return converted / days[unit.per]
