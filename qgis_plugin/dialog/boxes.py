"""Boxes that can be blank, and that never change what is typed."""

from typing import Any

from qgis.core import QgsExpressionContext, QgsProperty
from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QLineEdit

from core.errors import InputError
from core.settings import Setting
from core.settings.values import checked_value, plain


class NumberBox(QLineEdit):
    """Takes what a study file takes, such as "6%". A spin box would clamp a slip, or drop it."""

    changed = pyqtSignal()

    def __init__(self, setting: Setting) -> None:
        super().__init__()
        self._setting = setting
        self.setClearButtonEnabled(True)
        self.textChanged.connect(self.changed)

    def problem(self) -> str:
        try:
            checked_value(self._setting, self.text())
        except InputError as error:
            return str(error)
        return ""

    def typed(self) -> Any:
        return self.text().strip()

    def value(self) -> Any:
        value = self.typed() if self.problem() else checked_value(self._setting, self.text())
        return value if isinstance(value, int | float | None) else _as_text(self.typed())

    def set_value(self, value: Any) -> None:
        value = _unwrapped(value)
        self.setText("" if value is None else plain(value))


class FlagBox(QComboBox):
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


def _as_text(text: str) -> Any:
    """The history keeps this as it is, where it would turn bare text into a number or a truth value."""
    return QgsProperty.fromValue(text)


def _unwrapped(value: Any) -> Any:
    value = value.value(QgsExpressionContext())[0] if isinstance(value, QgsProperty) else value
    return value if isinstance(value, str | int | float) else None
