"""What a run says, in the dialog's words: first the result, then the warnings, then how inputs were read."""

import math
import re
import time
from collections.abc import Callable
from typing import Any

from qgis.core import QgsApplication

from core.remarks import Remarks
from core.settings import SETTINGS
from core.wording import counted

STOP = "windcable_stop"  # a property of the feedback: end the search, but let the run succeed
ORIGIN = "windcable_origin"  # another: how the panel came to this run, such as "mended from Layout 2"
RESULT_HEADING = "Result"
TABLE_SPACE = "\xa0"  # the dialog's log is HTML, where plain spaces run together
_BEST_EVERY_S = 2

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
    """Holds the `summary` and the `remarks` until the run is over.

    Attributes:
        describe: Puts a value of the objective into words, once the study is known.
    """

    def __init__(self, algorithm: Any, feedback: Any) -> None:
        self._algorithm = algorithm
        self._feedback = feedback
        self._stage = ""
        self._best: float | None = None
        self._shown: tuple[str, float | None] = ("", None)
        self._shown_at = -math.inf
        self._warned: set[str] = set()
        self.summary = ""
        self.remarks = Remarks()
        self.describe: Callable[[float], str] = str

    def cancelled(self) -> bool:
        return bool(self._feedback.isCanceled())

    def stopped(self) -> bool:
        return self.cancelled() or bool(self._feedback.property(STOP))

    def origin(self) -> str:
        return str(self._feedback.property(ORIGIN) or "")

    def progress(self, share: float, stage: str) -> None:
        self._stage = stage
        self._show_progress()
        self._feedback.setProgress(100 * share)

    def improved(self, objective: float) -> None:
        self._best = objective
        self._show_progress()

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
            if "  " in line.strip():  # a row of a table
                self._feedback.pushConsoleInfo(line.replace(" ", TABLE_SPACE) if _in_desktop() else line)
            else:
                self.say(line)
        if self.summary and self.remarks.warnings:
            self._heading("Warnings")
            if self._warned:
                self._feedback.pushWarning(
                    f"See {counted(len(self._warned), 'warning')} at the top of this run."
                )
        self._warn()
        if self.remarks.notes:
            self._heading("How the inputs were read, and what was assumed")
        for note in self.remarks.notes:
            self.say(note)

    def _show_progress(self) -> None:
        """QGIS logs each text. So a new stage is shown at once, and a better cost only now and then."""
        shown = (self._stage, self._best)
        is_due = self._stage != self._shown[0] or time.monotonic() > self._shown_at + _BEST_EVERY_S
        if shown != self._shown and is_due:
            self._shown = shown
            self._shown_at = time.monotonic()
            best = "" if self._best is None else f". Best so far: {self.describe(self._best)}"
            self._feedback.setProgressText(self._stage[:1].upper() + self._stage[1:] + best)

    def _heading(self, text: str) -> None:
        self._feedback.pushInfo("")
        self._feedback.pushInfo(text)

    def _warn(self) -> None:
        for warning in self.remarks.warnings:
            if warning not in self._warned:
                self._warned.add(warning)
                self._feedback.pushWarning(in_dialog_words(warning, self._algorithm))


def _in_desktop() -> bool:
    return bool(QgsApplication.platform() == "desktop")
