"""Rain from microwave links."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from atlas.api.common import Inputs, PathLike, as_paths, as_words, report
from atlas.api.link_inputs import open_logs
from atlas.arrays import Array
from atlas.cml import gauges as scoring
from atlas.cml.gauges import GaugePair
from atlas.cml.link import Link, interval_means
from atlas.cml.rain import RainMethod, combined_rate, retrieve
from atlas.config import validated
from atlas.errors import InputError
from atlas.notes import Note
from atlas.readers.links.as_stations import COMPLETENESS, retrievals
from atlas.readers.links.logs import Batch
from atlas.workers import Progress, Workers
from atlas.writers.files import replacing, write_file
from atlas.writers.link_tables import rain_lines

UNITS = {"min": 60, "m": 60, "h": 3600, "d": 86_400}


@dataclass(frozen=True)
class LinkRain:
    """`rain` has the columns time, link and rain_mm. `links` has a row per link, with its flags
    and any scores; `scores` pools those over all links that have a gauge."""

    rain: pd.DataFrame
    links: pd.DataFrame
    scores: dict[str, float]


@dataclass(frozen=True)
class _Totals:
    """`link` is without its channels."""

    link: Link
    start: float
    rain: Array
    about: dict[str, Any]


def _seconds(interval: str) -> int:
    match = re.fullmatch(r"(\d*)\s*(min|m|h|d)", interval.strip().lower())
    seconds = int(match[1] or 1) * UNITS[match[2]] if match else 0
    if not seconds or 86_400 % seconds:
        raise InputError(
            f"'{interval}' is no interval", "Give one that divides a day, such as 15min, 1h or 1d."
        )
    return seconds


def _total_batch(
    method: RainMethod, interval: int, only: Sequence[str] | None, batch: Batch
) -> tuple[list[_Totals], list[Note]]:
    notes: list[Note] = []
    totals = []
    for link in batch(notes):
        if only and link.name not in only:
            continue
        if interval % link.step:
            cause = f"link {link.name} has a value every {link.step / 60:g} minutes"
            raise InputError(cause, "Give an --interval that is a multiple of that.")
        found = retrievals(link, method, notes)
        starts, rate = interval_means(
            combined_rate(found), link.start, link.step, interval, COMPLETENESS
        )
        rain, (lat, lon) = (rate * interval / 3600).astype("float32"), link.midpoint
        about = {
            "link": link.name,
            "lat": lat,
            "lon": lon,
            "length_km": link.length_km,
            "frequency_ghz": link.channels[0].frequency_ghz,
            "flag": ", ".join(dict.fromkeys(item.flag for item in found if item.flag)),
            "kept_percent": 100 * float(np.isfinite(rain).mean()),
            "bridged_minutes": max(item.bridged for item in found),
        }
        totals.append(_Totals(replace(link, channels=()), starts[0], rain, about))
    return totals, [note for note in notes if not only or note.station in ("", *only)]


def _calibrated(
    totals: list[_Totals], pairs: dict[str, GaugePair], notes: list[Note]
) -> list[_Totals]:
    """A link takes its own gauge's factor if enough rain fell, and otherwise that of all links."""
    sums = {
        item.link.name: scoring.scores(item.rain, pairs[item.link.name].rain)
        for item in totals
        if item.link.name in pairs
    }
    pooled = scoring.calibration_factor(
        *(sum(found[key] for found in sums.values()) for key in ("link_mm", "gauge_mm"))
    )
    if np.isnan(pooled):
        cause = (
            f"links and gauges share less than {scoring.LEAST_RAIN_FOR_CALIBRATION_MM:g} mm of rain"
        )
        raise InputError(cause, "Give a longer record, or leave out --calibrate.")
    own = {
        name: scoring.calibration_factor(found["link_mm"], found["gauge_mm"])
        for name, found in sums.items()
    }
    notes.append(
        Note(
            "converted",
            f"scaled to the gauges (overall by {pooled:.3f}), so the scores are not independent",
        )
    )
    factors = [float(np.nan_to_num(own.get(item.link.name, pooled), nan=pooled)) for item in totals]
    return [
        replace(item, rain=item.rain * factor, about=item.about | {"factor": factor})
        for item, factor in zip(totals, factors, strict=True)
    ]


def _scored(
    totals: list[_Totals], pairs: dict[str, GaugePair]
) -> tuple[pd.DataFrame, dict[str, float]]:
    rows, paired = [], []
    for item in totals:
        rows.append(
            item.about
            | {"rain_mm": float(np.nansum(item.rain)) if item.about["kept_percent"] else np.nan}
        )
        if pair := pairs.get(item.link.name):
            paired.append((item.rain, pair.rain))
            rows[-1] |= {
                "gauge": pair.name,
                "gauge_km": pair.km,
                "gauge_scale": pair.scale,
            } | scoring.scores(*paired[-1])
    table = pd.DataFrame(rows)
    if not paired:
        return table, {}
    pooled = scoring.scores(*(np.concatenate(side) for side in zip(*paired, strict=True)))
    used = table[table.intervals > 0]
    return table, {
        "links": len(used),
        **pooled,
        "r_of_totals": scoring.correlation(used.link_mm.to_numpy(), used.gauge_mm.to_numpy()),
    }


def _plot_batch(
    method: RainMethod,
    interval: int,
    folder: Path,
    job: tuple[Batch, dict[str, tuple[_Totals, GaugePair | None]]],
) -> list[tuple[Path, bytes]]:
    from atlas.writers.figures import figure_bytes, house_style
    from atlas.writers.plots.links import link_figure, plot_name

    batch, results = job
    pictures = []
    for link in (link for link in batch([]) if link.name in results):
        totals, pair = results[link.name]
        found = retrieve(link, method)
        ends = totals.start + interval * np.arange(1, len(totals.rain) + 1)
        with house_style():
            figure = link_figure(
                link, found, ends, totals.rain, (pair.name, pair.rain) if pair else None
            )
            pictures.append((folder / plot_name(link.name), figure_bytes(figure, "png", 130)))
    return pictures


def _rain_table(totals: list[_Totals], interval: int) -> pd.DataFrame:
    counts = [len(item.rain) for item in totals]
    seconds = np.concatenate(
        [int(item.start) + interval * np.arange(len(item.rain)) for item in totals]
    )
    names, which = np.unique([item.link.name for item in totals], return_inverse=True)
    return pd.DataFrame(
        {
            "time": pd.DatetimeIndex(seconds.view("datetime64[s]"), tz="UTC"),
            "link": pd.Categorical.from_codes(np.repeat(which.astype("int32"), counts), names),
            "rain_mm": np.concatenate([item.rain for item in totals]),
        },
        copy=False,
    )


def cml_rain(
    inputs: Inputs,
    *,
    interval: str = "1h",
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
    links: str | Iterable[str] | None = None,
    wet: str = "std",
    window: float | None = None,
    threshold: float | None = None,
    baseline: str = "median",
    wet_antenna: str = "pastorek",
    gauges: PathLike | None = None,
    gauge_scale: float | None = None,
    calibrate: bool = False,
    plots: PathLike | None = None,
    workers: int = 1,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> LinkRain:
    """Rain per link and interval. Times start their interval, in UTC; missing stays missing.

    The arguments are the options of `atlas cml rain`. Those that describe links go in `hints`:
    frequency, polarization, length, timezone, metadata, and site_0_lat to site_1_lon.
    """
    chosen = {
        "wet": wet,
        "window": window,
        "threshold": threshold,
        "baseline": baseline,
        "wet_antenna": wet_antenna,
    }
    method, seconds, only = validated(RainMethod, chosen), _seconds(interval), as_words(links)
    if (calibrate or gauge_scale is not None) and gauges is None:
        raise InputError("there are no gauges to compare with", "Give --gauges.")
    notes: list[Note] = []
    batches = [batch for _, batch in open_logs(inputs, hints, notes)]
    with Workers(workers, progress, scheduler) as pool:
        by_batch: list[list[str]] = []
        totals: list[_Totals] = []
        for part, said in pool.map("Links", partial(_total_batch, method, seconds, only), batches):
            by_batch.append([item.link.name for item in part])
            totals += part
            notes += said
        if absent := set(only or ()) - {item.link.name for item in totals}:
            raise InputError(
                f"there is no link '{min(absent)}'", "Leave out --links to see them all."
            )
        pairs = {}
        if gauges is not None:
            from atlas.api.link_gauges import pair_gauges  # slow to import

            spans = [(item.link, item.start, len(item.rain)) for item in totals]
            pairs = pair_gauges(Path(gauges), hints or {}, spans, seconds, gauge_scale, notes)
        totals = _calibrated(totals, pairs, notes) if calibrate else totals
        if plots is not None:
            results = {item.link.name: (item, pairs.get(item.link.name)) for item in totals}
            jobs = [
                (batch, {name: results[name] for name in names})
                for batch, names in zip(batches, by_batch, strict=True)
                if names
            ]
            for pictures in pool.map(
                "Plots", partial(_plot_batch, method, seconds, Path(plots)), jobs
            ):
                for path, picture in pictures:
                    write_file(path, picture)
    if bridged := sum(item.about["bridged_minutes"] for item in totals):
        notes.append(
            Note("filled", f"{bridged:,} link-minutes in gaps of up to 5 minutes were interpolated")
        )
    result = LinkRain(_rain_table(totals, seconds), *_scored(totals, pairs))
    if out is not None:
        with (
            replacing(Path(out), as_paths(inputs)) as draft,
            draft.open("w", encoding="utf-8", newline="") as file,
        ):
            file.writelines(rain_lines(result.rain))
    report(notes)
    return result
