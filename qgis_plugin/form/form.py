"""The parameters: what a first run needs on the first screen, and the rest in groups by subject."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from qgis.gui import QgsCollapsibleGroupBoxBasic
from qgis.PyQt.QtCore import Qt, QTimer, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFormLayout,
    QLabel,
    QLineEdit,
    QScrollArea,
    QVBoxLayout,
    QWidget,
)

from core.errors import InputError

from ..reading.inputs import StudyFileError, is_blank
from ..reading.sources import held_layer
from ..running.log import in_dialog_words
from ..shared.parameters import (
    LAYOUT_SETTINGS,
    OPENING_OPTION,
    OPENING_OPTIONS,
    OUTPUT_GROUP,
    RESEARCH_GROUP,
    group_of,
    parameter_names,
    setting_of,
)
from ..writing.targets import replaced_layout
from .boxes import Box, FieldBox, FlagBox
from .effective_defaults import EffectiveDefaults, effective_defaults_of
from .wrappers import entry_widget

_DEBOUNCE_MS = 150
_OVERLAY = "windcable_default"
_ARROW_WIDTH = 20
RED = "color: #c62828"
GREY = "color: gray"


@dataclass(frozen=True)
class _Row:
    """`remark` stands under the widget. It gives a fault, or a default that the widget cannot show itself."""

    widget: Any
    remark: Any
    group: Any


class Form(QWidget):
    """Lays out the widgets of Processing's wrappers, and shows what each blank one will take.

    Attributes:
        others: Returns the entries that are made outside this form but count for its run.
    """

    edited = pyqtSignal()

    def __init__(self, algorithm: Any, wrappers: Mapping[str, Any], context: Any, label_width: int) -> None:
        super().__init__()
        self._algorithm = algorithm
        self._context = context
        self._label_width = label_width
        self.wrappers = wrappers
        self.others: Callable[[], dict[str, Any]] = dict
        self.rows: dict[str, _Row] = {}
        self.groups: dict[str, Any] = {}
        self.status = remark_label()
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_DEBOUNCE_MS)
        self._timer.timeout.connect(self.refresh)
        self._timer.timeout.connect(self.edited)
        self._lay_out()
        self.boxes = {name: row.widget for name, row in self.rows.items() if isinstance(row.widget, Box)}
        if "BASIS" in self.rows:
            _hide_earlier_openings(self.rows["BASIS"].widget)
        self.refresh()

    def values(self) -> dict[str, Any]:
        """The inputs that are not blank, as Processing takes them."""
        return {name: self.wrappers[name].parameterValue() for name in self.entered()}

    def set_values(self, values: Mapping[str, Any]) -> None:
        """Fill in these parameters, and give all others their first value."""
        for name, wrapper in self.wrappers.items():
            default = wrapper.parameterDefinition().defaultValueForGui()
            wrapper.setParameterValue(values.get(name, default), self._context)
        self.refresh()

    def entered(self) -> dict[str, Any]:
        """The inputs that are not blank, as they were typed."""
        entered = {}
        for name, wrapper in self.wrappers.items():
            if not wrapper.parameterDefinition().isDestination():
                value = self.boxes[name].typed() if name in self.boxes else wrapper.parameterValue()
                if not (is_blank(value) or value is False):
                    entered[name] = value
        return entered

    def show_first_problem(self) -> str:
        """Open the first box whose entry is not valid, and return its fault."""
        self.refresh()
        for name, box in self.boxes.items():
            if box.problem():
                if group := self.rows[name].group:
                    group.setCollapsed(False)
                scrolled = self.parentWidget()
                while scrolled is not None and not isinstance(scrolled, QScrollArea):
                    scrolled = scrolled.parentWidget()
                if scrolled is not None:
                    scrolled.ensureWidgetVisible(box)
                self.rows[name].widget.setFocus()
                return in_dialog_words(box.problem(), self._algorithm)
        return ""

    def refresh(self) -> None:
        entered = self.others() | self.entered()
        defaults = effective_defaults_of(entered, self._context)
        for name, row in self.rows.items():
            remark = self._show_default(name, entered, defaults)
            fault = ""
            if name in self.boxes:
                fault = self.boxes[name].problem()
                remark = self.boxes[name].reading() or remark
            elif name in entered and self.wrappers[name].parameterDefinition().type() == "multilayer":
                remark = ", ".join(self._layer_name(one) for one in entered[name])  # the box only counts them
            elif name == "OUTPUT":
                fault = replaced_layout(self.wrappers[name].parameterValue(), self._context)
            say(row.remark, in_dialog_words(fault, self._algorithm) or remark, bool(fault), is_aside=True)
        for title, group in self.groups.items():  # a closed group must not hide that it holds values
            count = sum(self.rows[name].group is group for name in entered if name in self.rows)
            group.setTitle(f"{title} ({count} set)" if count else title)
        problem = defaults.problem
        try:
            status = (
                "" if problem else self._algorithm.time_estimate(entered, defaults.values["time_limit_s"])
            )
        except InputError as error:
            problem = error
        if problem:
            is_raw = isinstance(problem, StudyFileError)
            status = str(problem) if is_raw else in_dialog_words(str(problem), self._algorithm)
        say(self.status, status, problem is not None)

    def _show_default(self, name: str, entered: dict[str, Any], defaults: EffectiveDefaults) -> str:
        """Show in a widget what it takes while it is blank. Return that text if the widget cannot show it."""
        widget = self.rows[name].widget
        if name == "LAYOUT_SETTINGS":
            _show_when_blank(widget, LAYOUT_SETTINGS[0])
        if (setting := setting_of(name)) is None:
            return ""
        # Of several parameters for one setting, only one shows its default, and none once another is set.
        names = parameter_names(setting)
        shows_default = name == (names[-1] if setting.kind == "table" else names[0])
        is_set_elsewhere = bool(entered.keys() & set(names) - {name})
        text = defaults.texts[setting.key] if shows_default and not is_set_elsewhere else ""
        is_shown = _show_when_blank(widget, text)
        return text if not is_shown and name not in entered and setting.key in defaults.inherited else ""

    def _layer_name(self, value: Any) -> str:
        layer = held_layer(str(value), self._context)
        return Path(str(value)).name if layer is None else str(layer.name())

    def _lay_out(self) -> None:
        parameters = [p for p in self._algorithm.parameterDefinitions() if p.name() in self.wrappers]
        forms = {"": QFormLayout()}
        main_outputs = QFormLayout()
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(3)
        column.addLayout(forms[""])
        column.addWidget(self.status)
        column.addLayout(main_outputs)
        titles = dict.fromkeys(filter(None, map(group_of, parameters)))
        for title in sorted(titles, key=lambda title: (title == RESEARCH_GROUP, title == OUTPUT_GROUP)):
            inside = QWidget()  # a group shows all its own children as it opens, even empty remarks
            forms[title] = QFormLayout(inside)
            forms[title].setContentsMargins(0, 0, 0, 0)
            self.groups[title] = QgsCollapsibleGroupBoxBasic(title)
            QVBoxLayout(self.groups[title]).addWidget(inside)
            if title == RESEARCH_GROUP:
                column.addSpacing(14)
            column.addWidget(self.groups[title])
        for parameter in parameters:
            title = group_of(parameter)
            wrapper = self.wrappers[parameter.name()]
            wrapper.widgetValueHasChanged.connect(self._changed)
            row = _Row(entry_widget(wrapper), remark_label(), self.groups.get(title))
            self.rows[parameter.name()] = row
            is_main_output = parameter.isDestination() and not title
            self._add_row(main_outputs if is_main_output else forms[title], parameter, row)
        for group in self.groups.values():
            group.setScrollOnExpand(True)
            group.setCollapsed(True)

    def _add_row(self, form: Any, parameter: Any, row: _Row) -> None:
        label = QLabel("Output: " * (parameter.name() == "OUTPUT") + parameter.description())
        label.setToolTip(parameter.toolTip())
        if isinstance(row.widget, QCheckBox):
            row.widget.setText("")  # the label says it
        for combo in [row.widget, *row.widget.findChildren(QComboBox)]:
            if isinstance(combo, QComboBox):  # a long option must not widen the whole form
                combo.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        cell = QVBoxLayout()
        cell.setSpacing(0)
        cell.addWidget(self.wrappers[parameter.name()].wrappedWidget())
        cell.addWidget(row.remark)
        form.setFieldGrowthPolicy(QFormLayout.FieldGrowthPolicy.AllNonFixedFieldsGrow)
        form.setVerticalSpacing(4)
        if parameter.type() == "matrix":  # it needs the whole width
            form.addRow(label)
            form.addRow(cell)
        else:
            label.setWordWrap(True)
            label.setFixedWidth(self._label_width)
            form.addRow(label, cell)

    def _changed(self, *_: Any) -> None:
        self._timer.start()


def remark_label() -> Any:
    """A label of plain text that is hidden until `say` gives it some."""
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)
    label.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
    label.setWordWrap(True)
    label.hide()
    return label


def say(label: Any, text: str, is_fault: bool = False, is_aside: bool = False) -> None:
    label.setText(text)
    label.setStyleSheet(RED if is_fault else GREY if is_aside else "")
    label.setVisible(bool(text))


def _hide_earlier_openings(combo: Any) -> None:
    """They remain options of the parameter only for the scripts and models that hold them."""
    for option in OPENING_OPTIONS.keys() - {OPENING_OPTION}:
        combo.view().setRowHidden(combo.findText(option), True)
    combo.view().setMinimumWidth(combo.view().sizeHintForColumn(0) + 10)


def _show_when_blank(widget: Any, text: str) -> bool:
    """Return whether the widget has a place for the text."""
    if isinstance(widget, QLineEdit):
        widget.setPlaceholderText(text)
    elif isinstance(widget, FieldBox):
        widget.lineEdit().setPlaceholderText(text)
    elif (combo := widget.findChild(QComboBox)) is not None and combo.inherits("QgsMapLayerComboBox"):
        # The text is laid over the list, since Processing would take its empty row's for a layer's name.
        overlay = combo.findChild(QLineEdit, _OVERLAY) or _add_overlay(combo)
        overlay.setPlaceholderText(text)
        overlay.setVisible(not combo.currentText())
    elif type(widget) in (QComboBox, FlagBox):
        widget.setItemText(0, f"[{text}]" if text else "")
    else:
        return False
    return True


def _add_overlay(combo: Any) -> Any:
    """Cover a list, but for its arrow, with a box that only shows a placeholder and shortens it to fit."""
    overlay = QLineEdit(objectName=_OVERLAY, readOnly=True, frame=False, styleSheet="background: transparent")
    overlay.setAttribute(Qt.WidgetAttribute.WA_TransparentForMouseEvents)
    overlay.setFocusPolicy(Qt.FocusPolicy.NoFocus)
    cover = QVBoxLayout(combo)
    cover.setContentsMargins(2, 0, _ARROW_WIDTH, 0)
    cover.addWidget(overlay)
    return overlay
