"""The data that the kernel works on."""

from typing import Annotated, Any, NamedTuple, TypeAlias

# Lists as plain Python, and arrays under numba, whose types `compiled.py` reads off these names.
Integers: TypeAlias = Annotated[Any, int]
Reals: TypeAlias = Annotated[Any, float]

# Places in `State.totals`. The first eight hold by how much the tree breaks a rule.
AMPACITY, FEEDERS, CONFLICTS = range(3)
TURBINE_CABLES, FEEDER_SIZE, SUBSTATION_CAPACITY, ROUTE_LIMITS, LOCKED_TYPE = range(3, 8)
COST, BEST = range(8, 10)  # the tree's cost, and the best legal cost so far
FIRST_RARE_RULE = TURBINE_CABLES  # from here on, violations are counted in `rare_rules.py`
RULE_COUNT = COST


class Problem(NamedTuple):
    """A route costs `length * per_m[load] + fixed`. A load is in whole units of current.

    Lists of lists are flat: the entries of turbine or route `k` begin at `..._start[k]`.
    """

    turbines: int
    has_rare_rules: bool  # whether any of the limits from `max_children` on can be broken
    bays: Integers  # by node
    excess: Integers  # by load: how much of it the largest cable cannot carry
    per_m: Reals  # by load
    feeder_cost: Reals  # by the number of feeders
    length: Reals  # of cable, by route
    fixed: Reals  # by route
    arc_start: Integers
    arc_node: Integers  # where each route from a turbine leads
    arc_route: Integers
    conflict_start: Integers
    conflict: Integers  # the routes that each conflicts with, in rising order
    max_children: Integers  # by node
    size_violation: Integers  # by the turbines on a feeder: how many too many or too few they are
    max_power: Integers  # by node, in kW
    limit_start: Integers
    limit: Integers  # the route limits that each route counts toward
    route_limit: Integers  # by route limit: how many of its routes may be used
    max_load: Integers  # by route, where locked cables have types of their own; else empty


class State(NamedTuple):
    """The tree, by turbine unless noted. The fields from `change` on are scratch space for one visit."""

    parent: Integers
    route: Integers
    load: Integers
    size: Integers  # the turbines that its cable carries
    power: Integers  # by node: the rated kW that its cable carries, or that a substation takes
    children: Integers  # by node
    conflict_count: Integers  # by route: the routes in the tree that it conflicts with
    limit_use: Integers  # by route limit
    totals: Reals
    best_route: Integers
    change: Integers  # by rule: what the exchange last tried would add to its violation
    place: Integers  # by node: its index in `path`, or -1
    path: Integers  # from the turbine that is visited to the first of its feeder
    part_change: Reals  # by cut: the change of cost within the part that is cut off
    cut_change: Reals  # by cut: the same for the whole tree, with penalties


class Archive(NamedTuple):
    """Legal feeders that were passed through, in a hash table. The last three fields are scratch space."""

    token: Integers  # a random number for each turbine; those of a feeder make its key
    slot_key: Integers
    slot_cost: Reals
    slot_turbines: Integers  # a row for each slot, padded with -1
    slot_routes: Integers
    head: Integers
    key: Integers
    cost: Reals
