"""Layers of the open project, as files that the command reads."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsFeatureRequest,
    QgsGeometry,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime, QVariant
from solar_wind_atlas.command import Failure

WGS84 = QgsCoordinateReferenceSystem("EPSG:4326")


def file_for(source: Any, folder: Path, suffix: str) -> Path:
    """Named after the layer, so that the command's messages name it too."""
    folder.mkdir(exist_ok=True)
    name = re.sub(r"[^\w -]", "_", source.sourceName())[:60].strip() or "layer"
    return folder / f"{name}{suffix}"


def crs_of(source: Any) -> Any:
    if not source.sourceCrs().isValid():
        cure = "Set one in the layer's properties."
        raise Failure(f"The layer {source.sourceName()} has no coordinate system. {cure}")
    return source.sourceCrs()


def cell(value: Any) -> Any:
    if isinstance(value, (QDate, QDateTime, QTime)):
        return value.toString(Qt.DateFormat.ISODate)
    return None if isinstance(value, QVariant) else value


def write_csv(path: Path, headings: list[str], rows: Iterable[Iterable[Any]]) -> Path:
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(headings)
        writer.writerows(map(cell, row) for row in rows)
    return path


def points(source: Any, crs: Any, context: Any, feedback: Any) -> Iterator[tuple[Any, Any]]:
    """Each point in `crs`, with its feature."""
    request = QgsFeatureRequest().setDestinationCrs(crs, context.transformContext())
    lacking = 0
    for feature in source.getFeatures(request):
        geometry = feature.geometry()
        lacking += geometry.isEmpty()
        if not geometry.isEmpty():
            yield from ((point, feature) for point in geometry.vertices())
    if lacking:
        feedback.pushWarning(f"{source.sourceName()}: {lacking} without a position, left out")


def save(source: Any, folder: Path, context: Any) -> Path:
    """A GeoPackage in the layer's own system, or a CSV file if it has no geometry."""
    if source.wkbType() == QgsWkbTypes.Type.NoGeometry:
        rows = (feature.attributes() for feature in source.getFeatures())
        return write_csv(file_for(source, folder, ".csv"), source.fields().names(), rows)
    path = file_for(source, folder, ".gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding, options.layerName = "GPKG", "UTF-8", "features"
    # A merged layer's own `fid` repeats, which a GeoPackage's key may not.
    options.layerOptions = ["FID=atlas_row"]
    kind = QgsWkbTypes.linearType(source.wkbType())
    writer = QgsVectorFileWriter.create(
        str(path), source.fields(), kind, crs_of(source), context.transformContext(), options
    )
    for feature in source.getFeatures():
        if QgsWkbTypes.isCurvedType(feature.geometry().wkbType()):
            feature.setGeometry(QgsGeometry(feature.geometry().constGet().segmentize()))
        if not writer.addFeature(feature):
            raise Failure(f"{source.sourceName()} cannot be exported: {writer.errorMessage()}")
    del writer  # this closes the file
    return path


def raster_file(layer: Any) -> Path:
    path = Path(layer.source())
    if layer.providerType() != "gdal" or not path.is_file():
        cure = "Save it as a GeoTIFF with Export > Save As."
        raise Failure(f"The raster {layer.name()} is not a plain file. {cure}")
    return path.absolute()
