"""Plots of a Box-Jenkins analysis."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure

from atlas.studies.box_jenkins import SeriesStudy
from atlas.timeseries.diagnostics import autocorrelation, partial_autocorrelation
from atlas.writers.figures import ACCENT, BLUE, PALE_BLUE

LAGS = 40


def _plot(axes: Axes, series: pd.Series, label: str = "") -> None:
    axes.plot(series.index, series, color=BLUE, lw=0.4 if len(series) > 500 else 1.0, label=label)
    if isinstance(series.index, pd.DatetimeIndex):
        axes.xaxis.set_major_formatter(ConciseDateFormatter(AutoDateLocator()))


def _stage_figure(series: pd.Series, title: str) -> Figure:
    """The values, their histogram, and their plain and partial autocorrelation."""
    figure = Figure(figsize=(7.5, 4.8), layout="constrained")
    panels = figure.subplot_mosaic("aaab;ccdd")
    figure.suptitle(title[:70], weight="bold")
    _plot(panels["a"], series)
    panels["b"].hist(
        series.dropna(),
        min(40, int(series.count() ** 0.5) + 2),
        color=PALE_BLUE,
        ec="white",
        lw=0.3,
        orientation="horizontal",
    )
    panels["b"].sharey(panels["a"])
    panels["b"].set_xlabel("Count")
    lags, limit = min(LAGS, series.count() // 3), 1.96 / series.count() ** 0.5
    for key, name, function in (
        ("c", "Autocorrelation", autocorrelation),
        ("d", "Partial autocorrelation", partial_autocorrelation),
    ):
        axes, found = panels[key], function(series.to_numpy(), lags)[1:]
        axes.axhspan(-limit, limit, color=PALE_BLUE, alpha=0.5, lw=0)
        axes.bar(np.arange(1, len(found) + 1), found, 0.5, color=BLUE)
        axes.set(title=f"{name}, with the 95 % band of noise", xlabel="Lag")
    return figure


def record_figure(study: SeriesStudy) -> Figure:
    return _stage_figure(study.series, study.name)


def stationary_figure(study: SeriesStudy) -> Figure:
    return _stage_figure(study.stationary, f"{study.name}, made stationary")


def residuals_figure(study: SeriesStudy) -> Figure:
    orders, residuals = study.fitted.orders, pd.Series(study.fitted.residuals, study.series.index)
    return _stage_figure(residuals, f"Residuals of ARIMA({orders.p}, {orders.d}, {orders.q})")


def forecast_figure(study: SeriesStudy) -> Figure:
    series, forecast = study.series, study.forecast
    figure = Figure(figsize=(7, 3.2), layout="constrained")
    axes = figure.subplots()
    _plot(axes, series.iloc[-max(6 * len(forecast), 60) :], "Record")
    axes.fill_between(
        forecast.time,
        forecast.lower,
        forecast.upper,
        color=ACCENT,
        alpha=0.18,
        lw=0,
        label="95 % interval",
    )
    axes.plot(forecast.time, forecast.value, ".-", color=ACCENT, ms=3, label="Forecast")
    axes.set_ylabel(study.name[:40])
    figure.legend(loc="outside upper center", ncols=3)
    return figure
