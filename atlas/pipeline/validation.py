"""How well each field predicts stations that it has not seen."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from atlas.arrays import Array
from atlas.kriging import validation
from atlas.kriging.selection import Search
from atlas.kriging.surface import Z_95, combined_error
from atlas.pipeline.fields import Field
from atlas.pipeline.model import AtlasModel
from atlas.stations.variables import KRIGED
from atlas.workers import Workers

COLUMNS = (
    "variable", "unit", "scheme", "method", "sites",
    "rmse", "bias", "coverage_95", "monthly_rmse", "monthly_coverage_95",
)  # fmt: skip
LEAVE_ONE_OUT, BLOCKS = "leave_one_site_out", "spatial_block"
MODEL = "atlas"


@dataclass(frozen=True)
class Validation:
    """Scores, and the annual figures of the left-out sites, for a plot."""

    rows: list[dict[str, Any]]
    observed: Array
    predicted: Array
    error: Array

    @property
    def rmse(self) -> float:
        return float(self.rows[0].get("rmse", np.nan))


def _scores(misses: Array, errors: Array | None = None) -> dict[str, float]:
    known = np.isfinite(misses)
    if not known.any():
        return {}
    scores = {"rmse": np.sqrt(np.mean(misses[known] ** 2)), "bias": misses[known].mean()}
    if errors is not None:
        scores["coverage_95"] = np.mean(np.abs(misses[known]) <= Z_95 * errors[known] + 1e-9)
    return {name: float(value) for name, value in scores.items()}


def validate_field(field: Field, in_area: Array, with_comparisons: bool = True) -> Validation:
    """Score a field on what was measured at the sites that `in_area` marks.

    A site's annual figure is its mean (for rain, its sum) over the months that it measured.
    """
    data, records = field.surface.observations, field.records
    measured = records.measured[:, field.months]
    if not measured.any():  # radiation from sunshine alone
        measured = np.ones_like(measured)
    scored = np.asarray(measured.any(axis=1))
    if (scored & in_area[records.site]).any():
        scored &= in_area[records.site]
    weights = measured * data.weights
    if field.name == "rain":
        weights = measured.astype(float)
    else:
        weights /= np.maximum(weights.sum(axis=1, keepdims=True), 1e-12)
    observed = np.where(scored, (data.values * weights).sum(axis=1), np.nan)
    search = Search(data, field.choices)
    schemes = {LEAVE_ONE_OUT: validation.single_sites(scored)}
    if with_comparisons:
        schemes[BLOCKS] = validation.spatial_blocks(data.xy)

    rows, plotted = [], []
    for scheme, folds in schemes.items():
        splits = validation.splits(len(data), folds)
        values, errors = np.full((2, *data.values.shape), np.nan)
        annual_error = np.full(len(data), np.nan)
        for kept, left in splits:
            surface = validation.refit(data, search, kept, left)
            found = surface.predict(data.xy[left], data.take(left).covariates)
            values[left] = found.values
            errors[left] = np.hypot(found.errors, records.shared_error[field.months])
            annual_error[left] = combined_error(errors[left], surface.correlation, weights[left])
        predicted = (values * weights).sum(axis=1)
        tested = np.isfinite(predicted - observed)
        unit = "mm" if field.name == "rain" else KRIGED[field.name].unit
        label = {"variable": field.name, "unit": unit, "scheme": scheme, "sites": int(tested.sum())}
        months = _scores(np.where(measured & tested[:, None], values - data.values, np.nan), errors)
        rows.append(
            label
            | {"method": MODEL}
            | _scores(predicted - observed, annual_error)
            | {f"monthly_{name}": score for name, score in months.items() if name != "bias"}
        )
        plotted.append((observed[tested], predicted[tested], annual_error[tested]))
        for method, baseline in validation.BASELINES.items() if with_comparisons else ():
            guesses = np.full(len(data), np.nan)
            for kept, left in splits:
                left = left[scored[left]]
                for pattern in np.unique(weights[left], axis=0):
                    alike = left[(weights[left] == pattern).all(axis=1)]
                    annual = data.values[kept] @ pattern
                    guesses[alike] = baseline(data.xy[kept], annual, data.xy[alike])
            rows.append(label | {"method": method} | _scores(guesses - observed))
    return Validation(rows, *plotted[0])


def validate_model(model: AtlasModel, workers: Workers) -> Iterator[tuple[str, Validation]]:
    """Starts the work, and yields each field's result when asked."""
    task = partial(validate_field, in_area=model.scored_sites)
    return zip(model.fields, workers.map("Validating", task, model.fields.values()), strict=True)


def score_table(validation: dict[str, Validation]) -> pd.DataFrame:
    return pd.DataFrame([row for item in validation.values() for row in item.rows], columns=COLUMNS)
