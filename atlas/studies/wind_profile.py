"""The wind at each of a mast's heights, and the shear between them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from atlas.notes import add_note
from atlas.stations.series import Series
from atlas.wind.mast import shear_exponent
from atlas.wind.roughness import OPEN_SHEAR

LEAST_CONCURRENT = 30
# Hilltops can have a little less wind aloft; a forest has an exponent of 0.4 or so.
CREDIBLE_SHEAR = (-0.1, 0.6)


@dataclass(frozen=True)
class Profile:
    """A row per height, lowest first. `shear` is from the `concurrent` records that all have."""

    heights: list[dict[str, Any]] = field(default_factory=list)
    shear: float | None = None
    concurrent: int = 0


def measure_profile(records: Sequence[Series], density: float) -> Profile:
    dated = {
        item.height: pd.Series(item.values, item.times)
        for item in sorted(records, key=lambda item: len(item.values))
        if item.times is not None and len(item.times) and item.height > 0
    }
    if len(dated) < 2:
        return Profile()
    speeds = pd.DataFrame(dated).sort_index(axis=1)
    together = speeds.dropna()
    means = together.mean()
    heights = [
        {
            "height_m": height,
            "count": int(own.count()),
            "mean": own.mean(),
            "concurrent_mean": concurrent,
            "power_density": 0.5 * density * (own**3).mean(),
        }
        for (height, own), concurrent in zip(speeds.items(), means, strict=True)
    ]
    if len(together) < LEAST_CONCURRENT or not (means > 0).all():
        message = (
            f"no shear is measured: it needs {LEAST_CONCURRENT} records with wind at every height"
        )
        add_note("flagged", message)
        return Profile(heights, None, len(together))
    if (months := pd.DatetimeIndex(together.index).month.nunique()) < 12:
        add_note("flagged", f"shear changes with the season, and is from {months} of 12 months")
    return Profile(heights, shear_exponent(np.array(means.index), means.to_numpy()), len(together))


def shear_to_use(given: float | None, profile: Profile) -> tuple[float, str]:
    """The exponent, and whether it is given, measured or assumed."""
    if given is not None:
        return given, "given"
    if profile.shear is not None:
        if CREDIBLE_SHEAR[0] <= profile.shear <= CREDIBLE_SHEAR[1]:
            return profile.shear, "measured"
        message = f"a shear of {profile.shear:.2f} suggests a faulty cup or height; 1/7 is used"
        add_note("flagged", message)
    return OPEN_SHEAR, "assumed"
