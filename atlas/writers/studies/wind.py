"""The files of a wind study."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from atlas.studies.wind import WindStudy
from atlas.writers.studies.folder import write_study


def write_wind(study: WindStudy, out: Path, inputs: Sequence[Path]) -> None:
    from atlas.writers.plots import wind as plots  # slow to import

    periods = study.months | {"all": study.overall}
    tables = {"statistics": [{"period": name, **row} for name, row in periods.items()]}
    figures = {"histogram": partial(plots.histogram, study), "months": partial(plots.months, study)}
    if study.rose:
        tables["rose"], figures["rose"] = study.rose, partial(plots.rose, study)
    if study.daily_cycle:
        tables["daily_cycle"] = study.daily_cycle
        figures["daily_cycle"] = partial(plots.daily_cycle, study)
    if study.profile.heights:
        tables["heights"] = study.profile.heights
    write_study(out, "wind", study.summary(), tables, figures, inputs)
