"""What QGIS loads at start-up. It imports none of the numerical packages, so it is quick and cannot fail."""

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .formats import FORMATS
from .requirements import python_problem


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "windcable"

    def name(self) -> str:
        return "Windcable"

    def icon(self) -> QIcon:
        return QIcon(self.svgIconPath())

    def svgIconPath(self) -> str:
        return str(Path(__file__).with_name("icon.svg"))

    def supportsNonFileBasedOutput(self) -> bool:
        return True

    def supportedOutputVectorLayerExtensions(self) -> list[str]:
        return list(FORMATS)

    def loadAlgorithms(self) -> None:
        if problem := python_problem():
            QgsMessageLog.logMessage(problem, self.name(), Qgis.MessageLevel.Critical)
            return
        from .algorithms.compare import Compare
        from .algorithms.evaluate import Evaluate
        from .algorithms.optimize import Optimize

        for algorithm in (Optimize, Evaluate, Compare):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None

    def initProcessing(self) -> None:
        """`qgis_process` calls this, and has no `iface`."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if problem := python_problem():
            self.iface.messageBar().pushCritical("Windcable", problem)

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("windcable")
            self.provider = None
