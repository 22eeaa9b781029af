"""The output formats. Adding one takes a writer, an entry here, and its name in the settings."""

from importlib import import_module
from pathlib import Path

from atlas.pipeline.model import AtlasModel
from atlas.pipeline.results import Atlas
from atlas.workers import Workers
from atlas.writers.tables import write_tables

# Format: (module, function, files at the top of the folder). Imported only when asked for.
WRITERS: dict[str, tuple[str, str, tuple[str, ...]]] = {
    "geotiff": ("geotiff", "write_geotiffs", ()),
    "maps": ("maps.sheets", "write_maps", ()),
    "pdf": ("pdf.book", "write_book", ("atlas.pdf",)),
    "qgis": ("qgis.project", "write_project", ("atlas.qgz", "atlas.gpkg")),
    "web": ("web.page", "write_page", ("index.html",)),
    "netcdf": ("netcdf", "write_netcdf", ("atlas.nc",)),
}
TABLES = ("points.csv", "sites.csv", "validation.csv", "zones.csv")


def expected_names(model: AtlasModel) -> list[str]:
    """Top-level files that a build will write, to find a clash before the work is done."""
    return [*TABLES, *(name for key in model.settings.output.formats for name in WRITERS[key][2])]


def write_formats(atlas: Atlas, folder: Path, workers: Workers) -> None:
    write_tables(atlas, folder)
    formats = set(atlas.settings.output.formats)
    if "qgis" in formats:  # the project shows the GeoTIFFs
        formats.add("geotiff")
    for key, (module, function, _) in WRITERS.items():
        if key in formats:
            getattr(import_module(f"atlas.writers.{module}"), function)(atlas, folder, workers)
