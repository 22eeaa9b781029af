"""Box-Jenkins analysis of one series."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, Literal

import numpy as np
import pandas as pd
from pydantic import Field, NonNegativeInt
from threadpoolctl import threadpool_limits

from atlas.api.common import PathLike, as_path, report
from atlas.api.study import choose, read_study_stations, write_study
from atlas.arrays import Array
from atlas.config import Section, validated
from atlas.errors import InputError
from atlas.kriging.surface import Z_95
from atlas.notes import Note
from atlas.readers import aligned
from atlas.readers.hints import hints_for
from atlas.readers.tables.named_columns import named_columns
from atlas.readers.tables.regular import column_in_time, evenly_spaced
from atlas.readers.tables.vocabulary import NAMING, heading
from atlas.sheets.source import Source
from atlas.stations.records import DAILY_LIMITS
from atlas.stations.variables import VARIABLES
from atlas.timeseries import arima, cycles, diagnostics
from atlas.timeseries.arima import Fitted, Orders
from atlas.writers.jsonable import jsonable

LEAST_VALUES = 30
TRAINING_SHARE = 0.8
RANGE = "temperature_range"


class _Options(Section):
    order: tuple[NonNegativeInt, NonNegativeInt, NonNegativeInt] | None
    difference: int | None = Field(ge=0, le=2)
    seasonal: int | None = Field(ge=2)
    harmonics: int | None = Field(ge=0, le=5)
    criterion: Literal["aic", "bic"]
    horizon: int = Field(ge=1, le=1000)


def _read_variable(
    path: Path, name: str, station: str | None, hints: Mapping[str, Any], notes: list[Note]
) -> pd.Series:
    (found,) = read_study_stations(path, hints, [] if name == RANGE else [name], station, notes)
    extremes = list(aligned.FROM_HOURLY_TEMPERATURE)
    if name == RANGE:
        if not set(extremes) <= aligned.available(found.series):
            raise InputError(
                "it has neither daily extremes nor hourly temperatures", "Give either.", path
            )
        frame = aligned.aligned(
            found.series, extremes, aligned.resolution_of(found.series, extremes)
        )
        return frame.temperature_max - frame.temperature_min
    item = found.series[name]
    if item.step is None:
        raise InputError(
            "it has twelve monthly means, which are too short a record", "Give dated values.", path
        )
    return pd.Series(item.values * (item.step if name == "rain" else 1), item.times)


def _read(
    path: Path, value: str, station: str | None, hints: Mapping[str, Any], notes: list[Note]
) -> tuple[pd.Series, str]:
    """A column of that name as it stands; failing that, a variable in any format."""
    variable = RANGE if value == RANGE else heading(value).variable
    try:
        source = Source(path, hints_for(path, hints), notes)
        table, (column,) = named_columns(source, [value])
    except InputError:
        if not variable or not path.exists():
            raise
        return _read_variable(path, variable, station, hints, notes), variable
    if table.column(*NAMING) is not None:
        names, which = np.unique(
            table.texts(table.column(*NAMING)).astype(str), return_inverse=True
        )
        table = table.take(which == choose([(name,) for name in names.tolist()], station, path)[0])
    return column_in_time(table, column, notes), variable if heading(
        table.headings[column].text
    ).unit == "" else ""


def _periods(index: pd.Index) -> list[float]:
    """The lengths in steps of the year and the day, where the step resolves them."""
    if not isinstance(index, pd.DatetimeIndex):
        return []
    days = (index[-1] - index[0]) / pd.Timedelta(days=1) / (len(index) - 1)
    return (
        []
        if days > 300
        else [12.0]
        if days > 27
        else [p for p in (1 / days, 365.2425 / days) if p > 2]
    )


def _estimate(values: Array, options: _Options) -> tuple[Fitted, list[dict[str, Any]]]:
    season = options.seasonal or 0
    penalty = 2.0 if options.criterion == "aic" else float(np.log(np.isfinite(values).sum()))
    if options.order:
        candidates = [Orders(*options.order, season)]
    else:
        d = (
            arima.differences_needed(arima.differenced(values, 0, season))
            if options.difference is None
            else options.difference
        )
        candidates = [
            Orders(p, d, q, season)
            for p, q in arima.shortlist(arima.differenced(values, d, season), penalty)
        ]
    fits = sorted(
        (Fitted.of(values, orders) for orders in candidates), key=lambda fit: fit.criterion(penalty)
    )
    tried = [
        {"order": [f.orders.p, f.orders.d, f.orders.q], options.criterion: f.criterion(penalty)}
        for f in fits
    ]
    return fits[0], tried


def _backtest(
    values: Array, waves: cycles.Waves, orders: Orders, horizon: int, periods: Sequence[float]
) -> list[dict[str, Any]]:
    """Fit to the first four fifths, then forecast each later value from those before it."""
    known = np.flatnonzero(np.isfinite(values))
    split = known[int(TRAINING_SHARE * len(known))]
    if (
        np.isfinite(arima.differenced(values[:split], orders.d, orders.season)).sum()
        < LEAST_VALUES / 2
    ):
        return []
    cycle = cycles.Cycle.fit(values[:split], waves, len(values))
    usual = cycles.Cycle.fit(
        values[:split], waves or cycles.choose_waves(values[:split], periods), len(values)
    ).mean
    fitted = Fitted.of(cycle.remove(values[:split]), orders).applied_to(cycle.remove(values))
    latest, rows = pd.Series(values).ffill().to_numpy(), []
    for steps in sorted({1, min(horizon, split)}):
        targets = known[known >= split]
        forecasts = {
            "model": cycle.mean[targets] + cycle.spread[targets] * fitted.hindcast(targets, steps),
            "persistence": latest[targets - steps],
            "climatology": usual[targets],
        }
        misses = (pd.DataFrame(forecasts).sub(values[targets], axis=0)).dropna()
        rows.append(
            {
                "steps_ahead": steps,
                "forecasts": len(misses),
                **((misses**2).mean() ** 0.5).add_suffix("_rmse"),
            }
        )
    return rows


def _forecast(
    series: pd.Series,
    cycle: cycles.Cycle,
    fitted: Fitted,
    horizon: int,
    variable: str,
    notes: list[Note],
) -> pd.DataFrame:
    mean, error = fitted.forecast(horizon)
    value, error = (
        cycle.mean[-horizon:] + cycle.spread[-horizon:] * mean,
        cycle.spread[-horizon:] * error,
    )
    if isinstance(series.index, pd.DatetimeIndex):
        times = pd.date_range(series.index[-1], periods=horizon + 1, freq=series.index.freq)[1:]
    else:
        times = series.index[-1] + np.arange(1, horizon + 1)
    table = pd.DataFrame(
        {
            "time": times,
            "value": value,
            "error": error,
            "lower": value - Z_95 * error,
            "upper": value + Z_95 * error,
        }
    )
    if variable in VARIABLES:
        low, high = (
            VARIABLES[variable].possible
            if variable == "humidity"
            else (DAILY_LIMITS.get(variable, (0,))[0], np.inf)
        )
        figures = table[["value", "lower", "upper"]]
        if (
            low <= series.min()
            and series.max() <= high
            and ((figures < low) | (figures > high)).any(axis=None)
        ):
            notes.append(
                Note("limited", "the forecast's interval is cut off at the physical limits")
            )
            table[figures.columns] = figures.clip(low, high)
    return table


def series_study(
    file: PathLike,
    *,
    value: str,
    station: str | None = None,
    resample: str | None = None,
    order: Sequence[int] | None = None,
    difference: int | None = None,
    seasonal: int | None = None,
    harmonics: int | None = None,
    criterion: str = "bic",
    horizon: int = 14,
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Identify, estimate, check and forecast; the result is that of `atlas series --json`.

    `value` is a column's heading or a variable's name. What is not given is chosen.
    """
    given = {"order": order, "difference": difference, "seasonal": seasonal, "harmonics": harmonics}
    options = validated(_Options, given | {"criterion": criterion, "horizon": horizon})
    notes: list[Note] = []
    path = as_path(file)
    raw, variable = _read(path, value, station, hints or {}, notes)
    series = evenly_spaced(raw, resample, path, notes, heading(value).variable == "rain")
    values = series.to_numpy(dtype=float)
    p, d, q = options.order or (0, difference or 0, 0)
    usable = arima.differenced(values, d, seasonal or 0)
    if (count := int(np.isfinite(usable).sum())) < (needed := LEAST_VALUES + 3 * (p + q)):
        raise InputError(
            f"the record is too short: {value} has {count} usable values",
            f"Give {needed} or more.",
            path,
        )
    if max(p, q) > 12 or d > 2 or (seasonal or 0) in range(2, max(p, q) + 1):
        raise InputError(
            "that order is too high", "Keep p and q to 12 and below any seasonal lag, and d to 2."
        )
    if seasonal and seasonal > arima.LONGEST_LAG_IN_STATE and horizon > seasonal:
        raise InputError(
            "the forecast reaches beyond one season", f"Give a --horizon up to {seasonal}."
        )
    periods = _periods(series.index)
    waves = () if seasonal else cycles.choose_waves(values, periods)
    if harmonics is not None:
        waves = tuple(
            (period, min(harmonics, int((period - 1) // 2)))
            for period in periods
            if harmonics and count >= period
        )
    cycle = cycles.Cycle.fit(values, waves, len(values) + horizon)
    rest = cycle.remove(values)
    # A straight line or a pure cycle has nothing left to model either.
    if not np.nanstd(
        arima.differenced(rest, 1, seasonal or 0) if np.isfinite(np.diff(values)).any() else rest
    ) > 1e-9 * np.nanmax(np.abs(values)):
        raise InputError(f"{value} is constant, or has no random part", "Check the column.", path)
    if gaps := int(np.isnan(values).sum()):
        notes.append(
            Note(
                "assumed",
                f"{gaps:,} of {len(values):,} steps are missing; the model passes over them",
            )
        )

    with threadpool_limits(1):
        fitted, tried = _estimate(rest, options)
        orders, found = fitted.orders, fitted.result
        backtest = _backtest(values, waves, orders, horizon, periods)
    if not found.mle_retvals.get("converged", True) and orders.p + orders.q:
        notes.append(Note("flagged", "the estimate did not converge; try a lower order"))
    forecast = _forecast(series, cycle, fitted, horizon, variable, notes)
    result: dict[str, Any] = {
        "value": value,
        "count": len(values) - gaps,
        "missing": gaps,
        "cycles": [{"period_steps": period, "harmonics": most} for period, most in waves],
        "order": [orders.p, orders.d, orders.q],
        "seasonal_lag": orders.season,
        "coefficients": {
            "mean": np.mean(cycle.mean),
            "ar": found.arparams if orders.p else [],
            "ma": found.maparams if orders.q else [],
            "seasonal_ma": found.seasonalmaparams
            if orders.season and not orders.lag_outside
            else [],
            "variance": np.nanmean(fitted.residuals**2),
        },
        "coefficient_errors": dict(zip(found.param_names, found.bse, strict=True)),
        "candidates": tried,
        "tests": diagnostics.independence_tests(fitted.residuals, orders.p + orders.q),
        "tests_before": diagnostics.independence_tests(values),
        "backtest": backtest,
        "forecast": forecast.to_dict("records"),
    }
    if out is not None:
        from atlas.writers.plots import series as series_plots

        stages = {
            "before": (series, value),
            "stationary": (
                pd.Series(arima.differenced(rest, orders.d, orders.season), series.index),
                f"{value}, made stationary",
            ),
            "residuals": (
                pd.Series(fitted.residuals, series.index),
                f"Residuals of ARIMA({orders.p}, {orders.d}, {orders.q})",
            ),
        }
        figures = {
            name: partial(series_plots.stage_figure, *stage) for name, stage in stages.items()
        }
        figures["forecast"] = partial(series_plots.forecast_figure, series, forecast, value)
        write_study(
            out,
            "series",
            result,
            {"forecast": forecast, "tests": result["tests"], "backtest": backtest},
            figures,
            path,
        )
    report(notes)
    return dict(jsonable(result))
