"""Run by QGIS's own Python: in_qgis.py FOLDER X Y PICTURE. Prints what it finds as JSON."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsLayoutExporter,
    QgsLayoutItemLabel,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
)


def legend(layer):
    return [label for label, _ in layer.renderer().legendSymbologyItems()]


def describe(layer, point):
    found = {"name": layer.name(), "valid": layer.isValid(), "crs": layer.crs().isValid()}
    found["renderer"] = layer.renderer().type()
    if isinstance(layer, QgsRasterLayer):
        return found | {"value": layer.dataProvider().sample(point, 1)[0], "legend": legend(layer)}
    named = "name" in layer.fields().names()
    names = [feature["name"] for feature in layer.getFeatures()] if named else []
    return found | {"features": layer.featureCount(), "names": names}


def inspect(folder, x, y, picture):
    project = QgsProject.instance()
    assert project.read(f"{folder}/atlas.qgz")
    layers = {
        key: describe(layer, QgsPointXY(float(x), float(y)))
        for key, layer in project.mapLayers().items()
    }
    layout = project.layoutManager().printLayouts()[0]
    settings = QgsLayoutExporter.ImageExportSettings()
    settings.dpi = 110
    return {
        "layers": layers,
        "groups": {
            g.name(): [child.name() for child in g.findGroups()]
            for g in project.layerTreeRoot().findGroups()
        },
        "exported": QgsLayoutExporter(layout).exportToImage(picture, settings)
        == QgsLayoutExporter.Success,
        "labels": [
            item.currentText() for item in layout.items() if isinstance(item, QgsLayoutItemLabel)
        ],
        "dragged_in": legend(QgsRasterLayer(f"{folder}/geotiff/temperature_annual.tif")),
    }


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    print(json.dumps(inspect(*sys.argv[1:])), flush=True)
    QgsProject.instance().clear()
