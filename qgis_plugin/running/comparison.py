"""A comparison's given layouts, and its outputs: the table, the report and each case's best layout."""

import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingUtils

from core.comparing import Case
from core.errors import InputError
from core.formats.sources import split_source
from core.intake.loading import Loaded
from core.model.comparison import LAYOUTS, Comparison, Row
from core.model.costs.cost import TERMS
from core.output.files import check_output
from core.output.geopackage import taken_tables
from core.output.layers import FIELDS, Field
from core.output.replacing import ALWAYS_WRITTEN, layers_to_write
from core.output.rescue import rescuing
from core.output.summary import comparison_text
from core.output.verdict import verdict_sentences
from core.report.page import comparison_html

from ..reading.sources import ProjectLayer
from ..writing.files import write_package
from ..writing.post_processing import LayerSetup, RunGroup
from ..writing.prepared_layers import PreparedLayer, prepare_table
from ..writing.targets import Target, will_load
from .run import Run

# Each column's attribute of a row, a field name that fits a shapefile, its type and its alias.
_COLUMNS = (
    ("name", "name", str, "Case"),
    ("best", "best", float, "Best ({currency})"),
    ("mean", "mean", float, "Mean ({currency})"),
    ("worst", "worst", float, "Worst ({currency})"),
    ("seconds", "seconds", float, "Run time (s)"),
    ("converged_iteration", "conv_iter", float, "Converged at iteration"),
    ("converged_seconds", "conv_s", float, "Converged after (s)"),
    ("failed_runs", "failed", int, "Runs without a layout"),
    ("valid", "valid", int, "Keeps every rule (1) or not (0)"),
    ("converged", "converged", int, "The search converged (1) or not (0)"),
)


def given_layouts(run: Run, loaded: Loaded) -> dict[str, Loaded]:
    """The layers of the parameter LAYOUTS by name, each with the study that it is priced under."""
    has_study = bool({"TURBINES", "STUDY"} & run.entered.keys())
    layouts: dict[str, Loaded] = {}
    for number, (source, substations) in enumerate(run.given_layouts, 1):
        name = _name_of(source)
        own = loaded if has_study or number == 1 else run.load_own_study(source)
        layouts[f"{name} ({number})" if name in layouts else name] = run.with_layout(own, source, substations)
    if len(layouts) > 1 and not has_study:
        run.log.remarks.warnings.append(
            "Each layout is priced under the settings that made it, which may differ. To price all alike, "
            "give `TURBINES` or a `STUDY`."
        )
    return layouts


class CaseFiles:
    """The GeoPackages for the cases' best layouts. Making this checks them, so make it before the search.

    The layouts are loaded into the project if the table is, and for the panel.
    """

    def __init__(self, algorithm: Any, run: Run, cases: Sequence[Case]) -> None:
        self._run = run
        self._loads = will_load(run.entered.get("OUTPUT")) or bool(run.log.origin())
        self.folder: Path | None = None
        stems = [case.file_stem for case in cases if case.family != LAYOUTS]
        if "OUTPUT_LAYOUTS" in run.entered:
            self.folder = Path(algorithm.parameterAsFileOutput(run.entered, "OUTPUT_LAYOUTS", run.context))
        elif self._loads:
            self.folder = Path(QgsProcessingUtils.generateTempFilename("layouts"))
        if self.folder is None or not stems:
            return
        self.folder = self.folder.absolute()
        try:
            self.folder.mkdir(exist_ok=True)
        except OSError as error:
            raise InputError(
                f"Cannot make the folder {self.folder}: {error.strerror}. Choose another."
            ) from None
        for path in (self.folder / f"{stem}.gpkg" for stem in stems):
            check_output(path, run.input_files())
            layers_to_write(path, ALWAYS_WRITTEN, taken_tables(path))
            if replaced := Target("cables", path, "cables").replacement_warning():
                run.log.say(replaced)

    def write(self, row: Row, is_cheapest: bool) -> None:
        if self.folder is None or row.best_result is None or row.plane is None or row.family == LAYOUTS:
            return
        run = self._run
        path = self.folder / f"{row.file_stem}.gpkg"
        files = {name: f"{path}|layername={name}" for name in FIELDS}
        with rescuing(
            partial(run.save_plainly, row.best_result, row.plane, row.changes), row.best_result, row.plane
        ):
            prepared_layers = run.prepared_layers(
                row.best_result, row.plane, files, f"case {row.name}", row.changes
            )
            written = write_package(prepared_layers, path)
        group = RunGroup("Layout", f"case {row.name}", is_shown=is_cheapest)
        for name, uri in written.items() if self._loads and run.context.project() else ():
            setup = LayerSetup(name, prepared_layers[name].styles, prepared_layers[name].properties, group)
            run.destinations.load_on_completion(uri, setup, "OUTPUT_LAYOUTS", name, run.context.project())


def write_comparison(comparison: Comparison, run: Run, files: CaseFiles) -> dict[str, Any]:
    """Write the layouts first, so that no later failure loses them. Return the algorithm's results."""
    searched = [row for row in comparison.ranking if row.family != LAYOUTS]
    for row in searched:
        files.write(row, is_cheapest=row is searched[0])
    run.log.summary = comparison_text(comparison)
    run.log.remarks.warnings += comparison.warnings
    group = RunGroup("Study", ", ".join(row.name for row in comparison.rows))
    outputs: dict[str, Any] = run.write_layers({"comparison": _table(comparison)}, group)
    outputs |= run.write_texts({"report": partial(comparison_html, comparison)})
    run.close()
    if files.folder is not None and "OUTPUT_LAYOUTS" in run.entered:
        outputs["OUTPUT_LAYOUTS"] = str(files.folder)
    for best in comparison.ranked[:1]:
        outputs |= {"BEST_NAME": best.row.name, "BEST_VALUE": float(best.objective)}
    return outputs | {"VERDICT": " ".join(verdict_sentences(comparison))}


def _table(comparison: Comparison) -> PreparedLayer:
    settings = comparison.study.settings
    fields = [Field(*column[1:]) for column in _COLUMNS]
    rows = [[getattr(row, column[0]) for column in _COLUMNS] for row in comparison.rows]
    for term in TERMS:
        fields.append(
            Field(term.name[:10], float, f"{term.name.capitalize()}, best layout ({settings.currency})")
        )
        for cells, row in zip(rows, comparison.rows, strict=True):
            cells.append(row.best_result and getattr(row.best_result.cost, term.name))
    return prepare_table(fields, rows, "m" if settings.objective == "length" else settings.currency)


def _name_of(source: ProjectLayer | str) -> str:
    """The layer "Cables (layout 2)" is called "Layout 2", as in the panel."""
    if not isinstance(source, ProjectLayer):
        path, layer = split_source(source)
        return path.stem if layer in (None, "cables") else str(layer)
    named = re.fullmatch(r"Cables \((.+)\)", source.name)
    return named[1].capitalize() if named else source.name
