"""Monthly insolation on a plane that faces the equator (Liu and Jordan 1962; Klein 1977)."""

from functools import cached_property

import numpy as np

from atlas.arrays import Array
from atlas.solar.geometry import MEAN_DAYS, declination, share, sunset_angle


class MeanDays:
    """The sun's path on the twelve mean days, at a column of latitudes.

    With `southern`, collectors face north; the problem is mirrored into the north.
    """

    def __init__(self, latitude: Array, southern: bool = False) -> None:
        sign = -1.0 if southern else 1.0
        self.phi = sign * np.radians(latitude)[:, None]
        self.delta = sign * np.radians(declination(MEAN_DAYS))
        self.sunset = np.radians(sunset_angle(latitude[:, None]))

    def _exposure(self, tilt: Array | float) -> tuple[Array, Array]:
        """The factors of cos(φ - β) and sin(φ - β) in the day's beam on the plane."""
        cosine = -np.tan(self.phi - np.radians(tilt)) * np.tan(self.delta)
        sunset = np.minimum(self.sunset, np.arccos(np.clip(cosine, -1.0, 1.0)))
        return np.cos(self.delta) * np.sin(sunset), sunset * np.sin(self.delta)

    def _beam(self, tilt: Array | float) -> Array:
        along, across = self._exposure(tilt)
        slope = self.phi - np.radians(tilt)
        return np.maximum(np.cos(slope) * along + np.sin(slope) * across, 0.0)

    @cached_property
    def _horizontal(self) -> Array:
        return self._beam(0.0)

    def beam_ratio(self, tilt: Array | float) -> Array:
        """Rb: the beam on the plane over the beam on the ground."""
        return share(self._beam(tilt), self._horizontal)

    def insolation(
        self,
        ghi: Array,
        dhi: Array,
        tilt: Array | float,
        albedo: Array | float = 0.2,
        beam_share: Array | float = 1.0,
        sky_share: Array | float = 1.0,
    ) -> Array:
        """Beam, isotropic sky and ground-reflected radiation; the shares are what shade leaves."""
        sky = (1.0 + np.cos(np.radians(tilt))) / 2.0
        beam = (ghi - dhi) * self.beam_ratio(tilt) * beam_share
        return beam + dhi * sky * sky_share + albedo * ghi * (1.0 - sky)

    def optimum_tilt(
        self, ghi: Array, dhi: Array, weights: Array, group: Array, albedo: float = 0.2
    ) -> Array:
        """For each month, the tilt that collects most over that month's `group` of months.

        `group` is a 12 x 12 matrix of ones between months that share a tilt. With the plane's
        own sunset held, insolation is A cos β + B sin β + C, whose peak is known; repeating
        that with the new sunset converges in a few steps.
        """
        beam = share(ghi - dhi, self._horizontal) * weights
        scattered = (dhi - albedo * ghi) / 2.0 * weights
        tilt = np.degrees(np.abs(self.phi))
        for _ in range(5):
            along, across = self._exposure(tilt)
            cosine = beam * (np.cos(self.phi) * along + np.sin(self.phi) * across) + scattered
            sine = beam * (np.sin(self.phi) * along - np.cos(self.phi) * across)
            tilt = np.clip(np.degrees(np.arctan2(sine @ group, cosine @ group)), 0.0, 90.0)
        return tilt
