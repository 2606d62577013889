"""What a run says, in the dialog's words: first the result, then the warnings, then how inputs were read."""

import re
from typing import Any

from qgis.core import QgsApplication

from core.remarks import Remarks
from core.settings import SETTINGS

from .arrival import RunGroup

STOP = "windcable_stop"  # a property of the feedback: end the search, but let the run succeed
KEPT = "windcable_kept"  # and one with the layers that a cancelled run has saved, and their group
RESULT_HEADING = "Result"
TABLE_SPACE = "\xa0"  # the dialog's log is HTML, where plain spaces run together

# A `PARAMETER`, or a key that is neither a part of a file's name nor a field's name in quotation marks.
_NAME = re.compile(r"""`([A-Z_]+)`|(?<![\w./\\"'=-])(?:([a-z]+)\.)?([a-z][a-z0-9_]*)\b(?![./\\-]\w)""")


def in_dialog_words(text: str, algorithm: Any) -> str:
    """With each setting named by its label, and outside the desktop also as a script names it."""

    def labelled(match: re.Match[str]) -> str:
        name, table, key = match.groups()
        if key in SETTINGS and (table == SETTINGS[key].table if table else "_" in key):
            name = key.upper()
        elif not name:
            return match[0]
        if name.lower() in SETTINGS:
            label = SETTINGS[name.lower()].label
        elif parameter := algorithm.parameterDefinition(name):
            label = parameter.description()
        else:
            return name
        return f"“{label}”" if _in_desktop() else f"“{label}” ({name})"

    return _NAME.sub(labelled, text)


class Log:
    """Holds the `summary` and the `remarks` until the run is over."""

    def __init__(self, algorithm: Any, feedback: Any) -> None:
        self._algorithm, self._feedback, self._stage = algorithm, feedback, ""
        self.summary, self.remarks = "", Remarks()

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())

    def stopped(self) -> bool:
        return self.cancelled() or bool(self._feedback.property(STOP))

    def keep(self, layers: dict[str, str], group: RunGroup) -> None:
        self._feedback.setProperty(KEPT, (layers, group))

    def progress(self, share: float, stage: str) -> None:
        if stage != self._stage:  # QGIS logs each text
            self._stage = stage
            self._feedback.setProgressText(stage[:1].upper() + stage[1:])
        self._feedback.setProgress(100 * share)

    def done(self) -> None:
        self._feedback.setProgress(100)

    def say(self, line: str) -> None:
        self._feedback.pushInfo(in_dialog_words(line, self._algorithm))

    def before_search(self) -> None:
        """Someone who watches can stop a search that has misread an input."""
        if _in_desktop():
            self._warn()

    def close(self) -> None:
        if self.summary:
            self._heading(RESULT_HEADING)
        for line in self.summary.splitlines():
            if "  " in line.strip():  # of a table
                self._feedback.pushConsoleInfo(line.replace(" ", TABLE_SPACE) if _in_desktop() else line)
            else:
                self.say(line)
        if self.summary and self.remarks.warnings:
            self._heading("Warnings")
        self._warn()
        if self.remarks.notes:
            self._heading("How the inputs were read, and what was assumed")
        for note in self.remarks.notes:
            self.say(note)

    def _heading(self, text: str) -> None:
        self._feedback.pushInfo("")
        self._feedback.pushInfo(text)

    def _warn(self) -> None:
        for warning in dict.fromkeys(self.remarks.warnings):
            self._feedback.pushWarning(in_dialog_words(warning, self._algorithm))


def _in_desktop() -> bool:
    return bool(QgsApplication.platform() == "desktop")
