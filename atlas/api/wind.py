"""Wind statistics at one station."""

from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from pydantic import Field, PositiveFloat

from atlas.api.common import Inputs, PathLike, report
from atlas.api.study import Station, read_study_stations, write_study
from atlas.config import Section, validated
from atlas.errors import InputError
from atlas.notes import Note
from atlas.periods import MONTHS
from atlas.wind import power, statistics
from atlas.writers.jsonable import jsonable

LEAST_VALUES = 30
KS_CAUTION = (
    "The Kolmogorov-Smirnov critical values are only a guide: they hold for independent values "
    "and a distribution fixed in advance, and these are autocorrelated and fitted."
)


class _Options(Section):
    height: float | None = Field(gt=0, le=300)
    elevation: float | None = Field(ge=-450, le=9000)
    density: float | None = Field(ge=0.4, le=2)
    shear: float = Field(ge=0, le=0.6)
    calm: float = Field(ge=0, le=3)
    diameters: tuple[PositiveFloat, ...]
    above: tuple[float, ...]


def _density(station: Station, options: _Options, notes: list[Note]) -> float:
    elevation = station.place.elevation if options.elevation is None else options.elevation
    if options.density or np.isnan(elevation):
        notes += (
            []
            if options.density
            else [Note("assumed", "the site's height is unknown, so air weighs 1.225 kg/m³")]
        )
        return options.density or power.STANDARD_DENSITY
    measured = station.series.get("temperature")
    temperature = float(np.nanmean(measured.values)) if measured and len(measured.values) else None
    return round(float(power.air_density(elevation, temperature)), 4)


def wind_study(
    inputs: Inputs,
    *,
    station: str | None = None,
    height: float | None = None,
    elevation: float | None = None,
    density: float | None = None,
    shear: float = 1 / 7,
    calm: float = 0.0,
    diameters: Sequence[float] = (3, 10),
    above: Sequence[float] = (3, 5),
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
) -> dict[str, Any]:
    """Statistics of a dated record of wind speed; the result is that of `atlas wind --json`."""
    given = {
        "height": height,
        "elevation": elevation,
        "density": density,
        "shear": shear,
        "calm": calm,
    }
    options = validated(_Options, given | {"diameters": diameters, "above": above})
    notes: list[Note] = []
    (found,) = read_study_stations(
        inputs, hints or {}, ["wind_speed"], station, notes, height=height
    )
    record = found.series["wind_speed"]
    if height and np.isfinite(record.height) and record.height != height:
        raise InputError(
            f"its wind is measured at {record.height:g} m, not at {height:g} m",
            "Leave out --height, which names the anemometer's.",
            found.file,
        )
    speeds = record.values
    if record.step is None or record.step.min() > 1:
        raise InputError(
            "it has monthly means, which have no distribution",
            "Give hourly or daily speeds.",
            found.file,
        )
    if len(speeds) < LEAST_VALUES:
        raise InputError(
            f"the record is too short: {len(speeds)} values",
            f"Give {LEAST_VALUES} or more.",
            found.file,
        )
    if len(np.unique(speeds[speeds > calm])) < 2:
        raise InputError(
            "the wind speed is constant, calms aside",
            "Check the anemometer and the column.",
            found.file,
        )
    hourly = record.step.max() < 1
    if not hourly:
        notes.append(
            Note(
                "flagged",
                "daily means hide gusts: the true power density is about 1.6 times as high",
            )
        )
    if options.height is None and np.isnan(record.height):
        notes.append(Note("assumed", "the anemometer is at 10 m"))
    measured_at = options.height or float(np.nan_to_num(record.height, nan=power.REFERENCE_HEIGHT))
    site = statistics.Site(
        _density(found, options, notes), measured_at, shear, calm, options.diameters, options.above
    )

    times = pd.DatetimeIndex(record.times)
    rose = []
    if (vane := found.series.get("wind_direction")) and vane.times is not None:
        rose = statistics.rose(
            speeds, pd.Series(vane.values, vane.times).reindex(times).to_numpy(), calm
        )
    cycle = pd.Series(speeds).groupby(times.hour).mean().items() if hourly else ()
    result: dict[str, Any] = {
        "station": found.place.label,
        "start": times[0],
        "end": times[-1],
        "height_m": site.height,
        "air_density": site.density,
        "calm_up_to": calm,
        "all": statistics.describe(speeds, site),
        "months": {
            MONTHS[m - 1]: statistics.describe(speeds[times.month == m], site)
            for m in np.unique(times.month)
        },
        "rose": rose,
        "daily_cycle": [{"hour": hour, "mean": mean} for hour, mean in cycle],
        "caution": KS_CAUTION,
    }
    if out is not None:
        from atlas.writers.plots import wind as wind_plots

        periods = [
            {"period": name, **row}
            for name, row in (result["months"] | {"all": result["all"]}).items()
        ]
        tables = {"statistics": periods, "rose": rose, "daily_cycle": result["daily_cycle"]}
        figures = {
            "histogram": partial(wind_plots.histogram, speeds, result),
            "months": partial(wind_plots.months, result),
            "rose": partial(wind_plots.rose, result),
            "daily_cycle": partial(wind_plots.daily_cycle, result),
        }
        figures = {name: draw for name, draw in figures.items() if result.get(name, True)}
        write_study(
            out,
            "wind",
            result,
            {name: rows for name, rows in tables.items() if rows},
            figures,
            inputs,
        )
    report(notes)
    return dict(jsonable(result))
