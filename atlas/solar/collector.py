"""Which way a collector faces at each step of the day. Angles are in degrees."""

from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array
from atlas.config import SystemSettings
from atlas.errors import InputError
from atlas.solar.whole_day import WholeDay

EAST_WEST_TILT = 10.0


@dataclass(frozen=True)
class Face:
    """One of a collector's equal parts (places x months x steps)."""

    tilt: Array
    azimuth: Array
    cos_incidence: Array


def is_described(system: SystemSettings) -> bool:
    return (system.tilt, system.azimuth, system.tracking) != (None, None, None)


def check_collector(system: SystemSettings) -> None:
    given = [name for name in ("tilt", "azimuth") if getattr(system, name) is not None]
    if system.tracking == "two-axis" and given:
        raise InputError(
            f"a two-axis tracker follows the sun, so it has no {' or '.join(given)}",
            "Leave out one or the other, in the options and under [system] in atlas.toml.",
        )
    if system.tracking and system.azimuth == "east-west":
        raise InputError(
            "east-west means fixed panels back to back, which do not track",
            "Leave out the azimuth: a one-axis tracker turns from east to west by default.",
        )
    if system.tracking and system.tilt == 90:
        raise InputError(
            "a one-axis tracker's tilt is that of its axis, which cannot be upright",
            "Leave out the tilt for a level axis.",
        )


def faces(system: SystemSettings, tilt: Array, azimuth: float, day: WholeDay) -> list[Face]:
    """`tilt` (one for each place) and `azimuth` are the plane's, or else the single axis's."""
    zenith = np.radians(day.zenith)

    def face(slope: Array | float, bearing: Array | float) -> Face:
        lean, turn = np.radians(slope), np.radians(day.azimuth - bearing)
        cosine = np.cos(lean) * np.cos(zenith) + np.sin(lean) * np.sin(zenith) * np.cos(turn)
        return Face(*np.broadcast_arrays(slope, bearing, cosine.clip(0.0, 1.0)))

    if system.tracking == "two-axis":
        return [face(day.zenith, day.azimuth)]
    if system.tracking == "one-axis":
        from pvlib import tracking  # slow to import

        turned = tracking.singleaxis(
            day.zenith.ravel(),
            day.azimuth.ravel(),
            axis_tilt=float(tilt[0]),
            axis_azimuth=azimuth,
            max_angle=system.max_angle,
            backtrack=True,
            gcr=system.ground_cover,
        )
        angles = (np.nan_to_num(turned[name]) for name in ("surface_tilt", "surface_azimuth"))
        return [face(*(angle.reshape(day.zenith.shape) for angle in angles))]
    bearings = (90.0, 270.0) if system.azimuth == "east-west" else (azimuth,)
    return [face(tilt[:, None, None], bearing) for bearing in bearings]
