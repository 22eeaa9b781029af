"""Working out what `site` returns."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from atlas.api import project
from atlas.api.common import as_path
from atlas.api.settings import settings_from
from atlas.arrays import Array
from atlas.config import Settings
from atlas.notes import Note
from atlas.options import ModelOptions, SiteOptions
from atlas.pipeline.model import fit_model
from atlas.pipeline.sites.energy import collector_layers
from atlas.pipeline.sites.lookup import annual_rain, site_reports
from atlas.pipeline.sites.places import Where, distance_notes, on_terrain, place_of
from atlas.pipeline.sites.weather import site_weather
from atlas.readers.places import read_places
from atlas.readers.power_curve import read_power_curve
from atlas.writers.files import write_file
from atlas.writers.jsonable import jsonable


def answer(where: Sequence[Where], settings: Settings, options: SiteOptions) -> dict[str, Any]:
    """The sites, the notes, and which of those are routine. Writes any reports that are asked for."""
    at = options.get("at")
    listed = [place for place, _ in read_places(as_path(at))] if at else []
    curve = read_power_curve(file) if (file := settings.turbine.power_curve) else None
    notes, asked = list[Note](), list[Note]()  # on the atlas, and on what was asked of it
    collector = collector_layers(settings, asked)
    with threadpool_limits(1):
        stations = project.load_stations(settings, options.get("hints"), notes)
        region = project.region_around(settings, stations.table, [])
        notes += project.doubts(stations.table, region, settings)
        wanted = [*(place_of(item, region, settings.output.lang, asked) for item in where), *listed]
        places = on_terrain(wanted, region)
        model = fit_model(
            stations.table, region, settings, notes, places.have_elevations, collector
        )
        asked += distance_notes(model, wanted, places)
        sites = site_reports(model, [place.label for place in wanted], places, curve, notes)
    inputs = [*stations.files, as_path(at or ""), Path(file or "")]
    if (pdf := options.get("pdf")) is not None:
        from atlas.writers.pdf.site_report import site_report

        write_file(Path(pdf), site_report(model, sites), inputs)
    if (xlsx := options.get("xlsx")) is not None:
        from atlas.writers.site.workbook import site_workbook

        weather = site_weather(model, places, asked)
        write_file(Path(xlsx), site_workbook(model, sites, weather), inputs)
    routine, notes = stations.routine(notes, settings), [*asked, *notes]
    return {"sites": jsonable(sites), "notes": notes, "routine": [n in routine for n in notes]}


def default_annual_rain(points: Array) -> Array:
    """The default atlas's rain at rows of (lat, lon)."""
    settings = settings_from(None, {"only": "rain"}, ModelOptions)
    table = project.load_stations(settings, None, []).table
    return annual_rain(fit_model(table, project.region_for(settings, []), settings, []), points)
