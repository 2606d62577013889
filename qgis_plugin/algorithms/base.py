"""What the algorithms share. The numerical packages are imported only once one runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from core.model.costs.cost import TERMS
from core.output.list_titles import LIST_TITLES
from core.settings import SETTINGS

from ..shared.parameters import (
    LAYOUT_SETTINGS,
    LINES,
    OUTPUT_GROUP,
    POINTS,
    STUDY_FILTER,
    choice,
    explained,
    grouped,
)
from ..shared.requirements import package_problem

if TYPE_CHECKING:
    from ..running.run import Run

RESULT_LAYERS = {
    "OUTPUT": "cables",
    "OUTPUT_SUBSTATIONS": "substations",
    "OUTPUT_TURBINES": "turbines",
    "OUTPUT_CROSSINGS": "crossings",
}
LISTS = {f"OUTPUT_{name.upper()}": name for name in LIST_TITLES}
FILES = {"REPORT": "report", "OUTPUT_STUDY": "study"}
_TOTALS = {
    "TOTAL_COST": "Life-cycle cost",
    **{f"{term.name.upper()}_COST": f"Cost of {term.name}" for term in TERMS},
    "ARRAY_COST": "Life-cycle cost without substations and export",
    "CAPEX": "Capital cost",
    "OBJECTIVE_VALUE": "Value of the objective",
    "LENGTH_M": "Length of all routes (m)",
    "CABLE_M": "Length of all cables, with slack and ends (m)",
    "FEEDERS": "Number of feeders",
    "SUBSTATION_COUNT": "Number of substations",
    "TIES": "Number of ties",
    "CROSSING_COUNT": "Number of crossings",
    "AEP_GWH": "Yield after wakes (GWh/year)",
    "OUTAGE_GWH": "Energy expected to be lost to faults (GWh/year)",
    "AVAILABILITY": "Share of the yield that faults leave",
}
_ON_EMPTY_SETTINGS = (
    "A setting that you leave blank comes from the study file or the given layout, or else from the basis. "
    "A blank basis is the paper's song-2022, with 10 MW turbines at 35 kV: for a farm of today, choose "
    "fixed-2026 or floating-2026. The log names each figure that was assumed."
)
_MANUAL = Path(__file__).resolve().parents[1] / "help" / "qgis.html"


class StudyAlgorithm(QgsProcessingAlgorithm):
    title: str
    paragraphs: tuple[str, ...]  # of the help; the first is the summary
    contents: dict[str, str]  # what each output parameter receives
    unused_keys: frozenset[str] = frozenset()  # settings that it neither offers nor takes from a given layout

    def carry_out(self, run: "Run") -> dict[str, Any]:
        raise NotImplementedError

    def time_estimate(self, entered: dict[str, Any], time_limit_s: float | None) -> str:
        """Say how long the run will take, where that is more than its time limit."""
        return ""

    def searches(self, entered: dict[str, Any]) -> bool:
        """Whether the run makes a layout. One that only prices layouts shows a broken lock as a violation."""
        return True

    def name(self) -> str:
        return type(self).__name__.lower()

    def createInstance(self) -> "StudyAlgorithm":
        return type(self)()

    def displayName(self) -> str:
        return self.title

    def shortDescription(self) -> str:
        return self.paragraphs[0]

    def shortHelpString(self) -> str:
        return "\n".join([*self.paragraphs, _ON_EMPTY_SETTINGS])

    def helpUrl(self) -> str:
        return _MANUAL.as_uri()

    def tags(self) -> list[str]:
        return ["wind", "offshore", "cable", "array", "collector", "substation"]

    def icon(self) -> Any:
        return self.provider().icon() if self.provider() else super().icon()

    def svgIconPath(self) -> str:
        return str(self.provider().svgIconPath() if self.provider() else super().svgIconPath())

    def validateInputCrs(self, parameters: dict[str, Any], context: Any) -> bool:
        return True  # each layer is projected from its own

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        """Leaves the values to the core, which names the remedy and reads files that QGIS cannot."""
        problem = package_problem(QgsApplication.qgisSettingsDirPath())
        return not problem, problem

    def prepareAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> bool:
        """QGIS calls this on the main thread, which alone may touch the project and its layers."""
        self._prepared: Any = None
        if not package_problem(QgsApplication.qgisSettingsDirPath()):
            from ..running.run import prepare

            self._prepared = prepare(self, parameters, context, feedback)
        return True

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        if problem := package_problem(QgsApplication.qgisSettingsDirPath()):
            raise QgsProcessingException(problem)
        from ..running.run import execute

        prepared = self._prepared
        self._prepared = None
        return execute(self, prepared, context)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        """With None, QGIS shows its own dialog, whose Run button says if a package is missing."""
        from ..form.wrappers import register_boxes

        register_boxes()
        if package_problem(QgsApplication.qgisSettingsDirPath()):
            return None
        try:
            from ..form.dialog import StudyDialog
        except ImportError:
            return None
        return StudyDialog(self.create(), parent)

    def add_layout_parameters(self) -> None:
        title = SETTINGS["locked_cables"].group
        points = QgsProcessingParameterFeatureSource(
            "LAYOUT_SUBSTATIONS", "Substations of the given layout", [POINTS], optional=True
        )
        self.addParameter(
            grouped(explained(points, "Where it has them, if the study places its own."), title)
        )
        own = explained(
            choice("LAYOUT_SETTINGS", "Settings to take from the layout", LAYOUT_SETTINGS),
            "A result carries the settings that made it, and they fill the empty boxes unless a study file "
            "is given. `all`, the default, stops where one of its layers is gone; `found` does without it.",
        )
        self.addParameter(grouped(own, title))

    def add_result_outputs(self, layers: dict[str, str]) -> None:
        for name, layer in layers.items():
            geometry = LINES if layer in ("cables", "changes") else POINTS
            sink = QgsProcessingParameterFeatureSink(name, layer.capitalize(), geometry, optional=True)
            self.addParameter(sink if name == "OUTPUT" else grouped(sink, OUTPUT_GROUP))
        self.add_file_outputs()
        for name, content in LISTS.items():
            table = QgsProcessingParameterFileDestination(
                name, LIST_TITLES[content], "CSV files (*.csv)", optional=True, createByDefault=False
            )
            self.addParameter(grouped(table, OUTPUT_GROUP))
        self.add_numbers(_TOTALS)
        self.addOutput(QgsProcessingOutputString("CURRENCY", "Currency of the costs"))
        self.addOutput(QgsProcessingOutputBoolean("VALID", "The layout keeps every rule"))
        if self.searches({}):
            self.addOutput(
                QgsProcessingOutputBoolean("CONVERGED", "The search did enough work to be trusted")
            )

    def add_file_outputs(self) -> None:
        report = QgsProcessingParameterFileDestination(
            "REPORT", "Report", "HTML files (*.html)", optional=True
        )
        self.addParameter(grouped(report, OUTPUT_GROUP))
        study = QgsProcessingParameterFileDestination(
            "OUTPUT_STUDY",
            "These settings as a study file",
            STUDY_FILTER,
            optional=True,
            createByDefault=False,
        )
        explained(study, "For the command line. Selections and memory layers are copied to files beside it.")
        self.addParameter(grouped(study, OUTPUT_GROUP))

    def add_numbers(self, labels: dict[str, str]) -> None:
        for name, label in labels.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
