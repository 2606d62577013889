"""windcable:compare"""

import math
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMatrix,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
)

from core.errors import InputError
from core.model.comparison import DESIGNS, PAPER, variants_of
from core.settings import METHODS

from ..shared.parameters import (
    LINES,
    OUTPUT_GROUP,
    RESEARCH_GROUP,
    choice,
    explained,
    grouped,
    study_parameters,
    with_box,
)
from .base import FILES, StudyAlgorithm

if TYPE_CHECKING:
    from ..running.run import Run

_OPENING_DESIGNS = ["branched", "ring"]


class Compare(StudyAlgorithm):
    title = "Compare designs, settings and layouts"
    paragraphs = (
        "Lays out one farm in several ways, and says which is cheapest and how sure that is.",
        "The designs are branched, radial, tied and ring. Any setting can be varied, such as the voltage, "
        "and several settings make a grid. Layouts that you already have can stand beside them.",
        "The best layout of each case is loaded. The report has the maps, the costs term by term, and the "
        "prices at which the answer would change.",
        "The research options compare search methods, and the paper's variants. LA1 decides everything "
        "together. LA2 ignores losses and takes the smallest legal cables. LA3 holds the substation at the "
        "farm's centre.",
        "The time limit holds for each run. Runs take turns here; the command line uses all cores.",
    )
    contents = {"OUTPUT": "comparison"} | FILES
    unused_keys = frozenset({"bound", "start_layout", "change_price"})

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in study_parameters(self.unused_keys):
            self.addParameter(parameter)
        designs = choice("DESIGNS", "Designs", variants_of(DESIGNS), several=True)
        designs.setGuiDefaultValueOverride(_OPENING_DESIGNS)
        designs.setMetadata({"widget_wrapper": {"useCheckBoxes": True, "columns": 2}})
        self.addParameter(explained(designs, "`tied` is a branched layout with the ties that pay."))
        vary = QgsProcessingParameterMatrix(
            "VARY", "Settings to vary, and their values", 1, False, ["Setting", "Values"], optional=True
        )
        explained(
            vary, "Every combination is a case. In a script, write voltage_kv=66,132;topology=radial,ring."
        )
        self.addParameter(with_box(vary))
        layouts = QgsProcessingParameterMultipleLayers("LAYOUTS", "Given layouts", LINES, optional=True)
        explained(
            layouts,
            "They are priced as they are, under this study. Without turbines or a study file, each is priced "
            "under the settings that made it.",
        )
        self.addParameter(layouts)
        runs = QgsProcessingParameterNumber("RUNS", "Runs of each", optional=True)
        runs.setGuiDefaultValueOverride(1)
        explained(
            runs, "Each run has its own seed. Left blank, it is 1 where a setting is varied, and else 5."
        )
        self.addParameter(runs)
        methods = choice("METHODS", "Methods to compare", METHODS, several=True)
        explained(methods, "If nothing else is to be compared, all methods are.")
        self.addParameter(grouped(methods, RESEARCH_GROUP))
        variants = QgsProcessingParameterBoolean("VARIANTS", "Variants LA1, LA2 and LA3", False)
        explained(variants, "They are searched with the study's method.")
        self.addParameter(grouped(variants, RESEARCH_GROUP))
        table = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", "Comparison", table, optional=True))
        folder = QgsProcessingParameterFolderDestination(
            "OUTPUT_LAYOUTS", "Folder for the layouts", optional=True
        )
        explained(folder, "It gets a GeoPackage with the best layout of each case that was searched.")
        self.addParameter(grouped(folder, OUTPUT_GROUP))
        self.add_file_outputs()
        self.addOutput(QgsProcessingOutputString("BEST_NAME", "The case with the best valid layout"))
        self.add_numbers({"BEST_VALUE": "Its value of the objective"})
        self.addOutput(QgsProcessingOutputString("VERDICT", "The answer in words"))

    def searches(self, entered: dict[str, Any]) -> bool:
        return _searched_cases(_choices(entered), "LAYOUTS" in entered) > 0

    def time_estimate(self, entered: dict[str, Any], time_limit_s: float | None) -> str:
        choices = _choices(entered)
        if not (cases := _searched_cases(choices, "LAYOUTS" in entered)):
            return ""
        runs = _runs(entered, choices)
        count = f"This makes up to {cases * runs} runs, one after another: {runs} for each of {cases} cases."
        if time_limit_s is None:
            return f"{count} With no time limit, each may take minutes."
        return f"{count} They take about {math.ceil(cases * runs * time_limit_s / 60)} min at most."

    def carry_out(self, run: "Run") -> dict[str, Any]:
        from core.comparing import compare_cases, make_cases

        from ..running.comparison import CaseFiles, given_layouts, write_comparison

        choices = _choices(run.entered)
        runs = _runs(run.entered, choices)
        loaded = run.load()
        layouts = given_layouts(run, loaded)
        cases = make_cases(loaded.study, plane=loaded.plane, read=run.load_case, layouts=layouts, **choices)
        files = CaseFiles(self, run, cases)
        if time_estimate := self.time_estimate(run.entered, cases[0].study.settings.time_limit_s):
            run.log.say(time_estimate)
        run.log.before_search()
        return write_comparison(compare_cases(loaded.study, cases, runs, run.control), run, files)


def _choices(entered: dict[str, Any]) -> dict[str, Any]:
    """What is to be searched, as keywords of `make_cases`."""
    from ..reading.inputs import is_ticked, listed_names, varied_values

    return {
        "designs": listed_names(entered.get("DESIGNS", "")),
        "methods": listed_names(entered.get("METHODS", "")),
        "variants": is_ticked(entered, "VARIANTS"),
        "vary": varied_values(entered.get("VARY")),
    }


def _searched_cases(choices: dict[str, Any], has_layouts: bool) -> int:
    from core.comparing import grid_points

    named = len({*choices["designs"], *choices["methods"]}) + len(variants_of(PAPER)) * choices["variants"]
    if named or choices["vary"]:
        return max(named, 1) * len(grid_points(choices["vary"]))
    return 0 if has_layouts else len(METHODS)


def _runs(entered: dict[str, Any], choices: dict[str, Any]) -> int:
    from core.comparing import default_runs

    value = entered.get("RUNS", default_runs(bool(choices["vary"])))
    text = str(value).strip().removesuffix(".0")
    if not text.isdecimal():
        raise InputError(f"`RUNS` is {value!r}. Give a whole number of runs.")
    return int(text)
