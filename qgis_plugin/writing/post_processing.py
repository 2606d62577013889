"""Styles a run's layers as QGIS loads them, names them, and puts them in a group of their own."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

import qgis.utils
from qgis.core import QgsApplication, QgsMapLayer, QgsProcessingLayerPostProcessorInterface, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt, QTimer, pyqtSignal, pyqtSlot
from qgis.PyQt.QtXml import QDomDocument

from ..shared.properties import CONTENT, LAYER_PLACE, RUN_NUMBER

_TOP_DOWN = ("violations", "substations", "turbines", "crossings", "cables", "changes")


def run_groups(project: Any) -> dict[int, Any]:
    """The project's groups that hold a run's layers, by their numbers."""
    groups = project.layerTreeRoot().findGroups(True)
    return {int(number): group for group in groups if (number := group.customProperty(RUN_NUMBER))}


def next_run_number(project: Any) -> int:
    return max(run_groups(project), default=0) + 1


def place_in_group(group: Any, layer: Any, content: str) -> Any:
    """Add a layer's entry so that points are drawn over lines, and return the entry."""
    place = _TOP_DOWN.index(content) if content in _TOP_DOWN else 0
    above = sum(int(node.customProperty(LAYER_PLACE, 0)) < place for node in group.children())
    entry = group.insertLayer(above, layer)
    entry.setCustomProperty(LAYER_PLACE, place)
    return entry


class RunGroup:
    """A group that is made with its first layer, and named as in "Layout 3: 312.40 million EUR".

    A group that `is_shown` hides those of earlier runs, whose cables and violations would cover its own.
    """

    def __init__(self, noun: str, detail: str, is_shown: bool = True) -> None:
        self._noun = noun
        self._detail = detail
        self.is_shown = is_shown
        self._number = 0

    def take(self, project: Any, layer: Any, content: str) -> None:
        root = project.layerTreeRoot()
        if not self._number:
            self._number = next_run_number(project)
            made = root.insertGroup(0, f"{self._noun} {self._number}: {self._detail}")
            made.setCustomProperty(RUN_NUMBER, self._number)
            made.setItemVisibilityChecked(self.is_shown)
            made.setExpanded(self.is_shown)
        groups = run_groups(project)
        group = groups.pop(self._number)
        before = root.findLayer(layer.id())
        layer.setName(f"{content.capitalize()} ({self._noun.lower()} {self._number})")
        place_in_group(group, layer, content)
        if content == "cables" and self.is_shown:
            for other in groups.values():
                other.setItemVisibilityChecked(False)
                other.setExpanded(False)
        if before is not None:
            parent = before.parent()
            parent.removeChildNode(before)
            # A run that writes to an earlier run's file takes over its layers.
            if parent.customProperty(RUN_NUMBER) and not parent.children():
                parent.parent().removeChildNode(parent)


@dataclass(frozen=True, eq=False)
class LayerSetup:
    """What is done to a layer once it is in the project, on the main thread.

    Without a `group`, the layer keeps the name and place that a model or a script gave it.
    """

    content: str
    styles: dict[str, str]
    properties: dict[str, str]
    group: RunGroup | None

    def finish(self, layer: Any, project: Any) -> None:
        if layer.providerType() == "ogr" and not layer.isEditable():
            layer.reload()  # the project may have shown it before the run
        if self.styles:
            set_styles(layer, self.styles)
        for name, value in {CONTENT: self.content, **self.properties}.items():
            layer.setCustomProperty(name, value)
        if not (project and project.mapLayer(layer.id())):
            return
        if self.group:
            self.group.take(project, layer, self.content)
        if entry := project.layerTreeRoot().findLayer(layer.id()):
            entry.setExpanded(False)  # the Layers panel follows only a change
            entry.setExpanded(True)
        if self.content == "cables" and self.group and self.group.is_shown:
            # QGIS makes each new layer the active one, so this waits until all are loaded.
            QTimer.singleShot(0, partial(_activate, project, layer.id()))


class LayerPostProcessor(QgsProcessingLayerPostProcessorInterface):
    """QGIS owns it, but drops its Python half unless Python also holds it."""

    _waiting: set["LayerPostProcessor"] = set()

    def __init__(self, setup: LayerSetup) -> None:
        super().__init__()
        self._setup = setup
        self._waiting.add(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        self._setup.finish(layer, context.project())
        self._waiting.discard(self)


class _MainThread(QObject):
    """Calls on the main thread each function that is emitted as `asked`."""

    asked = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self.moveToThread(QgsApplication.instance().thread())
        self.asked.connect(self._call, Qt.ConnectionType.QueuedConnection)

    @pyqtSlot(object)
    def _call(self, function: Callable[[], None]) -> None:
        function()


_MAIN_THREAD = _MainThread()


def load_after_cancel(setups: Mapping[str, LayerSetup], context: Any) -> None:
    """Load a cancelled task's layers, which QGIS would throw away. Call this on the task's thread.

    `setups` are keyed by a file's source, or by the id of a temporary layer in the context.
    """
    project = context.project()
    temporary = {}
    for identity in setups:
        if (layer := context.takeResultLayer(identity)) is not None:
            layer.moveToThread(_MAIN_THREAD.thread())
            temporary[identity] = layer

    def load() -> None:
        for identity, setup in setups.items():
            layer = temporary[identity] if identity in temporary else QgsVectorLayer(identity, setup.content)
            if project.addMapLayer(layer) is not None:
                setup.finish(layer, project)

    _MAIN_THREAD.asked.emit(load)


def set_styles(layer: Any, styles: dict[str, str]) -> None:
    """Replace a layer's named styles. `styles` holds QML by name, and the first is shown."""
    manager = layer.styleManager()
    for name in manager.styles():
        if name != manager.currentStyle():
            manager.removeStyle(name)
    (default, qml), *others = styles.items()
    manager.renameStyle(manager.currentStyle(), default)
    for name, other in others:
        _apply(other, layer)
        manager.addStyleFromLayer(name)
    _apply(qml, layer)
    layer.triggerRepaint()


def _apply(qml: str, layer: Any) -> None:
    document = QDomDocument()
    document.setContent(qml)
    layer.importNamedStyle(document, QgsMapLayer.StyleCategory.AllStyleCategories)


def _activate(project: Any, layer_id: str) -> None:
    if qgis.utils.iface is not None and (layer := project.mapLayer(layer_id)) is not None:
        qgis.utils.iface.setActiveLayer(layer)
