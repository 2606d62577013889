"""Every rule, once: its title, when it is in force, and what would lift it."""

from collections.abc import Callable
from typing import NamedTuple

from .study import Study


class Rule(NamedTuple):
    """`idle` gives the reason why the rule is not in force, or something false where it is.

    An `optional` rule is listed only where it is in force.
    """

    title: str
    remedy: str = ""
    idle: Callable[[Study], str | bool] = lambda study: False
    optional: bool = False


_NONE_GIVEN, _FIXED = "None was given", "The substations are fixed"
_ROOM = (
    "The cables find no room beside each other. Raise approach_radius_m, lower spacing_depth_factor or "
    "structure_clearance_m, or widen the passages between the zones."
)
_BAYS = "The feeders are too few or too full. Raise max_feeders or voltage_kv, or add a larger cable."

RULES: dict[str, Rule] = {
    "unconnected": Rule("Every turbine connected"),
    "loop": Rule("No loops"),
    "loose_end": Rule("No loose ends"),
    "crossing": Rule("No crossings", _ROOM),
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
    "feeders": Rule("Feeders", _BAYS, lambda s: s.settings.max_feeders == "auto" and "No hard limit was set"),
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
}


def rules_in_force(study: Study) -> list[str]:
    return [name for name, rule in RULES.items() if not rule.idle(study)]
