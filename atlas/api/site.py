"""The atlas at chosen points."""

import difflib
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from atlas.api import project
from atlas.api.common import Inputs, PathLike, as_words, report
from atlas.api.project import Backgrounds, RegionLike
from atlas.arrays import Array
from atlas.errors import InputError
from atlas.notes import Note
from atlas.pipeline.compute import tally_notes
from atlas.pipeline.lookup import pv_records, site_records, turbine_records
from atlas.pipeline.model import MAX_DISTANCE_M, NEAREST_WITHIN_M, AtlasModel, fit_model
from atlas.readers.gazetteer import town_spelling
from atlas.readers.places import read_places
from atlas.readers.power_curve import read_power_curve
from atlas.region.region import Region
from atlas.region.terrain import Places
from atlas.sheets.words import key
from atlas.stations.series import Place
from atlas.wind.turbine import generic_turbine
from atlas.writers.files import write_file
from atlas.writers.jsonable import jsonable

Where = str | Sequence[float]


def _town(name: str, region: Region, lang: str) -> Place:
    towns = region.basemap.towns
    for town in towns:
        if town_spelling(name) in (key(town.name), key(town.name_ar)) and key(name):
            return Place(town.name, town.label(lang), town.shape.y, town.shape.x)
    names = [town.name for town in towns]
    close = difflib.get_close_matches(name.title(), names, 1)
    cure = (
        f"Did you mean {close[0]}?"
        if close
        else f"Give LAT LON, or one of: {', '.join(names[:30])}."
    )
    raise InputError(f"there is no town '{name}'", cure if names else "Give LAT LON.")


def _point(where: Sequence[float]) -> Place:
    if len(where) not in (2, 3) or not (abs(where[0]) <= 90 and abs(where[1]) <= 180):
        raise InputError(
            f"{' '.join(map(str, where))} is not a position",
            "Give the latitude, then the longitude, in degrees.",
        )
    name = f"{where[0]:g}, {where[1]:g}"
    return Place(name, name, *map(float, where))


def _places(wanted: Sequence[Place], region: Region) -> Places:
    lat, lon, stated = np.array([(p.lat, p.lon, p.elevation) for p in wanted]).T
    elevation = np.where(np.isnan(stated), region.terrain.height(lat, lon), stated)
    for place, height in zip(wanted, elevation, strict=True):
        if height < -450 or height > 9000:
            raise InputError(f"{place.label}: {height:g} m is no elevation", "Give metres.")
        if region.terrain.dem is not None and np.isnan(height):
            raise InputError(
                f"{place.label} lies outside the elevation model",
                "Check that the latitude comes first, or give the site's elevation.",
            )
    return region.terrain.places(lat, lon, elevation)


def _distance_notes(model: AtlasModel, wanted: Sequence[Place], places: Places) -> list[Note]:
    distances = {name: field.distance_to_sites(places) for name, field in model.fields.items()}
    main = dict.fromkeys(layer.needs[0] for layer in model.layers)
    notes = []
    for index, place in enumerate(wanted):
        least = min(found[index] for found in distances.values())
        if not least <= (MAX_DISTANCE_M if model.region.backgrounds else NEAREST_WITHIN_M):
            raise InputError(
                f"{place.label} is {least / 1000:,.0f} km from the nearest station",
                "Check that the latitude comes first, or give stations near it with --stations.",
            )
        far = [
            f"{name} {distances[name][index] / 1000:.0f} km"
            for name in main
            if distances[name][index] > model.far_distance(name)
        ]
        if far:
            notes.append(Note("flagged", f"far from any station: {', '.join(far)}", place.label))
    return notes


def site(
    *where: Where,
    at: PathLike | None = None,
    stations: Inputs = None,
    config: PathLike | None = None,
    with_default: bool = False,
    hints: Mapping[str, Any] | None = None,
    region: RegionLike = None,
    dem: PathLike | None = None,
    background: Backgrounds = None,
    sky: str | None = None,
    only: str | Iterable[str] | None = None,
    method: str | None = None,
    engine: str | None = None,
    turbine: PathLike | None = None,
    hub_height: float | None = None,
    pdf: PathLike | None = None,
    lang: str | None = None,
) -> list[dict[str, Any]]:
    """Every layer at each site, predicted at the point itself, in the form of `atlas site --json`.

    A site is a town's name, (lat, lon) or (lat, lon, elevation). `at` is a file that lists more.
    `turbine` is a power curve's file, and `pdf` where to write a two-page report on each site.
    """
    settings = project.settings_for(
        stations,
        config,
        with_default,
        region,
        background,
        solar__sky=sky,
        region__dem=dem,
        output__only=as_words(only),
        kriging__method=method,
        kriging__engine=engine,
        turbine__power_curve=turbine,
        turbine__hub_height_m=hub_height,
        output__lang=lang,
    )
    if any(isinstance(item, int | float | os.PathLike) for item in where) or not (where or at):
        raise InputError(
            "no site is given", "Give a town, a pair such as (31.5, 35.1), or a file of sites."
        )
    wanted = [place for place, _ in read_places(Path(at))] if at else []
    notes: list[Note] = []
    with threadpool_limits(1):
        loaded = project.load_stations(settings, hints, notes)
        table = loaded.table
        area = project.region_around(settings, table, [])
        notes += project.doubts(table, area)
        wanted[:0] = [
            _town(item, area, settings.output.lang) if isinstance(item, str) else _point(item)
            for item in where
        ]
        places = _places(wanted, area)
        model = fit_model(table, area, settings, notes, bool(np.isfinite(places.elevation).all()))
        notes += _distance_notes(model, wanted, places)
        sites, tally = site_records(model, [place.label for place in wanted], places)
        for record, chain in zip(sites, pv_records(model, places), strict=False):
            record["pv"] = chain
        file = settings.turbine.power_curve
        curve = read_power_curve(file) if file else generic_turbine()
        for record, energy in zip(sites, turbine_records(model, places, curve), strict=False):
            record["turbine"] = energy
    if file and "turbine" not in sites[0]:
        raise InputError(
            "a turbine's energy needs wind in all twelve months",
            "Add stations, or add wind_power_density to --only.",
        )
    notes += tally_notes(tally, "sites")
    if pdf is not None:
        from atlas.writers.pdf.site_report import site_report

        write_file(Path(pdf), site_report(model, sites), [*loaded.files, Path(at or "")])
    report(notes)
    return list(jsonable(sites))


def default_annual_rain(points: Array) -> Array:
    """The default atlas's rain at rows of (lat, lon)."""
    settings = project.settings_for(None, None, False, output__only=["rain"])
    area = project.region_for(settings, [])
    model = fit_model(project.load_stations(settings, None, []).table, area, settings, [])
    lat, lon = points.T
    places = area.terrain.places(lat, lon, area.terrain.height(lat, lon))
    return model.climate(places)["rain"].sum(axis=1)
