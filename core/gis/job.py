"""The steps of a run, as scripts and the command line share them."""

import os
from collections.abc import Mapping, Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any, cast

import geopandas as gpd
import pandas as pd

from ..control import Control
from ..errors import InputError
from ..formats.sources import path_beside, split_source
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
from .reading import ScriptGis
from .windio.document import files_of, is_plant
from .windio.plant import Plant


class Job:
    """`study` is a study file, a windIO plant or a turbine layer, and `overrides` are settings on top of it.

    `layout` is the one to evaluate. Making a job checks the settings; no layer is read until it is needed.
    """

    def __init__(self, study: Any, overrides: Mapping[str, Any], layout: Any = None) -> None:
        is_file = isinstance(study, str | os.PathLike) and os.fspath(study).lower().endswith(".toml")
        overrides = {find_setting(name).key: value for name, value in overrides.items()}
        self.plant = Plant(study, make_settings(overrides).crs) if is_plant(study) else None
        self._study = study
        if self.plant:
            self.values = overrides | self.plant.study_values(overrides)
        else:
            self.values = read_study_file(Path(study).expanduser()) if is_file else {"turbines": study}
            self.values |= overrides
        self.settings = make_settings(self.values)
        self._layout = layout
        others = [study, layout] if is_file else [layout]
        paths = [split_source(other)[0] for other in others if isinstance(other, str | os.PathLike)]
        for drawn in (layout, self.settings.start_layout):
            if isinstance(drawn, str | os.PathLike) and (cables := split_source(drawn)[0]).suffix:
                paths.append(path_beside(cables, "substations"))
        for source in filter(is_plant, (study, layout, self.settings.start_layout)):
            paths += files_of(split_source(source)[0].expanduser())
        self.inputs = [path.expanduser().absolute() for path in paths + input_paths(self.settings)]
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

    def compare(
        self,
        methods: Sequence[str] | None,
        variants: bool,
        runs: int | None,
        control: Control,
        executor: Executor | None,
        designs: bool | Sequence[str],
    ) -> Comparison:
        from ..comparing import DEFAULT_RUNS, compare_study

        runs = DEFAULT_RUNS if runs is None else runs
        return compare_study(self.site.study, methods, variants, runs, control, executor, designs)

    def _with_layout(self, key: str, source: Any) -> Loaded:
        substations, loaded = None, self.site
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
        return load_layout(self._source(key, source), loaded, self._gis, substations)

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


def own_layout(study: Any, layout: Any) -> Any:
    """A windIO plant brings a layout to evaluate."""
    if layout is None and not is_plant(study):
        raise InputError("There is no layout to evaluate. Give a line layer.")
    return study if layout is None else layout


def _told(loaded: Loaded, remarks: Remarks) -> Loaded:
    study = loaded.study
    told = replace(study, warnings=(*remarks.warnings, *study.warnings), notes=(*remarks.notes, *study.notes))
    return replace(loaded, study=told)
