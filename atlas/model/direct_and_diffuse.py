"""Backgrounds of direct and diffuse light, as corrections of the split of global radiation.

So the three layers stay consistent, and tilted planes follow the backgrounds too.
"""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from atlas.arrays import Array
from atlas.layers.climate import Climate
from atlas.periods import DAYS
from atlas.region.backgrounds.field import Background
from atlas.region.terrain import Places
from atlas.solar.beam import implied_direct
from atlas.solar.geometry import share

CORRECTIONS = {"dhi": "diffuse_offset", "dni": "beam_factor"}
SHARE_ERROR = 0.03  # of a satellite's diffuse share, beyond the error of its global radiation


def _ratio(source: Background, places: Places, ours: Array) -> Array:
    """The background over our months; an annual one leaves them their seasons."""
    theirs = source.sample(places.lat, places.lon, beyond=True)
    if not source.monthly:
        theirs, ours = (
            (np.nan_to_num(part) * np.isfinite(ours)) @ DAYS[:, None] for part in (theirs, ours)
        )
    return np.where(ours > 1e-6, share(theirs, ours), 1.0)


def with_components(climate: Climate, places: Places, sources: Mapping[str, Background]) -> Climate:
    ghi, model = climate["ghi"], climate.settings.solar.diffuse_model
    diffuse, inputs = climate.diffuse, dict(climate.inputs)
    if "dhi" in sources:
        diffuse = np.minimum(diffuse * _ratio(sources["dhi"], places, diffuse), ghi)
    elif "diffuse_offset" not in climate.measured:
        for _ in range(2):
            direct = implied_direct(places.lat, ghi, diffuse, model)
            beam = (ghi - diffuse) * _ratio(sources["dni"], places, direct)
            diffuse = ghi - np.minimum(beam, np.minimum(0.95 * ghi, climate.clear_sky[0]))
    old = inputs["diffuse_offset"]
    offset = old.values + share(diffuse - climate.diffuse, ghi)
    inputs["diffuse_offset"] = replace(old, values=offset, errors=np.full_like(offset, SHARE_ERROR))
    if "dni" in sources:
        factor = _ratio(sources["dni"], places, implied_direct(places.lat, ghi, diffuse, model))
        inputs["beam_factor"] = replace(inputs["beam_factor"], values=factor * np.ones_like(ghi))
    measured = climate.measured | {"diffuse_offset", *(CORRECTIONS[name] for name in sources)}
    return replace(climate, inputs=inputs, measured=measured)
