"""The basis, what stands where, and how layers are read."""

from dataclasses import dataclass
from typing import Any

from .bases import BASES, PAPER
from .setting import Group

_study = Group("study", "Farm")
_farm = Group("site", "Farm")
_substations = Group("site", "Substations")
_reading = Group("site", "Reading the layers")
_drawn = Group("site", "Drawn cables")


@dataclass(frozen=True)
class StudyKeys:
    basis: str = _study.key(
        "choice",
        "Basis",
        default=PAPER,
        choices=tuple(BASES),
        help="A set of defaults. Choose `fixed-2026` or `floating-2026` for a farm of today. Without one, "
        "a study gets the paper's, `song-2022`, and a warning. Any key that is given overrides the basis.",
    )


@dataclass(frozen=True)
class SiteKeys:
    turbines: Any = _farm.key(
        "layer", "Turbines", geometry="point", help="The layer has one point for each turbine."
    )
    substations: Any = _farm.key(
        "layer",
        "Substations",
        geometry="point",
        help="The points of substations that are fixed. Without them, the search places one.",
    )
    boundary: Any = _farm.key(
        "layer",
        "Boundary",
        geometry="polygon",
        help="Cables and placed substations stay inside these polygons.",
    )
    depth: Any = _farm.key(
        "depth",
        "Water depth",
        unit="m",
        within=(0, 11000),
        help="One depth for the whole farm, or a raster. Without it, 20 m is assumed, or 200 m on a "
        "floating basis.",
    )

    place_substations: int | str | None = _substations.key(
        "integer",
        "Substations to place",
        within=(1, 50),
        allows_auto=True,
        help="How many substations the search places, in place of fixed ones. With `auto` it also chooses "
        "their number. That needs a `substation_price`, which the bases of 2026 supply to a study with a "
        "`landfall`.",
    )
    substation_area: Any = _substations.key(
        "layer",
        "Area for substations",
        geometry="polygon",
        help="Placed substations stand inside these polygons.",
    )
    substation_position: str = _substations.key(
        "choice",
        "Position of placed substations",
        default="optimized",
        choices=("optimized", "centre"),
        help="The search optimises each position. With `centre`, each stands at the centre of its turbines, "
        "or at the nearest legal spot (the paper's variant LA3).",
    )
    substation_clearance_m: float = _substations.key(
        "number",
        "Substation clearance",
        default=200.0,
        unit="m",
        within=(0, 10000),
        help="A placed substation stands at least this far from every turbine.",
    )
    landfall: Any = _substations.key(
        "layer",
        "Landfall",
        geometry="point",
        help="Points on the shore where the export cables land. On the bases of 2026, a landfall also brings "
        "prices for substations and export circuits.",
    )
    substation_ids: str | None = _substations.key(
        "text",
        "Substations among the turbines",
        help="The ids of the points in the turbine layer that are substations, separated by commas.",
    )
    capacity_field: str | None = _substations.key(
        "text",
        "Capacity field",
        help="The field of the substation layer that holds each one's capacity in MW. If the study names a "
        "basis, a field `capacity_mw` is read without this key.",
    )
    max_feeders_field: str | None = _substations.key(
        "text",
        "Feeder limit field",
        help="The field of the substation layer that holds each one's limit on feeders. If the study names "
        "a basis, a field `max_feeders` is read without this key.",
    )

    id_field: str | None = _reading.key(
        "text",
        "Id field",
        help="The field of the turbine layer that holds the names. Without it, the field is guessed.",
    )
    rating_field: str | None = _reading.key(
        "text",
        "Rating field",
        help="For a farm of mixed ratings, the field of the turbine layer that holds the rated power, in kW "
        "or MW.",
    )
    crs: str | None = _reading.key("text", "CRS of layers that have none", help="For example EPSG:25832.")
    boundary_tolerance_m: float = _reading.key(
        "number",
        "Boundary tolerance",
        default=25.0,
        unit="m",
        within=(0, 1000),
        help="A structure that is at most this far outside the boundary is accepted, with a warning.",
    )
    depth_sign: str = _reading.key(
        "choice",
        "Sign of the depth raster",
        default="auto",
        choices=("auto", "positive", "negative"),
        help="Choose `positive` if the raster holds depths, and `negative` if it holds elevations.",
    )
    depth_fallback_m: float | None = _reading.key(
        "number",
        "Depth where the raster has none",
        unit="m",
        within=(0, 11000),
        help="Without it, the raster's greatest depth in the farm is used.",
    )

    locked_cables: Any = _drawn.key(
        "layer",
        "Locked cables",
        geometry="line",
        help="These lines stay in the layout as they are drawn, and keep any type that they state.",
    )
    snap_tolerance_m: float = _drawn.key(
        "number",
        "Snap tolerance",
        default=25.0,
        unit="m",
        within=(0, 500),
        help="In a given layout, a line that comes this near a structure connects to it.",
    )
    cable_type_field: str | None = _drawn.key(
        "text",
        "Cable type field",
        help="The field of a given layout that holds the cable types. Without it, the field `cable_type` is "
        "read, and if there is none, the best types are chosen.",
    )
