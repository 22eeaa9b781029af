"""Reading outlines and zones."""

import io
import math
import re
import warnings
from pathlib import Path
from typing import Any

import shapely

from atlas.errors import InputError
from atlas.geo.projection import WGS84
from atlas.tabular.decoding import read_text, require_file


def read_layer(path: Path, layer: str | None = None, as_saved: bool = False) -> Any:
    """A GeoDataFrame from any file that geopandas reads; in degrees, unless `as_saved`."""
    import geopandas  # slow to import, and the default atlas does without it

    if not path.is_dir():
        require_file(path, math.inf)
    # GDAL takes GeoJSON in UTF-8 only, and passes over a malformed feature without a word.
    text = read_text(path) if path.suffix.lower() in (".json", ".geojson") else ""
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("error", "More than one layer")
            frame = geopandas.read_file(io.BytesIO(text.encode()) if text else path, layer=layer)
    except UserWarning:
        names = ", ".join(geopandas.list_layers(path).name)
        raise InputError(
            f"it holds several layers ({names})", "Export the one to use to its own file.", path
        ) from None
    except (RuntimeError, ValueError, OSError) as error:
        raise InputError(
            f"it cannot be read as a GIS layer ({str(error).split(';')[0].rstrip('.')})",
            "Use a GeoPackage, a GeoJSON file, or a Shapefile with its .shx and .dbf.",
            path,
        ) from None
    if not isinstance(frame, geopandas.GeoDataFrame) or frame.empty:
        raise InputError("it holds no shapes", "Export a layer that has some.", path)
    if len(frame) < (listed := len(re.findall(r'"geometry"\s*:', text))):
        cause = f"only {len(frame)} of its {listed} features are valid GeoJSON"
        raise InputError(cause, "Export it again from QGIS.", path)
    west, south, east, north = frame.total_bounds
    in_degrees = max(abs(west), abs(east)) <= 180.01 and max(abs(south), abs(north)) <= 90
    if frame.crs is None or (frame.crs.is_geographic and not in_degrees):
        raise InputError(
            "its coordinate system is missing or does not match its coordinates",
            "Keep the .prj file beside a Shapefile, or assign the system in QGIS and export it.",
            path,
        )
    return frame if as_saved else frame.to_crs(WGS84)


def read_polygons(path: Path) -> Any:
    frame = read_layer(path)
    frame = frame[frame.geometry.notna() & (shapely.area(frame.geometry.to_numpy()) != 0)].copy()
    if frame.empty:
        raise InputError("it holds no polygons", "Export areas, not points or lines.", path)
    shapes = shapely.force_2d(frame.geometry.to_numpy())
    frame.geometry = shapely.make_valid(shapes, method="structure", keep_collapsed=False)
    return frame


def read_area(path: Path) -> Any:
    """All of a file's polygons as one shape."""
    return shapely.union_all(read_polygons(path).geometry.to_numpy())
