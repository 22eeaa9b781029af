"""Finding each source's offset from the station table's rows, and applying it."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np
import pandas as pd

from atlas.arrays import Array
from atlas.cache import Cache
from atlas.config import Settings
from atlas.geo.distances import on_sphere
from atlas.notes import add_notes, ignoring_notes
from atlas.stations.completion import complete
from atlas.stations.offsets import Offset, SourceRecords, level_error, source_offsets
from atlas.stations.sites import merge_records, record_years
from atlas.stations.table import is_estimate
from atlas.stations.variables import KRIGED

# For some sites and a variable: their plane coordinates, and the covariates that may matter.
Surroundings = Callable[[pd.DataFrame, str], tuple[Array, Mapping[str, Array]]]


class Leveller:
    """`offsets` collects those that were applied."""

    def __init__(
        self,
        sites: pd.DataFrame,
        surroundings: Surroundings,
        settings: Settings,
        variables: Sequence[str],
    ) -> None:
        self._sites, self._surroundings = sites, surroundings
        self._variables = variables if settings.stations.adjust_sources else ()
        self._cache = Cache.of_user(settings.no_cache)
        self._references: dict[str, str] = {**settings.stations.reference}  # type: ignore[dict-item]
        self.offsets: list[Offset] = []

    def levelled(
        self, variable: str, rows: pd.DataFrame, site: Array, values: Array
    ) -> tuple[Array, float]:
        """The rows' values at the reference source's level, and the error of that level."""
        offsets: list[Offset] = []
        reference = self._references.get(variable)
        several = rows.source.nunique() > 1 or reference is not None
        if several and variable in self._variables and KRIGED[variable].network_error:
            records = self._by_source(variable, rows, site, values)
            find = partial(source_offsets, records, reference) if len(records.values) else list
            offsets = [Offset(**item) for item in self._cache.data((records, reference), find)]
        values = values.copy()
        for offset in offsets:
            own = (rows.source == offset.source).to_numpy()
            values[own] = np.clip(offset.applied(values[own]), *KRIGED[variable].possible)
            add_notes([offset.note()])
        self.offsets += offsets
        return values, level_error(variable, offsets, len(np.unique(site)), reference is not None)

    def _by_source(
        self, variable: str, rows: pd.DataFrame, site: Array, values: Array
    ) -> SourceRecords:
        frame = rows.assign(site=site, years=record_years(rows), estimated=is_estimate(rows))
        grouped = frame.groupby(["source", "site"], sort=True)
        pairs = grouped.agg(years=("years", "max"), estimated=("estimated", "any")).reset_index()
        places = self._sites.iloc[pairs.site]
        merged = merge_records(variable, rows, grouped.ngroup().to_numpy(), values)
        points = on_sphere(places.lat.to_numpy(), places.lon.to_numpy())
        with ignoring_notes():
            records = complete(merged, points, places.name.tolist())
        pairs = pairs.iloc[records.site]
        xy, covariates = self._surroundings(places.iloc[records.site], variable)
        return SourceRecords(
            variable,
            pairs.source.to_numpy(dtype=str),
            records.values[:, merged.months],
            records.variance.mean(axis=1) / merged.site_error**2,
            pairs.years.to_numpy(),
            pairs.estimated.to_numpy(),
            xy,
            covariates,
        )
