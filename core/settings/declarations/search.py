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
        help="`hybrid` is windcable's own search. `issa` is the paper's, and the others are the swarms that "
        "the paper compares it with.",
    )
    seed: int = _search.key(
        "integer",
        "Seed",
        default=0,
        within=(0, 2**31 - 1),
        help="It starts the random numbers. Without a time limit, the same seed gives the same result.",
    )
    time_limit_s: float | None = _search.key(
        "number",
        "Time limit",
        unit="s",
        within=(0.1, 604800),
        help="The limit is for the whole run. Without it, the effort follows the farm's size.",
    )
    population: int = _search.key(
        "integer",
        "Population",
        default=200,
        within=(4, 5000),
        help="How many candidate layouts a swarm holds. `hybrid` does not use it.",
    )
    iterations: int = _search.key(
        "integer",
        "Iterations",
        default=2000,
        within=(1, 1000000),
        help="How many times a swarm moves. `hybrid` does not use it.",
    )
    ignore_losses: bool = _search.key(
        "flag",
        "Ignore losses",
        help="The search leaves out the losses and takes the smallest legal cables (the paper's variant "
        "LA2). The result is still priced in full.",
    )
    bound: bool = _search.key(
        "flag",
        "Prove a lower bound",
        help="The run also proves a value that no layout can beat. This needs fixed substations.",
    )
    start_layout: Any = _search.key(
        "layer",
        "Start from this layout",
        geometry="line",
        help="The search improves on this line layer, and the result states the saving.",
    )
    change_price: float | None = _search.key(
        "number",
        "Price of a changed route",
        unit="currency",
        within=(0, 1e12),
        help="A revision pays this for each earlier route that it does not keep. Without it, a revision "
        "changes as few routes as it can. With the objective `length`, it counts as metres.",
    )
