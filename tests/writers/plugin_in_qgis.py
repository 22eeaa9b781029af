"""Run by QGIS's Python: uses the installed plugin on a project's layers, and prints what happened."""

import json
import os
import sys
from pathlib import Path

import qgis.utils
from qgis import core

folder = Path(sys.argv[1])
application = core.QgsApplication([], True)
application.initQgis()
sys.path += [core.QgsApplication.pkgDataPath() + "/python/plugins", sys.argv[2]]

from processing.core.ProcessingConfig import ProcessingConfig  # noqa: E402
from processing.gui.Postprocessing import handleAlgorithmResults  # noqa: E402

ProcessingConfig.initialize()
qgis.utils.plugin_paths = [sys.argv[2]]
qgis.utils.updateAvailablePlugins()
assert qgis.utils.loadPlugin("solar_wind_atlas")
assert qgis.utils.startProcessingPlugin("solar_wind_atlas")
project = core.QgsProject.instance()
# Our Python would not start with these.
os.environ.update(PYTHONHOME=str(folder), PROJ_DATA=str(folder))


class Feedback(core.QgsProcessingFeedback):
    def __init__(self, cancel):
        super().__init__()
        self.said = {"stages": [], "warnings": [], "errors": []}
        self.cancelling = cancel

    def setProgressText(self, text):
        self.said["stages"].append(text)
        if self.cancelling:
            self.cancel()

    def pushWarning(self, text):
        self.said["warnings"].append(text)

    def reportError(self, text, fatalError=False):
        self.said["errors"].append(text)


def describe(layer):
    found = {"renderer": layer.renderer().type(), "crs": layer.crs().authid()}
    if isinstance(layer, core.QgsRasterLayer):
        return found | {"highest": layer.renderer().classificationMax(), "file": layer.source()}
    names = layer.fields().names()
    rows = [{name: feature[name] for name in names} for feature in layer.getFeatures()]
    return found | {"rows": rows, "labelled": layer.labelsEnabled()}


def run(name, cancel=False, **parameters):
    algorithm = application.processingRegistry().createAlgorithmById(f"atlas:{name}")
    context, feedback, before = core.QgsProcessingContext(), Feedback(cancel), project.mapLayers()
    context.setProject(project)
    _, ok = algorithm.run(parameters, context, feedback)
    said = json.loads(json.dumps(feedback.said))
    if ok:
        handleAlgorithmResults(algorithm, context, feedback, False)
    new = [layer for key, layer in project.mapLayers().items() if key not in before]
    return said | {"ok": ok, "layers": {layer.name(): describe(layer) for layer in new}}


def in_memory(file, crs, selected=None):
    request = core.QgsFeatureRequest()
    request.setDestinationCrs(core.QgsCoordinateReferenceSystem(crs), project.transformContext())
    stored = core.QgsVectorLayer(str(folder / file))
    layer = stored.materialize(request)
    layer.setName("طبقة: 1/2")
    project.addMapLayer(layer)
    if selected:
        layer.selectByExpression(selected)
    return core.QgsProcessingFeatureSourceDefinition(layer.id(), bool(selected))


def loaded(destination):
    return core.QgsProcessingOutputLayerDefinition(str(destination), project)


points = in_memory("points.geojson", "EPSG:28191", '"قيمة" < 100')
small = {"STATIONS": in_memory("stations.geojson", "EPSG:3857"), "ONLY": "temperature"}
build = small | {"REGION": in_memory("outline.geojson", "EPSG:32636"), "RESOLUTION": 5000}
krige = {
    "INPUT": points,
    "VALUE": "قيمة",
    "RESOLUTION": 5000,
    "OUTPUT": loaded("TEMPORARY_OUTPUT"),
}
report = {
    "build": run("build", **build, FORMATS=[0], OUTPUT=str(folder / "أطلس")),
    "cancelled": run("build", cancel=True, **build, OUTPUT=str(folder / "أطلس")),
    "krige": run("krige", **krige),
    "refused": run("krige", **krige | {"RESOLUTION": 1e7}),
    "site": run(
        "site",
        **small,
        SITES=in_memory("points.geojson", "EPSG:32636", "name = 'موقع 3'"),
        NAME_FIELD="name",
        POINT="170000,130000 [EPSG:28191]",
        PDF=str(folder / "تقرير.pdf"),
        OUTPUT=loaded("memory:sites"),
    ),
}
removed = folder / "removed-atlas"
removed.touch()
ProcessingConfig.setSettingValue("ATLAS_COMMAND", str(removed))
removed.unlink()
report["missing"] = run("krige", **krige)
print(json.dumps(report), flush=True)
os._exit(0)  # QGIS may crash while Python takes it apart
