"""windcable:revise"""

from dataclasses import replace
from typing import TYPE_CHECKING, Any

from qgis.core import QgsProcessingParameterFeatureSource

from core.errors import InputError

from ..shared.parameters import LINES, explained, study_parameters
from .base import FILES, LISTS, RESULT_LAYERS, StudyAlgorithm

if TYPE_CHECKING:
    from ..running.run import Run

_LAYERS = RESULT_LAYERS | {"OUTPUT_CHANGES": "changes"}
_COUNTS = {
    "KEPT": "Cables that keep their route and type",
    "RETYPED": "Cables with the same route and another type",
    "REROUTED": "Cables with a new route between the same structures",
    "REMOVED": "Cables that were removed",
    "ADDED": "Cables that were added",
}


class Revise(StudyAlgorithm):
    title = "Revise cable layout"
    paragraphs = (
        "Mends an earlier layout for today's farm, with as few changes as will do.",
        "Turbines and substations may have moved, gone or come, and zones, prices and rules may have "
        "changed. It also mends a layout that was drawn or edited by hand. Feeders keep their numbers.",
        "A result of windcable brings its own site and settings, and reads the project's layers as they are "
        "now. So you only fill in what is new.",
        "The layer of changes says what became of each cable, and why.",
    )
    contents = _LAYERS | FILES | LISTS
    unused_keys = frozenset({"method", "population", "iterations", "bound", "start_layout"})

    def initAlgorithm(self, config: Any = None) -> None:
        layout = QgsProcessingParameterFeatureSource("LAYOUT", "Earlier layout", [LINES])
        self.addParameter(explained(layout, "The cables to keep as far as the rules allow."))
        for parameter in study_parameters(self.unused_keys):
            self.addParameter(parameter)
        self.add_layout_parameters()
        self.add_result_outputs(_LAYERS)
        self.add_numbers(_COUNTS | {"NEW_ROUTE_M": "New route to survey (m)"})

    def carry_out(self, run: "Run") -> dict[str, Any]:
        from core.revision import load_earlier, revise_study

        if "LAYOUT" not in run.entered:
            raise InputError("Choose the line layer to revise as `LAYOUT`.")
        loaded = run.load_site()
        layout, substations = run.layout_sources()
        earlier = load_earlier(layout, loaded, run.gis, substations)
        earlier = replace(earlier, study=run.with_remarks(earlier.study))
        run.log.before_search()
        result = revise_study(earlier, run.control)
        counts = {kind.upper(): count for kind, count in result.counts.items()}
        return run.write_result(result, loaded, "Revision") | counts | {"NEW_ROUTE_M": result.new_route_m}
