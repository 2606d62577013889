"""What is searched for, and how."""

from dataclasses import dataclass
from typing import Any

from .setting import Group

METHODS = ("hybrid", "issa", "issa-ri", "ssa", "pso", "ba", "apso", "iba")

_search = Group("search", "Search")


@dataclass(frozen=True)
class SearchKeys:
    objective: str = _search.key(
        "choice",
        "Objective",
        default="lifecycle",
        choices=("lifecycle", "capex", "length"),
        help="What the search minimises. `capex` is equipment, construction, export and substations.",
    )
    method: str = _search.key(
        "choice",
        "Method",
        default="hybrid",
        choices=METHODS,
        help="`issa` is the paper's; the other swarms are its rivals.",
    )
    seed: int = _search.key(
        "integer",
        "Seed",
        default=0,
        within=(0, 2**31 - 1),
        help="Without a time limit, a seed repeats its result.",
    )
    time_limit_s: float | None = _search.key(
        "number",
        "Time limit",
        unit="s",
        within=(0.1, 604800),
        help="For the whole run. Without it, effort follows the farm's size.",
    )
    population: int = _search.key("integer", "Population", default=200, within=(4, 5000), help="Of a swarm.")
    iterations: int = _search.key(
        "integer", "Iterations", default=2000, within=(1, 1000000), help="Of a swarm."
    )
    ignore_losses: bool = _search.key(
        "flag",
        "Ignore losses",
        help="Search without losses and take the smallest legal cables (variant LA2). The result is priced "
        "in full.",
    )
    bound: bool = _search.key(
        "flag",
        "Prove a lower bound",
        help="Also find a value that no layout can beat. Needs fixed substations.",
    )
    start_layout: Any = _search.key(
        "layer",
        "Start from this layout",
        geometry="line",
        help="A line layer to improve on. The saving is reported.",
    )
    change_price: float | None = _search.key(
        "number",
        "Price of a changed route",
        unit="currency",
        within=(0, 1e12),
        help="A revision pays this for each earlier route that it does not keep. Without it, a revision "
        "changes as few routes as it can. With the objective `length`, it counts as metres.",
    )
