"""Bringing sources to one level, so that a network's bias is not mapped as geography."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from atlas.arrays import Array
from atlas.errors import InputError
from atlas.geo.distances import nearest, typical_spacing
from atlas.kriging.groups import group_levels
from atlas.kriging.model import Observations
from atlas.kriging.neighbourhood import representative
from atlas.notes import Note
from atlas.stations.variables import KRIGED

MIN_OVERLAPPING_SITES = 3
# A site overlaps another source within this many of that source's usual spacings.
OVERLAP_SPACINGS = 2.0
MAX_SITES_PER_SOURCE = 150
PRIOR_FREEDOM = 3
# Rain of fewer years may be high for having fallen in wet ones.
MIN_YEARS_FOR_CATCH = 5


@dataclass(frozen=True)
class SourceRecords:
    """One variable's complete records, a row per site and source, with the site's surroundings."""

    variable: str
    source: Array
    values: Array
    noise: Array
    years: Array
    estimated: Array  # by a model or from something else, and not measured
    xy: Array
    covariates: Mapping[str, Array]


@dataclass(frozen=True)
class Offset:
    """What brings a source to the reference's level: a `factor`, or an `offset` to add."""

    variable: str
    source: str
    reference: str
    kind: str
    value: float
    error: float
    sites: int
    overlapping_sites: int

    def applied(self, values: Array) -> Array:
        return values * self.value if self.kind == "factor" else values + self.value

    def note(self) -> Note:
        unit = KRIGED[self.variable].unit
        change = f"multiplied by {self.value:.3f} ± {self.error:.3f}"
        if self.kind == "offset":
            change = f"shifted by {self.value:+.2f} ± {self.error:.2f} {unit}"
        source, reference = (name or "(no source)" for name in (self.source, self.reference))
        message = f"{self.sites} sites of {source} are {change}, to the level of {reference}"
        return Note("adjusted", message, variable=self.variable)


def _annual(records: SourceRecords) -> Array:
    """The figure in which sources differ by a constant; NaN where a factor would mean nothing."""
    annual = records.values.mean(axis=1)
    if not KRIGED[records.variable].proportional:
        return annual
    return np.log(np.where(annual > 0, annual, np.nan))


def _overlapping(records: SourceRecords, known: Array) -> dict[str, Array]:
    """The rows of the largest source, and those of each other source that lie among its sites or
    among those of a source that does."""
    rows = {name: np.flatnonzero(known & (records.source == name)) for name in set(records.source)}
    names = sorted(rows, key=lambda name: (-len(rows[name]), name))
    linked = {names[0]: rows[names[0]]}
    for name in (*names[1:], *names[1:]):
        if name in linked or len(rows[name]) < MIN_OVERLAPPING_SITES:
            continue
        others = np.unique(records.xy[np.concatenate([rows[key] for key in linked])], axis=0)
        distance = nearest(others, records.xy[rows[name]], 1)[0][:, 0]
        among = rows[name][distance <= OVERLAP_SPACINGS * typical_spacing(others)]
        if len(among) >= MIN_OVERLAPPING_SITES:
            linked[name] = among
    return linked


def belief(found: Array, errors: Array, usual_variance: float) -> Array:
    """The share of a difference in level that is real. Sources usually differ a little and
    sometimes a lot: a Student prior, in one EM step."""
    expected = (PRIOR_FREEDOM * usual_variance + found**2) / (PRIOR_FREEDOM + 1)
    return np.asarray(expected / (expected + errors**2))


def _levels(records: SourceRecords, linked: dict[str, Array], annual: Array) -> tuple[Array, Array]:
    """Each linked source's level above the first's, drawn toward zero as far as it is uncertain."""
    parts = [
        rows[representative(records.xy[rows], MAX_SITES_PER_SOURCE)] for rows in linked.values()
    ]
    rows, variable = np.concatenate(parts), KRIGED[records.variable]
    data = Observations(
        records.xy[rows],
        annual[rows, None],
        records.noise[rows, None],
        np.ones(1),
        covariates={
            name: column[rows]
            for name, column in records.covariates.items()
            if np.isfinite(column[rows]).all()
        },
    )
    group = np.repeat(np.arange(len(parts)), [len(part) for part in parts])
    found, errors = group_levels(data, group)
    # Stations cannot agree more closely than their instruments allow.
    pairs = np.array([len(part) for part in parts[1:]])
    errors = np.maximum(errors, variable.instrument_error / np.sqrt(pairs))
    believed = belief(found, errors, 2.0 * variable.network_error**2)
    return np.append(0.0, found * believed), np.append(0.0, errors * np.sqrt(believed))


def _reference(records: SourceRecords, levels: Mapping[str, float]) -> str:
    """Instruments before estimates; then the most station-years, or the gauges that catch most."""
    rows = {name: records.source == name for name in levels}
    names = [name for name in levels if not records.estimated[rows[name]].any()] or list(levels)
    long = [n for n in names if np.median(records.years[rows[n]]) >= MIN_YEARS_FOR_CATCH]
    if records.variable == "rain" and long:
        # Wind, wetting and evaporation only ever take from a gauge (WMO-No. 8, chapter 6).
        return max(long, key=levels.__getitem__)
    return max(names, key=lambda name: records.years[rows[name]].sum())


def source_offsets(records: SourceRecords, stated_reference: str | None = None) -> list[Offset]:
    """An offset for each source that overlaps the others, the reference aside."""
    if stated_reference is not None and stated_reference not in records.source:
        raise InputError(
            f"stations.reference names '{stated_reference}', which has no {records.variable}",
            f"Choose from {', '.join(sorted(set(records.source)))}.",
        )
    annual = _annual(records)
    linked = _overlapping(records, np.isfinite(annual))
    if len(linked) < 2 or not np.ptp(annual[np.concatenate(list(linked.values()))]):
        return []
    levels, errors = (
        dict(zip(linked, found.tolist(), strict=True)) for found in _levels(records, linked, annual)
    )
    reference = stated_reference if stated_reference is not None else _reference(records, levels)
    if reference not in linked:
        raise InputError(
            f"fewer than {MIN_OVERLAPPING_SITES} sites of '{reference}' lie among the others with "
            f"{records.variable}, so it cannot set their level",
            f"In stations.reference, choose from {', '.join(linked)}.",
        )
    offsets = []
    for name in (name for name in linked if name != reference):
        change, error = levels[reference] - levels[name], np.hypot(errors[name], errors[reference])
        size = ("offset", change, error)
        if KRIGED[records.variable].proportional:
            size = ("factor", np.exp(change), np.exp(change) * error)
        kind, value, error = size[0], round(float(size[1]), 4), round(float(size[2]), 4)
        counts = int((records.source == name).sum()), len(linked[name])
        offsets.append(Offset(records.variable, name, reference, kind, value, error, *counts))
    return offsets


def level_error(variable: str, offsets: list[Offset], sites: int, stated: bool) -> float:
    """The reference's own bias, and each offset's error by its source's share of the sites.

    Where nothing says which source is right, their disagreement is evidence of that bias too.
    """
    bias = KRIGED[variable].network_error ** 2
    if offsets and not stated and variable != "rain":
        gaps = [np.log(item.value) if item.kind == "factor" else item.value for item in offsets]
        bias = max(bias, (bias + np.sum(np.square(gaps)) / 2) / (1 + len(gaps)))
    moved = sum((item.error * min(item.sites / sites, 1.0)) ** 2 for item in offsets)
    return float(np.sqrt(bias + moved))
