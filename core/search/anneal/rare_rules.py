"""The kernel's rarer rules. They are only asked about an exchange that would otherwise be made.

An exchange cuts the cable of `path[cut]`, and joins `path[0]` to `target` by the route `new`. The climb from
the target ends at `meet`, on the path or at a substation. `home` is the path's own substation.
"""

from .state import (
    FEEDER_SIZE,
    FIRST_RARE_RULE,
    LOCKED_TYPE,
    ROUTE_LIMITS,
    RULE_COUNT,
    SUBSTATION_CAPACITY,
    TURBINE_CABLES,
    Problem,
    Reals,
    State,
)


def limits_change(
    problem: Problem, tree: State, penalties: Reals, cut: int, target: int, new: int, meet: int, home: int
) -> float:
    """Leave in `tree.change` what an exchange adds to each violation, and return the penalty for that."""
    count = problem.turbines
    parent = tree.parent
    children = tree.children
    change = tree.change
    turbine = tree.path[0]
    node = tree.path[cut]
    most = problem.max_children
    above = parent[node]
    old = tree.route[node]

    branches = 0
    if above != target:
        branches += int(children[target] >= most[target]) - int(children[above] > most[above])
    if cut:
        branches += int(children[turbine] >= most[turbine]) - int(children[node] > most[node])
    change[TURBINE_CABLES] = branches

    change[FEEDER_SIZE] = change[SUBSTATION_CAPACITY] = 0
    if meet >= count:
        size_violation = problem.size_violation
        moved = tree.size[node]
        own = _feeder_size(tree, node, count)
        theirs = _feeder_size(tree, target, count)
        change[FEEDER_SIZE] = (
            size_violation[own - moved]
            - size_violation[own]
            + size_violation[theirs + moved]
            - size_violation[theirs]
        )
        if meet != home:
            gained = added_excess(tree.power[meet] - problem.max_power[meet], tree.power[node])
            change[SUBSTATION_CAPACITY] = gained + added_excess(
                tree.power[home] - problem.max_power[home], -tree.power[node]
            )

    excess = 0
    use = tree.limit_use
    room = problem.route_limit
    left = problem.limit[problem.limit_start[old] : problem.limit_start[old + 1]]
    for limit in left:
        excess -= int(use[limit] > room[limit])
        use[limit] -= 1
    for limit in problem.limit[problem.limit_start[new] : problem.limit_start[new + 1]]:
        excess += int(use[limit] >= room[limit])
    for limit in left:
        use[limit] += 1
    change[ROUTE_LIMITS] = excess
    change[LOCKED_TYPE] = (
        _locked_type_change(problem, tree, cut, target, new, meet) if len(problem.max_load) else 0
    )

    total = 0.0
    for rule in range(FIRST_RARE_RULE, RULE_COUNT):
        total += penalties[rule] * change[rule]
    return total


def _feeder_size(tree: State, node: int, count: int) -> int:
    size = 0
    while node < count:
        size = tree.size[node]
        node = tree.parent[node]
    return size


def added_excess(excess: int, change: int) -> int:
    """Return by how much a violation grows.

    Args:
        excess: What is used of a limit less that limit, which is negative while there is room.
        change: What a move adds to the use, or frees if it is negative.
    """
    return max(excess + change, 0) - max(excess, 0)


def _locked_type_change(problem: Problem, tree: State, cut: int, target: int, new: int, meet: int) -> int:
    load = tree.load
    route = tree.route
    most = problem.max_load
    node = tree.path[cut]
    moved = load[node]
    excess = max(moved - most[new], 0) - max(moved - most[route[node]], 0)
    for step in range(cut):
        other = tree.path[step]
        excess += added_excess(load[other] - most[route[other]], moved - 2 * load[other])
    for other, more in ((tree.parent[node], -moved), (target, moved)):
        while other < problem.turbines and other != meet:
            excess += added_excess(load[other] - most[route[other]], more)
            other = tree.parent[other]
    return excess


def book_exchange(
    problem: Problem, tree: State, cut: int, target: int, new: int, meet: int, home: int
) -> None:
    """Book the exchange that was last tried, before the tree itself changes."""
    node = tree.path[cut]
    size = tree.size
    power = tree.power
    for rule in range(FIRST_RARE_RULE, RULE_COUNT):
        tree.totals[rule] += tree.change[rule]
    for route, sign in ((tree.route[node], -1), (new, 1)):
        for limit in problem.limit[problem.limit_start[route] : problem.limit_start[route + 1]]:
            tree.limit_use[limit] += sign
    turbines = size[node]
    kw = power[node]
    for other, sign in ((tree.parent[node], -1), (target, 1)):
        while other < problem.turbines and other != meet:
            size[other] += sign * turbines
            power[other] += sign * kw
            other = tree.parent[other]
    if meet >= problem.turbines:
        power[home] -= kw
        power[meet] += kw
    for step in range(cut, 0, -1):
        here = tree.path[step]
        below = tree.path[step - 1]
        size[here] = turbines - size[below]
        power[here] = kw - power[below]
    size[tree.path[0]] = turbines
    power[tree.path[0]] = kw


HELPERS = (limits_change, _feeder_size, added_excess, _locked_type_change, book_exchange)
