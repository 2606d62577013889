"""Processing's dialog with our form, and a Cancel that keeps the best layout so far."""

from typing import Any

from processing.gui.AlgorithmDialog import AlgorithmDialog
from qgis.core import Qgis, QgsProject, QgsVectorLayer
from qgis.PyQt.QtGui import QTextBlockFormat, QTextCursor, QTextDocument
from qgis.PyQt.QtWidgets import QTextEdit

from ..log import KEPT, RESULT_HEADING, STOP, TABLE_SPACE
from .form import Form

_LEAST_SIZE = (980, 760)


class StudyDialog(AlgorithmDialog):
    def __init__(self, algorithm: Any, parent: Any) -> None:
        super().__init__(algorithm, parent=parent)
        self.cancelButton().setToolTip("Ends the search, and keeps the best layout so far.")
        room = self.screen().availableGeometry()
        width, height = min(_LEAST_SIZE[0], room.width()), min(_LEAST_SIZE[1], room.height() - 40)
        self.resize(max(self.width(), width), max(self.height(), height))

    def getParametersPanel(self, algorithm: Any, parent: Any) -> Form:
        return Form(parent, algorithm)

    def createFeedback(self) -> Any:
        """QGIS calls a cancelled run failed, and loads none of its layers. So Cancel only ends the search."""
        feedback = super().createFeedback()
        self.cancelButton().clicked.disconnect()
        self.cancelButton().clicked.connect(self._stop)
        return feedback

    def runAlgorithm(self) -> None:
        form = self.mainWidget()
        self.messageBar().clearWidgets()
        if problem := form.show_first_problem():
            self.showParameters()
            self.messageBar().pushMessage("", problem, Qgis.MessageLevel.Warning, 0)
            return
        form.without_blanks = True  # the log would begin with a hundred of them
        try:
            super().runAlgorithm()
        finally:
            form.without_blanks = False

    def finish(self, successful: bool, result: Any, context: Any, feedback: Any, **more: Any) -> None:
        if not successful and (kept := feedback.property(KEPT)):  # cancelled from the status bar
            layers, group = kept
            for content, source in layers.items():
                layer = QgsProject.instance().addMapLayer(QgsVectorLayer(source), False)
                if layer is not None:
                    group.take(QgsProject.instance(), layer, content)
        super().finish(successful, result, context, feedback, **more)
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
