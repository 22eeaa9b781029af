"""The unit of a gridded climatology, and whether its values are possible in it."""

import re
import unicodedata
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.notes import add_note
from atlas.periods import DAYS
from atlas.region.backgrounds.stack import Stack

# Spellings, as `_squeezed` leaves them, and the factor to kWh/m², h, mm, °C, % or m/s.
_SCALES: dict[str, dict[str, float]] = {
    "ghi": {
        "kwhm2": 1, "whm2": 1e-3, "mjm2": 1 / 3.6, "kjm2": 1 / 3600, "jm2|wm2s|wsm2": 1 / 3.6e6,
        "jcm2": 1 / 360,
    },
    "sunshine": {"h|hrs?|hours?": 1, "min|minutes": 1 / 60, "s|seconds": 1 / 3600},
    "rain": {"mm|kgm2|millimet(er|re)s?": 1, "cm": 10, "m|mofwater.*": 1000, "in|inch(es)?": 25.4},
    "temperature": {"(deg(rees?)?)?(c|celsius|k|kelvin)": 1, "(deg(rees?)?)?(f|fahrenheit)": 5 / 9},
    "humidity": {"%|percent": 1, "1|fraction|01": 100},
    "wind_speed": {"ms|msec|mps|met(er|re)ssecond": 1, "kmh": 1 / 3.6, "knots?|kts?|kn": 1852 / 3600, "mph": 0.44704},
}  # fmt: skip
_PERIODS = {
    "second": "s|sec|second", "hour": "h|hr|hour", "day": "d|day", "month": "mon|month",
    "year": "a|y|yr|year|annum",
}  # fmt: skip
_SCALES |= {"dni": _SCALES["ghi"], "dhi": _SCALES["ghi"]}
_RADIATION = ("ghi", "dni", "dhi")
_AMOUNTS = (*_RADIATION, "sunshine", "rain")
# The units that gridded products come in. Without a period, an amount is that of the band.
_USUAL = {
    "ghi": "kWh/m2/day kWh/m2/{span} MJ/m2/day W/m2 Wh/m2/day kJ/m2/day J/m2/day",
    "sunshine": "h/day h/{span}",
    "rain": "mm/{span} mm/day m/day",
    "temperature": "degC K K/10 degC/10",
    "humidity": "% fraction",
    "wind_speed": "m/s",
}
_USUAL |= dict.fromkeys(_RADIATION, _USUAL["ghi"])
# Limits of the year's mean: for the region's median if the unit must be told from it, then for
# nearly every pixel. Radiation is a share of that above the atmosphere; rain is in mm/month.
_LIMITS = {
    "ghi": ((0.3, 0.8), (0.15, 0.9)),
    "dni": ((0.25, 0.89), (0.02, 1.3)),
    "dhi": ((0.1, 0.32), (0.03, 0.45)),
    "sunshine": ((1.5, 12), (0.5, 13)),
    "rain": ((0.1, 700), (-0.01, 1300)),
    "temperature": ((-40, 42), (-65, 46)),
    "humidity": ((10, 100), (3, 101)),
    "wind_speed": ((0.5, 16), (0, 30)),
}
_NO_UNIT = ("", "-", "none", "unknown", "n/a")


@dataclass(frozen=True)
class Unit:
    name: str
    factor: float
    offset: float = 0.0
    per: str = ""

    def convert(self, values: Array, family: str) -> Array:
        """Bands (first axis) in the station table's unit."""
        month = DAYS if len(values) == 12 else np.array([DAYS.mean()])
        days = {"second": 1 / 86_400, "hour": 1 / 24, "month": month, "year": DAYS.sum()}
        factor = self.factor / days.get(self.per, 1) * (month if family == "rain" else 1)
        return values * np.reshape(factor, (-1,) + (1,) * (values.ndim - 1)) + self.offset


def _squeezed(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).lower().replace("−", "-").replace("°", "deg")
    return re.sub(r"-1(?!\d)|\bper\b|[^\w%]|_", "", text)


def _parse(text: str, family: str) -> Unit | None:
    name = text
    divisor = 1
    if scaled := re.fullmatch(r"(.+?)\s*[/*x]\s*(10+)", text):  # stored as tenths, say
        text, divisor = scaled[1], int(scaled[2])
    word = _squeezed(text)
    if family in _RADIATION and word in ("wm2", "wattm2"):
        return Unit(name, 0.001 / divisor, per="hour")
    periods = {"": ""} | (_PERIODS if family in _AMOUNTS else {})
    for per, ending in periods.items():
        for spellings, factor in _SCALES[family].items():
            if re.fullmatch(f"({spellings})({ending})", word):
                offset = 0.0
                if family == "temperature":
                    offset = -160 / 9 if factor != 1 else -273.15 * ("k" in word)
                return Unit(name, factor / divisor, offset, per)
    return None


def _with_period(unit: Unit, family: str, stack: Stack, span: str) -> list[Unit]:
    """The readings of an amount that does not say over what time it was summed."""
    if unit.per or family not in _AMOUNTS:
        return [unit]
    periods = ["day", span]
    if stack.step:
        periods = [stack.step]
    elif family == "rain" and unit.factor == 1000:  # ERA5's monthly means are per day
        periods = ["day"]
    elif family == "rain" and not stack.label.startswith("tp "):
        periods = [span]
    return [replace(unit, name=f"{unit.name}/{per}", per=per) for per in periods]


def _above_atmosphere(lat: Array) -> Array:
    """The year's mean in kWh/m²/day, within 3 %: S/4 (1 - 0.477 P2(sin φ)) (North, 1975)."""
    return 1361 / 4 * 0.024 * (1 - 0.477 * (1.5 * np.sin(np.radians(lat)) ** 2 - 0.5))


def _possible(unit: Unit, family: str, values: Array, lat: Array, strict: bool) -> bool:
    year = unit.convert(values, family).mean(axis=0)
    low, middle, high = np.percentile(
        year / _above_atmosphere(lat) if family in _RADIATION else year, (2, 50, 98)
    )
    usual, extreme = _LIMITS[family]
    least = usual[0] if strict else 0.01 if family == "rain" else extreme[0]
    most = usual[1] if strict else extreme[1]
    return bool(extreme[0] <= low and high <= extreme[1] and least <= middle <= most)


def to_table_unit(
    stack: Stack,
    variable: str,
    stated: str | None,
    probe: tuple[Array, Array],
    path: Path,
) -> Array:
    """`probe` has the values (bands x places) in the region, and their latitudes."""
    family = "temperature" if variable.startswith("temperature") else variable
    span = "month" if stack.months else "year"
    usual = _USUAL[family].format(span=span).split()
    how = f'in [background], as {variable} = {{file = "...", unit = "{usual[0]}"}}'
    text = stated or ("" if stack.unit.strip().lower() in _NO_UNIT else stack.unit)
    given = bool(text)
    if not given and family == "rain" and re.match("chelsa|wc2", path.name.lower()):
        # As both products document it. CHELSA 2.1 stores tenths, and clipping loses that tag.
        tenths = "v.2.1" in path.name.lower() and not (probe[0] % 1).any()
        text = "mm/10" if tenths else "mm"
    if text:
        if (unit := _parse(text.strip(), family)) is None:
            raise InputError(
                f"its unit, '{text}', is not a unit of {variable}",
                f"Check that it is the right file, or state one of {', '.join(usual)} {how}.",
                path,
            )
        readings = _with_period(unit, family, stack, span)
    else:
        if family == "temperature" and (probe[0] % 1).any():
            usual.remove("degC/10")  # tenths are used to store whole numbers
        readings = [unit for name in usual if (unit := _parse(name, family))]
    fitting = [unit for unit in readings if _possible(unit, family, *probe, len(readings) > 1)]
    if family == "dni" and not text:
        # Direct light ranges so widely that kWh and MJ overlap; unlabelled files are in kWh.
        fitting = [
            unit for unit in readings[:2] if _possible(unit, family, *probe, False)
        ] or fitting
    found = f"its values in the region, {probe[0].min():.4g} to {probe[0].max():.4g},"
    if not fitting:
        unit_words = f"in the unit {text}" if text else f"in any usual unit ({', '.join(usual)})"
        raise InputError(
            f"{found} are impossible for {variable} {unit_words}",
            f"Check that it is the right file, or state its true unit {how}.",
            path,
        )
    if len(fitting) > 1:
        raise InputError(
            f"{found} could be in {' or '.join(unit.name for unit in fitting)}",
            f"State the unit {how}.",
            path,
        )
    unit = fitting[0]
    if not given or len(readings) > 1:
        reason = f"it gives only '{text}'" if given else "it states no unit"
        why = "its values fit this one" if given or not text else "its product has this one"
        message = f"the background is read as {unit.name}: {reason}, and {why}"
        add_note("assumed", message, variable=variable, file=path.name)
    elif unit.factor != 1 or unit.offset or unit.name != text:
        message = f"the background is converted from {unit.name}"
        add_note("converted", message, variable=variable, file=path.name)
    return unit.convert(stack.values, family)
