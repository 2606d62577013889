"""A tab with some of an algorithm's parameters, which the project remembers."""

import os
from collections.abc import Callable, Mapping
from typing import Any

from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition, QgsXmlUtils
from qgis.gui import QgsProcessingContextGenerator, QgsProcessingParameterWidgetContext, QgsScrollArea
from qgis.PyQt.QtWidgets import QFrame, QHBoxLayout, QPushButton, QToolButton, QVBoxLayout, QWidget
from qgis.PyQt.QtXml import QDomDocument

from ..form.form import Form
from ..form.wrappers import make_wrapper
from ..reading.inputs import new_context

_SCOPE = "windcable"
_LABEL_WIDTH = 130
_PATH_MARK = "path:"


class _ContextGenerator(QgsProcessingContextGenerator):
    def __init__(self, context: Any) -> None:
        super().__init__()
        self._context = context

    def processingContext(self) -> Any:
        return self._context


class FormPage(QWidget):
    """Shows the inputs of the algorithm `name` for which `is_wanted` is true, above a row of buttons."""

    def __init__(self, iface: Any, project: Any, name: str, is_wanted: Callable[[str], bool]) -> None:
        super().__init__()
        self._project = project
        self._key = f"form/{name}"
        self.algorithm = QgsApplication.processingRegistry().createAlgorithmById(f"windcable:{name}")
        self.context = new_context(project)
        self._generator = _ContextGenerator(self.context)
        self.form = Form(self.algorithm, self._wrappers(iface, is_wanted), self.context, _LABEL_WIDTH)
        inside = QWidget()
        self.column = QVBoxLayout(inside)
        self.column.addWidget(self.form)
        self.column.addStretch()
        scrolled = QgsScrollArea()
        scrolled.setFrameShape(QFrame.Shape.NoFrame)
        scrolled.setWidgetResizable(True)
        scrolled.setWidget(inside)
        self._buttons = QHBoxLayout()
        self._buttons.setContentsMargins(6, 0, 6, 6)
        outer = QVBoxLayout(self)
        outer.setContentsMargins(0, 0, 0, 0)
        outer.addWidget(scrolled)
        outer.addLayout(self._buttons)
        self._remembered = ""
        self._last_values: dict[str, Any] = {}
        self._recall()
        self.form.edited.connect(self._remember)
        project.writeProject.connect(self._remember)
        project.readProject.connect(self._recall)
        project.layersRemoved.connect(self._forget_layers)
        project.cleared.connect(self._recall)

    def add_button(self, label: str, action: Callable[[], None]) -> Any:
        button = QPushButton(label)
        button.clicked.connect(lambda: action())
        self._buttons.addWidget(button)
        return button

    def _wrappers(self, iface: Any, is_wanted: Callable[[str], bool]) -> dict[str, Any]:
        widget_context = QgsProcessingParameterWidgetContext()
        widget_context.setProject(self._project)
        widget_context.setMapCanvas(iface.mapCanvas())
        wrappers = {}
        for parameter in self.algorithm.parameterDefinitions():
            if not parameter.isDestination() and is_wanted(parameter.name()):
                wrappers[parameter.name()] = wrapper = make_wrapper(parameter)
                wrapper.setWidgetContext(widget_context)
                wrapper.registerProcessingContextGenerator(self._generator)
                wrapper.createWrappedWidget(self.context).setParent(self)
                if parameter.type() == "source":
                    _hide_dialog_buttons(wrapper.wrappedWidget())
        for wrapper in wrappers.values():
            wrapper.postInitialize(list(wrappers.values()))
        return wrappers

    def _as_text(self) -> str:
        """Files are named relative to the project, so that its folder can move."""
        document = QDomDocument()
        values = _mapped(self.form.values(), self._stored_path)
        document.appendChild(QgsXmlUtils.writeVariant(values, document))
        return str(document.toString(-1))

    def _stored_path(self, text: str) -> str:
        return _PATH_MARK + self._project.writePath(text) if os.path.isabs(text) else text

    def _read_path(self, text: str) -> str:
        return self._project.readPath(text.removeprefix(_PATH_MARK)) if text.startswith(_PATH_MARK) else text

    def _forget_layers(self, layer_ids: list[str]) -> None:
        """QGIS's list would move on to some other layer, which might then be taken for the boundary."""
        for name, value in self._last_values.items():
            if isinstance(value, QgsProcessingFeatureSourceDefinition):
                value = value.source.staticValue()
            if isinstance(value, str) and value in layer_ids:
                self.form.wrappers[name].setParameterValue(None, self.context)
        self._last_values = self.form.values()

    def _remember(self) -> None:
        self._last_values = self.form.values()
        if (text := self._as_text()) != self._remembered:  # or opening a project would already change it
            self._remembered = text
            self._project.writeEntry(_SCOPE, self._key, text)

    def _recall(self) -> None:
        document = QDomDocument()
        document.setContent(self._project.readEntry(_SCOPE, self._key)[0])
        values = QgsXmlUtils.readVariant(document.documentElement())
        self.context.setProject(self._project)  # which brings the project's datum transformations
        self.form.set_values(_mapped(values, self._read_path) if isinstance(values, Mapping) else {})
        self._remembered = self._as_text()
        self._last_values = self.form.values()


def _hide_dialog_buttons(widget: Any) -> None:
    """Keep only the button that picks a file. The others are for Processing's dialog."""
    for button in widget.findChildren(QToolButton):
        if not button.icon().isNull():
            button.hide()


def _mapped(value: Any, change: Callable[[str], str]) -> Any:
    """With each text changed, also inside lists and dicts."""
    if isinstance(value, Mapping):
        return {name: _mapped(item, change) for name, item in value.items()}
    if isinstance(value, list):
        return [_mapped(item, change) for item in value]
    return change(value) if isinstance(value, str) else value
