"""The QGIS plugin as a ZIP file: the sources in `plugin/`, and where to find this installation."""

import io
import json
import os
import sys
import zipfile
from pathlib import Path

from atlas._version import __version__
from atlas.errors import InputError
from atlas.layers.style import RAMPS
from atlas.writers.files import write_file
from atlas.writers.formats import WRITERS

PACKAGE = "solar_wind_atlas"
SOURCES = Path(__file__).with_name("plugin")
# QGIS sets these for itself. The plugin puts back what they are here, as in a conda environment.
SEARCH_PATHS = ("PYTHONPATH", "PROJ_DATA", "PROJ_LIB", "GDAL_DATA", "LD_LIBRARY_PATH")
METADATA = f"""\
[general]
name=Solar and wind atlas
description=Build an atlas, krige points and report on sites, from the Processing Toolbox
about=Runs the atlas command of solar-wind-atlas, which is installed outside QGIS.
version={__version__}
author=The solar-wind-atlas project
qgisMinimumVersion=3.22
supportsQt6=True
hasProcessingProvider=yes
category=Analysis
icon=icon.svg
"""


def _installation() -> dict[str, object]:
    environment = {
        name: os.pathsep.join(os.path.abspath(part) for part in value.split(os.pathsep) if part)
        for name in SEARCH_PATHS
        if (value := os.environ.get(name))
    }
    return {
        "python": sys.executable,
        "environment": environment,
        "formats": list(WRITERS),
        "ramps": {"value": RAMPS["wind"], "error": RAMPS["error"]},
    }


def write_plugin(path: Path) -> None:
    if path.suffix.lower() != ".zip":
        raise InputError("QGIS installs only ZIP files", "End the name with .zip.", path)
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for source in sorted([*SOURCES.glob("*.py"), SOURCES / "icon.svg"]):
            archive.writestr(f"{PACKAGE}/{source.name}", source.read_bytes())
        archive.writestr(f"{PACKAGE}/metadata.txt", METADATA)
        archive.writestr(f"{PACKAGE}/installation.json", json.dumps(_installation(), indent=1))
    write_file(path, data.getvalue())
