"""Bringing sources to one level, so that a network's bias is not mapped as geography."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from atlas.arrays import Array
from atlas.cache.store import Cache
from atlas.config import Settings
from atlas.deferred import pd
from atlas.errors import InputError
from atlas.geo.sphere import nearest, on_sphere, typical_spacing
from atlas.kriging.groups import group_levels
from atlas.kriging.model import Observations
from atlas.kriging.neighbourhood import representative
from atlas.notes import Note, add_notes, ignoring_notes
from atlas.stations.completion import complete
from atlas.stations.locations import merge_records, record_years
from atlas.stations.table import is_estimate
from atlas.stations.variables import KRIGED

MIN_OVERLAPPING_LOCATIONS = 3
# A location overlaps another source within this many of that source's usual spacings.
OVERLAP_SPACINGS = 2.0
MAX_LOCATIONS_PER_SOURCE = 150
PRIOR_FREEDOM = 3
# Rain of fewer years may be high for having fallen in wet ones.
MIN_YEARS_FOR_CATCH = 5


@dataclass(frozen=True)
class SourceRecords:
    """One variable's complete records, a row per location and source, with the location's surroundings."""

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
    """The rows of the largest source, and those of each other source that lie among its locations or
    among those of a source that does."""
    rows = {name: np.flatnonzero(known & (records.source == name)) for name in set(records.source)}
    names = sorted(rows, key=lambda name: (-len(rows[name]), name))
    linked = {names[0]: rows[names[0]]}
    for name in (*names[1:], *names[1:]):
        if name in linked or len(rows[name]) < MIN_OVERLAPPING_LOCATIONS:
            continue
        others = np.unique(records.xy[np.concatenate([rows[key] for key in linked])], axis=0)
        distance = nearest(others, records.xy[rows[name]], 1)[0][:, 0]
        among = rows[name][distance <= OVERLAP_SPACINGS * typical_spacing(others)]
        if len(among) >= MIN_OVERLAPPING_LOCATIONS:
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
        rows[representative(records.xy[rows], MAX_LOCATIONS_PER_SOURCE)] for rows in linked.values()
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
            f"fewer than {MIN_OVERLAPPING_LOCATIONS} sites of '{reference}' lie among the others with "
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


def level_error(variable: str, offsets: list[Offset], locations: int, stated: bool) -> float:
    """The reference's own bias, and each offset's error by its source's share of the locations.

    Where nothing says which source is right, their disagreement is evidence of that bias too.
    """
    bias = KRIGED[variable].network_error ** 2
    if offsets and not stated and variable != "rain":
        gaps = [np.log(item.value) if item.kind == "factor" else item.value for item in offsets]
        bias = max(bias, (bias + np.sum(np.square(gaps)) / 2) / (1 + len(gaps)))
    moved = sum((item.error * min(item.sites / locations, 1.0)) ** 2 for item in offsets)
    return float(np.sqrt(bias + moved))


# For some locations and a variable: their plane coordinates, and the covariates that may matter.
Surroundings = Callable[["pd.DataFrame", str], tuple[Array, Mapping[str, Array]]]


class Leveller:
    """`offsets` collects those that were applied."""

    def __init__(
        self,
        locations: pd.DataFrame,
        surroundings: Surroundings,
        settings: Settings,
        variables: Sequence[str],
    ) -> None:
        self._locations, self._surroundings = locations, surroundings
        self._variables = variables if settings.stations.adjust_sources else ()
        self._cache = Cache.of_user(settings.no_cache)
        self._references: dict[str, str] = {**settings.stations.reference}  # type: ignore[dict-item]
        self.offsets: list[Offset] = []

    def levelled(
        self, variable: str, rows: pd.DataFrame, location: Array, values: Array
    ) -> tuple[Array, float]:
        """The rows' values at the reference source's level, and the error of that level."""
        offsets: list[Offset] = []
        reference = self._references.get(variable)
        several = rows.source.nunique() > 1 or reference is not None
        if several and variable in self._variables and KRIGED[variable].network_error:
            records = self._by_source(variable, rows, location, values)
            find = partial(source_offsets, records, reference) if len(records.values) else list
            offsets = [Offset(**item) for item in self._cache.data((records, reference), find)]
        values = values.copy()
        for offset in offsets:
            own = (rows.source == offset.source).to_numpy()
            values[own] = np.clip(offset.applied(values[own]), *KRIGED[variable].possible)
            add_notes([offset.note()])
        self.offsets += offsets
        return values, level_error(
            variable, offsets, len(np.unique(location)), reference is not None
        )

    def _by_source(
        self, variable: str, rows: pd.DataFrame, location: Array, values: Array
    ) -> SourceRecords:
        frame = rows.assign(
            location=location, years=record_years(rows), estimated=is_estimate(rows)
        )
        grouped = frame.groupby(["source", "location"], sort=True)
        pairs = grouped.agg(years=("years", "max"), estimated=("estimated", "any")).reset_index()
        places = self._locations.iloc[pairs.location]
        merged = merge_records(variable, rows, grouped.ngroup().to_numpy(), values)
        points = on_sphere(places.lat.to_numpy(), places.lon.to_numpy())
        with ignoring_notes():
            records = complete(merged, points, places.name.tolist())
        pairs = pairs.iloc[records.location]
        xy, covariates = self._surroundings(places.iloc[records.location], variable)
        return SourceRecords(
            variable,
            pairs.source.to_numpy(dtype=str),
            records.values[:, merged.months],
            records.variance.mean(axis=1) / merged.location_error**2,
            pairs.years.to_numpy(),
            pairs.estimated.to_numpy(),
            xy,
            covariates,
        )
