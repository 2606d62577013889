"""The steps of a run, as scripts and the command line share them."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import geopandas as gpd
import pandas as pd

from ..control import Control
from ..errors import InputError
from ..formats.sources import path_beside, split_source
from ..intake.drawings.lock_rules import refuse_broken_locks
from ..intake.loading import Loaded, load_layout, load_study
from ..model.assess import assess
from ..model.comparison import Comparison
from ..model.farm.layout import Layout
from ..model.result import Result
from ..output.files import input_paths
from ..remarks import Remarks
from ..settings import SETTINGS
from ..settings.checking import make_settings
from ..settings.keys import find_setting
from ..settings.study_file import read_study_file
from . import results
from .backend.reading import ScriptGis
from .windio.document import files_of, is_plant
from .windio.plant import Plant

if TYPE_CHECKING:
    from ..comparing import Case
    from ..revision import Earlier


class Job:
    """`study` is a study file, a windIO plant or a turbine layer, and `overrides` are settings on top of it.

    `layout` is the one to evaluate or revise. Making a job checks the settings, and reads no layer yet.
    """

    def __init__(self, study: Any, overrides: Mapping[str, Any], layout: Any = None) -> None:
        _refuse_folder_of_studies(study)
        is_file = isinstance(study, str | os.PathLike) and os.fspath(study).lower().endswith(".toml")
        overrides = {find_setting(name).key: value for name, value in overrides.items()}
        self.plant = Plant(study, make_settings(overrides).crs) if is_plant(study) else None
        self._study = study
        self._overrides = overrides
        if self.plant:
            self.values = overrides | self.plant.study_values(overrides)
        else:
            self.values = read_study_file(Path(study).expanduser()) if is_file else {"turbines": study}
            self.values |= overrides
        self.settings = make_settings(self.values)
        self._layout = layout
        paths = [Path(study)] if is_file else []
        if self.plant:
            paths += files_of(split_source(study)[0].expanduser())
        self.inputs = [path.expanduser().absolute() for path in paths + input_paths(self.settings)]
        self.inputs += _layout_files(layout) + _layout_files(self.settings.start_layout)
        self._names: dict[int, str] = {}
        self._gis = ScriptGis(self._names)

    @cached_property
    def site(self) -> Loaded:
        """The study, without any layout."""
        sources = {
            key: self._source(key, getattr(self.settings, key))
            for key, setting in SETTINGS.items()
            if setting.is_source and key != "start_layout"
        }
        loaded = load_study(replace(self.settings, **sources), self._gis, searches=self._layout is None)
        return _told(loaded, self.plant.remarks) if self.plant else loaded

    def evaluate(self, control: Control) -> Result:
        loaded = self._with_layout("layout", self._layout)
        return replace(assess(loaded.study, cast(Layout, loaded.layout)), seconds=control.seconds())

    def optimize(self, control: Control) -> Result:
        from ..engine import optimize_study  # loads numba, which `evaluate` can do without

        start = self.settings.start_layout
        loaded = self.site if start is None else self._with_layout("start_layout", start)
        return optimize_study(loaded.study, loaded.layout, control)

    def earlier(self) -> "Earlier":
        """Read the layout to revise."""
        from ..revision import load_earlier

        source, loaded, substations = self._layout_parts("layout", self._layout)
        refuse_broken_locks(loaded.study)
        return load_earlier(source, loaded, self._gis, substations)

    def revise(self, earlier: "Earlier", control: Control) -> Result:
        from ..revision import revise_study

        return revise_study(earlier, control)

    def cases(
        self,
        methods: Sequence[str] | None,
        variants: bool,
        designs: bool | Sequence[str],
        vary: Mapping[str, Any] | None,
        layouts: Sequence[Any] | Mapping[str, Any] | None,
    ) -> "list[Case]":
        """Read the cases of a comparison. The files that they name are added to `inputs`."""
        from ..comparing import make_cases, names_of

        def read(changes: dict[str, Any]) -> Loaded:
            job = Job(self._study, self._overrides | changes)
            self.inputs += job.inputs
            return job.site

        if isinstance(layouts, str) or not isinstance(layouts, Sequence | Mapping | None):
            raise InputError("`layouts` takes a list of layouts, or a dict of them by name.")
        names = list(map(str, layouts)) if isinstance(layouts, Mapping) else names_of(layouts or ())
        drawn = {}
        sources = layouts.values() if isinstance(layouts, Mapping) else layouts or ()
        for name, source in zip(names, sources, strict=True):
            if name in drawn:
                raise InputError(f"The layout {name} is given twice. Keep one.")
            self.inputs += _layout_files(source)
            drawn[name] = self._with_layout(f"layouts[{name}]", source)
        return make_cases(
            self.site.study,
            plane=self.site.plane,
            methods=methods,
            variants=variants,
            designs=designs,
            vary=vary,
            read=read,
            layouts=drawn,
        )

    def compare(
        self, cases: "list[Case]", runs: int | None, control: Control, executor: Executor | None
    ) -> Comparison:
        from ..comparing import compare_cases

        return compare_cases(self.site.study, cases, runs, control, executor)

    def _with_layout(self, key: str, source: Any) -> Loaded:
        cables, loaded, substations = self._layout_parts(key, source)
        return load_layout(cables, loaded, self._gis, substations)

    def _layout_parts(self, key: str, source: Any) -> tuple[Any, Loaded, Any]:
        """Return a layout's line layer, the study with what was said on opening it, and any substations."""
        substations = None
        loaded = self.site
        if is_plant(source):
            is_study = self.plant and source == self._study
            plant = (
                self.plant
                if self.plant and is_study
                else Plant(source, self.settings.crs or loaded.plane.crs)
            )
            remarks = Remarks() if is_study else plant.remarks
            source, substations = plant.cables(remarks), plant.substations()
            loaded = _told(loaded, remarks)
        if isinstance(source, results.Result):
            source, substations = source.cables, source.substations
        return self._source(key, source), loaded, substations

    def _source(self, key: str, source: Any) -> Any:
        """As `intake` takes it: a DataFrame of coordinates becomes a table."""
        if key in SETTINGS and SETTINGS[key].kind == "layers":
            return tuple(self._source(f"{key}[{index}]", layer) for index, layer in enumerate(source))
        if isinstance(source, str | os.PathLike) and os.fspath(source).startswith("~"):
            return os.path.expanduser(source)
        if key == "locked_cables" and isinstance(source, results.Result):
            source = source.cables
        self._names[id(source)] = f"`{key}`"
        is_table = isinstance(source, pd.DataFrame) and not isinstance(source, gpd.GeoDataFrame)
        return self._gis.open_table(source) if is_table else source


def comparison_job(study: Any, overrides: Mapping[str, Any], vary: Any, layouts: Any) -> Job:
    """Return the job of a comparison. The study may lack what `vary` gives it, such as a price it needs."""
    from ..comparing import grid_points

    first_case = grid_points(vary)[0].changes
    try:
        return Job(study, overrides)
    except InputError:
        if not first_case or layouts is not None:  # given layouts are priced under the study as it is
            raise
    return Job(study, {find_setting(name).key: value for name, value in overrides.items()} | first_case)


def own_layout(study: Any, layout: Any, verb: str) -> Any:
    """A windIO plant brings a layout of its own."""
    if layout is None and not is_plant(study):
        raise InputError(f"There is no layout to {verb}. Give a line layer.")
    return study if layout is None else layout


def _layout_files(source: Any) -> list[Path]:
    """Return the files that reading a layout may open, so that no output is written over them."""
    if not isinstance(source, str | os.PathLike):
        return []
    cables = split_source(source)[0].expanduser().absolute()
    if is_plant(source):
        return [cables, *(path.absolute() for path in files_of(cables))]
    return [cables, path_beside(cables, "substations")] if cables.suffix else [cables]


def _told(loaded: Loaded, remarks: Remarks) -> Loaded:
    study = loaded.study
    told = replace(study, warnings=(*remarks.warnings, *study.warnings), notes=(*remarks.notes, *study.notes))
    return replace(loaded, study=told)


def _refuse_folder_of_studies(study: Any) -> None:
    """A folder of shapefiles is a layer, so a study file in it would be passed over without a word."""
    if isinstance(study, str | os.PathLike) and os.path.isdir(folder := os.path.expanduser(study)):
        for path in sorted(Path(folder).glob("*.toml")):
            raise InputError(f"{study} is a folder. Name its study file, as in {path}, or its turbine layer.")
