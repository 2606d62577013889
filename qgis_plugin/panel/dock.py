"""The panel's tabs, and the run that each of its buttons starts."""

from collections.abc import Callable
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingFeatureSourceDefinition, QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import QSize, QTimer, QUrl
from qgis.PyQt.QtGui import QDesktopServices
from qgis.PyQt.QtWidgets import QCheckBox, QLabel, QTabWidget, QVBoxLayout, QWidget

from core.errors import InputError

from ..running.log import in_dialog_words
from ..shared.properties import own_structures
from ..writing.post_processing import next_run_number
from .checker import Checker
from .folder import layouts_folder, new_path
from .form_page import FormPage
from .form_values import form_values
from .job import to_load
from .layouts_page import LayoutsPage
from .overview import has_changed
from .printing import add_print_layout
from .project_layouts import ProjectLayout, content_of
from .runner import Runner
from .sample import load_sample

_AFTER_FIRST_ZOOM_MS = 200
_OF_A_COMPARISON = ("DESIGNS", "VARY", "RUNS", "METHODS", "VARIANTS")
_OF_STRUCTURES = ("turbines", "id_field", "rating_field", "substations", "substation_ids")
_OTHER_LAYERS = ("OUTPUT_SUBSTATIONS", "OUTPUT_TURBINES", "OUTPUT_CROSSINGS")


class _Tabs(QTabWidget):
    def sizeHint(self) -> QSize:
        return QSize(440, 700)


class Panel(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Windcable")
        self.setObjectName("WindcablePanel")
        self._iface = iface
        self._project = project = QgsProject.instance()
        self.checker = Checker(project, self)
        self.runner = Runner(project)
        self.study = FormPage(iface, project, "optimize", lambda name: True)
        self.layouts = LayoutsPage(iface, project, self.checker)
        self.cases = FormPage(iface, project, "compare", _OF_A_COMPARISON.__contains__)
        self.cases.form.others = self.study.form.entered
        self.with_chosen = QCheckBox("Also price the layouts that are chosen in the tab Layouts")
        self.cases.column.insertWidget(
            0, QLabel("Each case changes the study of the first tab.", wordWrap=True)
        )
        self.cases.column.insertWidget(2, self.with_chosen)
        self._folder = QLabel(wordWrap=True, openExternalLinks=True)
        self.study.column.addWidget(self._folder)
        self.buttons = {
            "sample": self._button(self.study, "Load the sample farm", self._load_sample),
            "revise": self._button(self.study, "Revise", self._revise),
            "optimize": self._button(self.study, "Optimize", self._optimize),
            "compare": self._button(self.cases, "Compare", self._compare),
        }
        self.buttons["revise"].setToolTip(
            "Adapt the layout that is chosen in the tab Layouts to this study, with the fewest changes."
        )
        self.tabs = _Tabs()
        self.tabs.addTab(self.study, "Study")
        self.tabs.addTab(self.layouts, "Layouts")
        self.tabs.addTab(self.cases, "Compare")
        self.tabs.addTab(self.runner.log, "Log")
        self.setWidget(QWidget())
        column = QVBoxLayout(self.widget())
        column.setContentsMargins(0, 0, 0, 4)
        column.addWidget(self.tabs)
        column.addWidget(self.runner)
        self.layouts.asked.connect(self._act_on_chosen)
        self.tabs.currentChanged.connect(self._offer_revision)
        self.checker.changed.connect(self._offer_revision)
        self.runner.busy.connect(self._set_busy)
        self.study.form.edited.connect(self.cases.form.refresh)
        project.fileNameChanged.connect(self._show_folder)
        project.cleared.connect(self._project_changed)
        project.readProject.connect(self._project_changed)
        self._project_changed()

    def shut(self) -> None:
        """Call this before the plugin is unloaded."""
        if (job := self.runner.job) is not None:
            job.stop()
            job.wait()
        self.checker.shut()

    def _button(self, page: FormPage, label: str, action: Callable[[], None]) -> Any:
        return page.add_button(label, partial(self._attempt, action))

    def _attempt(self, action: Callable[[], None]) -> None:
        self.runner.say("")
        try:
            action()
        except InputError as error:
            self.runner.say(in_dialog_words(str(error), self.study.algorithm), is_fault=True)

    def _set_busy(self, is_busy: bool) -> None:
        self.layouts.set_busy(is_busy)
        for button in self.buttons.values():
            button.setEnabled(not is_busy)

    def _offer_revision(self) -> None:
        chosen = self.layouts.chosen()
        self.buttons["revise"].setVisible(len(chosen) == 1)
        self.buttons["revise"].setText(f"Revise {chosen[0].name}" if chosen else "")

    def _project_changed(self) -> None:
        self.checker.update()
        self.tabs.setCurrentWidget(self.layouts if self.checker.layouts else self.study)
        self._show_folder()

    def _show_folder(self) -> None:
        if self._project.absoluteFilePath():
            name = escape(layouts_folder(self._project).name)
            self._folder.setText(f"Layouts and reports are saved beside the project, in <i>{name}</i>.")
        else:
            self._folder.setText(
                "Until this project is saved, layouts and reports go to a folder in your QGIS profile. "
                "Save it first to have them beside it."
            )

    def _load_sample(self) -> None:
        settings, boundary = load_sample(self._project)
        self.study.form.set_values(form_values(settings, self.study.context))
        # QGIS zooms out to a project's first layers a moment after they are added.
        QTimer.singleShot(_AFTER_FIRST_ZOOM_MS, partial(self._zoom_to, boundary.id()))

    def _zoom_to(self, layer_id: str) -> None:
        if (layer := self._project.mapLayer(layer_id)) is not None:
            canvas = self._iface.mapCanvas()
            canvas.zoomToFeatureExtent(canvas.mapSettings().layerExtentToOutputExtent(layer, layer.extent()))

    def _values_of(self, page: FormPage) -> dict[str, Any]:
        if problem := page.form.show_first_problem():
            self.tabs.setCurrentWidget(page)
            raise InputError(problem)
        return page.form.values()

    def _optimize(self) -> None:
        self._make_layout("optimize", self._values_of(self.study), "optimized")

    def _study_for(self, algorithm: str) -> dict[str, Any]:
        """Return those values of the tab Study that another algorithm takes too."""
        known = (
            QgsApplication.processingRegistry().algorithmById(f"windcable:{algorithm}").parameterDefinition
        )
        return {name: value for name, value in self._values_of(self.study).items() if known(name) is not None}

    def _revise(self) -> None:
        (layout,) = self.layouts.chosen()
        parameters = self._study_for("revise") | {"LAYOUT": layout.id, "LAYOUT_SETTINGS": "none"}
        self._make_layout("revise", parameters, f"revised from {layout.name}")

    def _compare(self) -> None:
        parameters = self._study_for("compare")
        cases = self._values_of(self.cases)
        if self.with_chosen.isChecked() and self.layouts.chosen():
            cases["LAYOUTS"] = [layout.id for layout in self.layouts.chosen()]
        if not cases.keys() - {"RUNS"}:
            raise InputError("Tick some designs, or choose a setting to vary.")
        path = new_path(self._project, "comparison")
        outputs = {"OUTPUT_LAYOUTS": str(path), "REPORT": f"{path}.html"}
        self.runner.run("compare", parameters | cases | outputs, "compared", self._compared)

    def _compared(self, results: dict[str, Any], layers: list[Any]) -> None:
        given = self.layouts.chosen() if self.with_chosen.isChecked() else []
        self._show_new(results, layers, given)
        self.runner.say(results.get("VERDICT", ""))

    def _act_on_chosen(self, name: str) -> None:
        chosen = self.layouts.chosen()
        actions = {
            "mend": self._mend,
            "resize": self._resize,
            "lock": self._lock,
            "report": self._report,
            "print": self._print,
            "settings": self._use_settings,
        }
        self.checker.update()  # an edit may have been made a moment ago
        self._attempt(
            partial(actions[name], chosen[0]) if len(chosen) == 1 else partial(self._report_all, chosen)
        )

    def _mend(self, layout: ProjectLayout) -> None:
        self._make_layout("revise", {"LAYOUT": layout.id}, f"mended from {layout.name}", layout)

    def _resize(self, layout: ProjectLayout) -> None:
        self._make_layout(
            "evaluate", {"LAYOUT": layout.id, "RESIZE": True}, f"resized from {layout.name}", layout
        )

    def _lock(self, layout: ProjectLayout) -> None:
        cables = layout.cables
        if not cables.selectedFeatureCount():
            raise InputError(f"First select the cables to keep on the map, in the layer {cables.name()}.")
        selection = QgsProcessingFeatureSourceDefinition(layout.id, selectedFeaturesOnly=True)
        parameters = {"START_LAYOUT": layout.id, "LOCKED_CABLES": selection}
        settings = layout.settings()
        substations = layout.layers().get("substations")
        if "substations" not in settings and substations is not None:
            parameters["SUBSTATIONS"] = substations.id()  # a lock could not follow a substation that moves
        if "locked_cables" in settings:
            self._iface.messageBar().pushInfo(
                "Windcable",
                f"This search locks only the selection, and not the locks of {layout.name}.",
            )
        self._make_layout(
            "optimize", parameters, f"{cables.selectedFeatureCount()} locked from {layout.name}", layout
        )

    def _make_layout(
        self, algorithm: str, parameters: dict[str, Any], origin: str, parent: ProjectLayout | None = None
    ) -> None:
        path = new_path(self._project, f"layout-{next_run_number(self._project)}")
        others = [*_OTHER_LAYERS, *["OUTPUT_CHANGES"] * (algorithm == "revise")]
        # Layers that are left temporary are saved in the cables' file.
        outputs = {name: to_load("TEMPORARY_OUTPUT", self._project) for name in others}
        outputs |= {"OUTPUT": to_load(f"{path}.gpkg", self._project), "REPORT": f"{path}.html"}
        is_moved = parent is not None and any(
            parent.cables.customProperty(own_structures(content)) for content in ("turbines", "substations")
        )
        on_success = self._show_new_with_moved_structures if is_moved else self._show_new
        self.runner.run(algorithm, parameters | outputs, origin, on_success)

    def _show_new(self, results: dict[str, Any], layers: list[Any], beside: Any = ()) -> None:
        self.checker.update()
        new = [ProjectLayout(self._project, layer.id()) for layer in layers if content_of(layer) == "cables"]
        ids = [layout.id for layout in sorted(new, key=lambda layout: not layout.is_shown())]
        self.layouts.choose([*ids, *(layout.id for layout in beside)])
        self.tabs.setCurrentWidget(self.layouts)

    def _show_new_with_moved_structures(self, results: dict[str, Any], layers: list[Any]) -> None:
        """Or the next search would lay out the farm as it was before the move."""
        self._show_new(results, layers)
        (layout,) = self.layouts.chosen()
        moved = {key: value for key, value in layout.settings().items() if key in _OF_STRUCTURES}
        before = self.study.form.values()
        after = before | form_values(moved, self.study.context)
        if after != before:
            self.study.form.set_values(after)
            self.runner.say(f"The tab Study now uses the moved structures of {layout.name}.")

    def _report(self, layout: ProjectLayout) -> None:
        """A layout that was edited, or whose report is gone, gets a new one."""
        now = self.layouts.figures_of(layout)
        is_as_made = now and layout.figures and not has_changed(now, layout.figures)
        if is_as_made and self.checker.is_current(layout) and (report := layout.saved_report()):
            _open(report)
        else:
            self._run_report("evaluate", {"LAYOUT": layout.id})

    def _report_all(self, layouts: list[ProjectLayout]) -> None:
        self._run_report("compare", {"LAYOUTS": [layout.id for layout in layouts]})

    def _run_report(self, algorithm: str, parameters: dict[str, Any]) -> None:
        report = new_path(self._project, "report").with_suffix(".html")
        self.runner.run(algorithm, parameters | {"REPORT": str(report)}, "", lambda *_: _open(report))

    def _print(self, layout: ProjectLayout) -> None:
        check = self.checker.checks.get(layout.id)
        if check is None or not self.checker.is_current(layout):
            raise InputError(f"{layout.name} is being checked. Try again in a moment.")
        layout.show(True)
        self._iface.openLayoutDesigner(add_print_layout(layout, check.figures))

    def _use_settings(self, layout: ProjectLayout) -> None:
        if not (settings := layout.settings()):
            raise InputError(f"{layout.name} does not carry the settings that made it.")
        self.study.form.set_values({"BASIS": None} | form_values(settings, self.study.context))
        self.tabs.setCurrentWidget(self.study)


def _open(report: Path) -> None:
    QDesktopServices.openUrl(QUrl.fromLocalFile(str(report)))
