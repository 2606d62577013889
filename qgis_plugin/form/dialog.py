"""Processing's dialog with our form, and a Cancel that ends only the search.

Processing's dialog classes are no stable API. This module raises ImportError where it cannot build on them,
and QGIS then shows its own dialog, with our boxes in it.
"""

from typing import Any

from processing.gui.ParametersPanel import ParametersPanel
from qgis.core import Qgis
from qgis.PyQt.QtGui import QTextBlockFormat, QTextCursor, QTextDocument
from qgis.PyQt.QtWidgets import QGroupBox, QTextEdit

from ..reading.inputs import is_blank
from ..running.log import RESULT_HEADING, STOP, TABLE_SPACE
from .form import Form

try:
    from processing.gui.AlgorithmDialog import AlgorithmDialog
except ImportError:  # QGIS 4.2 renamed it
    from processing.gui.algorithm_widget import AlgorithmWidget as AlgorithmDialog

if not hasattr(AlgorithmDialog, "getParametersPanel"):  # from QGIS 4.4
    raise ImportError("This QGIS lets no plugin supply the form of Processing's dialog.")

_LEAST_SIZE = (980, 760)
_LABEL_WIDTH = 235


class _FormPanel(ParametersPanel):
    """Processing makes a widget for each parameter, and hands it to the `add` methods."""

    omits_empty_values = False

    def initWidgets(self) -> None:
        self._made: list[Any] = []
        super().initWidgets()
        if advanced := self.findChild(QGroupBox, "grpAdvanced"):
            advanced.hide()
        self.form = Form(self.algorithm(), self.wrappers, self.processing_context, _LABEL_WIDTH)
        self.addExtraWidget(self.form)
        self.form.parentWidget().layout().insertWidget(0, self.form)  # above the stretch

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
        if not self.omits_empty_values:
            return dict(parameters)
        return {k: v for k, v in parameters.items() if k == "BASIS" or not (is_blank(v) or v is False)}


class StudyDialog(AlgorithmDialog):
    def __init__(self, algorithm: Any, parent: Any) -> None:
        super().__init__(algorithm, parent=parent)
        self.cancelButton().setToolTip("Ends the search, and keeps the best layout so far.")
        room = self.screen().availableGeometry()
        width = min(_LEAST_SIZE[0], room.width())
        height = min(_LEAST_SIZE[1], room.height() - 40)
        self.resize(max(self.width(), width), max(self.height(), height))

    @property
    def form(self) -> Form:
        return self.mainWidget().form

    def getParametersPanel(self, algorithm: Any, parent: Any) -> _FormPanel:
        return _FormPanel(parent, algorithm)

    def createFeedback(self) -> Any:
        """QGIS calls a cancelled run failed. So Cancel only ends the search, and the run succeeds."""
        feedback = super().createFeedback()
        self.cancelButton().clicked.disconnect()
        self.cancelButton().clicked.connect(self._stop)
        return feedback

    def runAlgorithm(self) -> None:
        self.messageBar().clearWidgets()
        if problem := self.form.show_first_problem():
            self.showParameters()
            self.messageBar().pushMessage("", problem, Qgis.MessageLevel.Warning, 0)
            return
        self.mainWidget().omits_empty_values = True  # the log would begin with a hundred of them
        try:
            super().runAlgorithm()
        finally:
            self.mainWidget().omits_empty_values = False

    def finish(self, successful: bool, *arguments: Any, **keywords: Any) -> None:
        super().finish(successful, *arguments, **keywords)
        self.form.refresh()  # the output now holds a layout
        if (log := self.findChild(QTextEdit, "txtLog")) is not None:
            _unwrap_tables(log)
            if successful:
                _scroll_to_result(log)

    def _stop(self) -> None:
        if self.feedback is not None:
            self.feedback.setProperty(STOP, True)
            self.cancelButton().setEnabled(False)
            self.setProgressText("Stopping")


def _unwrap_tables(log: Any) -> None:
    """A table that is wider than the window scrolls, and so keeps its columns."""
    unbroken = QTextBlockFormat()
    unbroken.setNonBreakableLines(True)
    block = log.document().begin()
    while block.isValid():
        if 2 * TABLE_SPACE in block.text():
            QTextCursor(block).mergeBlockFormat(unbroken)
        block = block.next()


def _scroll_to_result(log: Any) -> None:
    flags = QTextDocument.FindFlag
    log.moveCursor(QTextCursor.MoveOperation.End)
    while log.find(RESULT_HEADING, flags.FindBackward | flags.FindCaseSensitively | flags.FindWholeWords):
        if log.textCursor().block().text().strip() == RESULT_HEADING:
            log.moveCursor(QTextCursor.MoveOperation.StartOfBlock)
            bar = log.verticalScrollBar()
            bar.setValue(bar.value() + log.cursorRect().top())
            return
