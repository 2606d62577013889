"""The foot of the panel, which runs one algorithm at a time and shows its progress and best cost."""

from collections.abc import Callable
from typing import Any

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtGui import QFontDatabase
from qgis.PyQt.QtWidgets import QGridLayout, QPlainTextEdit, QProgressBar, QPushButton, QWidget

from ..form.form import remark_label, say
from .job import Job

# What follows a run that succeeded. It gets the results and the layers that were loaded.
SuccessHandler = Callable[[dict[str, Any], list[Any]], None]


class Runner(QWidget):
    """Emits `busy` as a run starts and ends.

    Attributes:
        log: A widget with the last run's log, for the panel to place.
    """

    busy = pyqtSignal(bool)

    def __init__(self, project: Any) -> None:
        super().__init__()
        self._project = project
        self._on_success: SuccessHandler | None = None
        self.job: Job | None = None
        self.message = remark_label()
        self.progress = QProgressBar()
        self.stop_button = QPushButton("Stop", toolTip="End the search, and keep the best layout so far.")
        self.stop_button.clicked.connect(self.stop)
        self.log = QPlainTextEdit(readOnly=True, placeholderText="The log of the last run is shown here.")
        self.log.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))
        grid = QGridLayout(self)
        grid.setContentsMargins(6, 0, 6, 0)
        grid.addWidget(self.message, 0, 0, 1, 2)
        grid.addWidget(self.progress, 1, 0)
        grid.addWidget(self.stop_button, 1, 1)
        self._show_controls(False)
        project.cleared.connect(self._project_closed)

    def run(self, name: str, parameters: dict[str, Any], origin: str, on_success: SuccessHandler) -> None:
        self._on_success = on_success
        self.job = Job(name, parameters, self._project, origin)
        self.job.feedback.staged.connect(self.say)
        self.job.feedback.progressChanged.connect(self._progressed)
        self.job.finished.connect(self._finished)
        self.progress.setValue(0)
        self.say("Starting")
        self._show_controls(True)
        self.job.start()

    def stop(self) -> None:
        if self.job is not None:
            self.job.stop()
            self.stop_button.setEnabled(False)

    def say(self, text: str, is_fault: bool = False) -> None:
        say(self.message, text, is_fault)

    def _progressed(self, percent: float) -> None:
        self.progress.setValue(round(percent))

    def _show_controls(self, is_running: bool) -> None:
        self.progress.setVisible(is_running)
        self.stop_button.setVisible(is_running)
        self.stop_button.setEnabled(True)
        self.busy.emit(is_running)

    def _project_closed(self) -> None:
        """The run still writes its files, but their layers do not belong in the next project."""
        self._on_success = None
        self.stop()
        self.say("")
        self.log.clear()

    def _finished(self, job: Job) -> None:
        self.job = None
        self._show_controls(False)
        self.log.setPlainText("\n".join(job.feedback.lines).strip())
        if job.results is None:
            self.say(job.problem, is_fault=True)
        elif self._on_success is None:
            self.say(f"The project was closed during a run. Its result is in {job.results.get('OUTPUT')}.")
        else:
            self.say("")
            self._on_success(job.results, job.load_layers())
