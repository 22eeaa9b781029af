"""Water vapour from a link's loss in dry weather, by Liebe's MPM93."""

import numpy as np

from atlas.arrays import Array

SATURATIONS = np.array([0.0, 0.25, 0.5, 0.75, 1.0, 1.5, 2.5])
# Published errors of the method are 1.9 to 4.2 g/m³; a coarser step cannot do as well.
COARSEST_STEP = 4.0  # g/m³
# Below this, a radio's own drift with temperature outweighs the whole range of humidity.
LEAST_SENSITIVITY = 0.04  # dB per g/m³


def saturation_pressure(celsius: Array | float) -> Array:
    """Of water vapour, in hPa (Bolton 1980)."""
    return np.asarray(6.112 * np.exp(17.67 * celsius / (celsius + 243.5)))


def saturation_density(temperature: Array | float) -> Array:
    """g/m³ at a temperature in °C."""
    return np.asarray(216.7 * saturation_pressure(temperature) / (temperature + 273.15))


def gas_attenuation(
    frequency_ghz: float, density: float, temperature: float, pressure: float
) -> float:
    """dB/km, at a vapour density in g/m³, °C and hPa: MPM93 (Liebe et al. 1993)."""
    from pyMPM import MPM

    percent = 100.0 * density / saturation_density(temperature)
    found = MPM(np.array([frequency_ghz]), pressure, temperature, percent, 0, 0, 0, "att")
    return float(np.ravel(found)[0].real)


def sensitivity(frequency_ghz: float, length_km: float, pressure: float = 1013.0) -> float:
    """The link's loss in dB per g/m³, in mild air: L (γ(12) - γ(8)) / 4 at 17 °C."""
    damp, dry = (gas_attenuation(frequency_ghz, density, 17.0, pressure) for density in (12.0, 8.0))
    return (damp - dry) / 4.0 * length_km


def why_unfit(frequency_ghz: float, length_km: float, level_step: float) -> str:
    """Why a channel cannot resolve humidity, or nothing if it can."""
    per_gram = sensitivity(frequency_ghz, length_km)
    link = f"at {frequency_ghz:.4g} GHz over {length_km:.2g} km, 1 g/m³ of vapour costs {per_gram:.2g} dB"
    if per_gram < LEAST_SENSITIVITY:
        return f"{link}; a longer link, or a frequency nearer 22 GHz, is needed to reach {LEAST_SENSITIVITY} dB"
    if level_step / per_gram > COARSEST_STEP:
        return (
            f"{link}, so its level step of {level_step:.2g} dB is {level_step / per_gram:.1f} g/m³; "
            f"a step of {COARSEST_STEP * per_gram:.2g} dB or finer is needed"
        )
    return ""


class VapourPath:
    """A path's gas loss against vapour density, tabulated by temperature."""

    def __init__(self, frequency_ghz: float, length_km: float, pressure: float) -> None:
        self._temperatures = np.arange(-30.0, 56.0, 5.0)
        self._densities = saturation_density(self._temperatures)[:, None] * SATURATIONS
        per_km = [
            [gas_attenuation(frequency_ghz, density, temperature, pressure) for density in row]
            for temperature, row in zip(self._temperatures, self._densities, strict=True)
        ]
        self._losses = length_km * np.array(per_km)

    def _between(self, values: Array, temperature: Array, known: Array, wanted: Array) -> Array:
        """Interpolate along each tabulated temperature's curve, then between the nearest two."""
        curves = []
        for x, y in zip(known, wanted, strict=True):
            # Noise can put a day below the dry-air loss; the line is continued so as not to hide that.
            below = np.minimum(values - x[0], 0.0) * (y[1] - y[0]) / (x[1] - x[0])
            above = np.maximum(values - x[-1], 0.0) * (y[-1] - y[-2]) / (x[-1] - x[-2])
            curves.append(np.interp(values, x, y) + below + above)
        by_day = zip(temperature, np.transpose(curves), strict=True)
        return np.array([np.interp(t, self._temperatures, curve) for t, curve in by_day])

    def loss(self, density: Array, temperature: Array) -> Array:
        """dB, at a vapour density in g/m³ and a temperature in °C."""
        return self._between(density, temperature, self._densities, self._losses)

    def density(self, loss: Array, temperature: Array) -> Array:
        """g/m³, at a gas loss in dB and a temperature in °C."""
        return self._between(loss, temperature, self._losses, self._densities)


def calibrated_density(
    path: VapourPath, dry_loss: Array, temperature: Array, reference: Array
) -> Array:
    """Daily vapour density. The link's fixed loss is found on the days that have a `reference`.

    Solves γ(ρ, T) L = A - A0 for ρ in g/m³, with A0 = median(A - γ(ρ_ref, T) L) in dB (after
    David et al. 2009).
    """
    fixed = np.nanmedian(dry_loss - path.loss(reference, temperature))
    return path.density(dry_loss - fixed, temperature)
