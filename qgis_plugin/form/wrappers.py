"""Our boxes as Processing widgets, so that QGIS's own dialog, batch mode and the modeler show them too."""

import os
from functools import partial
from typing import Any

from qgis.core import (
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsVectorLayer,
)
from qgis.gui import (
    QgsAbstractProcessingParameterWidgetWrapper,
    QgsGui,
    QgsProcessingGui,
    QgsProcessingParameterWidgetFactoryInterface,
)
from qgis.PyQt.QtCore import QObject
from qgis.PyQt.QtWidgets import QVBoxLayout, QWidget

from core.settings import SETTINGS

from ..shared.parameters import BOX_TYPE, LAYERS_OF_FIELD, has_box
from ..shared.requirements import package_problem

STANDARD = QgsProcessingGui.WidgetType.Standard


class BoxWrapper(QgsAbstractProcessingParameterWidgetWrapper):
    """When Python asks QGIS's registry for a wrapper, it gets a second Python object for the same C++ one.

    QGIS still calls these methods on the first, which can then no longer reach its C++ half. So they use only
    plain attributes, and find the wrapper as the parent of a child object. `_in_use` keeps the first alive.
    """

    _in_use: dict[int, "BoxWrapper"] = {}

    def __init__(self, parameter: Any, widget_type: Any) -> None:
        super().__init__(parameter, widget_type)
        self._parameter = parameter
        self._child = QObject(self)

    def outlive_handover(self) -> None:
        self._in_use[id(self)] = self
        self._child.destroyed.connect(partial(self._in_use.pop, id(self)))

    def createWidget(self) -> Any:
        self._box = _box_for(self._parameter)
        self._box.setToolTip(self._parameter.toolTip())
        self._box.changed.connect(partial(_announce_change, self._child))
        # The widget that is returned gets a second Python object too, so the box stands inside a plain one.
        self._frame = QWidget()
        self._frame.setFocusProxy(self._box)
        column = QVBoxLayout(self._frame)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self._box)
        return self._frame

    def widgetValue(self) -> Any:
        return self._box.value()

    def setWidgetValue(self, value: Any, context: Any) -> None:
        self._box.set_value(value)

    def postInitialize(self, wrappers: list[Any]) -> None:
        names = LAYERS_OF_FIELD.get(self._parameter.name().lower(), ())
        if parents := [wrapper for wrapper in wrappers if wrapper.parameterDefinition().name() in names]:
            _list_fields(self._box, parents)
            for parent in parents:
                parent.widgetValueHasChanged.connect(partial(_list_fields, self._box, parents))


def _announce_change(child: Any) -> None:
    child.parent().widgetValueHasChanged.emit(child.parent())


def _list_fields(box: Any, parents: list[Any], *_: Any) -> None:
    box.offer(name for parent in parents for name in _field_names(parent.parameterValue()))


class _Factory(QgsProcessingParameterWidgetFactoryInterface):
    def parameterType(self) -> str:
        return BOX_TYPE

    def createWidgetWrapper(self, parameter: Any, widget_type: Any) -> Any:
        wrapper = make_wrapper(parameter, widget_type)
        if isinstance(wrapper, BoxWrapper):
            wrapper.outlive_handover()
        return wrapper

    def compatibleParameterTypes(self) -> list[str]:
        return ["number", "distance", "string", "boolean", "field", "enum", "matrix", "crs"]

    def compatibleOutputTypes(self) -> list[str]:
        return ["outputNumber", "outputString", "outputBoolean"]


_registered: list[_Factory] = []


def register_boxes() -> None:
    if not _registered:
        _registered.append(_Factory())
        QgsGui.processingGuiRegistry().addParameterWidgetFactory(_registered[0])


def unregister_boxes() -> None:
    while _registered:
        QgsGui.processingGuiRegistry().removeParameterWidgetFactory(_registered.pop())


def make_wrapper(parameter: Any, widget_type: Any = STANDARD) -> Any:
    """A wrapper with one of our boxes where the parameter has one, and otherwise QGIS's own."""
    registry = QgsGui.processingGuiRegistry()
    if not has_box(parameter):
        return registry.createParameterWidgetWrapper(parameter, widget_type)
    if not package_problem(""):
        return BoxWrapper(parameter, widget_type)
    # The boxes need numpy. Without it the dialog must still open, since Run says how to get it.
    bare = parameter.clone()
    bare.setMetadata({})
    wrapper = registry.createParameterWidgetWrapper(bare, widget_type)
    wrapper.bare_parameter = bare
    return wrapper


def entry_widget(wrapper: Any) -> Any:
    """The widget that the user fills in: our box where the parameter has one."""
    widget = wrapper.wrappedWidget()
    return widget.focusProxy() if has_box(wrapper.parameterDefinition()) else widget


class WrapperInDialog:
    """QGIS 3 calls this class for a box's wrapper. Only its later releases can choose a factory by name."""

    def __new__(cls, parameter: Any, dialog: Any, row: int = 0, column: int = 0, **metadata: Any) -> Any:
        kind = type(dialog).__name__
        if kind == "ModelerParametersDialog":
            registry = QgsGui.processingGuiRegistry()
            wrapper = registry.createModelerParameterWidget(
                dialog.model, dialog.childId, parameter, dialog.context
            )
        else:
            is_batch = kind == "BatchAlgorithmDialog"
            wrapper = make_wrapper(parameter, QgsProcessingGui.WidgetType.Batch if is_batch else STANDARD)
        wrapper.setDialog(dialog)
        return wrapper


def _field_names(value: Any) -> list[str]:
    """The fields of the layers that a parameter's value names."""
    from ..reading.inputs import new_context

    if isinstance(value, list | tuple):
        return [name for item in value for name in _field_names(item)]
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    context = new_context(QgsProject.instance())
    layer = value
    if isinstance(value, str):  # it may also name a layer that was removed, which no provider should try
        layer = QgsProcessingUtils.mapLayerFromString(value, context, os.path.exists(value.partition("|")[0]))
    return list(layer.fields().names()) if isinstance(layer, QgsVectorLayer) else []


def _box_for(parameter: Any) -> Any:
    from .boxes import CrsBox, FieldBox, FlagBox, NumberBox
    from .cases import CasesBox

    if parameter.type() == "number":
        return NumberBox(SETTINGS[parameter.name().lower()])
    return {"boolean": FlagBox, "string": FieldBox, "crs": CrsBox, "matrix": CasesBox}[parameter.type()]()
