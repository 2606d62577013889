"""The cables, the network's form, and its limits."""

from dataclasses import dataclass
from typing import Any

from .setting import Group

_cables = Group("electrical", "Cables")
_topology = Group("electrical", "Topology and limits")


@dataclass(frozen=True)
class ElectricalKeys:
    cables: Any = _cables.key(
        "table", "Cable catalogue", help="A preset or a table. Without it, that of the basis."
    )
    voltage_kv: float = _cables.key(
        "number", "Voltage", default=35.0, unit="kV", within=(1, 300), help="Between phases."
    )
    power_factor: float = _cables.key(
        "number", "Power factor", default=0.95, within=(0.5, 1), help="cos φ of the turbines."
    )
    ampacity_margin: float = _cables.key(
        "number",
        "Ampacity margin",
        default=1.0,
        within=(1, 3),
        help="The design current times this stays within the ampacity.",
    )
    size_for: str = _cables.key(
        "choice",
        "Size cables for",
        default="rated",
        choices=("rated", "mean"),
        help="`mean` repeats the paper; such cables overload in strong wind.",
    )
    max_voltage_drop: float = _cables.key(
        "number",
        "Voltage drop limit",
        default=0.05,
        unit="share",
        within=(0.0001, 1),
        help="From the substation to any turbine, at design current.",
    )
    fault_current_ka: float = _cables.key(
        "number", "Fault current", default=20.0, unit="kA", within=(0, 200), help="Sets the smallest section."
    )
    fault_seconds: float = _cables.key(
        "number", "Fault duration", default=0.25, unit="s", within=(0, 10), help="Sets the smallest section."
    )
    slack: float = _cables.key(
        "number",
        "Slack",
        default=0.0,
        unit="share",
        within=(0, 0.5),
        is_neutral_by_default=True,
        help="Cable beyond the route's length.",
    )
    end_allowance_m: float = _cables.key(
        "number",
        "Cable at each end",
        default=0.0,
        unit="m",
        within=(0, 5000),
        is_neutral_by_default=True,
        help="For the way into a structure.",
    )
    end_depth_factor: float = _cables.key(
        "number",
        "Cable at each end, by depth",
        default=0.0,
        unit="× depth",
        within=(0, 10),
        is_neutral_by_default=True,
        help="For the way up from the seabed.",
    )

    topology: str = _topology.key(
        "choice",
        "Topology",
        default="branched",
        choices=("branched", "radial", "ring"),
        help="`radial` lets at most one cable come into a turbine. `ring` ties strings in pairs at their "
        "ends.",
    )
    allow_ties: bool = _topology.key(
        "flag", "Allow ties", help="Lay normally open cables between turbines where they pay."
    )
    redundancy: float = _topology.key(
        "number",
        "Redundancy",
        default=0.0,
        unit="share",
        within=(0, 1),
        is_neutral_by_default=True,
        help="With a cable out and a tie closed, every cable carries this share of its new design current.",
    )
    max_feeders: int | str = _topology.key(
        "feeders",
        "Feeders at each substation",
        default="auto",
        within=(1, 2000),
        help="A number is a hard limit. On the bases of 2026, `auto` sets no limit. On the others it is 8, "
        "raised with a warning to the fewest for which a layout is found.",
    )
    max_cables_per_turbine: int | None = _topology.key(
        "integer",
        "Cables at a turbine",
        within=(1, 20),
        is_limit=True,
        help="The most that end at one, ties included.",
    )
    max_cable_types: int | None = _topology.key(
        "integer",
        "Cable types",
        within=(1, 100),
        is_limit=True,
        help="The most that are used. The search chooses among the catalogue's.",
    )
    min_turbines_per_feeder: int | None = _topology.key(
        "integer",
        "Fewest turbines on a feeder",
        within=(1, 2000),
        is_limit=True,
        help="With the most, it balances the feeders.",
    )
    max_turbines_per_feeder: int | None = _topology.key(
        "integer",
        "Most turbines on a feeder",
        within=(1, 2000),
        is_limit=True,
        help="Even where a cable could carry more.",
    )
    max_cable_length_m: float | None = _topology.key(
        "number",
        "Longest cable",
        unit="m",
        within=(100, 1000000),
        is_limit=True,
        help="With its slack and ends.",
    )
    substation_capacity_mw: float | None = _topology.key(
        "number",
        "Substation capacity",
        unit="MW",
        within=(1, 20000),
        is_limit=True,
        help="The most rated power at each.",
    )
    export_capacity_mw: float | None = _topology.key(
        "number",
        "Capacity of an export circuit",
        unit="MW",
        within=(1, 20000),
        is_limit=True,
        help="A substation pays for as many export circuits as its rated power needs. Without it, one is "
        "enough.",
    )
