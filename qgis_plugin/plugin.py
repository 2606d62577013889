"""What QGIS loads at start-up. It imports none of the numerical packages, so it is quick and cannot fail."""

from pathlib import Path
from typing import Any

from qgis.core import Qgis, QgsApplication, QgsMessageLog, QgsProcessingProvider, QgsSettings
from qgis.PyQt import sip
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon

from .shared.formats import FORMATS
from .shared.requirements import package_problem, python_problem

_MENU = "&Windcable"
_WAS_OPEN = "windcable/panel_was_open"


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
        from .algorithms.revise import Revise

        for algorithm in (Optimize, Evaluate, Revise, Compare):
            self.addAlgorithm(algorithm())


class Plugin:
    def __init__(self, iface: Any) -> None:
        self.iface = iface
        self.provider: Any = None
        self.action: Any = None
        self.panel: Any = None

    def initProcessing(self) -> None:
        """`qgis_process` calls this, and has no `iface`."""
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()
        if problem := python_problem():
            self.iface.messageBar().pushCritical("Windcable", problem)
            return
        from qgis.PyQt.QtWidgets import QAction

        from .form.wrappers import register_boxes

        register_boxes()
        self.action = QAction(self.provider.icon(), "Windcable panel", self.iface.mainWindow())
        self.action.setObjectName("WindcablePanelAction")
        self.action.setCheckable(True)
        self.action.triggered.connect(self.show_panel)
        self.iface.addToolBarIcon(self.action)
        self.iface.addPluginToMenu(_MENU, self.action)
        if QgsSettings().value(_WAS_OPEN, False, bool):
            self.iface.initializationCompleted.connect(self.action.trigger)

    def show_panel(self, is_shown: bool = True) -> None:
        """The panel is made when it is first asked for, since it needs the numerical packages."""
        if self.panel is None:
            if problem := package_problem(QgsApplication.qgisSettingsDirPath()):
                from qgis.PyQt.QtWidgets import QMessageBox

                self.action.setChecked(False)
                QgsSettings().remove(_WAS_OPEN)
                QMessageBox.warning(self.iface.mainWindow(), "Windcable", problem)
                return
            from .panel.dock import Panel

            self.panel = Panel(self.iface)
            self.iface.addTabifiedDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel, [], True)
            width = self.panel.sizeHint().width()
            self.iface.mainWindow().resizeDocks([self.panel], [width], Qt.Orientation.Horizontal)
            self.panel.visibilityChanged.connect(self.action.setChecked)
        self.panel.setUserVisible(is_shown)

    def unload(self) -> None:
        if self.panel is not None:
            QgsSettings().setValue(_WAS_OPEN, not self.panel.isHidden())
            self.panel.shut()
            self.iface.removeDockWidget(self.panel)
            sip.delete(self.panel)  # now, while the algorithms of its forms still have their provider
            self.panel = None
        if self.action is not None:
            from .form.wrappers import unregister_boxes

            unregister_boxes()
            self.iface.removeToolBarIcon(self.action)
            self.iface.removePluginMenu(_MENU, self.action)
            self.action.deleteLater()
            self.action = None
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider("windcable")
            self.provider = None
