"""The files of the radiation studies."""

import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path

from atlas.readers.saved_model import FORMAT_VERSION
from atlas.studies.solar_estimate import SolarEstimate
from atlas.studies.solar_models import SolarFit, SolarRanking
from atlas.writers.files import write_file
from atlas.writers.jsonable import jsonable
from atlas.writers.plots import solar as plots
from atlas.writers.studies.folder import write_study


def write_model(study: SolarFit, path: Path, inputs: Sequence[Path]) -> None:
    content = jsonable({"format_version": FORMAT_VERSION, **asdict(study.fit)})
    write_file(path, json.dumps(content, indent=1).encode(), inputs)


def write_fit(study: SolarFit, out: Path, inputs: Sequence[Path]) -> None:
    weather = study.record.weather
    rows = {
        **study.record.labels,
        **weather.values,
        "h0": weather.h0,
        "estimated_ghi": study.predicted,
    }
    figures = {"plot": partial(plots.fit_figure, study)}
    write_study(out, "solar_fit", study.summary(), {"rows": rows}, figures, inputs)


def write_ranking(study: SolarRanking, out: Path, inputs: Sequence[Path]) -> None:
    tables = {"models": study.models} | ({"diffuse": study.diffuse} if study.diffuse else {})
    figures = {"plot": partial(plots.ranking_figure, study)}
    write_study(out, "solar_compare", study.summary(), tables, figures, inputs)


def write_estimate(study: SolarEstimate, out: Path, inputs: Sequence[Path]) -> None:
    records = study.table.to_dict("records")
    figures = {"plot": partial(plots.estimate_figure, study)}
    write_study(out, "solar_estimate", records, {"rows": study.table}, figures, inputs)
