"""windcable:optimize"""

from typing import TYPE_CHECKING, Any

from ..shared.parameters import study_parameters
from .base import FILES, LISTS, RESULT_LAYERS, StudyAlgorithm

if TYPE_CHECKING:
    from ..running.run import Run


class Optimize(StudyAlgorithm):
    title = "Optimize cable layout"
    paragraphs = (
        "Connects the turbines of an offshore wind farm at the lowest life-cycle cost.",
        "It decides which turbine connects to which, each cable's route and type and, unless you give "
        "substations, where the substation stands. The layout keeps every rule, or the run says which rule "
        "stands in the way.",
        "Only the turbines are needed, as points in any CRS. The basis supplies a turbine, cables and "
        "indicative prices: set your own before you rely on a cost.",
        "Cancel ends the search and keeps the best layout so far.",
    )
    contents = RESULT_LAYERS | FILES | LISTS
    unused_keys = frozenset({"change_price"})

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in study_parameters(self.unused_keys):
            self.addParameter(parameter)
        self.add_layout_parameters()
        self.add_result_outputs(RESULT_LAYERS)
        self.add_numbers(
            {"LOWER_BOUND": "Lower bound of the objective", "SAVING": "Saving over the start layout"}
        )

    def carry_out(self, run: "Run") -> dict[str, Any]:
        from core.engine import optimize_study

        loaded = run.load()
        run.log.before_search()
        result = optimize_study(loaded.study, loaded.layout, run.control)
        outputs = run.write_result(result, loaded, "Layout")
        if result.lower_bound is not None:
            outputs["LOWER_BOUND"] = float(result.lower_bound)
        if result.start_objective is not None:
            outputs["SAVING"] = float(result.start_objective - result.objective)
        return outputs
