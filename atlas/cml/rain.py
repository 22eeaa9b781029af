"""From a link's loss to its rain rate. docs/links.md says how the constants were chosen."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from atlas.arrays import Array
from atlas.cml import baseline, power_law, wet_antenna, wet_dry
from atlas.cml.link import Channel, Link
from atlas.cml.quality_checks import outages
from atlas.config import Section

SMOOTHING_MINUTES = 7
STD_WINDOW_MINUTES, STD_FACTOR, STD_FLOOR_DB = 30, 2.5, 0.35
STFT_WINDOW_MINUTES, STFT_DRY_MINUTES, STFT_DIVIDE_HZ = 128, 600, 1e-3
STFT_FACTOR, STFT_FLOOR = 3.0, 5.0
BASELINE_HOURS = 7
# Rain goes on this long around a wet spell, while the loss stays this far above the baseline.
REACH_MINUTES, RAISED_DB = 30, 0.3
BRIDGED_GAP_MINUTES = 5
# The share of an interval's rain that its greatest loss stands for (Overeem et al. 2011).
WEIGHT_OF_MAXIMUM = 0.33
DEAD_BELOW_SHARE, STUCK_HOURS = 0.02, 6
NOISY_DB, NOISY_WET_SHARE, NOISY_AFTER_DAYS = 1.0, 0.5, 5
DRIFT_DB = 6.0
# Below this, rain costs less than the fading of clear air does.
LOWEST_GHZ = 10.0
# Both directions cross the same rain. One that gives this much more than the other is at fault.
DISAGREEING_FACTOR, DISAGREEING_MM = 2.0, 20.0
Flag = Literal["", "dead", "noisy", "insensitive", "drifting"]


class RainMethod(Section):
    wet: Literal["std", "stft"] = "std"
    window: float | None = Field(None, ge=2, le=1440)
    threshold: float | None = Field(None, gt=0)
    baseline: Literal["median", "constant", "linear"] = "median"
    wet_antenna: Literal["pastorek", "pastorek-german", "schleiss", "none"] = "pastorek"
    # "channels" leaves out the search for outages and the comparison with neighbours.
    screening: Literal["all", "channels"] = "all"


@dataclass(frozen=True)
class Retrieval:
    """One channel's steps. `rate` is in mm/h, and all NaN if the channel is unusable."""

    rate: Array
    wet: Array
    baseline: Array
    threshold: float = np.nan
    flag: Flag = ""
    bridged: int = 0
    outage_minutes: int = 0


def _without_gaps(loss: Array, missing: Array) -> Array:
    whole = np.array(loss, dtype=float)
    if missing.any():
        edges = (baseline.spells(missing) - [1, 0]).ravel()
        edges = edges[(edges >= 0) & (edges < len(loss))]
        whole[missing] = np.interp(np.flatnonzero(missing), edges, whole[edges])
    return whole


def _wetness(
    link: Link, loss: Array, known: Array | slice, level_step: float, method: RainMethod
) -> tuple[Array, float]:
    """The index of wetness, and the link's own threshold for it."""
    if method.wet == "stft":
        window = min(link.samples(method.window or STFT_WINDOW_MINUTES, 8), len(loss))
        dry = wet_dry.quietest_stretch(loss, link.samples(STFT_DRY_MINUTES))
        index = wet_dry.spectral_index(
            loss,
            window,
            dry,
            min(STFT_DIVIDE_HZ * link.step, 0.25),
            max(level_step, 0.3) ** 2 / 12,
        )
        return index, max(STFT_FACTOR * wet_dry.background(index[known]), STFT_FLOOR)
    # A threshold given by hand refers to the published method, which does not smooth.
    smooth = (
        loss if method.threshold else wet_dry.rolling_mean(loss, link.samples(SMOOTHING_MINUTES))
    )
    index = wet_dry.rolling_std(smooth, link.samples(method.window or STD_WINDOW_MINUTES, 4))
    # Flipping between two neighbouring levels is not rain, however coarse they are.
    flipping = 0.6 * level_step / link.samples(SMOOTHING_MINUTES) ** 0.5
    return index, max(STD_FACTOR * wet_dry.background(index[known]), STD_FLOOR_DB, flipping)


def _baseline(link: Link, loss: Array, wet: Array, missing: Array, method: RainMethod) -> Array:
    if method.baseline == "median":
        return baseline.running_median(loss, wet | missing, link.samples(60), BASELINE_HOURS)
    if method.baseline == "linear":
        return baseline.linear(loss, wet)
    return baseline.constant(loss, wet, link.samples(5))


def _rate(link: Link, channel: Channel, excess: Array, wet: Array, method: RainMethod) -> Array:
    path = (*power_law.coefficients(channel.frequency_ghz, channel.polarization), link.length_km)
    rate = np.zeros(len(excess))
    if film := wet_antenna.FILMS.get(method.wet_antenna):
        most = film.most(channel.frequency_ghz, link.length_km)
        rate[wet] = wet_antenna.rate_behind_pastorek(
            excess[wet], *path, most, film.growth, film.exponent
        )
        return rate
    if method.wet_antenna == "schleiss":
        excess = excess - np.maximum(wet_antenna.schleiss(excess, wet, link.step / 60), 0.0)
    rate[wet] = power_law.rain_rate(excess[wet], *path)
    return rate


def _unusable(channel: Channel, flag: Flag) -> Retrieval:
    nothing = np.full(len(channel.loss), np.nan)
    return Retrieval(nothing, np.zeros(len(nothing), dtype=bool), nothing, flag=flag)


def _retrieve_channel(link: Link, channel: Channel, method: RainMethod) -> Retrieval:
    missing = np.isnan(channel.loss)
    count, gaps = len(missing), int(np.count_nonzero(missing))

    if count - gaps < max(DEAD_BELOW_SHARE * count, 4):
        return _unusable(channel, "dead")
    if channel.frequency_ghz < LOWEST_GHZ:
        return _unusable(channel, "insensitive")
    lost = 0
    if method.screening == "all":
        missing |= outages(link, channel)
        lost = int(np.count_nonzero(missing)) - gaps
        gaps += lost
    loss = _without_gaps(channel.loss, missing)
    hours = (count - gaps) * link.step / 3600
    if hours >= STUCK_HOURS and np.ptp(loss) == 0:
        return _unusable(channel, "dead")
    index, threshold = _wetness(
        link, loss, ~missing if gaps else slice(None), channel.level_step, method
    )
    threshold = method.threshold or threshold
    wet = index > threshold
    always_wet = hours > 24 * NOISY_AFTER_DAYS and np.count_nonzero(wet) > NOISY_WET_SHARE * (
        count - gaps
    )
    stride = max(1, (count - 1) // 2000)
    jitter = wet_dry.background(loss[1::stride] - loss[:-1:stride]) > NOISY_DB + channel.level_step
    if always_wet or jitter or (wet | missing).all():
        return _unusable(channel, "noisy")

    level = _baseline(link, loss, wet, missing, method)
    excess, raining = loss - level, wet
    if method.baseline == "median":
        near = baseline.widened(wet, link.samples(REACH_MINUTES))
        raining = near & (wet_dry.rolling_mean(excess, link.samples(11) | 1) > RAISED_DB)
    rate = _rate(link, channel, excess, raining, method)
    if channel.least is not None:
        least = _without_gaps(
            np.where(np.isnan(channel.least), channel.loss, channel.least), missing
        )
        lowest = _rate(
            link, channel, least - _baseline(link, least, wet, missing, method), raining, method
        )
        rate = WEIGHT_OF_MAXIMUM * rate + (1.0 - WEIGHT_OF_MAXIMUM) * lowest
    bridged = 0
    for start, end in baseline.spells(missing) if gaps else ():
        short = (end - start) * link.step <= BRIDGED_GAP_MINUTES * 60 and link.step <= 60
        if short and start > 0 and end < count:
            bridged += end - start
        else:
            rate[start:end] = np.nan
    hourly = level[:: link.samples(60)]
    drifts = np.ptp(hourly) > DRIFT_DB and np.ptp(np.percentile(hourly, (2, 98))) > DRIFT_DB
    flag: Flag = "drifting" if drifts else ""
    return Retrieval(
        rate, raining, level, threshold, flag, int(bridged), round(lost * link.step / 60)
    )


def retrieve(link: Link, method: RainMethod) -> list[Retrieval]:
    """A retrieval for each channel.

    The steps: tell wet from dry, find the baseline, take off the wet antennas' loss, and invert
    the power law.
    """
    found = [_retrieve_channel(link, channel, method) for channel in link.channels]
    if len(found) == 2:
        both = ~np.isnan(found[0].rate + found[1].rate)
        totals = [item.rate[both].sum() * link.step / 3600 for item in found]
        plausible = max(DISAGREEING_FACTOR * min(totals), min(totals) + DISAGREEING_MM)
        if max(totals) > plausible and not any(item.flag for item in found):
            worse = int(np.argmax(totals))
            found[worse] = _unusable(link.channels[worse], "noisy")
    return found


def combined_rate(retrievals: list[Retrieval]) -> Array:
    """The mean of a link's directions, or of those that have a value."""
    rates = [item.rate for item in retrievals]
    mean = sum(rates[1:], rates[0]) / len(rates)
    if len(rates) > 1 and (gaps := np.isnan(mean)).any():
        patchy = np.array([rate[gaps] for rate in rates])
        counts = np.isfinite(patchy).sum(axis=0)
        mean[gaps] = np.nansum(patchy, axis=0) / np.where(counts, counts, np.nan)
    return mean
