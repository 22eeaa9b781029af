"""The atlas at chosen points."""

import os
from pathlib import Path
from typing import Any, Unpack

from threadpoolctl import threadpool_limits

from atlas.api import project
from atlas.api.common import as_path, report
from atlas.api.objects.staging import accepts_objects
from atlas.api.settings import settings_from
from atlas.arrays import Array
from atlas.errors import InputError
from atlas.notes import Note
from atlas.options import ModelOptions, SiteOptions, takes
from atlas.pipeline.model import fit_model
from atlas.pipeline.sites.energy import collector_layers
from atlas.pipeline.sites.lookup import annual_rain, site_reports
from atlas.pipeline.sites.places import Where, distance_notes, on_terrain, place_of
from atlas.pipeline.sites.weather import site_weather
from atlas.readers.places import read_places
from atlas.readers.power_curve import read_power_curve
from atlas.writers.files import write_file
from atlas.writers.jsonable import jsonable
from atlas.writers.notebook import Sites


@takes(SiteOptions)
@accepts_objects
def site(*where: Where, **options: Unpack[SiteOptions]) -> list[dict[str, Any]]:
    """Every layer at each site, predicted at the point itself, in the form of `atlas site --json`.

    A site is a town's name, (lat, lon) or (lat, lon, elevation). `at` is a table that lists more.
    `tilt`, `azimuth`, `tracking` and `kwp` describe a PV system, and `turbine` is a generic one's
    name or a power curve's table. `pdf` is where to write a report on each site, and `xlsx` its
    months for PVsyst, HOMER and RETScreen.
    """
    settings, at = settings_from(options.get("stations"), options, SiteOptions), options.get("at")
    if any(isinstance(item, int | float | os.PathLike) for item in where) or not (where or at):
        raise InputError(
            "no site is given", "Give a town, a pair such as (31.5, 35.1), or a file of sites."
        )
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
    report([*asked, *notes], stations.routine(notes, settings))
    return Sites(jsonable(sites))


def default_annual_rain(points: Array) -> Array:
    """The default atlas's rain at rows of (lat, lon)."""
    settings = settings_from(None, {"only": "rain"}, ModelOptions)
    table = project.load_stations(settings, None, []).table
    return annual_rain(fit_model(table, project.region_for(settings, []), settings, []), points)
