"""Where cables may run, and how near each other."""

from dataclasses import dataclass
from typing import Any

from .setting import Group

_exclusion = Group("site", "Exclusion zones")
_seabed = Group("site", "Seabed and crossings")
_spacing = Group("site", "Spacing")
_shape = Group("site", "Shape of routes")


@dataclass(frozen=True)
class SeabedKeys:
    exclusions: Any = _exclusion.key(
        "layers",
        "Exclusion zones",
        geometry="any",
        help="Cables keep out of these polygons, lines or points.",
    )
    exclusion_buffer_m: float = _exclusion.key(
        "number",
        "Exclusion buffer",
        default=0.0,
        unit="m",
        within=(0, 20000),
        help="Every exclusion feature is widened by this distance. Lines and points need a buffer.",
    )
    exclusion_buffer_field: str | None = _exclusion.key(
        "text",
        "Exclusion buffer field",
        help="The field that holds each feature's buffer in metres. Where it is filled, it replaces "
        "`exclusion_buffer_m`.",
    )

    cost_zones: Any = _seabed.key(
        "layers",
        "Cost zones",
        geometry="polygon",
        help="Inside these polygons, the laying price is multiplied by a factor.",
    )
    cost_factor: float | None = _seabed.key(
        "number",
        "Cost factor",
        within=(1, 1000),
        help="The factor on the laying price in cost zones that have none of their own.",
    )
    cost_factor_field: str | None = _seabed.key(
        "text",
        "Cost factor field",
        help="The field of the cost zones that holds their factors. Without it, the field `factor` is read.",
    )
    crossings: Any = _seabed.key(
        "layers",
        "Lines to cross",
        geometry="line",
        help="Pipelines and other owners' cables, which may be crossed at a price.",
    )
    crossing_price_field: str | None = _seabed.key(
        "text",
        "Crossing price field",
        help="The field that holds the price of crossing each line. Where it is filled, it replaces "
        "`crossing_price`.",
    )
    crossing_corridor_m: float = _seabed.key(
        "number",
        "Crossing corridor",
        default=50.0,
        unit="m",
        within=(1, 2000),
        help="A cable comes this near to one of the lines only to cross it.",
    )
    min_crossing_angle_deg: float = _seabed.key(
        "number",
        "Least crossing angle",
        default=45.0,
        unit="°",
        within=(10, 89),
        help="A cable crosses a line at this angle or a wider one.",
    )
    max_slope_deg: float | None = _seabed.key(
        "number",
        "Steepest slope",
        unit="°",
        within=(0.1, 89),
        is_limit=True,
        help="No cable runs over a cell of the depth raster that is steeper than this.",
    )

    spacing_depth_factor: float = _spacing.key(
        "number",
        "Cable spacing",
        default=2.0,
        unit="× depth",
        within=(0, 20),
        help="Cables stay this many water depths apart, so that one can be repaired without harm to another.",
    )
    high_water_m: float = _spacing.key(
        "number",
        "High water",
        default=0.0,
        unit="m",
        within=(0, 30),
        help="The spacing rule adds this height to every depth.",
    )
    max_spacing_m: float | None = _spacing.key(
        "number",
        "Greatest spacing",
        unit="m",
        within=(1, 20000),
        is_limit=True,
        help="In deep water, cables need never be further apart than this.",
    )
    approach_radius_m: float = _spacing.key(
        "number",
        "Approach radius",
        default=500.0,
        unit="m",
        within=(0, 10000),
        help="Within this distance of a structure that two cables both connect, they need no spacing.",
    )
    structure_clearance_m: float = _spacing.key(
        "number",
        "Structure clearance",
        default=50.0,
        unit="m",
        within=(0, 2000),
        help="A cable stays this far from the structures that it does not connect.",
    )

    min_turn_radius_m: float = _shape.key(
        "number",
        "Turning radius",
        default=0.0,
        unit="m",
        within=(0, 2000),
        is_neutral_by_default=True,
        help="Routes turn on arcs of at least this radius.",
    )
    lead_in_m: float = _shape.key(
        "number",
        "Lead-in",
        default=0.0,
        unit="m",
        within=(0, 2000),
        is_neutral_by_default=True,
        help="A route is straight for this length from each of its structures.",
    )
    min_entry_angle_deg: float = _shape.key(
        "number",
        "Least entry angle",
        default=0.0,
        unit="°",
        within=(0, 180),
        is_neutral_by_default=True,
        help="Any two cables leave a turbine at least this far apart.",
    )
    attachment_angle_deg: float = _shape.key(
        "number",
        "Angle from an attached line",
        default=30.0,
        unit="°",
        within=(1, 89),
        help="Near a structure, cables keep this angle from a mooring or another line that ends on it.",
    )
