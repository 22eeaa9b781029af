"""A turbine's mean power from its power curve."""

from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array
from atlas.wind import weibull
from atlas.wind.power import STANDARD_DENSITY

SPEED_STEP = 0.05


@dataclass(frozen=True)
class PowerCurve:
    """Power in kW at rising speeds in standard air, and none outside them."""

    name: str
    speeds: Array
    power: Array

    def mean_power(self, mean_speed: Array, epf: Array, density: Array) -> Array:
        """∫ P(v) f(v) dv in kW, for the Weibull density f; air density is in kg/m³."""
        # Thinner air acts as a slower wind (IEC 61400-12-1).
        shape, scale = weibull.from_energy(
            mean_speed * (density / STANDARD_DENSITY) ** (1 / 3), epf
        )
        count = int(np.ceil(np.ptp(self.speeds) / SPEED_STEP))
        edges = np.linspace(self.speeds[0], self.speeds[-1], count + 1)
        shares = -np.diff(weibull.exceedance(edges, shape[..., None], scale[..., None]))
        return shares @ np.interp((edges[1:] + edges[:-1]) / 2, self.speeds, self.power)


def generic_turbine() -> PowerCurve:
    """An idealised 5 kW machine, not a product: a 5 m rotor that takes 30 % of the wind's
    power from 3 m/s, and stops at 25 m/s."""
    speeds = np.arange(3.0, 25.01, 0.25)
    power = 0.3 * 0.5 * STANDARD_DENSITY * np.pi * 2.5**2 * speeds**3 / 1000
    return PowerCurve("generic 5 kW", speeds, np.minimum(power, 5.0))
