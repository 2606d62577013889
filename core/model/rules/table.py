"""Every rule, once: its title, when it is in force, and what would lift it."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ..farm.study import Study


class Rule(NamedTuple):
    """`idle` gives the reason why the rule is not in force, or something false where it is.

    An `optional` rule is listed only where it is in force.
    """

    title: str
    remedy: str = ""
    idle: Callable[[Study], str | bool] = lambda study: False
    optional: bool = False


def _optional(title: str, remedy: str, in_force: Callable[[Study], object]) -> Rule:
    return Rule(title, remedy, lambda study: not in_force(study), optional=True)


_NONE_GIVEN, _FIXED = "None was given", "The substations are fixed"
_ROOM = (
    "The cables find no room beside each other. Raise approach_radius_m, lower spacing_depth_factor or "
    "structure_clearance_m, or widen the passages between the zones."
)
_ACROSS = "The cables find no room to cross. Lower crossing_corridor_m or min_crossing_angle_deg."
_BAYS = "The feeders are too few or too full. Raise max_feeders or voltage_kv, or add a larger cable."

RULES: dict[str, Rule] = {
    "unconnected": Rule("Every turbine connected"),
    "loop": Rule("No loops"),
    "loose_end": Rule("No loose ends"),
    "crossing": Rule("Cables do not cross", _ROOM),
    "spacing": Rule(
        "Cable spacing", _ROOM, lambda s: s.settings.spacing_depth_factor == 0 and "The spacing is set to 0"
    ),
    "clearance": Rule(
        "Structure clearance",
        _ROOM,
        lambda s: s.settings.structure_clearance_m == 0 and "The clearance is set to 0",
    ),
    "boundary": Rule("Boundary", _ROOM, lambda s: s.site.boundary is None and _NONE_GIVEN),
    "exclusion": Rule(
        "Exclusion zones",
        _ROOM,
        lambda s: (s.site.exclusions is None or s.site.exclusions.is_empty) and "None lie near the farm",
    ),
    "substation_clearance": Rule(
        "Substation clearance", idle=lambda s: not s.site.places_substations and _FIXED
    ),
    "substation_area": Rule(
        "Area for substations",
        idle=lambda s: (
            (s.site.substation_area is None and _NONE_GIVEN) if s.site.places_substations else _FIXED
        ),
    ),
    "feeders": Rule("Feeders", _BAYS, lambda s: not any(s.feeder_limits) and "No hard limit was set"),
    "ampacity": Rule("Ampacity", _BAYS),
    "voltage_drop": Rule(
        "Voltage drop",
        "The voltage drop is too high. Raise max_voltage_drop, max_feeders or voltage_kv, or add a "
        "larger cable.",
    ),
    "short_circuit": Rule("Short circuit"),
    "branching": Rule(
        "No branches",
        'Unbranched strings find no room. Raise max_feeders, or set topology = "branched".',
        lambda s: s.settings.topology != "radial" and "Branches are allowed",
    ),
    "ring": _optional(
        "Rings", "Raise max_feeders, or lower redundancy.", lambda s: s.settings.topology == "ring"
    ),
    "redundancy": _optional(
        "Redundancy",
        "Lower redundancy, raise max_feeders, or add a larger cable.",
        lambda s: s.may_tie and s.settings.redundancy,
    ),
    "turbine_cables": _optional(
        "Cables at a turbine",
        "Raise max_cables_per_turbine or max_feeders.",
        lambda s: s.settings.max_cables_per_turbine,
    ),
    "cable_types": _optional(
        "Number of cable types", "Raise max_cable_types.", lambda s: s.settings.max_cable_types
    ),
    "feeder_size": _optional(
        "Turbines on a feeder",
        "Lower min_turbines_per_feeder, or raise max_turbines_per_feeder or max_feeders.",
        lambda s: s.settings.min_turbines_per_feeder or s.settings.max_turbines_per_feeder,
    ),
    "cable_length": _optional(
        "Longest cable", "Raise max_cable_length_m.", lambda s: s.settings.max_cable_length_m
    ),
    "substation_capacity": _optional(
        "Substation capacity",
        "Raise substation_capacity_mw, or add a substation.",
        lambda s: np.isfinite(s.capacities_kw).any(),
    ),
    "locked": _optional("Locked cables", "Take some out of locked_cables.", lambda s: s.site.locked),
    "corridor": _optional("Corridors of others' lines", _ACROSS, lambda s: s.site.lines),
    "crossing_angle": _optional("Crossing angle", _ACROSS, lambda s: s.site.lines),
    "slope": _optional(
        "Slope", "Raise max_slope_deg, or smooth the depth raster.", lambda s: s.settings.max_slope_deg
    ),
}


def rules_in_force(study: Study) -> list[str]:
    return [name for name, rule in RULES.items() if not rule.idle(study)]
