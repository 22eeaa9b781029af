"""Building an atlas."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from atlas.api.common import Inputs, PathLike, as_words, report
from atlas.api.project import (
    Backgrounds,
    RegionLike,
    doubts,
    load_stations,
    region_for,
    settings_for,
)
from atlas.notes import Note
from atlas.pipeline.model import fit_model
from atlas.pipeline.results import DRAWN_FORMATS, compute_atlas
from atlas.workers import Progress, Workers
from atlas.writers.folder import OutputFolder
from atlas.writers.manifest import write_manifest
from atlas.writers.registry import expected_names, write_formats


@dataclass(frozen=True)
class BuildResult:
    """The files written, everything noted on the way, and the content of manifest.json."""

    folder: Path
    files: tuple[Path, ...]
    notes: tuple[Note, ...]
    manifest: dict[str, Any]


def build(
    inputs: Inputs = None,
    *,
    out: PathLike | None = None,
    config: PathLike | None = None,
    with_default: bool = False,
    hints: Mapping[str, Any] | None = None,
    grid: str | None = None,
    region: RegionLike = None,
    resolution: float | None = None,
    dem: PathLike | None = None,
    zones: PathLike | None = None,
    radiation_model: PathLike | None = None,
    shading: bool = False,
    background: Backgrounds = None,
    sky: str | None = None,
    only: str | Iterable[str] | None = None,
    formats: str | Iterable[str] | None = None,
    lang: str | None = None,
    paper: str | None = None,
    method: str | None = None,
    engine: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Progress | None = None,
) -> BuildResult:
    """Build an atlas from files or folders of station data, or from the default stations.

    The arguments are the options of `atlas build`, and override the `config` file. `hints`
    supplies what the input files lack. `background` maps variables to gridded climatologies.
    `progress(stage, done, total)` is called as work goes on.
    """
    settings = settings_for(
        inputs,
        config,
        with_default,
        region,
        background,
        solar__sky=sky,
        region__grid=grid,
        region__resolution=resolution,
        region__dem=dem,
        region__zones=zones,
        solar__radiation_model=radiation_model,
        solar__horizon_shading=shading or None,
        output__folder=out,
        output__only=as_words(only),
        output__formats=as_words(formats),
        output__lang=lang,
        output__paper=paper,
        kriging__method=method,
        kriging__engine=engine,
    )
    notes: list[Note] = []
    with Workers(workers, progress, scheduler) as pool, threadpool_limits(1):
        place = region_for(settings, notes)
        if DRAWN_FORMATS & set(settings.output.formats):
            pool.warm_up("atlas.pipeline.results", "atlas.writers.maps.sheets", "pykrige")
        stations = load_stations(settings, hints, notes)
        notes += doubts(stations.table, place)
        model = fit_model(stations.table, place, settings, notes)
        with OutputFolder(settings.output.folder).opened() as folder:
            folder.claim(expected_names(settings))
            atlas = compute_atlas(model, folder.scratch, pool, notes)
            write_formats(atlas, folder.new, pool)
            edited = folder.edited(notes)
            manifest = write_manifest(atlas, stations.files, folder.new)
            files = folder.publish(edited)
    report(notes)
    return BuildResult(folder.path, tuple(files), tuple(notes), manifest)
