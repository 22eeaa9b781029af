"""The files of a Box-Jenkins analysis."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from atlas.studies.box_jenkins import SeriesStudy
from atlas.writers.studies.folder import write_study


def write_series(study: SeriesStudy, out: Path, inputs: Sequence[Path]) -> None:
    from atlas.writers.plots import series as plots  # slow to import

    tables = {"forecast": study.forecast, "tests": study.tests, "backtest": study.backtest}
    figures = {
        "before": partial(plots.record_figure, study),
        "stationary": partial(plots.stationary_figure, study),
        "residuals": partial(plots.residuals_figure, study),
        "forecast": partial(plots.forecast_figure, study),
    }
    write_study(out, "series", study.summary(), tables, figures, inputs)
