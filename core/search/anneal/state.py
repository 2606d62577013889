"""What the kernel works on."""

from typing import Annotated, Any, NamedTuple, TypeAlias

# Lists as plain Python, and arrays under numba, whose types `compiled.py` reads off these names.
Wholes: TypeAlias = Annotated[Any, int]
Reals: TypeAlias = Annotated[Any, float]

# Places in `totals`: by how much the tree breaks each rule, its cost, and the best legal cost so far.
OVERLOAD, SURPLUS, CLASHES, BRANCHES, MISFIT, OVERDRAW, JAMS, STRAIN, COST, BEST = range(10)
FIRST_LIMIT, BREACHES = BRANCHES, COST  # those from the first limit on are counted in `limits.py`
BREACHED_RULES = (
    "ampacity",
    "feeders",
    "crossing",
    "turbine_cables",
    "feeder_size",
    "substation_capacity",
    "spacing",
    "locked",
)


class Problem(NamedTuple):
    """A route costs `length * per_m[load] + fixed`. Lists by turbine or route begin at their `_start`."""

    turbines: int
    limited: bool  # whether any of the limits from `max_children` on can be broken
    bays: Wholes  # by node
    excess: Wholes  # by load
    per_m: Reals  # by load
    feeder_cost: Reals  # by the number of feeders
    length: Reals  # of cable, by route
    fixed: Reals  # by route
    arc_start: Wholes
    arc_node: Wholes  # where each route from a turbine leads
    arc_route: Wholes
    clash_start: Wholes
    clash: Wholes  # the routes that each conflicts with, in order
    max_children: Wholes  # by node
    misfit: Wholes  # by the turbines on a feeder: how many too many or too few
    max_power: Wholes  # by node, in kW
    gap_start: Wholes
    gap: Wholes  # the bottlenecks that each route passes
    gap_room: Wholes
    max_load: Wholes  # by route, where locked cables have types of their own; else empty


class State(NamedTuple):
    """The tree, by turbine unless noted. From `change` on come scratch spaces."""

    parent: Wholes
    route: Wholes
    load: Wholes
    size: Wholes  # the turbines that its cable carries
    power: Wholes  # by node: the rated kW that its cable carries, or that a substation takes
    children: Wholes  # by node
    hits: Wholes  # by route: the laid routes that it conflicts with
    gap_use: Wholes  # by bottleneck
    totals: Reals
    best_route: Wholes
    change: Wholes  # to each breach, by the exchange last tried
    place: Wholes
    path: Wholes
    turned: Reals
    freed: Reals


class Archive(NamedTuple):
    """Legal feeders that were passed through, in a hash table. The last three are scratch space."""

    token: Wholes  # a random number for each turbine; those of a feeder make its key
    slot_key: Wholes
    slot_cost: Reals
    slot_turbines: Wholes  # a row for each slot, padded with -1
    slot_routes: Wholes
    head: Wholes
    key: Wholes
    cost: Reals
