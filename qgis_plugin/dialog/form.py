"""The parameters: what a first run needs on the first screen, and the rest in groups by subject."""

from dataclasses import dataclass
from typing import Any

from processing.gui.ParametersPanel import ParametersPanel
from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QGroupBox,
    QLabel,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from core.errors import InputError
from core.settings import SETTINGS

from ..inputs import StudyFileError, is_blank
from ..log import in_dialog_words
from ..parameters import LAYOUT_SETTINGS, group_of, setting_of
from .blanks import blanks_of
from .boxes import FlagBox, NumberBox

_LABEL_WIDTH = 235
_SETTLING_MS = 150
_OVERLAY = "windcable_blank"
_RED, _GREY = "color: #c62828", "color: gray"


@dataclass(frozen=True)
class _Row:
    """`remark` stands under the widget: its fault, or what it takes where it cannot show that itself."""

    widget: Any
    remark: Any
    group: Any


class Form(ParametersPanel):
    """Processing makes a widget for each parameter, and hands it to the `add` methods."""

    without_blanks = False

    def initWidgets(self) -> None:
        self._made: list[Any] = []
        super().initWidgets()
        if advanced := self.findChild(QGroupBox, "grpAdvanced"):
            advanced.hide()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_SETTLING_MS)
        self._timer.timeout.connect(self.refresh)
        self.rows: dict[str, _Row] = {}
        self.boxes: dict[str, NumberBox | FlagBox] = {}
        self.groups: dict[str, Any] = {}
        self.status = _remark()
        self._lay_out()
        self.refresh()

    def addParameterLabel(self, parameter: Any, label: Any) -> None:
        self._made.append(label)

    def addParameterWidget(self, parameter: Any, widget: Any, stretch: int = 0) -> None:
        self._made.append(widget)

    def addOutputLabel(self, label: Any) -> None:
        self._made.append(label)

    def addOutputWidget(self, widget: Any, stretch: int = 0) -> None:
        self._made.append(widget)

    def createProcessingParameters(self, *options: Any) -> dict[str, Any]:
        parameters = super().createProcessingParameters(*options)
        parameters |= {name: box.value() for name, box in getattr(self, "boxes", {}).items()}
        if not self.without_blanks:
            return dict(parameters)
        return {k: v for k, v in parameters.items() if k == "BASIS" or not (is_blank(v) or v is False)}

    def setParameters(self, parameters: dict[str, Any]) -> None:
        super().setParameters({name: value for name, value in parameters.items() if name not in self.boxes})
        for name in parameters.keys() & self.boxes.keys():
            self.boxes[name].set_value(parameters[name])
        self.refresh()

    def show_first_problem(self) -> str:
        """Opens the first box that holds no valid number, and returns its fault."""
        self.refresh()
        for name, box in self.boxes.items():
            if isinstance(box, NumberBox) and box.problem():
                if group := self.rows[name].group:
                    group.setCollapsed(False)
                self.findChild(QScrollArea).ensureWidgetVisible(box)
                box.setFocus()
                return in_dialog_words(box.problem(), self.algorithm())
        return ""

    def refresh(self) -> None:
        self._timer.stop()
        entered = self._entered()
        blanks = blanks_of(entered, self.processing_context)
        for name, row in self.rows.items():
            setting, remark = setting_of(name), ""
            if name == "LAYOUT_SETTINGS":
                _show_when_blank(row.widget, LAYOUT_SETTINGS[0])
            fault = row.widget.problem() if isinstance(row.widget, NumberBox) else ""
            if setting is not None:
                twins = {other for other in self.rows if other != name and setting_of(other) is setting}
                told_by_twin = twins & entered.keys() or name.endswith("_RASTER") or f"{name}_PRESET" in twins
                text = "" if told_by_twin else blanks.texts[setting.key]
                shown = _show_when_blank(row.widget, text)
                if not shown and name not in entered and setting.key in blanks.inherited:
                    remark = text
            _say(row.remark, in_dialog_words(fault, self.algorithm()) or remark, bool(fault))
        for title, group in self.groups.items():  # a closed group must not hide that it holds values
            count = sum(self.rows[name].group is group for name in entered if name in self.rows)
            group.setTitle(f"{title} ({count} set)" if count else title)
        problem = blanks.problem
        try:
            status = "" if problem else self.algorithm().outlook(entered, blanks.values["time_limit_s"])
        except InputError as error:
            problem = error
        if problem:
            raw = isinstance(problem, StudyFileError)
            status = str(problem) if raw else in_dialog_words(str(problem), self.algorithm())
        _say(self.status, status, problem is not None)

    def _entered(self) -> dict[str, Any]:
        entered = {}
        for name, wrapper in self.wrappers.items():
            if name in self.boxes:
                value = self.boxes[name].typed()
            elif wrapper.parameterDefinition().isDestination():
                continue
            else:
                value = wrapper.parameterValue()
            if not (is_blank(value) or value is False):
                entered[name] = value
        return entered

    def _lay_out(self) -> None:
        page, outputs = QWidget(), QFormLayout()
        forms = {"": QFormLayout()}
        column = QVBoxLayout(page)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(forms[""])
        column.addWidget(self.status)
        column.addLayout(outputs)
        for parameter in self.algorithm().parameterDefinitions():
            name, title = parameter.name(), group_of(parameter)
            if title not in forms:
                inside = QWidget()  # a group shows all its own children as it opens, even empty remarks
                forms[title] = QFormLayout(inside)
                forms[title].setContentsMargins(0, 0, 0, 0)
                self.groups[title] = QgsCollapsibleGroupBoxBasic(title)
                QVBoxLayout(self.groups[title]).addWidget(inside)
                column.addWidget(self.groups[title])
            self.rows[name] = _Row(self._widget_for(name), _remark(), self.groups.get(title))
            is_main_output = parameter.isDestination() and not title
            _add_row(outputs if is_main_output else forms[title], parameter, self.rows[name])
        self.addExtraWidget(page)
        page.parentWidget().layout().insertWidget(0, page)  # above the stretch
        for group in self.groups.values():
            group.setScrollOnExpand(True)
            group.setCollapsed(True)

    def _widget_for(self, name: str) -> Any:
        wrapper, setting = self.wrappers[name], SETTINGS.get(name.lower())
        kind = wrapper.parameterDefinition().type()
        if setting is None or kind not in ("number", "boolean"):
            wrapper.widgetValueHasChanged.connect(self._changed)
            return wrapper.wrappedWidget()
        self.boxes[name] = box = NumberBox(setting) if kind == "number" else FlagBox()
        box.setToolTip(wrapper.parameterDefinition().toolTip())
        box.changed.connect(self._changed)
        return box

    def _changed(self, *_: Any) -> None:
        self._timer.start()


def _add_row(form: Any, parameter: Any, row: _Row) -> None:
    label = QLabel("Output: " * (parameter.name() == "OUTPUT") + parameter.description())
    if isinstance(row.widget, QCheckBox):
        row.widget.setText("")  # the label says it
    label.setToolTip(parameter.toolTip())
    label.setWordWrap(True)
    label.setFixedWidth(_LABEL_WIDTH)
    cell = QVBoxLayout()
    cell.setSpacing(0)
    cell.addWidget(row.widget)
    cell.addWidget(row.remark)
    form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
    form.setVerticalSpacing(4)
    form.addRow(label, cell)


def _remark() -> Any:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setWordWrap(True)
    label.hide()
    return label


def _say(label: Any, text: str, is_fault: bool) -> None:
    label.setText(text)
    label.setStyleSheet(_RED if is_fault else _GREY)
    label.setVisible(bool(text))


def _show_when_blank(widget: Any, text: str) -> bool:
    """Whether the widget has a place for it."""
    if isinstance(widget, QLineEdit):
        widget.setPlaceholderText(text)
    elif (combo := widget.findChild(QComboBox)) is not None and combo.inherits("QgsMapLayerComboBox"):
        # Laid over the list: Processing would take the text of its empty row for a layer's name.
        label = combo.findChild(QLabel, _OVERLAY) or QLabel(combo, objectName=_OVERLAY, styleSheet=_GREY)
        label.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
        label.setTextFormat(Qt.TextFormat.PlainText)
        label.setText(text)
        label.setGeometry(5, 0, label.sizeHint().width(), combo.sizeHint().height())
        label.setVisible(not combo.currentText())
    elif type(widget) in (QComboBox, FlagBox):
        widget.setItemText(0, f"[{text}]" if text else "")
    else:
        return False
    return True
