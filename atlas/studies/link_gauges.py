"""Finding each link's gauge, and scaling it to the path."""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import numpy as np

from atlas.arrays import Array
from atlas.cml.gauges import GaugePair, path_ratio
from atlas.cml.link import Link
from atlas.errors import InputError
from atlas.geo.sphere import on_sphere
from atlas.notes import add_note
from atlas.readers.links.as_stations import COMPLETENESS
from atlas.region.basemap import SHIPPED_BOUNDS
from atlas.stations.series import Place, Series
from atlas.studies.link_rain import LinkTotals
from atlas.tabular.dates import DAY

GAUGE_WITHIN_KM = 5.0
POINTS_ON_A_PATH = 4
# Long-term rain at rows of (lat, lon).
AnnualRain = Callable[[Array], Array]


def _gauge_of(
    link: Link, places: Sequence[Place], points: Array, named: Mapping[str, int]
) -> tuple[int, float] | None:
    """The gauge with the link's name; else the nearest; else the only one, if positions lack."""
    distances = np.linalg.norm(points - on_sphere(*map(np.array, link.midpoint)), axis=1) / 1000
    if link.name in named:
        return named[link.name], distances[named[link.name]]
    if np.isnan(distances).all():
        return (0, np.nan) if len(places) == 1 else None
    index = int(np.nanargmin(distances))
    return (index, distances[index]) if distances[index] <= GAUGE_WITHIN_KM else None


def _on_intervals(gauge: Series, seconds: Array, start: float, count: int, interval: int) -> Array:
    assert gauge.step is not None
    if gauge.step.max(initial=0) * DAY > interval + 1:
        cause = f"gauge {gauge.place.label} has a value every {gauge.step.max() * 24:.3g} h"
        raise InputError(cause, "Give an --interval at least as long.", gauge.path)
    slots = np.floor((seconds - start) / interval)
    used = (slots >= 0) & (slots < count) & (gauge.values >= 0)
    days, rain = (
        np.bincount(slots[used].astype(int), w[used], count)
        for w in (gauge.step, gauge.step * gauge.values)
    )
    return (
        rain / np.where(days * DAY >= COMPLETENESS * interval - 1e-3, days, np.nan) * interval / DAY
    )


def _kriged_scales(matched: Sequence[tuple[Link, Place]], annual_rain: AnnualRain) -> list[float]:
    """By the default atlas's annual rain where that reaches, and elsewhere NaN."""
    west, south, east, north = SHIPPED_BOUNDS
    points = {}
    for index, (link, gauge) in enumerate(matched):
        own = np.vstack(
            [np.linspace(link.ends[:2], link.ends[2:], POINTS_ON_A_PATH), [gauge.lat, gauge.lon]]
        )
        if ((own > (south, west)) & (own < (north, east))).all():
            points[index] = own
    scales = np.full(len(matched), np.nan)
    if points:
        annual = annual_rain(np.vstack(list(points.values()))).reshape(len(points), -1)
        scales[list(points)] = [path_ratio(row[:-1], row[-1]) for row in annual]
    return scales.tolist()


def require_scale(scale: float | None) -> None:
    if scale is not None and not 0 < scale < 10:
        raise InputError(f"{scale:g} is no gauge scale", "Give the path's rain over the gauge's.")


def pair_gauges(
    totals: Sequence[LinkTotals],
    gauges: Sequence[tuple[Series, Array]],
    interval: int,
    scale: float | None,
    annual_rain: AnnualRain,
    path: Path,
) -> dict[str, GaugePair]:
    """By link name. `gauges` are records with their times in seconds UTC, from the file `path`."""
    places = [gauge.place for gauge, _ in gauges]
    points = on_sphere(*np.array([(place.lat, place.lon) for place in places]).T)
    named = {place.station: index for index, place in enumerate(places)}
    found = [
        (item, match) for item in totals if (match := _gauge_of(item.link, places, points, named))
    ]
    if not found:
        raise InputError(
            f"no gauge is within {GAUGE_WITHIN_KM:g} km of a link",
            "Check the positions, or name a gauge as its link.",
            path,
        )
    scales = (
        [scale] * len(found)
        if scale
        else _kriged_scales([(item.link, places[index]) for item, (index, _) in found], annual_rain)
    )
    if unscaled := int(np.isnan(scales).sum()):
        add_note("assumed", f"{unscaled} paths are taken to get as much rain as their gauge")
    pairs = {}
    for (item, (index, km)), factor in zip(found, np.nan_to_num(scales, nan=1.0), strict=True):
        rain = factor * _on_intervals(*gauges[index], item.start, len(item.rain), interval)
        pairs[item.link.name] = GaugePair(places[index].label, km, factor, rain)
    if not any(np.isfinite(pair.rain).any() for pair in pairs.values()):
        raise InputError("the gauges share no interval with the links", "Check the dates.", path)
    return pairs
