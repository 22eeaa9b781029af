"""Cross-validating the maps."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from threadpoolctl import threadpool_limits

from atlas.api import project
from atlas.api.common import Inputs, PathLike, as_words, report
from atlas.api.project import Backgrounds, RegionLike
from atlas.notes import Note
from atlas.pipeline.holdout import validate_sources
from atlas.pipeline.model import fit_model
from atlas.pipeline.validation import score_table, validate_model
from atlas.sheets.saving import csv_bytes
from atlas.workers import Progress, Workers
from atlas.writers.files import write_file


def validate(
    inputs: Inputs = None,
    *,
    out: PathLike | None = None,
    config: PathLike | None = None,
    with_default: bool = False,
    hints: Mapping[str, Any] | None = None,
    region: RegionLike = None,
    dem: PathLike | None = None,
    background: Backgrounds = None,
    sky: str | None = None,
    only: str | Iterable[str] | None = None,
    method: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> pd.DataFrame:
    """The rows of a build's validation.csv, and those of 20 km blocks and whole sources left out.

    With `out`, that file and a plot per variable are written.
    """
    settings = project.settings_for(
        inputs,
        config,
        with_default,
        region,
        background,
        solar__sky=sky,
        region__dem=dem,
        output__only=as_words(only),
        kriging__method=method,
    )
    notes: list[Note] = []
    with Workers(workers, progress, scheduler) as pool, threadpool_limits(1):
        table = project.load_stations(settings, hints, notes).table
        area = project.region_around(settings, table, notes)
        notes += project.doubts(table, area)
        model = fit_model(table, area, settings, notes)
        results = dict(validate_model(model, pool, with_squares=True))
        scores = score_table(results, validate_sources(model, table, pool))
    if out is not None:
        from atlas.writers.figures import figure_bytes, house_style
        from atlas.writers.plots.validation import validation_figure

        write_file(Path(out, "validation.csv"), csv_bytes(scores, digits=4))
        for name, field in model.fields.items():
            with house_style():
                figure = validation_figure(field, results[name], settings.output.lang)
                write_file(Path(out, f"validation_{name}.png"), figure_bytes(figure, "png"))
    report(notes)
    return scores
