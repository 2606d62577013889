"""What the three algorithms share. The numerical packages are imported only once one runs."""

from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsApplication,
    QgsProcessingAlgorithm,
    QgsProcessingException,
    QgsProcessingOutputBoolean,
    QgsProcessingOutputNumber,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFileDestination,
)

from core.errors import WindcableError

from ..parameters import LINES, POINTS, STUDY_FILTER, advanced, explained
from ..requirements import package_problem

if TYPE_CHECKING:
    from ..run import Run

RESULT_LAYERS = {"OUTPUT": "cables", "OUTPUT_SUBSTATIONS": "substations", "OUTPUT_TURBINES": "turbines"}
FILES = {"REPORT": "report", "OUTPUT_STUDY": "study"}
_TOTALS = {
    "TOTAL_COST": "Life-cycle cost",
    "EQUIPMENT_COST": "Cost of equipment",
    "CONSTRUCTION_COST": "Cost of construction",
    "LOSSES_COST": "Cost of losses",
    "FAULTS_COST": "Cost of faults",
    "MAINTENANCE_COST": "Cost of maintenance",
    "DECOMMISSIONING_COST": "Cost of decommissioning",
    "OBJECTIVE_VALUE": "Value of the objective",
    "LENGTH_M": "Length of all routes (m)",
    "FEEDERS": "Number of feeders",
    "AEP_GWH": "Yield after wakes (GWh/year)",
}
_BLANKS = (
    "A setting that you leave blank comes from the study file, or else takes its default. "
    "The log names each default that was assumed."
)


class StudyAlgorithm(QgsProcessingAlgorithm):
    title: str
    paragraphs: tuple[str, ...]  # of the help; the first is the summary
    contents: dict[str, str]  # what each output parameter receives
    beside_cables: tuple[str, ...] = ()  # the layers that join the cables in a GeoPackage

    def carry_out(self, run: "Run") -> dict[str, Any]:
        raise NotImplementedError

    def name(self) -> str:
        return type(self).__name__.lower()

    def createInstance(self) -> "StudyAlgorithm":
        return type(self)()

    def displayName(self) -> str:
        return self.title

    def shortDescription(self) -> str:
        return self.paragraphs[0]

    def shortHelpString(self) -> str:
        return "\n".join([*self.paragraphs, _BLANKS])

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

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        if problem := package_problem(QgsApplication.qgisSettingsDirPath()):
            raise QgsProcessingException(problem)
        from ..run import Run

        try:
            return self.carry_out(Run(self, parameters, context, feedback))
        except WindcableError as error:
            problem = str(error)
        raise QgsProcessingException(problem)

    def add_layout_substations(self) -> None:
        points = QgsProcessingParameterFeatureSource(
            "LAYOUT_SUBSTATIONS", "Substations of the given layout", [POINTS], optional=True
        )
        self.addParameter(advanced(explained(points, "Where it has them, if the study places its own.")))

    def add_result_outputs(self, layers: dict[str, str]) -> None:
        for name, layer in layers.items():
            geometry = LINES if layer == "cables" else POINTS
            self.addParameter(
                QgsProcessingParameterFeatureSink(name, layer.capitalize(), geometry, optional=True)
            )
        self.add_file_outputs()
        self.add_numbers(_TOTALS)
        self.addOutput(QgsProcessingOutputBoolean("VALID", "The layout keeps every rule"))

    def add_file_outputs(self) -> None:
        self.addParameter(
            QgsProcessingParameterFileDestination("REPORT", "Report", "HTML files (*.html)", optional=True)
        )
        study = QgsProcessingParameterFileDestination(
            "OUTPUT_STUDY",
            "These settings as a study file",
            STUDY_FILTER,
            optional=True,
            createByDefault=False,
        )
        self.addParameter(
            explained(
                study, "For the command line. Selections and memory layers are copied to files beside it."
            )
        )

    def add_numbers(self, labels: dict[str, str]) -> None:
        for name, label in labels.items():
            self.addOutput(QgsProcessingOutputNumber(name, label))
