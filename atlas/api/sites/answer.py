"""Working out what `site` returns."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from atlas.api import project
from atlas.api.common import as_path
from atlas.api.settings import settings_from
from atlas.api.sites.regions import site_regions
from atlas.arrays import Array
from atlas.config import Settings
from atlas.notes import Note, add_note, collecting_notes, ignoring_notes
from atlas.options import ModelOptions, SiteOptions
from atlas.pipeline.model import fit_model
from atlas.pipeline.sites.energy import collector_layers
from atlas.pipeline.sites.lookup import annual_rain, site_reports
from atlas.pipeline.sites.places import Where, distance_notes, on_terrain, place_of, point
from atlas.pipeline.sites.weather import site_weather
from atlas.readers.places import read_places
from atlas.readers.power_curve import read_power_curve
from atlas.writers.files import write_file
from atlas.writers.jsonable import jsonable


def _numbered(file: Path, number: int, names: Sequence[str]) -> Path:
    """A report describes one fitted region, so further regions get files of their own."""
    if number > 1:
        file = file.with_stem(f"{file.stem}-{number}")
        message = f"sites in another region have their own file: {'; '.join(names)}"
        add_note("flagged", message, file=file.name)
    return file


def answer(where: Sequence[Where], settings: Settings, options: SiteOptions) -> dict[str, Any]:
    """The sites, the notes, and which of those are routine. Writes any reports that are asked for."""
    at = options.get("at")
    listed = [place for place, _ in read_places(as_path(at))] if at else []
    curve = read_power_curve(file) if (file := settings.turbine.power_curve) else None
    asked: list[Note] = []  # the notes on what was asked of the atlas
    with collecting_notes(asked):
        collector, lang = collector_layers(settings), settings.output.lang
    read = project.read_inputs(settings, options.get("hints"))
    usual = cache(ignoring_notes()(lambda: project.region_around(settings, read.positions)))
    with collecting_notes(asked):
        given = [place_of(w, usual(), lang) if isinstance(w, str) else point(w) for w in where]
    everywhere = [*given, *listed]
    answers: dict[int, dict[str, Any]] = {}
    is_routine: dict[Note, bool] = {}
    reports: list[tuple[Path, bytes]] = []
    for number, (region, indices) in enumerate(site_regions(read, everywhere, usual), 1):
        wanted = [everywhere[index] for index in indices]
        names = [place.label for place in wanted]
        with collecting_notes() as notes, threadpool_limits(1):
            stations, places = read.checked(region), on_terrain(wanted, region)
            model = fit_model(stations.table, region, settings, places.have_elevations, collector)
            asked += distance_notes(model, wanted, places)
            sites = site_reports(model, names, places, curve)
        answers.update(zip(indices, sites, strict=True))
        routine = stations.routine(notes, settings)
        is_routine |= {note: note in routine for note in notes}
        if (pdf := options.get("pdf")) is not None:
            from atlas.writers.pdf.site_report import site_report

            with collecting_notes(asked):
                reports.append((_numbered(Path(pdf), number, names), site_report(model, sites)))
        if (xlsx := options.get("xlsx")) is not None:
            from atlas.writers.site.workbook import site_workbook

            with collecting_notes(asked):
                book = site_workbook(model, sites, site_weather(model, places))
            with collecting_notes(asked):
                reports.append((_numbered(Path(xlsx), number, names), book))
    for path, content in reports:
        write_file(path, content, [*read.files, as_path(at or ""), Path(file or "")])
    notes = [*asked, *is_routine]
    return {
        "sites": jsonable([answers[index] for index in sorted(answers)]),
        "notes": notes,
        "routine": [is_routine.get(note, False) for note in notes],
    }


def default_annual_rain(points: Array) -> Array:
    """The default atlas's rain at rows of (lat, lon)."""
    settings = settings_from(None, {"only": "rain"}, ModelOptions)
    with ignoring_notes():
        table = project.load_stations(settings, None).table
        return annual_rain(fit_model(table, project.region_for(settings), settings), points)
