"""Plots of one station's wind."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure
from scipy import stats

from atlas.layers.style import COMPASS_POINTS, RAMPS, round_step
from atlas.periods import MONTHS
from atlas.studies.wind import WindStudy
from atlas.writers.figures import ACCENT, BLUE, INK, PALE_BLUE, month_axis


def _figure(study: WindStudy, subject: str, width: float = 5.2, height: float = 3.4) -> Figure:
    figure = Figure(figsize=(width, height), layout="constrained")
    figure.suptitle(f"{subject} at {study.site.height:g} m\n{study.station[:50]}", size=9.5)
    return figure


def histogram(study: WindStudy) -> Figure:
    speeds = study.speeds
    figure, found = _figure(study, "Wind speed"), study.overall
    axes, width = figure.subplots(), round_step(speeds.max() / 35)
    # Speeds are logged to round figures, which must not fall on the bins' edges by chance.
    edges = np.arange(0, speeds.max() + 2 * width, width) - 1e-6
    blowing = speeds[speeds > study.site.calm]
    shares = np.full(len(blowing), 100 / len(speeds) / width)
    axes.hist(
        blowing,
        edges.tolist(),
        weights=shares,
        color=PALE_BLUE,
        ec="white",
        lw=0.4,
        label=f"Measured; {found['calm_percent']:.1f} % calm",
    )
    curve = np.linspace(0.02, edges[-1], 300)
    for name, label, colour, dashes in (
        ("weibull", "Likelihood", ACCENT, "-"),
        ("energy", "Energy", INK, "--"),
    ):
        if f"{name}_k" in found:
            shape, scale = found[f"{name}_k"], found[f"{name}_c"]
            density = (100 - found["calm_percent"]) * stats.weibull_min.pdf(
                curve, shape, scale=scale
            )
            axes.plot(
                curve,
                density,
                lw=1.2,
                label=f"{label}: k = {shape:.2f}, c = {scale:.2f} m/s",
                color=colour,
                ls=dashes,
            )
    axes.set(xlabel="Wind speed (m/s)", ylabel="Share of time (% per m/s)", xlim=0)
    axes.legend()
    return figure


def months(study: WindStudy) -> Figure:
    figure = _figure(study, "Wind by month", 7, 3)
    table = pd.DataFrame(study.months).T.reindex(MONTHS)
    labels = {"mean": "Mean speed (m/s)", "power_density": "Power density (W/m²)"}
    for axes, (name, label) in zip(figure.subplots(1, 2), labels.items(), strict=True):
        axes.bar(range(1, 13), table[name], color=BLUE)
        axes.set_ylabel(label)
        month_axis(axes)
    return figure


def rose(study: WindStudy) -> Figure:
    figure = _figure(study, "Where the wind comes from", 5.4, 4.6)
    axes: Any = figure.add_subplot(projection="polar", theta_direction=-1, theta_offset=np.pi / 2)
    table = pd.DataFrame(study.rose).set_index("sector")
    angles, below = np.radians(np.arange(16) * 22.5), np.zeros(16)
    for (label, shares), colour in zip(table.items(), RAMPS["wind"][1:], strict=True):
        axes.bar(
            angles,
            shares,
            np.radians(20),
            below,
            color=colour,
            ec=INK,
            lw=0.3,
            label=label,
            zorder=2,
        )
        below = below + shares.to_numpy()
    axes.set_xticks(angles[::2], COMPASS_POINTS)
    axes.set_rlabel_position(
        22.5 * np.convolve(np.tile(below, 3), np.ones(3), "same")[16:32].argmin()
    )
    axes.yaxis.set_major_formatter("{x:g} %")
    step = round_step(max(below.max(), 1) / 5)
    axes.set_yticks(np.arange(step, below.max(), step))
    axes.grid(color="#d5d8dc", lw=0.5)
    figure.legend(loc="outside right center", title=f"m/s\n({100 - below.sum():.1f} % calm)")
    return figure


def daily_cycle(study: WindStudy) -> Figure:
    figure = _figure(study, "The daily cycle of wind")
    axes, table = figure.subplots(), pd.DataFrame(study.daily_cycle)
    axes.plot(table.hour, table["mean"], "o-", color=BLUE, ms=3.5)
    axes.set(
        xlabel="Hour, by the record's clock",
        ylabel="Mean speed (m/s)",
        xticks=range(0, 24, 3),
        ylim=(0, 1.1 * table["mean"].max()),
    )
    return figure
