"""Humidity from microwave links."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from atlas.api.common import Inputs, PathLike, as_paths
from atlas.api.objects.staging import accepts_objects
from atlas.notes import Note, collecting_notes, report
from atlas.readers.links.inputs import open_logs
from atlas.readers.links.references import read_references
from atlas.sheets.saving import csv_bytes
from atlas.studies.link_humidity import link_humidity, require_calibration_days
from atlas.writers.files import write_file


@accepts_objects
def cml_humidity(
    inputs: Inputs,
    *,
    reference: Inputs,
    calibration_days: int | None = None,
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Daily vapour density (g/m³) and relative humidity (%) per link, beside the reference's.

    `reference` has dated humidity and temperature. The link's fixed loss is found on all days
    that they share, or on the first `calibration_days` of them.
    """
    require_calibration_days(calibration_days)
    with collecting_notes() as notes:
        logs, references = as_paths(inputs), as_paths(reference)
        batches, stations = open_logs(logs, hints), read_references(references, hints)
        links = (link for _, batch in batches for link in batch())
        study = link_humidity(links, stations, calibration_days, batches[0][0])
        if out is not None:
            write_file(Path(out), csv_bytes(study.days, digits=4), [*logs, *references])
    report([*notes, *(Note("dropped", cause) for cause in study.refusals)])
    return study.days
