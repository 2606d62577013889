"""How a run's layers arrive in the project: styled, and in a group of their own with names of their own."""

from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingLayerPostProcessorInterface
from qgis.PyQt.QtXml import QDomDocument

_NUMBER_PROPERTY = "windcable/run"
_PLACE_PROPERTY = "windcable/place"
_TOP_DOWN = ("violations", "substations", "turbines", "crossings", "cables")


class RunGroup:
    """Made with the first layer, and named as in "Layout 3: 312.40 million EUR"."""

    def __init__(self, noun: str, detail: str) -> None:
        self._noun, self._detail, self._number = noun, detail, 0

    def take(self, project: Any, layer: Any, content: str) -> None:
        root = project.layerTreeRoot()
        groups = {int(group.customProperty(_NUMBER_PROPERTY, 0)): group for group in root.findGroups(True)}
        if not self._number:
            self._number = max(groups, default=0) + 1
            groups[self._number] = root.insertGroup(0, f"{self._noun} {self._number}: {self._detail}")
            groups[self._number].setCustomProperty(_NUMBER_PROPERTY, self._number)
        group, before = groups[self._number], root.findLayer(layer.id())
        layer.setName(f"{content.capitalize()} ({self._noun.lower()} {self._number})")
        place = _TOP_DOWN.index(content) if content in _TOP_DOWN else 0
        above = sum(int(node.customProperty(_PLACE_PROPERTY, 0)) < place for node in group.children())
        group.insertLayer(above, layer).setCustomProperty(_PLACE_PROPERTY, place)
        if before is not None:
            parent = before.parent()
            parent.removeChildNode(before)
            # A run that writes to an earlier run's file takes over its layers.
            if parent.customProperty(_NUMBER_PROPERTY) and not parent.children():
                parent.parent().removeChildNode(parent)


class Arrival(QgsProcessingLayerPostProcessorInterface):
    """Runs on the main thread. QGIS owns it, but drops its Python half unless Python also holds it.

    Without a `group`, the layer keeps the name and place that a model or a script gave it.
    """

    _waiting: set["Arrival"] = set()

    def __init__(
        self, content: str, styles: dict[str, str], properties: dict[str, str], group: RunGroup | None
    ) -> None:
        super().__init__()
        self._content, self._styles, self._properties, self._group = content, styles, properties, group
        self._waiting.add(self)

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        if layer.providerType() == "ogr" and not layer.isEditable():
            layer.reload()  # the project may have shown it before the run
        for name, value in self._properties.items():
            layer.setCustomProperty(name, value)
        if self._styles:
            _style(layer, self._styles)
        if (project := context.project()) and project.mapLayer(layer.id()):
            if self._group:
                self._group.take(project, layer, self._content)
            if entry := project.layerTreeRoot().findLayer(layer.id()):
                entry.setExpanded(False)  # the panel follows only a change
                entry.setExpanded(True)
        self._waiting.discard(self)


def _style(layer: Any, styles: dict[str, str]) -> None:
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
