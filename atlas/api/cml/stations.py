"""Microwave links as rows of the station table."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from atlas.api.common import Inputs, PathLike, as_paths
from atlas.api.objects.staging import accepts_objects
from atlas.notes import collecting_notes, report
from atlas.readers.links.inputs import open_logs
from atlas.readers.links.references import read_references
from atlas.readers.saved_model import load_fit
from atlas.sheets.saving import csv_bytes
from atlas.studies.link_stations import link_stations, require_link_model
from atlas.writers.files import write_file


@accepts_objects
def cml_stations(
    inputs: Inputs,
    *,
    reference: Inputs = None,
    radiation_model: PathLike | None = None,
    out: PathLike | None = None,
    hints: Mapping[str, Any] | None = None,
) -> pd.DataFrame:
    """Station rows at the links' midpoints, with errors: rain, and with a `reference` station
    also humidity and radiation. Only months that are 80 % covered count."""
    with collecting_notes() as notes:
        fit = None if radiation_model is None else load_fit(Path(radiation_model))
        require_link_model(fit, bool(reference))
        logs, references = as_paths(inputs), as_paths(reference)
        batches = open_logs(logs, hints)
        stations = read_references(references, hints) if reference else []
        links = ((path, link) for path, batch in batches for link in batch())
        study = link_stations(links, stations, fit, batches[0][0])
        if out is not None:
            write_file(Path(out), csv_bytes(study.table), [*logs, *references])
    report(notes)
    return study.table
