"""windcable:compare"""

import math
from typing import TYPE_CHECKING, Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingOutputString,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterNumber,
)

from core.errors import InputError
from core.settings import METHODS

from ..declared import DESIGN_NAMES, TERM_NAMES
from ..parameters import choice, explained, study_parameters
from .base import FILES, StudyAlgorithm

if TYPE_CHECKING:
    from ..run import Run

_COLUMNS = (  # attribute of a row, a field name that fits a shapefile, type, alias
    ("name", "name", str, "Design, method or variant"),
    ("best", "best", float, "Best ({currency})"),
    ("mean", "mean", float, "Mean ({currency})"),
    ("worst", "worst", float, "Worst ({currency})"),
    ("seconds", "seconds", float, "Run time (s)"),
    ("converged_iteration", "conv_iter", float, "Converged at iteration"),
    ("converged_seconds", "conv_s", float, "Converged after (s)"),
    ("failed_runs", "failed", int, "Runs without a layout"),
)


class Compare(StudyAlgorithm):
    title = "Compare methods and variants"
    paragraphs = (
        "Runs several designs, search methods or the paper's variants on one farm.",
        "The designs are branched, radial, tied and ring. They stand side by side, term by term, and so show "
        "whether a ring is worth its cable.",
        "The table has the best, mean and worst result of each, its run time and when it converged. "
        "The report adds box plots, convergence curves and maps.",
        "LA1 decides everything together. LA2 ignores losses and takes the smallest legal cables. "
        "LA3 holds the substation at the farm's centre. All are priced in full.",
        "The time limit holds for each run. Runs take turns here; the command line uses all cores.",
    )
    contents = {"OUTPUT": "comparison"} | FILES

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in study_parameters({"bound", "start_layout", "cable_type_field", "snap_tolerance_m"}):
            self.addParameter(parameter)
        designs = choice("DESIGNS", "Designs", DESIGN_NAMES, several=True)
        self.addParameter(explained(designs, "`tied` is a branched layout with the ties that pay."))
        methods = choice("METHODS", "Methods", METHODS, several=True)
        self.addParameter(
            explained(methods, "With no designs, methods or variants, all methods are compared.")
        )
        variants = QgsProcessingParameterBoolean("VARIANTS", "Variants LA1, LA2 and LA3", False)
        self.addParameter(explained(variants, "They are searched with the study's method."))
        runs = QgsProcessingParameterNumber("RUNS", "Runs of each", optional=True)
        self.addParameter(explained(runs, "Each run has its own seed."))
        table = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", "Comparison", table, optional=True))
        self.add_file_outputs()
        self.addOutput(QgsProcessingOutputString("BEST_NAME", "Method or variant with the best layout"))
        self.add_numbers({"BEST_VALUE": "Its value of the objective"})

    def outlook(self, entered: dict[str, Any], time_limit_s: float | None) -> str:
        designs, methods, variants, runs = _choices(entered)
        rows = len({*designs, *methods}) + 3 * variants or len(METHODS)
        count = f"This makes up to {rows * runs} runs, one after another: {runs} for each of {rows} rows."
        if time_limit_s is None:
            return f"{count} With no time limit, each may take minutes."
        return f"{count} They take about {math.ceil(rows * runs * time_limit_s / 60)} min at most."

    def carry_out(self, run: "Run") -> dict[str, Any]:
        from core.comparing import compare_study
        from core.output.layers import Field
        from core.output.summary import comparison_text
        from core.report.page import comparison_html

        from ..arrival import RunGroup
        from ..sheets import table_sheet

        designs, methods, variants, runs = _choices(run.entered)
        study = run.load().study
        run.log.say(self.outlook(run.entered, study.settings.time_limit_s))
        run.log.before_search()
        comparison = compare_study(study, methods, variants, runs, run.control, designs=designs)
        run.log.summary = comparison_text(comparison)
        run.log.remarks.warnings += comparison.warnings

        fields = [Field(*column[1:]) for column in _COLUMNS]
        rows = [[getattr(row, column[0]) for column in _COLUMNS] for row in comparison.rows]
        currency = study.settings.currency
        for term in TERM_NAMES:
            fields.append(Field(term[:10], float, f"{term.capitalize()}, best layout ({currency})"))
            for cells, row in zip(rows, comparison.rows, strict=True):
                cells.append(row.best_result and getattr(row.best_result.cost, term))
        unit = "m" if study.settings.objective == "length" else currency
        outputs: dict[str, Any] = run.write(
            {"comparison": table_sheet(fields, rows, unit)},
            {"report": lambda: comparison_html(comparison)},
            RunGroup("Study", ", ".join(row.name for row in comparison.rows)),
        )
        run.log.close()
        if found := [(float(row.best), row.name) for row in comparison.rows if row.best is not None]:
            outputs["BEST_VALUE"], outputs["BEST_NAME"] = min(found)
        return outputs


def _choices(entered: dict[str, Any]) -> tuple[list[str], list[str], bool, int]:
    """The designs, the methods, whether the variants run, and how often each does."""
    from core.comparing import DEFAULT_RUNS

    designs, methods = (_names(entered.get(name, "")) for name in ("DESIGNS", "METHODS"))
    return designs, methods, _ticked(entered.get("VARIANTS", False)), _runs(entered.get("RUNS", DEFAULT_RUNS))


def _names(value: Any) -> list[str]:
    names = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return [name.strip() for name in names.split(",") if name.strip()]


def _runs(value: Any) -> int:
    text = str(value).strip().removesuffix(".0")
    if not text.isdecimal():
        raise InputError(f"`RUNS` is {value!r}. Give a whole number of runs.")
    return int(text)


def _ticked(value: Any) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"`VARIANTS` is {value!r}. Give true or false.")
    return text in ("true", "yes", "1")
