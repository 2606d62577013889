"""The table of settings to vary in a comparison."""

import re
from contextlib import suppress
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import QComboBox, QHBoxLayout, QLineEdit, QVBoxLayout, QWidget

from core.errors import InputError
from core.settings import SETTINGS, Setting
from core.settings.keys import find_setting, full_name
from core.settings.values import checked_value, plain

from ..reading.inputs import varied_values
from .boxes import Box, from_locale, has_decimal_comma, to_locale


class CasesBox(QWidget, Box):
    """Each row has a setting and its values. There is always one empty row to fill in."""

    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.rows: list[tuple[QComboBox, QLineEdit]] = []
        QVBoxLayout(self).setContentsMargins(0, 0, 0, 0)
        self._add_row()

    def typed(self) -> Any:
        """The cells of Processing's table, row after row."""
        rows = ((full_name(setting.key), ",".join(values)) for setting, values in self._entries())
        return [cell for row in rows for cell in row] or None

    def set_value(self, value: Any) -> None:
        for keys, values in self.rows:
            keys.setCurrentIndex(0)
            values.clear()
        with suppress(InputError):
            for index, (key, text) in enumerate(varied_values(value).items()):
                keys, values = self.rows[index]
                keys.setCurrentIndex(keys.findData(find_setting(key).key))
                values.setText("; ".join(to_locale(part.strip()) for part in text.split(",")))

    def problem(self) -> str:
        for setting, values in self._entries():
            if len(values) < 2:
                return f"Give two or more values of {full_name(setting.key)}, with semicolons between them."
            try:
                for value in values:
                    checked_value(setting, value)
            except InputError as error:
                return str(error)
        return ""

    def _entries(self) -> list[tuple[Setting, list[str]]]:
        entries = []
        for keys, values in self.rows:
            if setting := SETTINGS.get(keys.currentData()):
                # A bare comma separates values only where it cannot be a decimal mark.
                separator = r";|,\s" if has_decimal_comma() or ";" in values.text() else ","
                parts = filter(None, map(str.strip, re.split(separator, values.text())))
                entries.append((setting, [_without_comma(setting, part) for part in parts]))
        return entries

    def _add_row(self) -> None:
        keys = QComboBox()
        keys.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        keys.addItem("", None)
        for setting in sorted(SETTINGS.values(), key=lambda setting: setting.label):
            keys.addItem(f"{setting.label} ({setting.unit})" if setting.unit else setting.label, setting.key)
        keys.view().setMinimumWidth(keys.view().sizeHintForColumn(0) + 30)
        values = QLineEdit()
        row = QHBoxLayout()
        row.addWidget(keys, 1)
        row.addWidget(values, 1)
        self.layout().addLayout(row)
        self.rows.append((keys, values))
        keys.currentIndexChanged.connect(self._key_chosen)
        values.textChanged.connect(self.changed)
        self._key_chosen()

    def _key_chosen(self) -> None:
        for keys, values in self.rows:
            setting = SETTINGS.get(keys.currentData())
            values.setPlaceholderText("; ".join(setting.choices if setting else ()) or "such as 66; 132")
        if self.rows[-1][0].currentIndex() > 0:
            self._add_row()
        self.changed.emit()


def _without_comma(setting: Setting, text: str) -> str:
    """Commas separate the parameter's values, so a number is written with a decimal point."""
    if setting.kind not in ("number", "integer", "depth"):
        return text
    text = from_locale(text)
    if "," not in text:
        return text
    try:
        return plain(checked_value(setting, text))
    except InputError:
        return text.replace(",", "‚")  # it stays one value, which the run refuses
