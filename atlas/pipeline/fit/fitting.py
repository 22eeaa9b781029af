"""Choosing and fitting one variable's model."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from atlas.arrays import Array
from atlas.cache import Cache
from atlas.errors import InputError
from atlas.kriging import validation
from atlas.kriging.adaptation import BACKGROUND, BACKGROUND_LEVEL
from atlas.kriging.methods import BACKGROUND_ALONE, BOTH, STATIONS, method_for
from atlas.kriging.model import MIN_SITES, Choices, Model, Observations
from atlas.kriging.selection import Search
from atlas.notes import Note
from atlas.periods import DAYS
from atlas.pipeline.checks.scoring import LEAVE_ONE_OUT, Scorer
from atlas.pipeline.fit.backgrounds import FieldBackground
from atlas.pipeline.fit.choices import check_pins, choices_for
from atlas.pipeline.fit.covariates import SiteCovariates, telling
from atlas.pipeline.fit.fields import DERIVED, Field
from atlas.region.region import Region
from atlas.region.terrain import Places
from atlas.stations.sites import Records
from atlas.stations.variables import KRIGED, REGIONAL_WIND

FLAT_NUGGET = 0.7
# Scores this close are a tie, which chance alone could turn.
TIE = 0.05
# Enough of each kind that a fold can lose a block of them.
MIN_SITES_OF_A_KIND = 4
BASIS_NAMES = {
    BOTH: "the background corrected by the stations",
    STATIONS: "the stations alone",
    BACKGROUND_ALONE: "the background alone",
}


@dataclass(frozen=True)
class Fitter:
    """`names`, `places`, `covariates` and `in_area` are those of all sites."""

    region: Region
    names: list[str]
    places: Places
    covariates: dict[str, Array]
    in_area: Array
    context: SiteCovariates
    level_derived: bool
    cache: Cache
    notes: list[Note]

    def fit(self, records: Records, background: FieldBackground | None) -> Field:
        variable = records.variable
        offered = telling(variable, self.covariates, records.site)
        choices = choices_for(variable, offered, self.context.settings)
        if len(records) >= MIN_SITES:
            records, choices = self._without_gaps(records, choices)
            check_pins(variable, self._observations(records), choices)
        if self.level_derived and _both_kinds(records):
            choices = replace(choices, drift=(*choices.drift, DERIVED))
        if background is None:
            field = self._field(STATIONS, records, choices, None)
        else:
            field = self._best_field(records, choices, background)
        model = field.kriged.model if field.kriged and field.basis == STATIONS else None
        flat = model and model.variogram.nugget > FLAT_NUGGET and not field.covariates
        if flat and variable != REGIONAL_WIND:  # that is meant to be smooth
            message = "the stations show little spatial pattern, so the map is nearly flat"
            self.notes.append(Note("flagged", message, variable=variable))
        return field

    def _observations(
        self, records: Records, background: FieldBackground | None = None
    ) -> Observations:
        months, unit, covariates = records.months, records.site_error, self.covariates
        if background:
            covariates = covariates | background.covariates(self.places, self.region, months)
        weights = np.ones(12) if records.variable == "rain" else DAYS
        own = {name: column[records.site] for name, column in covariates.items()}
        return Observations(
            xy=self.places.xy[records.site],
            values=records.values[:, months],
            noise=records.variance[:, months] / unit**2,
            weights=weights[months] / weights[months].sum(),
            noise_unit=unit,
            covariates=own | {DERIVED: records.derived * 1.0},
            bounds=KRIGED[records.variable].possible,
            instrument_error=records.instrument_error,
            own_nugget=records.variable == REGIONAL_WIND,
        )

    def _field(
        self, basis: str, records: Records, choices: Choices, background: FieldBackground | None
    ) -> Field:
        data = self._observations(records, background)
        problem = basis, data, choices, background.prior if background else None
        method = method_for(*problem)
        chosen = self.cache.data(("model", problem), method.choose)
        predictor = method.fit_chosen(
            chosen and Model.from_data(chosen), self.context.settings.engine
        )
        return Field(records, data, choices, predictor, self.context.wind_from, basis, background)

    def _without_gaps(self, records: Records, choices: Choices) -> tuple[Records, Choices]:
        """A site cannot take part in a trend on something that is unknown there. It is set aside
        only if the other sites show that this trend is worth having."""
        names = (*choices.drift, *choices.covariates)
        gaps = {name: np.isnan(self.covariates[name][records.site]) for name in names}
        gaps = {name: gap for name, gap in gaps.items() if gap.any()}
        if not gaps:
            return records, choices
        lacking = np.any(list(gaps.values()), axis=0)
        needed = set(choices.drift) & set(gaps)
        if not needed and (~lacking).sum() >= max(MIN_SITES, len(records) / 2):
            trial = self._observations(records.take(~lacking))
            needed = set(Search(trial, choices).choose().covariates) & set(gaps)
        if not needed:
            usable = tuple(name for name in choices.covariates if name not in gaps)
            return records, replace(choices, covariates=usable)
        for row in np.flatnonzero(lacking):
            unknown = ", ".join(name for name, gap in gaps.items() if gap[row])
            station = self.names[records.site[row]]
            self.notes.append(
                Note("dropped", f"its {unknown} is unknown", station, records.variable)
            )
        if (~lacking).sum() < MIN_SITES:
            raise InputError(
                f"only {(~lacking).sum()} sites with {records.variable} have the pinned covariates",
                f"Supply them, or change kriging.pin.{records.variable}.",
            )
        return records.take(~lacking), choices

    def _best_field(self, records: Records, choices: Choices, background: FieldBackground) -> Field:
        """Of the background, the stations and both, the one that best predicts left-out sites."""
        variable, file = records.variable, background.source.path
        covered = np.isfinite(self._observations(records, background).covariates[BACKGROUND_LEVEL])
        if not covered.any():
            raise InputError(
                f"no station with {variable} lies on it, so nothing can correct or check it",
                "Use a field that reaches the stations too.",
                file,
            )
        if not _both_kinds(records.take(covered)):
            choices = replace(choices, drift=tuple(n for n in choices.drift if n != DERIVED))
        bases = [BOTH, *[STATIONS] * (len(records) >= MIN_SITES), BACKGROUND_ALONE]
        fields = {
            basis: self._field(
                basis, records if basis == STATIONS else records.take(covered), choices, background
            )
            for basis in bases
        }
        comparable = np.isin(np.arange(len(self.names)), records.site[covered])
        if (comparable & self.in_area).sum() >= MIN_SITES:
            comparable &= self.in_area
        trials = tuple(_trial(field, comparable, self.cache) for field in fields.values())
        best, why = BOTH, "the sites are too few to compare methods"
        if min(trial["sites"] for trial in trials) >= MIN_SITES:
            best = _winner(trials, _shares_the_pattern(fields[BOTH], comparable))
            scores = (f"{trial['rmse']:.3g} for {BASIS_NAMES[trial['method']]}" for trial in trials)
            why = f"left-out sites are missed by {', '.join(scores)}"
        kind = "flagged" if best == STATIONS else "assumed"
        message = f"the map rests on {BASIS_NAMES[best]}: {why}"
        self.notes.append(Note(kind, message, variable=variable, file=file.name))  # type: ignore[arg-type]
        if best != STATIONS and not covered.all():
            message = f"{(~covered).sum()} sites lie outside the background"
            self.notes.append(Note("dropped", message, variable=variable, file=file.name))
        return replace(fields[best], trials=trials)


def _both_kinds(records: Records) -> bool:
    return bool(min(records.derived.sum(), (~records.derived).sum()) >= MIN_SITES_OF_A_KIND)


def _shares_the_pattern(field: Field, sites: Array) -> bool:
    """Whether the background, at the stations' level, is nearer to them than a constant is."""
    rows = sites[field.records.site] & (~field.records.derived | field.records.derived.all())
    data = field.observations.take(rows)
    measured, gridded = data.values @ data.weights, data.covariates[BACKGROUND] @ data.weights
    if KRIGED[field.name].proportional and gridded.mean() > 0:
        gridded = gridded * measured.mean() / gridded.mean()
    return bool(np.std(measured - gridded) < (1.0 - 2 * TIE) * np.std(measured))


def _winner(trials: Sequence[dict[str, Any]], plausible: bool) -> str:
    """The lowest score. A tie goes to both sources of knowledge if the background is `plausible`,
    and otherwise to the stations."""
    favoured = BOTH if plausible else STATIONS
    margin = TIE if plausible else 2 * TIE
    scores = {t["method"]: t["rmse"] * (1 - margin * (t["method"] == favoured)) for t in trials}
    return str(min(scores, key=scores.__getitem__))


def _trial(field: Field, sites: Array, cache: Cache) -> dict[str, Any]:
    def row() -> dict[str, Any]:
        scorer = Scorer(field, sites)
        return scorer.score(LEAVE_ONE_OUT, validation.single_sites(scorer.scored)).row

    return dict(cache.data(("trial", field.problem, sites), row), method=field.basis)
