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
        "layers", "Exclusion zones", geometry="any", help="Polygons, lines or points that cables keep out of."
    )
    exclusion_buffer_m: float = _exclusion.key(
        "number",
        "Exclusion buffer",
        default=0.0,
        unit="m",
        within=(0, 20000),
        help="Widens every exclusion feature. Lines and points need a buffer.",
    )
    exclusion_buffer_field: str | None = _exclusion.key(
        "text",
        "Exclusion buffer field",
        help="A field of buffers in metres, used in place of the constant where it is filled.",
    )

    cost_zones: Any = _seabed.key(
        "layers", "Cost zones", geometry="polygon", help="Polygons in which laying costs more, by a factor."
    )
    cost_factor: float | None = _seabed.key(
        "number",
        "Cost factor",
        within=(1, 1000),
        help="Multiplies the laying price in cost zones that have no factor of their own.",
    )
    cost_factor_field: str | None = _seabed.key(
        "text", "Cost factor field", help="The cost zones' field of factors. Without it, `factor` is read."
    )
    crossings: Any = _seabed.key(
        "layers",
        "Lines to cross",
        geometry="line",
        help="Pipelines and others' cables, which may be crossed at a price.",
    )
    crossing_price_field: str | None = _seabed.key(
        "text",
        "Crossing price field",
        help="A field of each line's price, used in place of the constant where it is filled.",
    )
    crossing_corridor_m: float = _seabed.key(
        "number",
        "Crossing corridor",
        default=50.0,
        unit="m",
        within=(1, 2000),
        help="A cable comes this near a line only to cross it.",
    )
    min_crossing_angle_deg: float = _seabed.key(
        "number",
        "Least crossing angle",
        default=45.0,
        unit="°",
        within=(10, 89),
        help="A cable meets a line at this angle or more.",
    )
    max_slope_deg: float | None = _seabed.key(
        "number",
        "Steepest slope",
        unit="°",
        within=(0.1, 89),
        is_limit=True,
        help="No cable runs over a steeper cell of the depth raster.",
    )

    spacing_depth_factor: float = _spacing.key(
        "number",
        "Cable spacing",
        default=2.0,
        unit="× depth",
        within=(0, 20),
        help="Cables stay this many water depths apart.",
    )
    high_water_m: float = _spacing.key(
        "number",
        "High water",
        default=0.0,
        unit="m",
        within=(0, 30),
        help="Added to every depth for the spacing rule.",
    )
    max_spacing_m: float | None = _spacing.key(
        "number",
        "Greatest spacing",
        unit="m",
        within=(1, 20000),
        is_limit=True,
        help="Caps the spacing in deep water.",
    )
    approach_radius_m: float = _spacing.key(
        "number",
        "Approach radius",
        default=500.0,
        unit="m",
        within=(0, 10000),
        help="Cables need no spacing this near a structure that both connect.",
    )
    structure_clearance_m: float = _spacing.key(
        "number",
        "Structure clearance",
        default=50.0,
        unit="m",
        within=(0, 2000),
        help="A cable stays this far from structures that it does not connect.",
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
