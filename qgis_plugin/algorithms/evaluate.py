"""windcable:evaluate"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterBoolean, QgsProcessingParameterFeatureSource

from core.errors import InputError
from core.settings import SETTINGS

from ..shared.parameters import LINES, explained, study_parameters
from .base import FILES, LISTS, RESULT_LAYERS, StudyAlgorithm

if TYPE_CHECKING:
    from ..running.run import Run

_LAYERS = RESULT_LAYERS | {"OUTPUT_VIOLATIONS": "violations"}
_SEARCH_ONLY = {key for key, setting in SETTINGS.items() if setting.table == "search"} - {"objective"}


class Evaluate(StudyAlgorithm):
    title = "Evaluate cable layout"
    paragraphs = (
        "Prices a cable layout and shows where it breaks a rule.",
        "The layout is any line layer: as built, from another tool, or a result that you have edited. Lines "
        "may run in either direction and through several turbines. "
        "Cable types come from a field, or are chosen.",
        "A result of windcable brings its own site and settings, so it is all that you need to choose.",
        "Each violation is a point with its rule and figures. A layout that breaks rules is still priced.",
    )
    contents = _LAYERS | FILES | LISTS

    def initAlgorithm(self, config: Any = None) -> None:
        layout = QgsProcessingParameterFeatureSource("LAYOUT", "Cable layout", [LINES])
        self.addParameter(explained(layout, "The lines to price and check."))
        resize = QgsProcessingParameterBoolean("RESIZE", "Resize the cables", False)
        self.addParameter(explained(resize, "Keep the routes, and give each cable the best type."))
        for parameter in study_parameters(_SEARCH_ONLY):
            self.addParameter(parameter)
        self.add_layout_parameters()
        self.add_result_outputs(_LAYERS)
        self.add_numbers({"VIOLATIONS": "Number of violations"})

    def searches(self, entered: dict[str, Any]) -> bool:
        return False

    def carry_out(self, run: "Run") -> dict[str, Any]:
        from core.model.assess import assess

        from ..reading.inputs import is_ticked

        loaded = run.load() if "LAYOUT" in run.entered else None
        if loaded is None or loaded.layout is None:
            raise InputError("Choose the line layer to evaluate as `LAYOUT`.")
        layout = loaded.layout
        if is_ticked(run.entered, "RESIZE"):
            layout = replace(layout, cables=tuple(replace(cable, type_index=None) for cable in layout.cables))
        result = assess(loaded.study, layout)
        if not result.valid:
            run.log.remarks.warnings.append("This layout breaks rules. The layer of violations shows where.")
        return run.write_result(result, loaded, "Evaluation") | {"VIOLATIONS": len(result.violations)}
