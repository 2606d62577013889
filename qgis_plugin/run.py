"""The steps that every algorithm takes: read the parameters, check the outputs, load the study, write."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.control import Control
from core.intake.loading import Loaded, load_layout, load_study
from core.model.result import Result
from core.output.files import PathText
from core.output.layers import result_layers
from core.output.summary import result_text
from core.report.page import result_html
from core.settings import SETTINGS
from core.settings.checking import make_settings

from .destinations import Destinations
from .gis import QgisGis
from .inputs import entered_values, study_values
from .saved_study import can_copy, saved_study
from .sheets import Sheet, result_sheet
from .sources import ProjectLayer, layout_substations, passed_over, vector_source


class Run:
    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        self._feedback, self._stage = feedback, ""
        self._logged: set[str] = set()
        self.control = Control(self._progress, feedback.isCanceled)
        self.gis = QgisGis(context.transformContext())
        self.entered = entered_values(algorithm, parameters, context)
        self._values = study_values(self.entered, context)
        self.settings = make_settings(self._values)
        layout, substations = (
            vector_source(self.entered[name], context) if name in self.entered else None
            for name in ("LAYOUT", "LAYOUT_SUBSTATIONS")
        )
        self._layout = layout or self.settings.start_layout
        self._layout_substations = substations or layout_substations(self._layout, context, self.gis)
        files = [source for source in self._sources() if isinstance(source, str) and os.path.isabs(source)]
        self._warnings = [line for file in files for line in passed_over(file, context)]

        self._destinations = Destinations(algorithm, self.entered, context, algorithm.contents)
        self._destinations.add_beside_cables(algorithm.beside_cables)
        self._saved: dict[str, Sheet | str] = {}
        if path := self._destinations.path_of("OUTPUT_STUDY"):
            text, copies = saved_study(self._values, path, self.gis, self._layout_substations)
            if (
                substations
                and self.settings.start_layout
                and not can_copy(self.settings.start_layout, substations)
            ):
                self._warnings.append(
                    f"{path.name} cannot name LAYOUT_SUBSTATIONS. To have them saved with it, "
                    "give them and the start layout as layers of the project."
                )
            self._saved = {"study": text} | {target.content: copy for target, copy in copies.items()}
            self._destinations.add(copies)
        self._destinations.check(self._input_files())

    def load(self) -> Loaded:
        """The study, and the layout that it is to evaluate or start from. Logs every assumption."""
        self._progress(0, "Reading the inputs")
        layers = {
            key: self._readable(getattr(self.settings, key))
            for key, setting in SETTINGS.items()
            if setting.kind in ("layer", "layers")
        }
        loaded = load_study(replace(self.settings, **layers), self.gis)
        self._destinations.check_crs(self.gis.system(loaded.plane.crs))
        if self._layout:
            layout, substations = self._readable((self._layout, self._layout_substations))
            loaded = load_layout(layout, loaded, self.gis, substations)
        changed = [
            f"{source.name} is read with {', '.join(source.changes)}."
            for source in self._sources()
            if isinstance(source, ProjectLayer) and source.changes
        ]
        notes, warnings = (*changed, *loaded.study.notes), (*self._warnings, *loaded.study.warnings)
        study = replace(
            loaded.study, notes=tuple(dict.fromkeys(notes)), warnings=tuple(dict.fromkeys(warnings))
        )
        loaded = replace(loaded, study=study)
        for note in loaded.study.notes:
            self._feedback.pushInfo(note)
        self.warn(loaded.study.warnings)
        return loaded

    def warn(self, warnings: Iterable[str]) -> None:
        for warning in warnings:
            if warning not in self._logged:
                self._logged.add(warning)
                self._feedback.pushWarning(warning)

    def write(self, contents: dict[str, Sheet | str], summary: str) -> dict[str, Any]:
        written = self._destinations.write(contents | self._saved)
        self._feedback.pushConsoleInfo(summary)
        if self.control.cancelled():
            self.warn(["The outputs that are files are written, but QGIS loads no layer after Cancel."])
        self._feedback.setProgress(100)
        return written

    def write_result(self, result: Result, loaded: Loaded) -> dict[str, Any]:
        """Returns the outputs that `optimize` and `evaluate` share."""
        self.warn(result.warnings)
        crs = self.gis.system(loaded.plane.crs)
        contents: dict[str, Sheet | str] = {
            name: result_sheet(name, layer, result, crs)
            for name, layer in result_layers(result, loaded.plane).items()
        }
        if "REPORT" in self.entered:
            contents["report"] = result_html(result)
        return {
            **self.write(contents, result_text(result)),
            **{f"{term.upper()}_COST": float(value) for term, value in result.cost.as_dict().items()},
            "OBJECTIVE_VALUE": float(result.objective),
            "LENGTH_M": float(result.length_m),
            "FEEDERS": int(result.feeders),
            "AEP_GWH": result.aep_gwh,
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

    def _progress(self, share: float, stage: str) -> None:
        if stage != self._stage:  # QGIS logs each text
            self._stage = stage
            self._feedback.setProgressText(stage[:1].upper() + stage[1:])
        self._feedback.setProgress(100 * share)
