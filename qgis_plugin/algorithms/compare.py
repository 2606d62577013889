"""windcable:compare"""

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

from ..parameters import choice, explained, study_parameters
from .base import FILES, StudyAlgorithm

if TYPE_CHECKING:
    from ..run import Run

_COLUMNS = (  # attribute of a row, a field name that fits a shapefile, type, alias
    ("name", "name", str, "Method or variant"),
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
        "Runs several search methods, or three design variants, on one farm.",
        "The table has the best, mean and worst result of each, its run time and when it converged. "
        "The report adds box plots, convergence curves and the variants' maps.",
        "LA1 decides everything together. LA2 ignores losses and takes the smallest legal cables. "
        "LA3 holds the substation at the farm's centre. All are priced in full.",
        "The time limit holds for each run. Runs take turns here; the command line uses all cores.",
    )
    contents = {"OUTPUT": "comparison"} | FILES

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in study_parameters({"bound", "start_layout", "cable_type_field", "snap_tolerance_m"}):
            self.addParameter(parameter)
        methods = choice("METHODS", "Methods", METHODS, several=True)
        self.addParameter(explained(methods, "With no methods and no variants, all methods are compared."))
        variants = QgsProcessingParameterBoolean("VARIANTS", "Compare the variants LA1, LA2 and LA3", False)
        self.addParameter(
            explained(variants, "They are searched with the method of the advanced parameters.")
        )
        runs = QgsProcessingParameterNumber("RUNS", "Runs of each", optional=True, minValue=1)
        self.addParameter(explained(runs, "Each run has its own seed."))
        table = QgsProcessing.SourceType.TypeVector
        self.addParameter(QgsProcessingParameterFeatureSink("OUTPUT", "Comparison", table, optional=True))
        self.add_file_outputs()
        self.addOutput(QgsProcessingOutputString("BEST_NAME", "Method or variant with the best layout"))
        self.add_numbers({"BEST_VALUE": "Its value of the objective"})

    def carry_out(self, run: "Run") -> dict[str, Any]:
        from core.comparing import DEFAULT_RUNS, compare_study
        from core.output.layers import Field
        from core.output.summary import comparison_text
        from core.report.page import comparison_html

        from ..sheets import table_sheet

        methods, runs = _methods(run.entered.get("METHODS")), _runs(run.entered.get("RUNS", DEFAULT_RUNS))
        variants = _ticked(run.entered.get("VARIANTS", False))
        study = run.load().study
        comparison = compare_study(study, methods, variants, runs, run.control)
        run.warn(comparison.warnings)

        fields = [Field(*column[1:]) for column in _COLUMNS]
        rows = [[getattr(row, column[0]) for column in _COLUMNS] for row in comparison.rows]
        unit = "m" if study.settings.objective == "length" else study.settings.currency
        contents: dict[str, Any] = {"comparison": table_sheet(fields, rows, unit)}
        if "REPORT" in run.entered:
            contents["report"] = comparison_html(comparison)
        outputs = run.write(contents, comparison_text(comparison))
        if found := [(float(row.best), row.name) for row in comparison.rows if row.best is not None]:
            outputs["BEST_VALUE"], outputs["BEST_NAME"] = min(found)
        return outputs


def _methods(value: Any) -> list[str] | None:
    if value is None:
        return None
    names = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return [name.strip() for name in names.split(",") if name.strip()]


def _runs(value: Any) -> int:
    text = str(value).strip().removesuffix(".0")
    if not text.isdecimal():
        raise InputError(f"RUNS is {value!r}. Give a whole number of runs.")
    return int(text)


def _ticked(value: Any) -> bool:
    text = str(value).strip().lower()
    if text not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"VARIANTS is {value!r}. Give true or false.")
    return text in ("true", "yes", "1")
