"""Boxes that can be blank, and that never change what is typed without saying so.

Every box has the signal `changed`, and the methods of `Box`.
"""

import re
from collections.abc import Iterable
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsExpressionContext, QgsProperty
from qgis.gui import QgsProjectionSelectionWidget
from qgis.PyQt.QtCore import QLocale, pyqtSignal
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QLineEdit, QVBoxLayout, QWidget

from core.errors import InputError
from core.projection.local import LOCAL, asks_for_local
from core.settings import Setting
from core.settings.values import checked_value, plain

from ..reading.gis import crs_text

# One mark before exactly three digits. It is a decimal mark in some languages, and groups digits in others.
_ONE_MARK = re.compile(r"^([+-]?[1-9]\d{0,2})([.,])(\d{3})(?![\d.,])")


class Box:
    def typed(self) -> Any:
        """The entry as a study file would hold it, whether or not it is valid."""
        raise NotImplementedError

    def value(self) -> Any:
        """The entry as the value of its Processing parameter."""
        return self.typed()

    def problem(self) -> str:
        """Why the entry is not valid, or nothing."""
        return ""

    def reading(self) -> str:
        """How an entry was read that could be read in two ways, or nothing."""
        return ""


class NumberBox(QLineEdit, Box):
    """Takes what a study file takes, such as "6%" or "none". A spin box would clamp or drop that."""

    changed = pyqtSignal()

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self._setting = setting
        self.setClearButtonEnabled(True)
        self.textChanged.connect(self.changed)

    def typed(self) -> Any:
        return from_locale(self.text().strip())

    def value(self) -> Any:
        value = self.typed() if self.problem() else checked_value(self._setting, self.typed())
        return value if isinstance(value, int | float | None) else _as_text(self.typed())

    def set_value(self, value: Any) -> None:
        value = _unwrapped(value)
        self.setText("" if value is None else to_locale(plain(value)))

    def problem(self) -> str:
        try:
            checked_value(self._setting, self.typed())
        except InputError as error:
            return str(error)
        return ""

    def reading(self) -> str:
        is_grouped = "." in self.text() and "." not in self.typed()
        return f"This is read as {self.typed()}." if is_grouped else ""


class FlagBox(QComboBox, Box):
    """A tick box could not leave a study's value in force and also turn it off."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.addItems(["", "yes", "no"])
        self.currentIndexChanged.connect(self.changed)

    def typed(self) -> Any:
        return (None, True, "no")[self.currentIndex()]

    def value(self) -> Any:
        return (False, True, _as_text("false"))[self.currentIndex()]

    def set_value(self, value: Any) -> None:
        value = _unwrapped(value)
        if value is None or value is False:
            self.setCurrentIndex(0)
        else:
            self.setCurrentIndex(1 if str(value).lower() in ("true", "yes", "on", "1") else 2)


class FieldBox(QComboBox, Box):
    """Lists the fields of some layers. A name can also be typed, for a layer that a study file names."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.setEditable(True)
        self.setInsertPolicy(QComboBox.InsertPolicy.NoInsert)
        self.editTextChanged.connect(self.changed)

    def typed(self) -> Any:
        return self.currentText().strip() or None

    def set_value(self, value: Any) -> None:
        self.setEditText(str(_unwrapped(value) or ""))

    def offer(self, fields: Iterable[str]) -> None:
        text = self.currentText()
        self.blockSignals(True)
        self.clear()
        self.addItems(["", *dict.fromkeys(fields)])
        self.setEditText(text)
        self.blockSignals(False)


class CrsBox(QWidget, Box):
    """QGIS's chooser of a CRS, and a tick box for coordinates that have no place on the globe."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.chooser = QgsProjectionSelectionWidget()
        self.chooser.setOptionVisible(QgsProjectionSelectionWidget.CrsOption.CrsNotSet, True)
        self.chooser.setNotSetText("none")
        self.chooser.setCrs(QgsCoordinateReferenceSystem())
        self.local = QCheckBox("Local metres")
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 0, 0, 0)
        column.addWidget(self.chooser)
        column.addWidget(self.local)
        self.chooser.crsChanged.connect(self.changed)
        self.local.toggled.connect(self.chooser.setDisabled)
        self.local.toggled.connect(self.changed)

    def typed(self) -> Any:
        return LOCAL if self.local.isChecked() else crs_text(self.chooser.crs())

    def set_value(self, value: Any) -> None:
        is_system = isinstance(value, QgsCoordinateReferenceSystem)
        text = (crs_text(value) if is_system else _unwrapped(value)) or ""
        self.local.setChecked(asks_for_local(str(text)))
        system = QgsCoordinateReferenceSystem()
        if text and not self.local.isChecked():
            system.createFromUserInput(str(text))
        self.chooser.setCrs(system)


def has_decimal_comma() -> bool:
    """Whether QGIS is set to a language or a locale that writes numbers as 250.000,50."""
    return bool(QLocale().decimalPoint() == ",")


def from_locale(text: str) -> str:
    """A typed number as a study file would hold it. In a German QGIS, 250.000 is a quarter of a million."""
    if not has_decimal_comma():
        return text
    return _ONE_MARK.sub(lambda match: match[1] + ("." if match[2] == "," else "") + match[3], text)


def to_locale(text: str) -> str:
    """The reverse of `from_locale`."""
    return re.sub(r"^([+-]?\d+)\.(\d+)(?![\d.,])", r"\1,\2", text) if has_decimal_comma() else text


def _as_text(text: str) -> Any:
    """Processing accepts this for any parameter. It would refuse bare text as a number or a truth value."""
    return QgsProperty.fromValue(text)


def _unwrapped(value: Any) -> Any:
    value = value.value(QgsExpressionContext())[0] if isinstance(value, QgsProperty) else value
    return value if isinstance(value, str | int | float) else None
