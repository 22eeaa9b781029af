"""What QGIS registers: the provider, its three algorithms and its setting."""

from pathlib import Path

from processing.core.ProcessingConfig import ProcessingConfig, Setting
from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon
from solar_wind_atlas.algorithm import SETTING
from solar_wind_atlas.build import BuildAtlas
from solar_wind_atlas.krige import KrigePoints
from solar_wind_atlas.site import SiteReport


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "atlas"

    def name(self) -> str:
        return "Solar and wind atlas"

    def icon(self) -> QIcon:
        return QIcon(str(Path(__file__).with_name("icon.svg")))

    def load(self) -> bool:
        label = "Python or atlas program (empty: the one that wrote this plugin)"
        ProcessingConfig.settingIcons[self.name()] = self.icon()
        setting = Setting(self.name(), SETTING, label, "", valuetype=Setting.FILE)
        ProcessingConfig.addSetting(setting)
        ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        ProcessingConfig.removeSetting(SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (BuildAtlas, KrigePoints, SiteReport):
            self.addAlgorithm(algorithm())

    def supportedOutputRasterLayerExtensions(self) -> list:
        return ["tif"]


class Plugin:
    def initProcessing(self) -> None:
        if not hasattr(self, "provider"):
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        QgsApplication.processingRegistry().removeProvider("atlas")
