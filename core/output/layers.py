"""A result as layers, for any front end to write."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import shapely

from ..geometry.arrays import Floats
from ..model.costs.cost import HOURS_PER_YEAR
from ..model.result import Result
from ..model.revision import Change, RevisedResult
from ..projection.plane import Plane
from .substations import substations_of


@dataclass(frozen=True)
class Field:
    """`name` fits a shapefile. `alias` may hold `{currency}`, which `label` fills."""

    name: str
    type: type[str] | type[int] | type[float]
    alias: str

    def label(self, currency: str) -> str:
        return self.alias.replace("{currency}", currency)


@dataclass(frozen=True, eq=False)
class OutputLayer:
    """Each row has a value, or None, for each of `FIELDS[name]`, in that order."""

    kind: Literal["Point", "LineString"]
    geometries: list[Any]
    rows: list[tuple[Any, ...]]


FIELDS: dict[str, tuple[Field, ...]] = {
    "cables": (
        Field("from_id", str, "From"),
        Field("to_id", str, "To"),
        Field("feeder", int, "Feeder"),
        Field("cable_type", str, "Cable type"),
        Field("section", float, "Section (mm²)"),
        Field("length_m", float, "Route length (m)"),
        Field("turbines", int, "Turbines carried"),
        Field("current_a", float, "Design current (A)"),
        Field("load_pct", float, "Loading (%)"),
        Field("drop_pct", float, "Voltage drop from the substation (%)"),
        Field("loss_mwh", float, "Losses (MWh/year)"),
        Field("capex", float, "Capital cost ({currency})"),
        Field("lifecycle", float, "Life-cycle cost ({currency})"),
        Field("cable_m", float, "Cable length (m)"),
        Field("open", int, "Normally open tie (1) or closed (0)"),
        Field("outage_mwh", float, "Lost when it fails (MWh/year, expected)"),
        Field("saves", float, "A tie's saving in faults ({currency})"),
        Field("zone_m", float, "Route in cost zones (m)"),
    ),
    "substations": (
        Field("id", str, "Substation"),
        Field("placed", int, "Placed by the search (1) or fixed (0)"),
        Field("feeders", int, "Feeders"),
        Field("turbines", int, "Turbines"),
        Field("rated_mw", float, "Connected power (MW)"),
        Field("circuits", int, "Export circuits"),
        Field("shore_m", float, "Straight way to the landfall (m)"),
        Field("platform", float, "Cost of the platform ({currency})"),
        Field("export", float, "Cost of the export circuits ({currency})"),
    ),
    "turbines": (
        Field("id", str, "Turbine"),
        Field("substation", str, "Substation"),
        Field("feeder", int, "Feeder"),
        Field("rated_mw", float, "Rated power (MW)"),
        Field("aep_gwh", float, "Yield after wakes (GWh/year)"),
        Field("wake_pct", float, "Wake loss (%)"),
        Field("drop_pct", float, "Voltage drop from the substation (%)"),
    ),
    "crossings": (
        Field("cable", str, "Cable"),
        Field("from_id", str, "From"),
        Field("to_id", str, "To"),
        Field("line", str, "Line crossed"),
        Field("angle_deg", float, "Angle (°)"),
        Field("price", float, "Price ({currency})"),
    ),
    "violations": (
        Field("rule", str, "Rule"),
        Field("message", str, "What is wrong"),
        Field("value", float, "Value"),
        Field("limit", float, "Limit"),
        Field("unit", str, "Unit"),
    ),
    "changes": (
        Field("change", str, "Change"),
        Field("from_id", str, "From"),
        Field("to_id", str, "To"),
        Field("reason", str, "Reason"),
        Field("feeder", int, "Feeder"),
        Field("old_type", str, "Earlier cable type"),
        Field("cable_type", str, "Cable type"),
        Field("old_m", float, "Earlier route length (m)"),
        Field("length_m", float, "Route length (m)"),
        Field("survey_m", float, "New route to survey (m)"),
    ),
}


def result_layers(result: Result, plane: Plane) -> dict[str, OutputLayer]:
    """Return the layers of `FIELDS`, in `plane.crs`."""
    study = result.study
    cables = result.cables
    site = study.site
    production = study.production
    paths = [cable.path_xy for cable in cables]
    places = np.array([finding.xy for finding in result.violations]).reshape(-1, 2)
    crossed = [(cable, crossing) for cable in cables for crossing in cable.crossings]
    crossed_xy = np.array([crossing.xy for _, crossing in crossed]).reshape(-1, 2)
    parts = [*paths, result.layout.substations_xy, site.turbines_xy, crossed_xy, places]
    *paths, substations_xy, turbines_xy, crossed_xy, places = np.split(
        plane.to_layer(np.vstack(parts)), np.cumsum([len(part) for part in parts[:-1]])
    )

    # Cables come feeder by feeder, each feeder's head first.
    home = {cable.feeder: cable.to_id for cable in reversed(cables) if cable.feeder}
    outgoing = {
        route.source: cable for route, cable in zip(result.layout.cables, cables, strict=True) if cable.feeder
    }
    turbine_rows = []
    for node, name in enumerate(site.turbine_ids):
        cable = outgoing.get(node)
        mean_kw = production.mean_kw[node]
        free_kw = production.unwaked_kw[node]
        turbine_rows.append(
            (
                name,
                home[cable.feeder] if cable else None,
                cable.feeder if cable else None,
                float(study.rated_kw[node]) / 1000,
                round(float(mean_kw) * HOURS_PER_YEAR / 1e6, 4),
                round(max(100 * float(1 - mean_kw / free_kw), 0.0), 2) if free_kw else 0.0,
                round(cable.drop_pct, 3) if cable else None,
            )
        )
    substation_rows = [
        (
            substation.id,
            int(site.places_substations),
            substation.feeders,
            substation.turbines,
            substation.rated_mw,
            substation.export_circuits,
            substation.landfall_m and round(substation.landfall_m, 2),
            round(substation.cost.substations, 2),
            round(substation.cost.export, 2),
        )
        for substation in substations_of(result)
    ]
    cable_rows = [
        (
            c.from_id or None,
            c.to_id or None,
            c.feeder,
            c.kind.name,
            float(c.kind.section_mm2),
            round(c.length_m, 2),
            c.turbines,
            round(c.current_a, 2),
            round(c.load_pct, 2),
            round(float(c.drop_pct), 3),
            round(float(c.loss_mwh), 3),
            round(float(c.cost.capex), 2),
            round(float(c.cost.total), 2),
            round(c.cable_m, 2),
            int(c.open),
            round(float(c.outage_mwh), 3),
            round(float(c.saves), 2),
            round(c.zone_m, 2),
        )
        for c in cables
    ]
    crossing_rows = [
        (
            c.name,
            c.from_id or None,
            c.to_id or None,
            at.line,
            round(at.angle_deg, 2),
            round(at.price, 2),
        )
        for c, at in crossed
    ]
    violation_rows = [(v.rule, v.message, v.value, v.limit, v.unit) for v in result.violations]
    return {
        "cables": OutputLayer("LineString", [shapely.LineString(path) for path in paths], cable_rows),
        "substations": OutputLayer("Point", list(map(shapely.Point, substations_xy)), substation_rows),
        "turbines": OutputLayer("Point", list(map(shapely.Point, turbines_xy)), turbine_rows),
        "crossings": OutputLayer("Point", list(map(shapely.Point, crossed_xy)), crossing_rows),
        "violations": OutputLayer("Point", list(map(shapely.Point, places)), violation_rows),
        "changes": _changes_layer(result.changes if isinstance(result, RevisedResult) else (), plane),
    }


def _changes_layer(changes: Sequence[Change], plane: Plane) -> OutputLayer:
    """Each cable is drawn on its revised route, or on its earlier one if it was removed."""

    def length_m(path_xy: Floats | None) -> float | None:
        return None if path_xy is None else round(shapely.LineString(path_xy).length, 2)

    rows = [
        (
            *(c.kind, c.from_id, c.to_id, c.reason or None, c.feeder, c.old_type, c.new_type),
            *(length_m(c.old_xy), length_m(c.new_xy), round(c.survey_m, 2)),
        )
        for c in changes
    ]
    lines = [shapely.LineString(change.path_xy) for change in changes]
    return OutputLayer("LineString", list(shapely.transform(lines, plane.to_layer)) if lines else [], rows)
