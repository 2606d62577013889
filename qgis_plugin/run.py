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
from core.model.result import Result
from core.output.layers import result_layers
from core.output.lists import LISTS, list_csv
from core.output.own_settings import given_values
from core.output.rescue import rescuing, save_elsewhere
from core.output.summary import result_text
from core.output.words import amount
from core.report.page import result_html
from core.settings import SETTINGS
from core.settings.checking import make_settings

from .arrival import RunGroup
from .destinations import Destinations
from .gis import QgisGis
from .inputs import StudyFileError, entered_values, study_values
from .layout_settings import as_input
from .log import Log, in_dialog_words
from .saved_study import can_copy, saved_study
from .sheets import Sheet, result_sheet
from .sources import ProjectLayer, layout_substations, passed_over, vector_source
from .writing import write_sheet


def carried_out(algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
    """The algorithm's results. An error that the user can act on reaches QGIS without a traceback."""
    log = Log(algorithm, feedback)
    try:
        return dict(algorithm.carry_out(Run(algorithm, parameters, context, log)))
    except StudyFileError as error:
        problem = str(error)
    except WindcableError as error:
        problem = in_dialog_words(str(error), algorithm)
    log.close()
    raise QgsProcessingException(problem)


class Run:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, log: Log) -> None:
        self._algorithm, self.log = algorithm, log
        self.control = Control(log.progress, log.stopped)
        self.gis = QgisGis(context.transformContext())
        self.entered = entered_values(algorithm, parameters, context)
        self._values = study_values(self.entered, context, log.remarks)
        self.settings = make_settings(self._values)
        layout, substations = (
            vector_source(self.entered[name], context) if name in self.entered else None
            for name in ("LAYOUT", "LAYOUT_SUBSTATIONS")
        )
        self._layout = layout or self.settings.start_layout
        self._layout_substations = substations or layout_substations(self._layout, context, self.gis)
        files = [source for source in self._sources() if isinstance(source, str) and os.path.isabs(source)]
        self._warnings = [line for file in files for line in passed_over(file, context)]

        layers = [
            name for name in algorithm.contents.values() if name != "crossings" or self.settings.crossings
        ]
        self._destinations = Destinations(algorithm, self.entered, context, layers)
        self._saved: dict[str, Sheet | str] = {}
        if path := self._destinations.path_of("OUTPUT_STUDY"):
            text, copies = saved_study(self._values, path, self.gis, self._layout_substations)
            start = self.settings.start_layout
            if substations and start and not can_copy(start, substations):
                self._warnings.append(
                    f"{path.name} cannot name `LAYOUT_SUBSTATIONS`. To have them saved with it, "
                    "give them and the start layout as layers of the project."
                )
            self._saved = {"study": text} | {target.content: copy for target, copy in copies.items()}
            self._destinations.add(copies)
        self._destinations.check(self._input_files())

    def load(self) -> Loaded:
        """The study, and the layout that it is to evaluate or start from."""
        self.log.progress(0, "Reading the inputs")
        layers = {
            key: self._readable(getattr(self.settings, key))
            for key, setting in SETTINGS.items()
            if setting.kind in ("layer", "layers")
        }
        loaded = load_study(replace(self.settings, **layers), self.gis, searches="LAYOUT" not in self.entered)
        self._destinations.check_crs(self.gis.system(loaded.plane.crs))
        if self._layout:
            layout, substations = self._readable((self._layout, self._layout_substations))
            loaded = load_layout(layout, loaded, self.gis, substations)
        changed = [
            f"{source.name} is read with {', '.join(source.changes)}."
            for source in self._sources()
            if isinstance(source, ProjectLayer) and source.changes
        ]
        remarks, study = self.log.remarks, loaded.study
        remarks.notes = list(dict.fromkeys([*remarks.notes, *changed, *study.notes]))
        remarks.warnings = list(dict.fromkeys([*remarks.warnings, *self._warnings, *study.warnings]))
        return replace(loaded, study=replace(study, notes=(*remarks.notes,), warnings=(*remarks.warnings,)))

    def write(
        self, sheets: Mapping[str, Sheet], texts: Mapping[str, Callable[[], str]], group: RunGroup
    ) -> dict[str, str]:
        """A text is made only if its output was asked for."""
        asked = {content for name, content in self._algorithm.contents.items() if name in self.entered}
        made = {content: make() for content, make in texts.items() if content in asked}
        written = self._destinations.write({**sheets, **made, **self._saved}, group)
        self.log.done()
        return written

    def write_result(self, result: Result, loaded: Loaded, noun: str) -> dict[str, Any]:
        """Returns the outputs that `optimize` and `evaluate` share. `noun` names the group of layers."""
        self.log.summary = result_text(result)
        self.log.remarks.warnings += result.warnings
        crs = self.gis.system(loaded.plane.crs)
        layers = result_layers(result, loaded.plane)
        sheets = {name: result_sheet(name, layer, result, crs) for name, layer in layers.items()}
        settings = {key: as_input(value) for key, value in given_values(self.settings).items()}
        sheets["cables"] = replace(sheets["cables"], settings=settings)
        texts = {name: partial(list_csv, name, result, loaded.plane) for name in LISTS}
        texts["report"] = partial(result_html, result)

        # A file may be written again, so a cost would not stay true as its group's name.
        file = self._destinations.cables
        detail = file.path.name if file else amount(result.study, result.objective)
        group = RunGroup(noun, detail if result.valid else f"not valid, {detail}")
        save = partial(_save, sheets)
        with rescuing(save):
            written = self.write(sheets, texts, group)
        if self.log.cancelled() and QThread.currentThread() != QgsApplication.instance().thread():
            # QGIS throws away the temporary layers of a cancelled task.
            kept = self._destinations.layer_files
            if file is None:
                self.log.remarks.warnings.append(save_elsewhere(lambda path: kept.update(save(path))))
            self.log.keep(kept, group)
        self.log.close()
        return {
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
            "VALID": result.valid,
        }

    def _readable(self, source: Any) -> Any:
        """The core finds the coordinates in a table without geometry."""
        if isinstance(source, list | tuple):
            return tuple(map(self._readable, source))
        return self.gis.open_table(source) if isinstance(source, ProjectLayer) and source.is_table else source

    def _sources(self) -> list[Any]:
        sources = [self._layout, self._layout_substations, self.entered.get("STUDY")]
        for value in self._values.values():
            sources += value if isinstance(value, list | tuple) else [value]
        return sources

    def _input_files(self) -> list[PathText]:
        files = [source.file if isinstance(source, ProjectLayer) else source for source in self._sources()]
        return [file for file in files if isinstance(file, str | Path)]


def _save(sheets: Mapping[str, Sheet], path: Path) -> dict[str, str]:
    """Into a new GeoPackage. Returns each layer's source."""
    names = [name for name, sheet in sheets.items() if sheet.features]
    for name in names:
        write_sheet(sheets[name], path, name, path.parent)
    return {name: f"{path}|layername={name}" for name in names}
