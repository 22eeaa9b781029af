"""A turbine's power curve."""

from pathlib import Path

import numpy as np

from atlas.errors import InputError
from atlas.readers.hints import hints_for
from atlas.readers.source import Source
from atlas.readers.tables.named_columns import named_columns
from atlas.wind.turbine import GENERIC_TURBINES, PowerCurve, generic_turbine

FASTEST_CUT_OUT = 60.0


def read_power_curve(path: Path) -> PowerCurve:
    """The columns are wind_speed (m/s) and power_kw. A generic turbine's name needs no file."""
    if not path.is_file() and path.name.lower() in GENERIC_TURBINES:
        return generic_turbine(path.name.lower())
    if not path.exists() and not path.suffix:
        raise InputError(
            f"there is no turbine '{path.name}'",
            f"Give one of {', '.join(GENERIC_TURBINES)}, or a power curve's file.",
        )
    table, columns = named_columns(
        Source(path, hints_for(path, {}), []), ["wind_speed", "power_kw"]
    )
    speeds, power = (table.numbers(column) for column in columns)
    wrong = ~np.isfinite(power) | ~(np.diff(speeds, prepend=-1e-9) > 0) | (speeds > FASTEST_CUT_OUT)
    if wrong.any() or len(speeds) < 2 or power.max() <= 0:
        raise table.error(
            "this is no power curve",
            "Give speeds in m/s that rise from row to row, each with its power in kW.",
            int(wrong.argmax()),
        )
    return PowerCurve(path.stem, speeds, power)
