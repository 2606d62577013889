"""Prices and checks the project's layouts again whenever they or their input layers are edited."""

from dataclasses import dataclass, field
from typing import Any

from qgis.core import QgsReferencedPointXY, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, QTimer, pyqtSignal

from ..shared.figures import Figures, read_figures
from ..shared.properties import FIGURES, own_structures
from .editing import drag_cable_ends, positions_in, reload_layer, show_violations, update_worked_out_fields
from .job import Job, to_load
from .project_layouts import ProjectLayout, content_of, layouts_in

_DEBOUNCE_MS = 100  # one action of an editing tool sends many signals
_STRUCTURES = ("turbines", "substations")


@dataclass(frozen=True)
class Check:
    """A layout as it is now. It has either `figures` or a `problem`. A violation is its text and place."""

    figures: Figures | None
    problem: str = ""
    violations: list[tuple[str, Any]] = field(default_factory=list)


class Checker(QObject):
    """Runs `windcable:evaluate` on one layout at a time.

    Attributes:
        checks: The last check of each layout, by its id.
        first: The ids of the layouts that the user is looking at, which are checked before the others.
    """

    changed = pyqtSignal()

    def __init__(self, project: Any, parent: Any) -> None:
        super().__init__(parent)
        self._project = project
        self.layouts: list[ProjectLayout] = []
        self.checks: dict[str, Check] = {}
        self.first: list[str] = []
        self._stale: set[str] = set()
        self._edited: set[str] = set()  # ids of layers
        self._to_reload: set[str] = set()  # ids of layers that have just become editable
        self._saved: set[str] = set()  # ids of cables with saved edits, whose fields are out of date
        self._unsaved_moves: set[str] = set()  # ids of structures that only unsaved edits made a layout's own
        self._positions: dict[str, dict[int, Any]] = {}
        self._job: Job | None = None
        self._checking = ""
        self._timer = QTimer(self)
        self._timer.setSingleShot(True)
        self._timer.setInterval(_DEBOUNCE_MS)
        self._timer.timeout.connect(self.update)
        project.layersAdded.connect(self._watch)
        project.layersWillBeRemoved.connect(self._release)
        root = project.layerTreeRoot()
        for signal in (root.addedChildren, root.removedChildren, root.nameChanged):
            signal.connect(self._schedule)
        self._watch(project.mapLayers().values())

    def is_current(self, layout: ProjectLayout) -> bool:
        return layout.id in self.checks and layout.id not in self._stale and layout.id != self._checking

    def update(self) -> None:
        """Find the project's layouts, follow the edits that were made, and start the next check."""
        self._timer.stop()
        for layer in filter(None, map(self._project.mapLayer, self._to_reload)):
            reload_layer(layer)
        self._to_reload.clear()
        self.layouts = layouts_in(self._project)
        ids = {layout.id for layout in self.layouts}
        edited = list(filter(None, map(self._project.mapLayer, self._edited)))
        for layout in self.layouts:
            self._follow_structures(layout)
            is_new = layout.id not in self.checks and layout.id != self._checking
            if is_new or any(map(layout.depends_on, edited)):
                self._stale.add(layout.id)
        self._edited.clear()
        self._stale &= ids
        self.checks = {key: check for key, check in self.checks.items() if key in ids}
        if self._job is None and self._stale:
            order = [*self.first, *(layout.id for layout in self.layouts)]
            self._start(next(key for key in order if key in self._stale))
        self.changed.emit()

    def shut(self) -> None:
        self._timer.stop()
        if self._job is not None:
            self._job.finished.disconnect(self._finished)
            self._job.wait()

    def _start(self, layout_id: str) -> None:
        self._stale.discard(layout_id)
        self._checking = layout_id
        violations = to_load("memory:", self._project, "Violations now")
        parameters = {"LAYOUT": layout_id, "OUTPUT": "memory:", "OUTPUT_VIOLATIONS": violations}
        self._job = Job("evaluate", parameters, self._project, is_hidden=True)
        self._job.finished.connect(self._finished)
        self._job.start()

    def _finished(self, job: Job) -> None:
        layout = ProjectLayout(self._project, self._checking)
        self._job = None
        self._checking = ""
        if layout in layouts_in(self._project):
            self.checks[layout.id] = self._applied(layout, job)
        self.update()

    def _applied(self, layout: ProjectLayout, job: Job) -> Check:
        if job.results is None:
            return Check(None, job.problem or "Its check was cancelled.")
        priced = job.output_layer("OUTPUT")
        found = job.output_layer("OUTPUT_VIOLATIONS")
        violations = [
            (point["message"], QgsReferencedPointXY(point.geometry().asPoint(), found.crs()))
            for point in found.getFeatures()
        ]
        is_up_to_date = not (layout.cables.isModified() or layout.id in self._stale | self._edited)
        if layout.id in self._saved and is_up_to_date:
            self._saved.discard(layout.id)
            update_worked_out_fields(layout.cables, priced)
        show_violations(layout, job)
        return Check(read_figures(priced.customProperty(FIGURES)), "", violations)

    def _follow_structures(self, layout: ProjectLayout) -> None:
        """Once a layout's own structures are edited, they count in place of the study's."""
        for content, layer in layout.layers().items():
            if content not in _STRUCTURES or (
                layer.id() in self._positions and layer.id() not in self._edited
            ):
                continue
            positions = positions_in(layer)
            before = self._positions.get(layer.id(), positions)
            self._positions[layer.id()] = positions
            drag_cable_ends(layout.cables, before, positions)
            if layer.id() in self._unsaved_moves and not layer.isModified():
                self._unsaved_moves.discard(layer.id())
                layout.cables.removeCustomProperty(own_structures(content))
            elif positions != before and not layout.cables.customProperty(own_structures(content)):
                layout.cables.setCustomProperty(own_structures(content), layer.id())
                if layer.isModified():
                    self._unsaved_moves.add(layer.id())

    def _watch(self, layers: Any) -> None:
        for layer in layers:
            if isinstance(layer, QgsVectorLayer):
                edits = (layer.geometryChanged, layer.featureAdded, layer.featureDeleted, layer.afterRollBack)
                for signal in (
                    *edits,
                    layer.attributeValueChanged,
                    layer.subsetStringChanged,
                    layer.crsChanged,
                ):
                    signal.connect(self._layer_edited)
                layer.afterCommitChanges.connect(self._layer_saved)
                layer.editingStarted.connect(self._editing_started)
        self._schedule()

    def _editing_started(self) -> None:
        """QGIS reads a GeoPackage without locks, and switches it to write-ahead logging to edit it.

        A reader that opens at that moment, to draw the map or for a check, finds every layer empty from then
        on. Reloading the layer a moment later drops that reader.
        """
        if content_of(self.sender()):
            self._to_reload.add(self.sender().id())
            self._layer_edited()

    def _layer_edited(self) -> None:
        self._edited.add(self.sender().id())
        self._schedule()

    def _layer_saved(self) -> None:
        self._unsaved_moves.discard(self.sender().id())
        if content_of(self.sender()) == "cables":
            self._saved.add(self.sender().id())
        self._layer_edited()

    def _release(self, layer_ids: list[str]) -> None:
        """A check must not read a layer that is being deleted, and a layout may have rested on it."""
        if self._job is not None:
            self._job.wait()
        for layer_id in layer_ids:
            self._positions.pop(layer_id, None)
            if content_of(self._project.mapLayer(layer_id)) != "violations":
                self._stale |= self.checks.keys()
        self._schedule()

    def _schedule(self) -> None:
        self._timer.start()
