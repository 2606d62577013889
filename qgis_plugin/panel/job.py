"""One run of a Processing algorithm in the background."""

from typing import Any

from qgis.core import (
    Qgis,
    QgsApplication,
    QgsProcessingAlgRunnerTask,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsTask,
)
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..reading.inputs import new_context
from ..running.log import ORIGIN, STOP


class _Feedback(QgsProcessingFeedback):
    """Its methods are called on the task's thread, so the progress goes to the panel as a signal."""

    staged = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__(False)
        self.lines: list[str] = []
        self.errors: list[str] = []

    def setProgressText(self, text: str) -> None:
        self.staged.emit(text)

    def pushInfo(self, text: str) -> None:
        self.lines.append(text)

    def pushConsoleInfo(self, text: str) -> None:
        self.lines.append(text)

    def pushWarning(self, text: str) -> None:
        self.lines.append(text)

    def reportError(self, text: str, fatalError: bool = False) -> None:
        self.lines.append(text)
        self.errors.append(text)


class Job(QObject):
    """Emits `finished` with itself, on the main thread. QGIS does not announce a job that `is_hidden`.

    Attributes:
        results: The algorithm's results, or None if it failed or was cancelled from QGIS's status bar.
    """

    finished = pyqtSignal(object)
    _running: set["Job"] = set()  # a task's context and feedback must outlive it, even if the panel does not

    def __init__(
        self, name: str, parameters: dict[str, Any], project: Any, origin: str = "", is_hidden: bool = False
    ) -> None:
        super().__init__()
        self._project = project
        self._context = new_context(project)
        self.feedback = _Feedback()
        self.feedback.setProperty(ORIGIN, origin)
        self.results: dict[str, Any] | None = None
        algorithm = QgsApplication.processingRegistry().algorithmById(f"windcable:{name}")
        arguments = [algorithm, parameters, self._context, self.feedback]
        if is_hidden and Qgis.QGIS_VERSION_INT >= 32600:
            flags = QgsTask.Flag
            arguments.append(flags.CanCancel | flags.CancelWithoutPrompt | flags.Hidden | flags.Silent)
        self._task = QgsProcessingAlgRunnerTask(*arguments)
        self._task.executed.connect(self._executed)

    @property
    def problem(self) -> str:
        return " ".join(dict.fromkeys(self.feedback.errors)).strip()

    def start(self) -> None:
        self._running.add(self)
        QgsApplication.taskManager().addTask(self._task)

    def stop(self) -> None:
        """End the search. The run goes on to write the best layout so far."""
        self.feedback.setProperty(STOP, True)

    def wait(self) -> None:
        """Block until the task no longer reads the project's layers."""
        if self in self._running and self._task is not None:
            self._task.waitForFinished()

    def output_layer(self, name: str) -> Any:
        """The layer of an output, which belongs to this job until `load_layers` hands it to the project."""
        return QgsProcessingUtils.mapLayerFromString((self.results or {})[name], self._context)

    def load_layers(self) -> list[Any]:
        """Add the outputs that were given by `to_load` to the project, as Processing's dialog would."""
        layers = []
        for identity, details in self._context.layersToLoadOnCompletion().items():
            if (layer := QgsProcessingUtils.mapLayerFromString(identity, self._context)) is None:
                continue
            if (owned := self._context.temporaryLayerStore().takeMapLayer(layer)) is not None:
                self._project.addMapLayer(owned, False)
            details.postProcessor().postProcessLayer(layer, self._context, self.feedback)
            layers.append(layer)
        return layers

    def _executed(self, successful: bool, results: dict[str, Any]) -> None:
        self._task = None  # QGIS deletes it
        self.results = results if successful else None
        self.finished.emit(self)
        QTimer.singleShot(0, lambda: self._running.discard(self))


def to_load(sink: Any, project: Any, name: str = "") -> Any:
    """The value of an output that is to be loaded. With a `name`, the layer joins no group of its own."""
    definition = QgsProcessingOutputLayerDefinition(str(sink), project)
    definition.destinationName = name
    return definition
