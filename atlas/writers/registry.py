"""The output formats. Adding one takes a writer, an entry here, and its name in the settings."""

from importlib import import_module
from inspect import isgeneratorfunction
from pathlib import Path

from atlas.config import Settings
from atlas.pipeline.results import Atlas
from atlas.workers import Workers
from atlas.writers.tables import write_tables

# Format: (module, function, files at the top of the folder). Imported only when asked for.
WRITERS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "geotiff": ("geotiff", "write_geotiffs", ()),
    "pdf": ("pdf.book", "write_book", ("atlas.pdf",)),
    "maps": ("maps.sheets", "write_maps", ()),
    "qgis": ("qgis.project", "write_project", ("atlas.qgz", "atlas.gpkg")),
    "web": ("web.page", "write_page", ("index.html",)),
    "netcdf": ("netcdf", "write_netcdf", ("atlas.nc",)),
}
TABLES = ("points.csv", "sites.csv", "validation.csv", "zones.csv")


def expected_names(settings: Settings) -> list[str]:
    """Top-level files that a build will write, to find a clash before the work is done."""
    return [*TABLES, *(name for key in formats_of(settings) for name in WRITERS[key][2])]


def formats_of(settings: Settings) -> list[str]:
    asked = set(settings.output.formats)
    shown_by_qgis = {"geotiff"} if "qgis" in asked else set()
    return [key for key in WRITERS if key in asked | shown_by_qgis]


def write_formats(atlas: Atlas, folder: Path, workers: Workers) -> None:
    """A writer that hands tasks to the workers yields once it has. The others run meanwhile."""
    chosen = (WRITERS[key] for key in formats_of(atlas.settings))
    writers = [
        getattr(import_module(f"atlas.writers.{module}"), name) for module, name, _ in chosen
    ]
    started = [writer(atlas, folder, workers) for writer in writers if isgeneratorfunction(writer)]
    for writing in started:
        next(writing)
    write_tables(atlas, folder)
    for writer in writers:
        if not isgeneratorfunction(writer):
            writer(atlas, folder, workers)
    for writing in started:
        next(writing, None)
