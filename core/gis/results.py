"""What the Python functions return."""

import html
import logging
import os
from dataclasses import asdict
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd
import numpy as np
import pandas as pd

from ..errors import InputError
from ..formats.sources import PathText
from ..geometry.arrays import Floats
from ..model import comparison as core_comparison
from ..model import result as core_result
from ..model.costs.cost import Cost
from ..model.gradient import gradient_of
from ..output.files import check_output, write_whole
from ..output.layers import OutputLayer, result_layers
from ..output.lists import list_csv
from ..output.summary import comparison_json, comparison_records, comparison_text, result_json, result_text
from ..output.verdict import verdict_sentences
from ..projection.plane import Plane
from ..report.page import comparison_html, notebook_html, result_html
from .case_layouts import check_layouts_folder, write_layouts
from .load_flow import pandapower_net
from .plotting import plot_layout
from .windio.document import is_plant
from .windio.export import plant_text
from .windio.plant import Plant
from .writing import as_frame, check_format_holds, check_layers_output, write_result

if TYPE_CHECKING:
    from matplotlib.axes import Axes


class Result:
    """A layout with its price and its verdict. The layers are in the turbine layer's CRS.

    Attributes:
        valid: Whether every rule holds. Always true from `optimize` and `revise`.
        objective: The value of the study's objective.
        cost: The terms of the life-cycle cost, with `capex` and `total`, in `currency`. `cost.array` is the
            total without the substations and their export circuits.
        currency: The three-letter code of the currency that all costs are in.
        length_m: The routed length of all cables.
        cable_m: The cable that those routes need, with slack and ends.
        feeders: How many cables end at a substation.
        ties: How many cables are normally open.
        aep_gwh: The yearly yield after wakes, before electrical losses.
        outage_gwh: The yearly energy that is expected to be lost to faults.
        availability: The share of the yield that faults leave.
        converged: Whether the search did enough work to be trusted. It is None from `evaluate`.
        substation_counts: With `place_substations="auto"`, the best objective for each number of substations
            that was tried, or None for a number with no layout.
        lower_bound: What no layout can beat, if `bound=True` was given and one was proved.
        saving: How much lower the objective is than that of `start_layout`, if that keeps every rule.
        seconds: How long the run took.
        warnings: What you must know before using the layout.
        notes: How the inputs were read, and which defaults were taken.
    """

    def __init__(
        self, result: core_result.Result, plane: Plane, inputs: list[Path], plant: Plant | None = None
    ) -> None:
        self._result, self._plane, self._inputs, self._plant = result, plane, inputs, plant
        self.valid: bool = result.valid
        self.objective: float = float(result.objective)
        self.cost: Cost = result.cost
        self.currency: str = result.study.settings.currency
        self.length_m: float = result.length_m
        self.cable_m: float = result.cable_m
        self.feeders: int = result.feeders
        self.ties: int = result.ties
        self.aep_gwh: float = result.aep_gwh
        self.outage_gwh: float = result.outage_gwh
        self.availability: float = result.availability
        self.converged: bool | None = result.converged
        self.substation_counts: dict[int, float | None] = dict(result.substation_counts)
        self.lower_bound: float | None = result.lower_bound
        self.saving: float | None = (
            None if result.start_objective is None else result.start_objective - self.objective
        )
        self.seconds: float = result.seconds
        self.warnings: tuple[str, ...] = result.warnings
        self.notes: tuple[str, ...] = result.study.notes

    @cached_property
    def cables(self) -> gpd.GeoDataFrame:
        """A line for each cable, drawn toward its substation."""
        return self._frame("cables")

    @cached_property
    def substations(self) -> gpd.GeoDataFrame:
        """A point for each substation, fixed or placed."""
        return self._frame("substations")

    @cached_property
    def turbines(self) -> gpd.GeoDataFrame:
        """A point for each turbine, with its feeder and its yield."""
        return self._frame("turbines")

    @cached_property
    def crossings(self) -> gpd.GeoDataFrame:
        """A point wherever a cable crosses another owner's line, with the angle and the price."""
        return self._frame("crossings")

    @cached_property
    def violations(self) -> gpd.GeoDataFrame:
        """A point for each broken rule, with its figures."""
        return self._frame("violations")

    @cached_property
    def changes(self) -> gpd.GeoDataFrame:
        """From `revise`, a line for each earlier and each added cable, with its change and the reason."""
        return self._frame("changes")

    @cached_property
    def history(self) -> pd.DataFrame:
        """The best objective at each improvement of the search."""
        steps = [asdict(step) for step in self._result.history]
        return pd.DataFrame(steps, columns=["stage", "iteration", "seconds", "objective"])

    def save(self, path: PathText) -> None:
        """Write the layout as it was returned, in the format that the path's ending names.

        The layers go to .gpkg, .shp, .geojson or .csv, a drawing to .dxf or .kml, a windIO plant to .yaml.
        """
        path = Path(os.path.expanduser(path))
        if is_plant(path):
            check_output(path, self._inputs)
            text, warnings = plant_text(self._result, self._plane, self._plant)
            write_whole(path, text)
            for warning in warnings:
                logging.getLogger("windcable").warning(warning)
            return
        check_layers_output(path, self._inputs)
        check_format_holds(path, self._plane.crs)
        write_result(self._result, self._plane, path)

    def save_report(self, path: PathText) -> None:
        """Write the report, one HTML file."""
        write_whole(_checked(path, self._inputs), result_html(self._result, self._plane))

    def save_route_list(self, path: PathText) -> None:
        """Write each cable's points as CSV: event, latitude, longitude, KP, depth, bearing and type."""
        self._save_list("route_list", path)

    def save_schedule(self, path: PathText) -> None:
        """Write the cable schedule as CSV, a row for each cable."""
        self._save_list("schedule", path)

    def save_materials(self, path: PathText) -> None:
        """Write the bill of materials as CSV. Its costs add up to the capex."""
        self._save_list("materials", path)

    def plot(self, ax: "Axes | None" = None) -> "Axes":
        """Draw the layout in the CRS of its layers, and return the axes. It needs the extra `plot`.

        Args:
            ax: Matplotlib axes to draw on, which may hold your own layers. Without them, a figure is made.
        """
        return plot_layout(self._result, self._plane, ax)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return result_json(self._result)

    def to_pandapower(self) -> Any:
        """A pandapower network with the turbines at rated power. It needs the extra `pandapower`.

        `net.line` is in the order of `cables`, and `net.bus` in that of `turbines`, then `substations`.
        Each substation is an external grid at nominal voltage, and each tie has an open switch.
        """
        self._check_tree("to_pandapower")
        return pandapower_net(self._result, self._plane)

    def gradient(self, *, seabed_slope: bool = False) -> tuple[Floats, Floats]:
        """The objective's change for each metre that a structure moves east and north.

        The tree, the types, the bends, the crossings and the wakes are held, and no rule is looked at.

        Args:
            seabed_slope: Count the cable that an end gains on a sloping seabed. The objective takes a
                raster cell's depth, which a short move does not change.

        Returns:
            Two arrays, with a row for each of `turbines` and for each of `substations`. Their two columns
            are for a metre on the ground along the x and y of those layers.
        """
        self._check_tree("gradient")
        result, plane = self._result, self._plane
        nodes_xy = np.vstack([result.study.site.turbines_xy, result.layout.substations_xy])
        layer_xy = plane.to_crs(nodes_xy, plane.crs)
        step = 1e-6 if plane.gis.describe_crs(plane.crs).geographic else 0.1
        ahead, behind = (
            np.stack([plane.from_crs(layer_xy + move, plane.crs) for move in sign * step * np.eye(2)], axis=1)
            for sign in (1, -1)
        )
        axes = (ahead - behind) / np.linalg.norm(ahead - behind, axis=2, keepdims=True)
        slopes = np.einsum("nij,nj->ni", axes, gradient_of(result, seabed_slope))
        return slopes[: result.study.count], slopes[result.study.count :]

    def __repr__(self) -> str:
        return "\n".join([result_text(self._result), *(f"Warning: {line}" for line in self.warnings)])

    def _repr_html_(self) -> str:
        return notebook_html(self._result)

    @cached_property
    def _layers(self) -> dict[str, OutputLayer]:
        return result_layers(self._result, self._plane)

    def _check_tree(self, method: str) -> None:
        for found in self._result.violations:
            if found.rule in ("loose_end", "unconnected", "loop"):
                raise InputError(f"{method} needs a layout whose closed cables form a tree. {found.message}.")

    def _save_list(self, name: str, path: PathText) -> None:
        path = _checked(path, self._inputs)
        if not path.lower().endswith(".csv"):
            raise InputError(f"Cannot write {path}: the list is CSV. End its name in .csv.")
        write_whole(path, list_csv(name, self._result, self._plane))

    def _frame(self, name: str) -> gpd.GeoDataFrame:
        return as_frame(name, self._layers[name], self._plane.crs)


class Comparison:
    """Several cases on one farm.

    Attributes:
        table: A row for each, by name: best, mean and worst objective, run time and convergence, then the
            best layout's figures and cost terms, or the `failure` where there is none.
        best: The best `Result` of each that found a layout, by name.
        cheapest: The name of the valid case with the least objective, or None if no layout is valid.
        too_close: The names of the cases that another search might well make the cheapest.
        break_even: For each price or failure rate that can change the choice, the value at which the
            cheapest case and the next cost the same.
        seconds: How long the whole comparison took.
        warnings: What you must know before using the figures.
        notes: How the inputs were read, and which defaults were taken.
    """

    def __init__(
        self,
        comparison: core_comparison.Comparison,
        plane: Plane,
        inputs: list[Path],
        plant: Plant | None = None,
    ) -> None:
        self._comparison, self._inputs = comparison, inputs
        records = pd.DataFrame(comparison_records(comparison))
        self.table: pd.DataFrame = records.set_index("name").drop(columns=["unit", "currency"])
        self.best: dict[str, Result] = {
            row.name: Result(row.best_result, row.plane or plane, inputs, plant)
            for row in comparison.rows
            if row.best_result
        }
        ranking = comparison.ranking
        self.cheapest: str | None = ranking[0].name if ranking else None
        self.too_close: tuple[str, ...] = tuple(entry.row.name for entry in comparison.too_close)
        self.break_even: dict[str, float] = {
            found.key: found.value
            for row in ranking[1:2]
            for found in row.break_evens
            if found.value is not None
        }
        self.seconds: float = comparison.seconds
        self.warnings: tuple[str, ...] = comparison.warnings
        self.notes: tuple[str, ...] = comparison.study.notes

    def save_report(self, path: PathText) -> None:
        """Write the report, one HTML file."""
        write_whole(_checked(path, self._inputs), comparison_html(self._comparison))

    def save_layouts(self, folder: PathText) -> dict[str, Path]:
        """Write each case's best layout as a GeoPackage in this folder, and return the files by name."""
        folder = Path(os.path.expanduser(folder))
        rows = [row for row in self._comparison.rows if row.best_result]
        check_layouts_folder(folder, [row.file_stem for row in rows], self._inputs)
        return write_layouts(folder, rows)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        return comparison_json(self._comparison)

    def __repr__(self) -> str:
        return "\n".join([comparison_text(self._comparison), *(f"Warning: {line}" for line in self.warnings)])

    def _repr_html_(self) -> str:
        return f"<p>{html.escape(' '.join(verdict_sentences(self._comparison)))}</p>{self.table.to_html()}"


def _checked(path: PathText, inputs: list[Path]) -> str:
    check_output(full := os.path.expanduser(path), inputs)
    return full
