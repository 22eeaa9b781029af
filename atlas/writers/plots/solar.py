"""Plots of radiation models."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from atlas.arrays import Array
from atlas.studies.solar_estimate import SolarEstimate
from atlas.studies.solar_models import SolarFit, SolarRanking
from atlas.writers.figures import ACCENT, BLUE, INK, SOFT_INK, month_axis

UNIT = "kWh/m²/day"


def _monthly_means(axes: Axes, month: Array, values: Any, label: str, **style: Any) -> None:
    means = pd.Series(np.asarray(values)).groupby(month + 1).mean().reindex(range(1, 13))
    axes.plot(means.index, means, label=label, ms=4, **style)


def fit_figure(study: SolarFit) -> Figure:
    weather, predicted = study.record.weather, study.predicted
    model, rmse = study.fit.model, study.scores["rmse"]
    by_sunshine = "sunshine" in weather.values
    figure = Figure(figsize=(3.2 * (2 + by_sunshine), 3.2), layout="constrained")
    *first, against, year = figure.subplots(1, 2 + by_sunshine)
    figure.suptitle(f"{model}: RMSE {rmse:.3f} {UNIT} over {len(predicted):,} rows", weight="bold")
    dots: dict[str, Any] = {
        "s": 16 if len(predicted) < 200 else 3,
        "lw": 0,
        "alpha": 1 if len(predicted) < 200 else 0.4,
    }
    for axes in first:
        axes.scatter(weather.s, weather["ghi"] / weather.h0, color=BLUE, label="Measured", **dots)
        axes.scatter(weather.s, predicted / weather.h0, color=ACCENT, label="Model", **dots)
        axes.set(xlabel="Sunshine / day length", ylabel="Clearness index, H / H₀")
        axes.legend(loc="upper left")
    against.scatter(weather["ghi"], predicted, color=BLUE, **dots)
    middle = float(weather["ghi"].mean())
    against.axline((middle, middle), slope=1, color=SOFT_INK, lw=0.7, ls="--")
    against.set(xlabel=f"Measured ({UNIT})", ylabel=f"Model ({UNIT})")
    _monthly_means(
        year, weather.month, weather["ghi"], "Measured", color=BLUE, marker="o", ls="none"
    )
    _monthly_means(year, weather.month, predicted, "Model", color=ACCENT)
    month_axis(year)
    year.set(ylabel=f"Monthly mean ({UNIT})", ylim=0)
    year.legend(loc="lower center")
    return figure


def ranking_figure(study: SolarRanking) -> Figure:
    rows = study.models
    figure = Figure(figsize=(5.5, 1.0 + 0.27 * len(rows)), layout="constrained")
    axes = figure.subplots()
    colours = [
        SOFT_INK if row["model"] == "climatology" else ACCENT if row["fitted"] else BLUE
        for row in rows
    ]
    bars = axes.barh(
        [row["model"] for row in rows], [row["cv_rmse"] for row in rows], color=colours
    )
    axes.bar_label(bars, fmt="%.3f", padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.12)
    axes.set(
        xlabel=f"Cross-validated RMSE ({UNIT})", title="Fitted here (orange) and published (blue)"
    )
    return figure


def estimate_figure(study: SolarEstimate) -> Figure:
    month, table = study.record.weather.month, study.table
    figure = Figure(figsize=(5, 3.2), layout="constrained")
    axes = figure.subplots()
    _monthly_means(axes, month, table.h0, "Above the atmosphere", color=INK, ls="--", lw=0.8)
    _monthly_means(axes, month, table.ghi, "Global", color=ACCENT, marker="o")
    _monthly_means(axes, month, table.dhi, "Diffuse", color=BLUE, marker="s")
    month_axis(axes)
    axes.set(ylabel=f"Monthly mean ({UNIT})", ylim=0)
    figure.legend(loc="outside upper center", ncols=3)
    return figure
