"""The steps that every algorithm takes: read the parameters, check the outputs, load the study, write."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingException
from qgis.PyQt.QtCore import QThread

from core.control import Control
from core.errors import WindcableError
from core.formats.sources import PathText
from core.intake.loading import Loaded, load_layout, load_study
from core.model.costs.cost import TERMS
from core.model.farm.study import Study
from core.model.result import Result
from core.output.lists import LISTS, list_csv
from core.output.own_settings import Input, given_values
from core.output.rescue import rescuing, save_elsewhere
from core.output.summary import result_text
from core.output.words import amount
from core.projection.plane import Plane
from core.report.page import result_html
from core.settings import SETTINGS
from core.settings.checking import make_settings

from ..reading.gis import QgisGis
from ..reading.inputs import StudyFileError, entered_values, several_layers, study_values
from ..reading.layout_settings import as_input
from ..reading.sources import ProjectLayer, layout_substations, passed_over, vector_source
from ..shared.figures import figures_of
from ..shared.properties import CONTENT, FIGURES
from ..writing.destinations import Destinations
from ..writing.files import write_package
from ..writing.post_processing import RunGroup, load_after_cancel
from ..writing.prepared_layers import PreparedLayer, prepare_result
from ..writing.saved_study import can_copy, saved_study
from .log import Log, in_dialog_words

Prepared = tuple["Run | Exception", Log]


def prepare(algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> Prepared:
    """Take all that the run needs from the project. An error is kept, since QGIS would drop its text here."""
    log = Log(algorithm, feedback)
    try:
        return Run(algorithm, parameters, context, log), log
    except Exception as error:
        return error, log


def execute(algorithm: Any, prepared: Prepared, context: Any) -> dict[str, Any]:
    """Return the algorithm's results. An error that the user can act on reaches QGIS without a traceback.

    Args:
        context: That of the thread which runs the algorithm.
    """
    run, log = prepared
    try:
        if isinstance(run, Exception):
            raise run
        run.context = run.destinations.context = context
        return dict(algorithm.carry_out(run))
    except StudyFileError as error:
        problem = str(error)
    except WindcableError as error:
        problem = in_dialog_words(str(error), algorithm)
    log.close()
    raise QgsProcessingException(problem)


class Run:
    """It is made on the main thread. Its methods run on another, and must not touch the project's layers."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, log: Log) -> None:
        self._algorithm = algorithm
        self.context = context
        self.log = log
        self.control = Control(log.progress, log.stopped, improved=log.improved)
        self.gis = QgisGis(context.transformContext())
        self.entered = entered_values(algorithm, parameters, context)
        self._values = study_values(self.entered, context, log.remarks, algorithm.unused_keys)
        self.settings = make_settings(self._values)
        layout, substations = (
            vector_source(self.entered[name], context) if name in self.entered else None
            for name in ("LAYOUT", "LAYOUT_SUBSTATIONS")
        )
        self._layout = layout or self.settings.start_layout
        self._layout_substations = substations or layout_substations(self._layout, context, self.gis)
        self.given_layouts = [
            (source, layout_substations(source, context, self.gis))
            for source in (
                vector_source(one, context) for one in several_layers(self.entered.get("LAYOUTS", []))
            )
        ]
        # Without a study, the first layout's settings are the run's, and each other layout has its own.
        others = [] if {"TURBINES", "STUDY"} & self.entered.keys() else self.given_layouts[1:]
        self._layouts_own_values = {
            source: study_values(self.entered | {"LAYOUT": source}, context, log.remarks)
            for source, _ in others
        }
        self._lasting_locks = self._find_lasting_locks()
        files = [source for source in self._sources() if isinstance(source, str) and os.path.isabs(source)]
        self._warnings = [line for file in files for line in passed_over(file, context)]

        layers = [
            name for name in algorithm.contents.values() if name != "crossings" or self.settings.crossings
        ]
        self.destinations = Destinations(algorithm, self.entered, context, layers)
        self._saved: dict[str, PreparedLayer | str] = {}
        if path := self.destinations.path_of("OUTPUT_STUDY"):
            text, copies = saved_study(self._values, path, self.gis, self._layout_substations)
            start = self.settings.start_layout
            if substations and start and not can_copy(start, substations):
                self._warnings.append(
                    f"{path.name} cannot name `LAYOUT_SUBSTATIONS`. To have them saved with it, "
                    "give them and the start layout as layers of the project."
                )
            self._saved = {"study": text} | {target.content: copy for target, copy in copies.items()}
            self.destinations.add(copies)
        self.destinations.check(self.input_files())
        if self.destinations.cables and (replaced := self.destinations.cables.replacement_warning()):
            log.say(replaced)

    def load(self) -> Loaded:
        """Read the study, and the layout that it is to evaluate or start from."""
        loaded = self.load_site()
        if self._layout:
            loaded = self.with_layout(loaded, self._layout, self._layout_substations)
        return replace(loaded, study=self.with_remarks(loaded.study))

    def load_site(self) -> Loaded:
        """Read the study without any layout."""
        self.log.progress(0, "Reading the inputs")
        loaded = self.load_case({})
        self.log.describe = partial(amount, loaded.study)
        self.destinations.check_crs(self.gis.system(loaded.plane.crs))
        return loaded

    def layout_sources(self) -> tuple[Any, Any]:
        """Return the given layout's cables and substations, as the core reads them."""
        return self._readable(self._layout), self._readable(self._layout_substations)

    def with_remarks(self, study: Study) -> Study:
        """Join the study's notes and warnings with the run's, so that the log and the report have all."""
        changed = [
            f"{source.name} is read with {', '.join(source.changes)}."
            for source in self._sources()
            if isinstance(source, ProjectLayer) and source.changes
        ]
        remarks = self.log.remarks
        remarks.notes = list(dict.fromkeys([*remarks.notes, *changed, *study.notes]))
        remarks.warnings = list(dict.fromkeys([*remarks.warnings, *self._warnings, *study.warnings]))
        return replace(study, notes=tuple(remarks.notes), warnings=tuple(remarks.warnings))

    def load_case(self, changes: Mapping[str, Any]) -> Loaded:
        """The study with some settings changed. None unsets one."""
        return self._load(self._values | dict(changes))

    def load_own_study(self, layout: Any) -> Loaded:
        """The study that a given layout was made with, but for what the parameters set."""
        return self._load(self._layouts_own_values[layout])

    def with_layout(self, loaded: Loaded, layout: Any, substations: Any) -> Loaded:
        return load_layout(self._readable(layout), loaded, self.gis, self._readable(substations))

    def write_layers(self, prepared_layers: Mapping[str, PreparedLayer], group: RunGroup) -> dict[str, str]:
        self.destinations.check(self.input_files())  # a file or a table may have appeared during the search
        return self.destinations.write(prepared_layers, group)

    def write_texts(self, texts: Mapping[str, Callable[[], str]]) -> dict[str, str]:
        """Write the texts that were asked for, and the study file."""
        asked = {content for name, content in self._algorithm.contents.items() if name in self.entered}
        made = {content: make() for content, make in texts.items() if content in asked}
        written = self.destinations.write(made | self._saved, None)
        self.log.done()
        return written

    def write_result(self, result: Result, loaded: Loaded, noun: str) -> dict[str, Any]:
        """Return the outputs that all runs with one layout share. `noun` names the group of layers."""
        plane = loaded.plane
        save = partial(self.save_plainly, result, plane, {})
        with rescuing(save, result, plane) as rescue:
            self.log.summary = result_text(result)
            self.log.remarks.warnings += result.warnings
            prepared_layers = self.prepared_layers(
                result, plane, self.destinations.layer_files, self.log.origin(), {}
            )
            written = self.write_layers(prepared_layers, self._group(result, noun))
            rescue.saved_in = self.destinations.cables.path if self.destinations.cables else None
            texts = {name: partial(list_csv, name, result, plane) for name in LISTS}
            written |= self.write_texts(texts | {"report": partial(result_html, result, plane)})
        if self._is_cancelled_task() and self.destinations.cables is None and not self.destinations.setups:
            self.log.remarks.warnings.append(save_elsewhere(save, result, plane))
        self.close()
        outputs = {
            **written,
            **{f"{term.name.upper()}_COST": float(getattr(result.cost, term.name)) for term in TERMS},
            "TOTAL_COST": float(result.cost.total),
            "CAPEX": float(result.cost.capex),
            "CURRENCY": result.study.settings.currency,
            "OBJECTIVE_VALUE": float(result.objective),
            "LENGTH_M": float(result.length_m),
            "CABLE_M": float(result.cable_m),
            "FEEDERS": int(result.feeders),
            "TIES": int(result.ties),
            "CROSSING_COUNT": int(result.crossings),
            "AEP_GWH": result.aep_gwh,
            "OUTAGE_GWH": float(result.outage_gwh),
            "AVAILABILITY": float(result.availability),
            "ARRAY_COST": float(result.cost.array),
            "SUBSTATION_COUNT": len(result.layout.substations_xy),
            "VALID": result.valid,
        }
        return outputs if result.converged is None else outputs | {"CONVERGED": bool(result.converged)}

    def prepared_layers(
        self, result: Result, plane: Plane, files: Mapping[str, str], origin: str, changes: Mapping[str, Any]
    ) -> dict[str, PreparedLayer]:
        """A result's layers, whose cables carry its settings and its figures.

        Args:
            files: The source of each layer that will be written to a file.
            origin: How the layout came about, for the panel's list.
            changes: The settings in which a comparison's case differs from the study.
        """
        settings = self._recorded(changes)
        for key, file in files.items():
            source = self._values.get(key)
            # Structures from another result's layer may be edited there again, or removed with it.
            if (
                key not in changes
                and isinstance(source, ProjectLayer)
                and source.properties.get(CONTENT) == key
            ):
                settings[key] = Input(source.name, file)
        prepared_layers = prepare_result(result, plane, self.gis.system(plane.crs), settings)
        warnings = [in_dialog_words(line, self._algorithm) for line in dict.fromkeys(result.warnings)]
        report = str(self.destinations.path_of("REPORT") or "")
        figures = replace(figures_of(result, plane, settings, warnings), origin=origin)
        is_case = self._algorithm.contents["OUTPUT"] == "comparison"
        figures = replace(figures, comparison=report) if is_case else replace(figures, report=report)
        return prepared_layers | {
            "cables": replace(prepared_layers["cables"], properties={FIGURES: figures.as_text()})
        }

    def save_plainly(self, result: Result, plane: Plane, changes: Mapping[str, Any], path: Path) -> None:
        """Write a new GeoPackage in as few steps as can be, after something else has failed."""
        crs = self.gis.system(plane.crs)
        write_package(prepare_result(result, plane, crs, self._recorded(changes), styled=False), path)

    def close(self) -> None:
        """End a run that has written its outputs."""
        if self._is_cancelled_task() and self.destinations.setups:
            load_after_cancel(self.destinations.setups, self.context)
        self.log.close()

    def _is_cancelled_task(self) -> bool:
        return self.log.cancelled() and QThread.currentThread() != QgsApplication.instance().thread()

    def _group(self, result: Result, noun: str) -> RunGroup:
        if origin := self.log.origin():  # the panel lists the cost, and follows it through edits
            return RunGroup("Layout", origin)
        # A file may be written again, so a cost would not stay true as its group's name.
        file = self.destinations.cables
        detail = file.path.name if file else amount(result.study, result.objective)
        return RunGroup(noun, detail if result.valid else f"not valid, {detail}")

    def _recorded(self, changes: Mapping[str, Any]) -> dict[str, Any]:
        settings = make_settings(self._values | self._lasting_locks | dict(changes))
        return {key: as_input(value) for key, value in given_values(settings).items()}

    def _find_lasting_locks(self) -> dict[str, Any]:
        """Cables that are selected in the start layout are locked for this run only.

        If the result recorded them, they could never be edited or mended. It records the study's locks.
        """
        start = self.settings.start_layout
        locks = self.settings.locked_cables
        if not (isinstance(start, ProjectLayer) and isinstance(locks, ProjectLayer)):
            return {}
        if locks.features is None or locks.layer_id != start.layer_id:
            return {}
        others = {name: value for name, value in self.entered.items() if name != "LOCKED_CABLES"}
        return {"locked_cables": study_values(others, self.context).get("locked_cables")}

    def _load(self, values: Mapping[str, Any]) -> Loaded:
        settings = make_settings(values)
        layers = {
            key: self._readable(getattr(settings, key))
            for key, setting in SETTINGS.items()
            if setting.kind in ("layer", "layers", "depth")
        }
        searches = self._algorithm.searches(self.entered)
        return load_study(replace(settings, **layers), self.gis, searches=searches)

    def _readable(self, source: Any) -> Any:
        """The core finds the coordinates in a table without geometry."""
        if isinstance(source, list | tuple):
            return tuple(map(self._readable, source))
        return self.gis.open_table(source) if isinstance(source, ProjectLayer) and source.is_table else source

    def _sources(self) -> list[Any]:
        sources = [self._layout, self._layout_substations, self.entered.get("STUDY")]
        for value in (*self._values.values(), *self.given_layouts):
            sources += value if isinstance(value, list | tuple) else [value]
        return sources

    def input_files(self) -> list[PathText]:
        files = [source.file if isinstance(source, ProjectLayer) else source for source in self._sources()]
        return [file for file in files if isinstance(file, str | Path)]
