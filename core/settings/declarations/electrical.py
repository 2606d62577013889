"""The cables, the network's form, and its limits."""

from dataclasses import dataclass
from typing import Any

from .setting import Group

_cables = Group("electrical", "Cables")
_topology = Group("electrical", "Topology and limits")


@dataclass(frozen=True)
class ElectricalKeys:
    cables: Any = _cables.key(
        "table",
        "Cable catalogue",
        help="The cable types to choose from, as a preset or a table. Without it, the basis supplies them.",
    )
    voltage_kv: float = _cables.key(
        "number",
        "Voltage",
        default=35.0,
        unit="kV",
        within=(1, 300),
        help="The array's voltage between phases. On the bases of 2026, it also picks the catalogue.",
    )
    power_factor: float = _cables.key(
        "number",
        "Power factor",
        default=0.95,
        within=(0.5, 1),
        help="The cos φ at which the turbines deliver.",
    )
    ampacity_margin: float = _cables.key(
        "number",
        "Ampacity margin",
        default=1.0,
        within=(1, 3),
        help="A cable's design current, multiplied by this, must stay within its ampacity.",
    )
    size_for: str = _cables.key(
        "choice",
        "Size cables for",
        default="rated",
        choices=("rated", "mean"),
        help="Cables are sized for the turbines' rated power. `mean` sizes them for mean output, as the "
        "paper does, and such cables overload in strong wind.",
    )
    max_voltage_drop: float = _cables.key(
        "number",
        "Voltage drop limit",
        default=0.05,
        unit="share",
        within=(0.0001, 1),
        help="The greatest drop from the substation to any turbine, at design current.",
    )
    fault_current_ka: float = _cables.key(
        "number",
        "Fault current",
        default=20.0,
        unit="kA",
        within=(0, 200),
        help="Every conductor must withstand a short circuit of this current, which sets the smallest "
        "section.",
    )
    fault_seconds: float = _cables.key(
        "number",
        "Fault duration",
        default=0.25,
        unit="s",
        within=(0, 10),
        help="How long a short circuit lasts. A longer one needs a larger section.",
    )
    slack: float = _cables.key(
        "number",
        "Slack",
        default=0.0,
        unit="share",
        within=(0, 0.5),
        is_neutral_by_default=True,
        help="The share by which a cable is longer than its route.",
    )
    end_allowance_m: float = _cables.key(
        "number",
        "Cable at each end",
        default=0.0,
        unit="m",
        within=(0, 5000),
        is_neutral_by_default=True,
        help="The extra cable that each end needs for its way into a structure.",
    )
    end_depth_factor: float = _cables.key(
        "number",
        "Cable at each end, by depth",
        default=0.0,
        unit="× depth",
        within=(0, 10),
        is_neutral_by_default=True,
        help="The extra cable that each end needs for its way up from the seabed.",
    )

    topology: str = _topology.key(
        "choice",
        "Topology",
        default="branched",
        choices=("branched", "radial", "ring"),
        help="In a `branched` layout, several cables may come into a turbine. In a `radial` one, at most "
        "one does. `ring` joins radial strings in pairs, by a normally open cable between their far "
        "ends.",
    )
    allow_ties: bool = _topology.key(
        "flag",
        "Allow ties",
        help="The search lays normally open cables between turbines where they pay for themselves.",
    )
    redundancy: float = _topology.key(
        "number",
        "Redundancy",
        default=0.0,
        unit="share",
        within=(0, 1),
        is_neutral_by_default=True,
        help="When a cable is out and a tie is closed to bridge it, every cable must be able to carry this "
        "share of its new design current.",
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
        help="At most this many cables end at one turbine, ties included.",
    )
    max_cable_types: int | None = _topology.key(
        "integer",
        "Cable types",
        within=(1, 100),
        is_limit=True,
        help="At most this many types are used. The search chooses which of the catalogue's.",
    )
    min_turbines_per_feeder: int | None = _topology.key(
        "integer",
        "Fewest turbines on a feeder",
        within=(1, 2000),
        is_limit=True,
        help="Every feeder has at least this many turbines. With `max_turbines_per_feeder`, it balances the "
        "feeders.",
    )
    max_turbines_per_feeder: int | None = _topology.key(
        "integer",
        "Most turbines on a feeder",
        within=(1, 2000),
        is_limit=True,
        help="No feeder has more turbines than this, even where its cable could carry more.",
    )
    max_cable_length_m: float | None = _topology.key(
        "number",
        "Longest cable",
        unit="m",
        within=(100, 1000000),
        is_limit=True,
        help="No cable is longer than this, with its slack and ends.",
    )
    substation_capacity_mw: float | None = _topology.key(
        "number",
        "Substation capacity",
        unit="MW",
        within=(1, 20000),
        is_limit=True,
        help="No substation collects more rated power than this.",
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
