"""Results join the project with their styles."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    QgsGradientColorRamp,
    QgsGradientStop,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsRasterLayer,
    QgsSingleBandPseudoColorRenderer,
    QgsSingleSymbolRenderer,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor

# QGIS calls these after the algorithm is gone, and does not keep their Python halves alive.
_STYLERS: list[Any] = []


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if isinstance(layer, QgsRasterLayer):
            layer.loadNamedStyle(str(Path(layer.source()).with_suffix(".qml")))
        else:
            _label_sites(layer)
        layer.triggerRepaint()


def _label_sites(layer: Any) -> None:
    marker = {"color": "#fd8d3c", "outline_color": "#333333", "size": "3"}
    layer.setRenderer(QgsSingleSymbolRenderer(QgsMarkerSymbol.createSimple(marker)))
    labels, text = QgsPalLayerSettings(), QgsTextFormat()
    text.buffer().setEnabled(True)
    labels.fieldName, labels.dist = "name", 2
    labels.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(labels))
    layer.setLabelsEnabled(True)


def style_when_loaded(context: Any, layer: str) -> None:
    if context.willLoadLayerOnCompletion(layer):
        _STYLERS.append(_Styler())
        context.layerToLoadOnCompletionDetails(layer).setPostProcessor(_STYLERS[-1])


def load_raster(context: Any, path: Path, name: str, output: str) -> None:
    details = QgsProcessingContext.LayerDetails(name, context.project(), output)
    details.forceName = True
    context.addLayerToLoadOnCompletion(str(path), details)
    style_when_loaded(context, str(path))


def write_qml(path: Path, colours: list[str]) -> None:
    """A style beside the raster, which runs through `colours` over its range."""
    layer = QgsRasterLayer(str(path), path.stem, "gdal")
    statistics = layer.dataProvider().bandStatistics(1)
    last = len(colours) - 1
    stops = [QgsGradientStop(n / last, QColor(colours[n])) for n in range(1, last)]
    renderer = QgsSingleBandPseudoColorRenderer(layer.dataProvider(), 1)
    renderer.setClassificationMin(statistics.minimumValue)
    renderer.setClassificationMax(statistics.maximumValue)
    renderer.createShader(
        QgsGradientColorRamp(QColor(colours[0]), QColor(colours[-1]), False, stops)
    )
    layer.setRenderer(renderer)
    layer.saveNamedStyle(str(path.with_suffix(".qml")))
