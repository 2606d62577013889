"""The kernel's rarer rules. They are only asked about an exchange that would otherwise be made.

An exchange cuts the cable of `path[cut]`, and joins `path[0]` to `target` by the route `new`. The climb from
the target ends at `meet`, on the path or at a substation. `home` is the path's own substation.
"""

from .state import BRANCHES, BREACHES, FIRST_LIMIT, JAMS, MISFIT, OVERDRAW, STRAIN, Problem, Reals, State


def limits_change(
    problem: Problem, tree: State, weights: Reals, cut: int, target: int, new: int, meet: int, home: int
) -> float:
    """What an exchange changes in each breach, left in `tree.change`, and the price of that."""
    count, parent, children, change = problem.turbines, tree.parent, tree.children, tree.change
    turbine, node = tree.path[0], tree.path[cut]
    most, above, old = problem.max_children, parent[node], tree.route[node]

    branches = 0
    if above != target:
        branches += int(children[target] >= most[target]) - int(children[above] > most[above])
    if cut:
        branches += int(children[turbine] >= most[turbine]) - int(children[node] > most[node])
    change[BRANCHES] = branches

    change[MISFIT] = change[OVERDRAW] = 0
    if meet >= count:
        misfit, moved = problem.misfit, tree.size[node]
        own, theirs = _feeder_size(tree, node, count), _feeder_size(tree, target, count)
        change[MISFIT] = misfit[own - moved] - misfit[own] + misfit[theirs + moved] - misfit[theirs]
        if meet != home:
            gained = _growth(tree.power[meet] - problem.max_power[meet], tree.power[node])
            change[OVERDRAW] = gained + _growth(tree.power[home] - problem.max_power[home], -tree.power[node])

    jams, use, room = 0, tree.gap_use, problem.gap_room
    left = problem.gap[problem.gap_start[old] : problem.gap_start[old + 1]]
    for gap in left:
        jams -= int(use[gap] > room[gap])
        use[gap] -= 1
    for gap in problem.gap[problem.gap_start[new] : problem.gap_start[new + 1]]:
        jams += int(use[gap] >= room[gap])
    for gap in left:
        use[gap] += 1
    change[JAMS] = jams
    change[STRAIN] = _strain_change(problem, tree, cut, target, new, meet) if len(problem.max_load) else 0

    total = 0.0
    for breach in range(FIRST_LIMIT, BREACHES):
        total += weights[breach] * change[breach]
    return total


def _feeder_size(tree: State, node: int, count: int) -> int:
    size = 0
    while node < count:
        size, node = tree.size[node], tree.parent[node]
    return size


def _growth(over: int, more: int) -> int:
    """Of an excess, where something that is `over` its limit gets `more`."""
    return max(over + more, 0) - max(over, 0)


def _strain_change(problem: Problem, tree: State, cut: int, target: int, new: int, meet: int) -> int:
    load, route, most = tree.load, tree.route, problem.max_load
    node = tree.path[cut]
    moved = load[node]
    strain = max(moved - most[new], 0) - max(moved - most[route[node]], 0)
    for step in range(cut):
        other = tree.path[step]
        strain += _growth(load[other] - most[route[other]], moved - 2 * load[other])
    for other, more in ((tree.parent[node], -moved), (target, moved)):
        while other < problem.turbines and other != meet:
            strain += _growth(load[other] - most[route[other]], more)
            other = tree.parent[other]
    return strain


def move_tallies(
    problem: Problem, tree: State, cut: int, target: int, new: int, meet: int, home: int
) -> None:
    """Book the exchange that was last tried, before the tree itself changes."""
    node, size, power = tree.path[cut], tree.size, tree.power
    for breach in range(FIRST_LIMIT, BREACHES):
        tree.totals[breach] += tree.change[breach]
    for route, sign in ((tree.route[node], -1), (new, 1)):
        for gap in problem.gap[problem.gap_start[route] : problem.gap_start[route + 1]]:
            tree.gap_use[gap] += sign
    turbines, kw = size[node], power[node]
    for other, sign in ((tree.parent[node], -1), (target, 1)):
        while other < problem.turbines and other != meet:
            size[other] += sign * turbines
            power[other] += sign * kw
            other = tree.parent[other]
    if meet >= problem.turbines:
        power[home] -= kw
        power[meet] += kw
    for step in range(cut, 0, -1):
        here, below = tree.path[step], tree.path[step - 1]
        size[here], power[here] = turbines - size[below], kw - power[below]
    size[tree.path[0]], power[tree.path[0]] = turbines, kw


HELPERS = (limits_change, _feeder_size, _growth, _strain_change, move_tallies)
