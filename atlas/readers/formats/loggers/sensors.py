"""What a logger's name for a column means, as in Spd80mN, WS_40m_Avg or AirTC_Max.

Every part of a name must be known. So a deviation, a gust or a tilted sensor is never taken for
a mean, however it is spelt.
"""

import re
from dataclasses import dataclass

from atlas.geo.sphere import FOOT_M
from atlas.readers.tables.vocabulary import HIGHEST_MAST_M, Heading, heading
from atlas.stations.units import parse_unit

LONGEST_NAME = 80
# A thermometer or hygrometer above this does not give the climate at the ground.
HIGHEST_SCREEN_M = 10
_NAMES = {
    "wind_speed": "ws wspd wspeed spd speed windspeed windspd wind_speed wind_spd wind anem "
    "anemo anemometer vel velocity",
    "wind_direction": "wd wdir dir direction winddir wind_dir winddirection wind_direction vane",
    "temperature": "t ta tair temp tmp temperature airt airtemp air_t air_temp air_temperature",
    "humidity": "rh relhum hum humidity relative_humidity",
    "rain": "rain rainfall prcp precip precipitation",
    "ghi": "ghi slr solar",
    "dni": "dni",
    "dhi": "dhi",
}
_VARIABLES = {word: name for name, words in _NAMES.items() for word in words.split()}
_UNITS = {
    "ms": "m/s", "m_s": "m/s", "mps": "m/s", "kmh": "km/h", "km_h": "km/h", "kph": "km/h",
    "mph": "mph", "knots": "knots", "kts": "knots", "mm": "mm", "in": "inch", "deg": "deg",
    "degc": "degC", "degf": "degF", "kw": "kW/m2", "mj": "MJ/m2", "kj": "kJ/m2", "wm2": "W/m2",
}  # fmt: skip
# A letter is a unit after these, and a boom after any other.
_LETTER_UNITS = {"temperature": {"c": "degC", "f": "degF"}, "ghi": {"w": "W/m2"}}
_STATISTICS = {
    **dict.fromkeys(("avg", "ave", "average", "mean", "wvt", "wvc"), "mean"),
    **dict.fromkeys(("tot", "total", "sum"), "total"),
    "smp": "sample", "max": "max", "min": "min",
}  # fmt: skip
_BOOMS = "n s e w ne nw se sw north south east west top a b c f d1 du".split()
_WORDS = sorted([*_VARIABLES, *_UNITS, *_STATISTICS, *_BOOMS, "at"], key=len, reverse=True)
_PART = re.compile(
    r"_|ch_?\d+|(?P<number>\d+(?:\.\d+)?)(?:_?(?P<length>ft|m(?!ax|in|ean|p[hs]|m|j)))?"
    rf"|(?P<word>{'|'.join(_WORDS)})|(?P<unknown>.)"
)
_BRACKETS = re.compile(r"[(\[（]([^()\[\]（）]*)[)\]）]")
_UNIT_SPELLINGS = {
    "celcius": "degC", "miles/hour": "mph", "kilometers/hour": "km/h", "kilometres/hour": "km/h",
}  # fmt: skip


@dataclass(frozen=True)
class Sensor:
    """`statistic` is mean, total, sample, max or min; '' if the name has none."""

    variable: str
    height: float | None
    unit: str
    statistic: str


def _height(numbers: list[re.Match[str]]) -> float | None:
    """A bare small number counts sensors more often than metres."""
    stated = [
        float(n["number"]) * (FOOT_M if n["length"] == "ft" else 1) for n in numbers if n["length"]
    ]
    bare = [float(n["number"]) for n in numbers if float(n["number"]) >= 10]
    return next((round(h, 2) for h in (*stated, *bare) if 0 < h <= HIGHEST_MAST_M), None)


def _scanned(name: str) -> Sensor | None:
    parts = list(_PART.finditer(re.sub(r"[^\w.]+|\.(?!\d)", "_", name.casefold())))
    words = [part["word"] for part in parts if part["word"]]
    variables = {_VARIABLES[word] for word in words if word in _VARIABLES}
    statistics = {_STATISTICS[word] for word in words if word in _STATISTICS}
    numbers = [part for part in parts if part["number"]]
    if any(part["unknown"] for part in parts) or len(variables) != 1 or len(statistics) > 1:
        return None
    # A wind vector's later outputs are a direction and a deviation, under the speed's name.
    if (
        "wvc" in words
        and numbers
        and not numbers[-1]["length"]
        and numbers[-1][0] in ("2", "3", "4")
    ):
        return None
    variable = variables.pop()
    units = _UNITS | _LETTER_UNITS.get(variable, {})
    unit = next((units[word] for word in words if word in units), "")
    if unit and not parse_unit(unit, variable):
        return None
    return Sensor(variable, _height(numbers), unit, "".join(statistics))


def sensor(name: str) -> Sensor | None:
    if len(name) > LONGEST_NAME:
        return None
    bare = _scanned(_BRACKETS.sub(" ", name))
    inside = " ".join(_BRACKETS.findall(name))
    unit = _UNIT_SPELLINGS.get(inside.lower(), inside)
    if bare and unit and parse_unit(unit, bare.variable):
        return Sensor(bare.variable, bare.height, unit, bare.statistic)
    return _scanned(name)


def sensor_heading(text: str, unit: str = "", processing: str = "", daily: bool = False) -> Heading:
    """A column's meaning, given the unit and the processing that the logger states for it."""
    found, usual = sensor(text), heading(text)
    if found is None:
        if usual.role != "data":
            return usual if usual.role not in ("months", "annual") else Heading(text)
        found = Sensor(usual.variable, usual.height, usual.unit, "")
    variable, height = found.variable, found.height
    stated = _STATISTICS.get(processing.lower(), "other") if processing else ""
    statistic = found.statistic if found.statistic in ("max", "min") else stated or found.statistic
    allowed = {"", "total"} if variable == "rain" else {"", "mean"}
    if variable in ("ghi", "dni", "dhi", "sunshine"):
        allowed.add("total")
    if not daily and variable != "rain":
        allowed.add("sample")
    if variable == "temperature" and statistic in ("max", "min") and daily:
        variable, allowed = f"{variable}_{statistic}", {statistic}
    wind = variable.startswith("wind")
    if statistic not in allowed or (not wind and (height or 0) > HIGHEST_SCREEN_M):
        return Heading(text)
    unit = _UNIT_SPELLINGS.get(unit.lower(), unit) or found.unit
    return Heading(text, "data", variable, unit, height if wind else None)
