"""A link, its channels, and putting a log on even times."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from atlas.arrays import Array


@dataclass(frozen=True)
class Channel:
    """One direction. `loss` is transmitted less received level, NaN where missing.

    A log of minima and maxima has the greatest loss in `loss` and the least in `least`.
    `level_step` is the resolution of the logged levels, in dB.
    """

    frequency_ghz: float
    polarization: str
    loss: Array
    least: Array | None = None
    level_step: float = 0.0


@dataclass(frozen=True)
class Link:
    """`ends` is (lat, lon, lat, lon), NaN if unknown. Sample i starts at start + i * step, in
    seconds since 1970 UTC."""

    name: str
    ends: tuple[float, ...]
    length_km: float
    start: float
    step: float
    channels: tuple[Channel, ...]

    @property
    def midpoint(self) -> tuple[float, float]:
        return (self.ends[0] + self.ends[2]) / 2, (self.ends[1] + self.ends[3]) / 2

    def samples(self, minutes: float, least: int = 1) -> int:
        return max(least, round(minutes * 60 / self.step))


class EvenTimes:
    """Maps uneven stamps to slots of their usual spacing, or of a minute if that is longer."""

    USUAL_STEPS = np.array([60, 120, 180, 300, 600, 900, 1200, 1800, 3600])

    def __init__(self, seconds: Array, one_channel: Array | None = None) -> None:
        """If several channels' stamps are given together, `one_channel` shows their spacing."""
        gaps = np.diff(np.unique(seconds if one_channel is None else one_channel))
        usual = float(np.median(gaps)) if len(gaps) else 60.0
        self.spacing = usual
        self.step = float(self.USUAL_STEPS[np.abs(np.log(self.USUAL_STEPS / usual)).argmin()])
        # Stamps that wander about a slot's edge would fall two in one slot and none in the next.
        phase = np.angle(np.exp(2j * np.pi * seconds / self.step).mean()) / (2 * np.pi) * self.step
        shift = self.step / 2 - phase if usual > 0.75 * self.step else 0.0
        slots = ((seconds + shift) // self.step).astype("int64")
        early = shift > 0.6 * self.step  # stamps that lie in the second half of their slot
        self.start = float(slots.min() - early) * self.step
        self._slots = slots - slots.min()
        self.count = int(self._slots.max()) + 1

    @cached_property
    def _unchanged(self) -> bool:
        return self.count == len(self._slots) and bool((np.diff(self._slots) == 1).all())

    def part(self, chosen: Array | slice) -> "EvenTimes":
        """The same slots, for some of the stamps."""
        other = object.__new__(EvenTimes)
        other.spacing, other.step, other.start, other.count = (
            self.spacing,
            self.step,
            self.start,
            self.count,
        )
        other._slots = self._slots[chosen]
        return other

    def place(self, values: Array) -> Array:
        """The mean of the values in each slot, and NaN in an empty one."""
        if self._unchanged:
            return values
        known = np.isfinite(values)
        counts = np.bincount(self._slots[known], minlength=self.count)
        return np.bincount(self._slots[known], values[known], self.count) / np.where(
            counts, counts, np.nan
        )


def interval_means(
    values: Array, start: float, step: float, interval: float, completeness: float
) -> tuple[Array, Array]:
    """Each interval's start and mean; NaN where too little of the interval is known."""
    size = round(interval / step)
    before = round(start % interval / step)
    padded = np.full(-(-(before + len(values)) // size) * size, np.nan, dtype=values.dtype)
    padded[before : before + len(values)] = values
    blocks = padded.reshape(-1, size)
    known = ~np.isnan(blocks)
    counts = known.sum(axis=1)
    sums = np.where(known, blocks, 0).sum(axis=1, dtype=float)
    means = sums / np.where(counts >= completeness * size - 1e-9, counts, np.nan)
    return start - before * step + interval * np.arange(len(means)), means
