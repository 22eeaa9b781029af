"""Radiation models at stations: fitting, comparing and estimating."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from atlas.api.common import Inputs, PathLike, as_paths, report
from atlas.api.study import Station, position_hints, read_study_stations, write_study
from atlas.arrays import Array
from atlas.errors import InputError
from atlas.notes import Note
from atlas.readers import aligned, saved_model
from atlas.solar import fitting
from atlas.solar.diffuse import DIFFUSE_MODELS
from atlas.solar.geometry import MEAN_DAYS, share, sunset_angle
from atlas.solar.models import MODELS, Weather
from atlas.stations.variables import VARIABLES
from atlas.writers.files import write_file
from atlas.writers.jsonable import jsonable
from atlas.writers.plots import solar as solar_plots

FOLDS = 10
LEAST_ROWS = 4
# Models are compared on the same rows, so one input may cost only this share of them.
MOST_ROWS_LOST = 0.3


@dataclass(frozen=True)
class _Record:
    weather: Weather
    times: pd.DatetimeIndex
    resolution: str

    @property
    def folds(self) -> Array:
        """Whole years where there are several, and otherwise whole months."""
        months = self.times.year * 12 + self.times.month
        several_years = len(np.unique(months)) >= 24
        units = np.unique(self.times.year if several_years else months, return_inverse=True)[1]
        return units % FOLDS if several_years else units

    @property
    def labels(self) -> dict[str, Any]:
        if self.resolution == aligned.NORMAL:
            return {"station": self.weather.station, "month": self.times.month}
        form = "%Y-%m-%d" if self.resolution == aligned.DAILY else "%Y-%m"
        return {"station": self.weather.station, "date": self.times.strftime(form)}


def _stations(
    inputs: Inputs,
    hints: Any,
    lat: float | None,
    elevation: float | None,
    needs: Sequence[str],
    station: str | None,
    notes: list[Note],
) -> list[Station]:
    if lat is not None and not abs(lat) <= 90:
        raise InputError(f"{lat:g} is no latitude", "Give --lat in degrees.")
    measured = [
        name for name in needs if name in VARIABLES and name not in aligned.FROM_HOURLY_TEMPERATURE
    ]
    found = read_study_stations(
        inputs,
        position_hints(hints, lat=lat, elevation_m=elevation),
        measured,
        station,
        notes,
        several=True,
    )
    given: dict[str, Any] = {
        name: value for name, value in (("lat", lat), ("elevation", elevation)) if value is not None
    }
    found = [replace(item, place=replace(item.place, **given)) for item in found]
    for item in found:
        if np.isnan(item.place.lat):
            raise InputError(
                f"it gives no latitude for {item.place.label}", "Add --lat DEGREES.", item.file
            )
    return found


def _has(stations: list[Station], name: str) -> bool:
    if name == "elevation":
        return all(np.isfinite(item.place.elevation) for item in stations)
    return all(name in aligned.available(item.series) for item in stations)


def _record(
    stations: list[Station],
    needs: Sequence[str],
    monthly: bool,
    notes: list[Note],
    optional: Sequence[str] = (),
) -> _Record:
    """The rows that have all that is needed."""
    for name in needs:
        if not _has(stations, name):
            cure = (
                "Add --elevation METRES."
                if name == "elevation"
                else "Add that column, or use another model."
            )
            raise InputError(f"it has no {name}", cure, stations[0].file)
    names = [name for name in dict.fromkeys((*needs, *optional)) if name != "elevation"]
    order = (aligned.DAILY, aligned.MONTHLY, aligned.NORMAL)
    resolution = max(
        (aligned.resolution_of(item.series, names, monthly) for item in stations), key=order.index
    )
    frame = pd.concat(
        aligned.aligned(item.series, names, resolution).assign(
            lat=item.place.lat, elevation=item.place.elevation, station=item.place.label
        )
        for item in stations
    ).dropna(subset=[name for name in names if name in needs])
    times = pd.DatetimeIndex(frame.index)
    month = times.month.to_numpy() - 1
    day = times.day_of_year.to_numpy() if resolution == aligned.DAILY else MEAN_DAYS[month]
    columns = {name: frame[name].to_numpy() for name in frame}
    weather = Weather(
        columns.pop("lat"), columns.pop("elevation"), month, day, columns.pop("station"), columns
    )
    wrong = weather.h0 <= 0
    if "sunshine" in names:
        wrong |= (weather.s > 1.05) | (weather.s < 0)
    if "ghi" in names:
        wrong |= (weather["ghi"] > weather.h0) | (weather["ghi"] < 0)
    if wrong.any():
        doubt = "; check the latitude's sign, and the units" * bool(wrong.mean() > 0.05)
        message = f"{wrong.sum()} rows have no sun, or more than the latitude allows{doubt}"
        notes.append(Note("dropped", message))
    if wrong.all():
        raise InputError(
            f"no usable row has {', '.join(needs)}",
            "Check the dates, the units and --lat.",
            stations[0].file,
        )
    return _Record(weather.take(~wrong), times[~wrong], resolution)


def _require_variation(record: _Record, file: Path) -> None:
    if len(record.weather) < LEAST_ROWS:
        raise InputError(
            f"it has only {len(record.weather)} usable rows", f"Give {LEAST_ROWS} or more.", file
        )
    if np.ptp(record.weather["ghi"]) == 0:
        raise InputError("ghi is constant", "Give a record in which it varies.", file)


def _scored(record: _Record, predicted: Array, tested: Array, parameters: int) -> dict[str, float]:
    observed = record.weather["ghi"]
    crossed = {f"cv_{name}": value for name, value in fitting.scores(observed, tested).items()}
    return fitting.scores(observed, predicted, parameters) | {
        name: crossed[name] for name in ("cv_rmse", "cv_bias", "cv_r2")
    }


def _assess(
    name: str, record: _Record, by_month: bool, robust: bool
) -> tuple[fitting.Fit, Array, dict[str, float]]:
    weather, fit = (
        record.weather,
        partial(fitting.fit_model, name, by_month=by_month, robust=robust),
    )
    fitted = fit(weather)
    predicted = fitted.predict(weather)
    tested = predicted
    if not MODELS[name].published:
        tested = fitting.cross_validated(
            weather, record.folds, lambda known, left: fit(known).predict(left)
        )
    misses = pd.Series(np.where(np.isnan(tested), predicted, tested) - weather["ghi"])
    by_months = misses.groupby([weather.station, record.times.year, weather.month]).mean()
    return (
        replace(fitted, error=float(np.sqrt((by_months**2).mean()))),
        predicted,
        _scored(record, predicted, tested, fitted.parameters),
    )


def _climatology(record: _Record) -> dict[str, float]:
    weather = record.weather
    tested = fitting.cross_validated(weather, record.folds, fitting.climatology)
    return _scored(
        record, fitting.climatology(weather, weather), tested, len(np.unique(weather.month))
    )


def solar_fit(
    inputs: Inputs,
    *,
    model: str = "angstrom",
    lat: float | None = None,
    elevation: float | None = None,
    station: str | None = None,
    monthly: bool = False,
    by_month: bool = False,
    robust: bool = False,
    save: PathLike | None = None,
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Fit and score one model; the result is that of `atlas solar fit --json`.

    `monthly` averages days into months first; `by_month` fits each calendar month apart.
    """
    if model not in MODELS:
        raise InputError(f"there is no model '{model}'", f"Choose from {', '.join(MODELS)}.")
    notes: list[Note] = []
    needs = ("ghi", *MODELS[model].needs)
    stations = _stations(inputs, hints, lat, elevation, needs, station, notes)
    record = _record(stations, needs, monthly, notes)
    _require_variation(record, stations[0].file)
    try:
        fit, predicted, scores = _assess(model, record, by_month, robust)
    except InputError as error:
        raise InputError(error.cause, error.cure, stations[0].file) from None
    coefficients: Any = fit.coefficients.get(fitting.WHOLE_YEAR, fit.coefficients)
    if (months := len(np.unique(record.weather.month))) < 12:
        notes.append(Note("flagged", f"the fit rests on {months} of the twelve calendar months"))
    if published := MODELS[model].published:
        coefficients = {name: np.mean(value) for name, value in published(record.weather).items()}
    result = {
        "model": model,
        "data": record.resolution,
        "rows": len(predicted),
        "coefficients": coefficients,
        "factors": fit.factors,
        **scores,
        "climatology": _climatology(record),
    }
    if save is not None:
        content = jsonable({"format_version": saved_model.FORMAT_VERSION, **asdict(fit)})
        write_file(Path(save), json.dumps(content, indent=1).encode(), as_paths(inputs))
    if out is not None:
        rows = (
            record.labels
            | dict(record.weather.values)
            | {"h0": record.weather.h0, "estimated_ghi": predicted}
        )
        figure = partial(solar_plots.fit_figure, record.weather, predicted, model, scores["rmse"])
        write_study(out, "solar_fit", result, {"rows": rows}, {"plot": figure}, inputs)
    report(notes)
    return dict(jsonable(result))


def _diffuse_share(model: str, weather: Weather, ghi: Array) -> Array:
    return DIFFUSE_MODELS[model](share(ghi, weather.h0), sunset_angle(weather.lat, weather.day))


def _diffuse_ranking(stations: list[Station], notes: list[Note]) -> list[dict[str, Any]]:
    if not _has(stations, "dhi"):
        return []
    weather = _record(stations, ("ghi", "dhi"), True, notes).weather
    estimates = {
        name: weather["ghi"] * _diffuse_share(name, weather, weather["ghi"]).clip(0, 1)
        for name in DIFFUSE_MODELS
    }
    rows: list[dict[str, Any]] = [
        {"model": name, **fitting.scores(weather["dhi"], dhi)} for name, dhi in estimates.items()
    ]
    return sorted(rows, key=lambda row: row["rmse"])


def solar_compare(
    inputs: Inputs,
    *,
    lat: float | None = None,
    elevation: float | None = None,
    station: str | None = None,
    monthly: bool = False,
    by_month: bool = False,
    robust: bool = False,
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """`models` ranks every model that the data allow, and the plain climatology, by
    cross-validated RMSE. `diffuse` ranks the diffuse models, if `dhi` is measured."""
    notes: list[Note] = []
    stations = _stations(inputs, hints, lat, elevation, ["ghi"], station, notes)
    inputs_used = [
        name
        for name in dict.fromkeys(n for m in MODELS.values() for n in m.needs)
        if _has(stations, name)
    ]
    loose = _record(stations, ["ghi"], monthly, [], inputs_used).weather
    usable = [
        name
        for name in inputs_used
        if name == "elevation" or np.isnan(loose[name]).mean() <= MOST_ROWS_LOST
    ]
    record = _record(stations, ["ghi", *usable], monthly, notes)
    _require_variation(record, stations[0].file)
    rows: list[dict[str, Any]] = [{"model": "climatology", "fitted": True, **_climatology(record)}]
    skipped = {}
    for name, model in MODELS.items():
        try:
            if lacking := [variable for variable in model.needs if variable not in usable]:
                raise InputError(f"it needs {', '.join(lacking)}")
            rows.append(
                {
                    "model": name,
                    "fitted": not model.published,
                    **_assess(name, record, by_month, robust)[2],
                }
            )
        except InputError as error:
            skipped[name] = error.cause
    diffuse = _diffuse_ranking(stations, notes)
    if len(rows) == 1 and not diffuse:
        raise InputError(
            "it has no sunshine beside its ghi", "Add that column, or dhi.", stations[0].file
        )
    rows.sort(key=lambda row: np.nan_to_num(row["cv_rmse"], nan=np.inf))
    result = {
        "data": record.resolution,
        "rows": len(record.weather),
        "models": rows,
        "diffuse": diffuse,
        "skipped": skipped,
    }
    if out is not None:
        tables = {"models": rows} | ({"diffuse": diffuse} if diffuse else {})
        write_study(
            out,
            "solar_compare",
            result,
            tables,
            {"plot": partial(solar_plots.ranking_figure, rows)},
            inputs,
        )
    report(notes)
    return dict(jsonable(result))


def solar_estimate(
    inputs: Inputs,
    *,
    model: PathLike = "fao",
    diffuse: str = "page",
    lat: float | None = None,
    elevation: float | None = None,
    station: str | None = None,
    monthly: bool = False,
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Global and diffuse radiation in kWh/m²/day, by a published model or a saved one.

    With `model="measured"`, the file's own `ghi` is only split. `error` is that of a monthly mean.
    """
    if diffuse not in DIFFUSE_MODELS:
        raise InputError(
            f"there is no diffuse model '{diffuse}'", f"Choose from {', '.join(DIFFUSE_MODELS)}."
        )
    notes: list[Note] = []
    fit = None if model == "measured" else saved_model.load_fit(Path(model))
    needs = MODELS[fit.model].needs if fit else ("ghi",)
    record = _record(
        _stations(inputs, hints, lat, elevation, needs, station, notes), needs, monthly, notes
    )
    weather = record.weather
    unlimited = fit.predict(weather) if fit else weather["ghi"]
    ghi = unlimited.clip(0.0, weather.h0)
    fraction = _diffuse_share(diffuse, weather, ghi)
    if limited := int(((np.abs(ghi - unlimited) > 0) | (fraction < 0) | (fraction > 1)).sum()):
        notes.append(Note("limited", f"{limited} estimates were held within physical limits"))
    if record.resolution == aligned.DAILY:
        notes.append(
            Note("assumed", "the diffuse models are monthly ones, and rough for single days")
        )
    notes += [Note("assumed", f"radiation follows {fit.model}")] if fit else []
    table = pd.DataFrame(
        record.labels | {"h0": weather.h0, "ghi": ghi, "dhi": ghi * fraction.clip(0, 1)}
    )
    table["error"] = fit.monthly_error(weather) if fit else np.nan
    if out is not None:
        figure = partial(solar_plots.estimate_figure, weather.month, table)
        write_study(
            out,
            "solar_estimate",
            table.to_dict("records"),
            {"rows": table},
            {"plot": figure},
            inputs,
        )
    report(notes)
    return table
