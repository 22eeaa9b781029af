from dataclasses import replace

import numpy as np
import pytest
from link_samples import LOG

from atlas.cml.link import Channel, Link
from atlas.cml.rain import RainMethod, combined_rate, retrieve


def test_faulty_channels_are_flagged_and_the_other_direction_serves():
    good = Channel(23.551, "V", 11 - LOG.rsl.to_numpy(), level_step=0.3)
    count, random = len(LOG), np.random.default_rng(0)
    faults = {
        "dead": [np.full(count, np.nan), np.full(count, 50.0)],
        "noisy": [
            good.loss + random.normal(0, 3, count),
            good.loss + 6 * (np.arange(count) % 720 < 40),
        ],
        "drifting": [good.loss + np.linspace(0, 9, count)],
    }
    for flag, losses in faults.items():
        for loss in losses:
            found = retrieve(
                Link("", (), 5.65, 0, 60, (good, replace(good, loss=loss))), RainMethod()
            )
            assert [item.flag for item in found] == ["", flag]
            assert combined_rate(found).sum() == pytest.approx(found[0].rate.sum(), rel=0.05)
    low = Link("", (), 5.65, 0, 60, (replace(good, frequency_ghz=7),))
    assert retrieve(low, RainMethod())[0].flag == "insensitive"


def test_a_dry_month_gives_no_rain():
    random = np.random.default_rng(0)
    loss = np.round(
        55.3 + np.sin(np.arange(43_200) * 2 * np.pi / 1440) + random.normal(0, 0.3, 43_200)
    )
    (found,) = retrieve(
        Link("", (), 5.0, 0, 60, (Channel(23, "V", loss, level_step=1),)), RainMethod()
    )
    assert found.rate.sum() / 60 < 1
