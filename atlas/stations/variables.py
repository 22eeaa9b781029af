"""The variables of the station table."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True)
class Variable:
    """What is known of a variable before any station is seen.

    `possible` limits a monthly mean. `site_error` is how far a long record typically lies
    from its surroundings, and `year_error` how far one year's month lies from the long-term
    one; with `relative_errors` both are shares of the network's mean. They only rank records
    against each other: the size of the mapped error comes from cross-validation.
    `proportional` variables differ between sites by a factor, the others by an offset.
    """

    unit: str
    possible: tuple[float, float]
    site_error: float
    year_error: float
    proportional: bool = True
    relative_errors: bool = False
    decimals: int = 2


_TEMPERATURE = Variable("degC", (-80, 55), 0.4, 0.7, proportional=False)
VARIABLES = {
    "ghi": Variable("kWh/m2/day", (0, 12), 0.12, 0.15, decimals=3),
    "dhi": Variable("kWh/m2/day", (0, 7), 0.1, 0.1, decimals=3),
    "dni": Variable("kWh/m2/day", (0, 24), 0.3, 0.4, decimals=3),
    "sunshine": Variable("h/day", (0, 24), 0.3, 0.5),
    "temperature": _TEMPERATURE,
    "temperature_min": _TEMPERATURE,
    "temperature_max": _TEMPERATURE,
    "humidity": Variable("%", (0, 100), 2.5, 4.0, proportional=False),
    "rain": Variable("mm/month", (0, 10_000), 0.12, 0.5, relative_errors=True),
    "wind_speed": Variable("m/s", (0, 30), 0.6, 0.25),
    "wind_epf": Variable("1", (1, 50), 0.3, 0.25),
    "wind_direction": Variable("deg", (0, 360), 20.0, 20.0, proportional=False, decimals=1),
}
# Quantities that are kriged in place of a table variable.
_COMPONENT = Variable("1", (-1, 1), 0.3, 0.2, proportional=False)
KRIGED = VARIABLES | {
    "wind_east": _COMPONENT,
    "wind_north": _COMPONENT,
    "diffuse_offset": Variable("1", (-1, 1), 0.02, 0.02, proportional=False),
    "beam_factor": Variable("1", (0, np.inf), 0.03, 0.03),
}
