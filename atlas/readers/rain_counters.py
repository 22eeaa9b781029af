"""Rain gauges that log a running total in place of each interval's rain."""

import numpy as np

from atlas.arrays import Array
from atlas.tabular.dates import DAY

# A weighing gauge's total sinks a little with evaporation and noise.
JITTER = 0.02
# A reset leaves at most this share of the total.
AFTER_RESET = 0.25
# Rain per interval falls after about half of its wet intervals; a total only when it is reset.
MOST_FALLS = 0.25


def _resets(seconds: Array, totals: Array) -> Array | None:
    """For each value after the first, whether it starts a new count. None if it is no count."""
    before, after = totals[:-1], totals[1:]
    wet = before > 0
    falls = wet & (after < before * (1 - JITTER))
    holds, climbs = wet & (after == before), wet & (after > before)
    if climbs.sum() < 2 or wet.sum() < 12:
        return None
    clock = seconds[1:] % DAY
    if falls.sum() >= 3 and np.median(np.diff(seconds)) < DAY:
        hours, counts = np.unique(clock[falls], return_counts=True)
        due = clock == hours[counts.argmax()]
        daily = counts.max() >= 0.9 * falls.sum() and (holds & due).sum() <= 0.1 * counts.max()
        if daily and holds.sum() >= 0.5 * falls.sum():
            return np.asarray(falls | due)
    emptied = falls & (after <= AFTER_RESET * before)
    enough = wet.sum() >= 30 or holds.sum() >= 0.3 * wet.sum() or not falls.any()
    change = (after - before)[wet & ~falls]
    rising = change.sum() > 0.2 * change[change > 0].sum()
    is_count = falls.sum() <= MOST_FALLS * wet.sum() and emptied.sum() >= 0.7 * falls.sum()
    return falls if is_count and enough and rising else None


def amounts_from_counter(times: Array, values: Array, step_days: Array) -> Array | None:
    """Each interval's rain, if the values are a running total; otherwise None.

    The first value, and one after a gap, are NaN: their rain fell at an unknown time.
    """
    known = np.flatnonzero(values >= 0)
    stamps, first, which = np.unique(times[known], return_index=True, return_inverse=True)
    seconds, totals = stamps.astype("datetime64[s]").astype(float), values[known][first]
    if len(totals) < 2 or (resets := _resets(seconds, totals)) is None:
        return None
    counts = np.split(totals, np.flatnonzero(resets) + 1)
    amounts = np.concatenate([np.diff(np.maximum.accumulate(part), prepend=0) for part in counts])
    # A fall that is no reset, as when a gauge is partly emptied, tells nothing of that interval.
    partial = resets & (totals[1:] > AFTER_RESET * totals[:-1]) & (totals[1:] < totals[:-1])
    if partial.any():
        clock = seconds[1:] % DAY
        partial &= (clock != np.median(clock[resets])) | (resets.sum() < 3) | (step_days.min() >= 1)
    after_gap = np.diff(seconds) > 1.5 * DAY * step_days[known][first][1:]
    amounts[np.append(True, after_gap | partial)] = np.nan
    found = np.where(values < 0, values, np.nan)
    found[known] = amounts[which]
    return found
