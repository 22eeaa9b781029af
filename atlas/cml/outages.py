"""A receiver that has lost its signal logs its own noise floor, which looks like a cloudburst."""

import numpy as np

from atlas.arrays import Array
from atlas.cml import power_law
from atlas.cml.baseline import spells
from atlas.cml.link import Channel, Link

# Links are built with fade margins of about this, and more.
DEEP_DB = 30.0
PINNED_WITHIN_DB, PINNED_MINUTES, PINNED_MM = 5.0, 20, 20.0


def outages(link: Link, channel: Channel) -> Array:
    """The samples of deep fades that stay at their bottom for longer than rain stays steady.

    A fade that is worth little rain is kept: heavy rain takes a long path to its floor too, and
    the floor is then a better estimate than a gap. This project's own method.
    """
    loss = channel.loss if channel.least is None else channel.least
    lost = np.zeros(len(loss), dtype=bool)
    least_samples = link.samples(PINNED_MINUTES, 2)
    if np.count_nonzero(loss > np.fmin.reduce(loss) + DEEP_DB) < least_samples:
        return lost
    known = np.flatnonzero(~np.isnan(loss))
    usual = np.sort(loss[known[:: max(1, len(known) // 500)]])
    excess = loss[known] - usual[len(usual) // 2]
    law = power_law.coefficients(channel.frequency_ghz, channel.polarization)
    for start, end in spells(excess > DEEP_DB):
        fade = excess[start:end]
        pinned = fade[fade > fade.max() - PINNED_WITHIN_DB]
        if len(pinned) >= least_samples:
            worth = power_law.rain_rate(pinned, *law, link.length_km).sum() * link.step / 3600
            lost[known[start:end]] = worth > PINNED_MM
    return lost
