"""The hot loops of the annealer: one source, run on lists as plain Python or on arrays under numba.

So they use only what both do well: flat sequences, numbers and loops. Helpers are written out in place
wherever a call would cost plain Python more than the work.

A tree joins each turbine to a `parent` by a `route`. `load` counts what a turbine's cable carries, in
whole units. Each rule that has a place in `State.totals` may be broken, at a penalty.
"""

from .rare_rules import book_exchange, limits_change
from .state import (
    AMPACITY,
    BEST,
    CONFLICTS,
    COST,
    FEEDERS,
    FIRST_RARE_RULE,
    RULE_COUNT,
    Archive,
    Integers,
    Problem,
    Reals,
    State,
)


def anneal_sweeps(
    problem: Problem,
    tree: State,
    penalties: Reals,
    temperature: float,
    turbines: Integers,
    variates: Reals,
    draw: int,
    violated: Integers,
) -> None:
    """Visit the turbines in turn. For each, try every edge exchange that hangs it on another route.

    An exchange cuts one cable between the turbine and its substation, turns the part cut off to hang from
    the turbine, and joins it by the new route. The first that the Metropolis test accepts is made.

    Args:
        penalties: By rule, the cost of a violation of 1.
        temperature: In the objective's unit.
        variates, draw: Exponential random numbers, and the place from which to read them.
        violated: By rule. It is raised for each visit that ends with that rule broken.
    """
    count = problem.turbines
    bays = problem.bays
    has_rare_rules = problem.has_rare_rules
    excess = problem.excess
    per_m = problem.per_m
    feeder_cost = problem.feeder_cost
    length = problem.length
    fixed = problem.fixed
    arc_start = problem.arc_start
    arc_node = problem.arc_node
    arc_route = problem.arc_route
    conflict_start = problem.conflict_start
    conflict = problem.conflict
    parent = tree.parent
    route = tree.route
    load = tree.load
    children = tree.children
    conflict_count = tree.conflict_count
    totals = tree.totals
    place = tree.place
    path = tree.path
    part_change = tree.part_change
    cut_change = tree.cut_change
    overload_price = penalties[AMPACITY]
    extra_feeder_price = penalties[FEEDERS]
    conflict_price = penalties[CONFLICTS]
    overload = int(totals[AMPACITY])
    extra_feeders = int(totals[FEEDERS])
    conflicts = int(totals[CONFLICTS])
    cost = totals[COST]
    best = totals[BEST]
    most_relief = rare_penalty(tree, penalties)
    feeders = 0
    for node in range(count, len(parent)):
        feeders += children[node]
    last_draw = len(variates) - 1

    for turbine in turbines:
        depth = 0
        node = turbine
        while node < count:
            place[node] = depth
            path[depth] = node
            depth += 1
            node = parent[node]
        home = node
        top = depth - 1
        own_load = load[path[top]]
        own_excess = excess[own_load]

        # What each cut saves, whatever the new route: within the part cut off, and in all with penalties.
        for cut in range(depth):
            node = path[cut]
            moved = load[node]
            change = -length[route[node]] * per_m[moved] - fixed[route[node]]
            for step in range(cut):
                other = path[step]
                change += length[route[other]] * (per_m[moved - load[other]] - per_m[load[other]])
            part_change[cut] = change
            for step in range(cut + 1, depth):
                other = path[step]
                change += length[route[other]] * (per_m[load[other] - moved] - per_m[load[other]])
            if own_excess:
                change += overload_price * (excess[own_load - moved] - own_excess)
            cut_change[cut] = change - conflict_price * conflict_count[route[node]]

        chosen = -1
        first = arc_start[turbine]
        arcs = arc_start[turbine + 1] - first
        draw = draw + arcs if draw + 2 * arcs < last_draw else draw % 97
        offset = draw % arcs
        for turn in range(arcs):
            arc = first + (turn + offset) % arcs
            new = arc_route[arc]
            new_conflicts = conflict_count[new]
            if new_conflicts > 2:
                continue
            target = arc_node[arc]
            allowed = temperature * variates[draw + turn]
            if target == parent[turbine]:
                if new == route[turbine]:
                    continue
                allowed = -1e-6  # swapping near twins at random would only waste time
            new_length = length[new]
            allowed += most_relief - fixed[new]

            # Climb from the target to the turbine's own path, or else to a substation.
            node = target
            their_load = 0
            while node < count and place[node] < 0:
                their_load = load[node]
                node = parent[node]
            meet = node
            inside = meet < count
            their_excess = excess[their_load]
            if new_conflicts == 2:
                allowed -= conflict_price

            for cut in range(place[meet] if inside else depth):
                node = path[cut]
                moved = load[node]
                if inside:
                    change = (
                        part_change[cut]
                        + new_length * per_m[moved]
                        - conflict_price * conflict_count[route[node]]
                    )
                    for step in range(cut + 1, place[meet]):
                        other = path[step]
                        change += length[route[other]] * (per_m[load[other] - moved] - per_m[load[other]])
                else:
                    change = cut_change[cut] + new_length * per_m[moved]
                    change += overload_price * (excess[their_load + moved] - their_excess)
                    if target >= count:
                        if cut < top:
                            change += feeder_cost[feeders + 1] - feeder_cost[feeders]
                        if cut < top or target != home:
                            if children[target] >= bays[target]:
                                change += extra_feeder_price
                            if cut == top and children[home] > bays[home]:
                                change -= extra_feeder_price
                    elif cut == top:
                        change += feeder_cost[feeders - 1] - feeder_cost[feeders]
                        if children[home] > bays[home]:
                            change -= extra_feeder_price
                if change > allowed:
                    continue
                other = target
                while other != meet:
                    change += length[route[other]] * (per_m[load[other] + moved] - per_m[load[other]])
                    other = parent[other]
                if change > allowed:
                    continue
                old = route[node]
                if new_conflicts:
                    # So far the old route counted as one of the new one's conflicts. Is it?
                    low = conflict_start[new]
                    high = conflict_start[new + 1] - 1
                    while low < high:
                        middle = (low + high) >> 1
                        if conflict[middle] < old:
                            low = middle + 1
                        else:
                            high = middle
                    if conflict[low] != old:
                        change += conflict_price
                if has_rare_rules:
                    change += limits_change(problem, tree, penalties, cut, target, new, meet, home)
                if change + most_relief > allowed:
                    continue
                chosen = cut
                break
            if chosen >= 0:
                break

        for step in range(depth):
            place[path[step]] = -1

        if chosen >= 0:
            if has_rare_rules:
                book_exchange(problem, tree, chosen, target, new, meet, home)
                most_relief = rare_penalty(tree, penalties)
            other = parent[node]
            children[other] -= 1
            if other >= count:
                cost += feeder_cost[feeders - 1] - feeder_cost[feeders]
                feeders -= 1
                extra_feeders -= int(children[other] >= bays[other])
            while other < count and other != meet:
                cost += length[route[other]] * (per_m[load[other] - moved] - per_m[load[other]])
                load[other] -= moved
                other = parent[other]
            other = target
            while other != meet:
                cost += length[route[other]] * (per_m[load[other] + moved] - per_m[load[other]])
                load[other] += moved
                other = parent[other]
            if target >= count:
                cost += feeder_cost[feeders + 1] - feeder_cost[feeders]
                feeders += 1
                extra_feeders += int(children[target] >= bays[target])
            children[target] += 1
            if not inside:
                overload += excess[their_load + moved] - their_excess + excess[own_load - moved] - own_excess
            cost += part_change[chosen] + new_length * per_m[moved] + fixed[new]
            children[node] -= 1
            children[turbine] += 1
            for step in range(chosen, 0, -1):
                node = path[step]
                other = path[step - 1]
                parent[node] = other
                route[node] = route[other]
                load[node] = moved - load[other]
            parent[turbine] = target
            route[turbine] = new
            load[turbine] = moved
            conflicts -= conflict_count[old]
            for other in conflict[conflict_start[old] : conflict_start[old + 1]]:
                conflict_count[other] -= 1
            conflicts += conflict_count[new]
            for other in conflict[conflict_start[new] : conflict_start[new + 1]]:
                conflict_count[other] += 1
            if cost < best and not (overload or extra_feeders or conflicts or most_relief):
                best = cost - 1e-6
                for other in range(count):  # a slice would double the time to compile
                    tree.best_route[other] = route[other]

        if overload:
            violated[AMPACITY] += 1
        if extra_feeders:
            violated[FEEDERS] += 1
        if conflicts:
            violated[CONFLICTS] += 1
        if most_relief:
            for rule in range(FIRST_RARE_RULE, RULE_COUNT):
                violated[rule] += int(totals[rule] > 0)

    totals[AMPACITY] = overload
    totals[FEEDERS] = extra_feeders
    totals[CONFLICTS] = conflicts
    totals[COST] = cost
    totals[BEST] = best


def rare_penalty(tree: State, penalties: Reals) -> float:
    """Return the penalty for the rare rules that are now broken. No exchange can save more on them."""
    total = 0.0
    for rule in range(FIRST_RARE_RULE, RULE_COUNT):
        total += penalties[rule] * tree.totals[rule]
    return total


def archive_feeders(problem: Problem, tree: State, archive: Archive) -> None:
    """Archive each legal feeder in the slot of its set of turbines, unless a cheaper one is there."""
    count = problem.turbines
    excess = problem.excess
    max_children = problem.max_children
    per_m = problem.per_m
    length = problem.length
    fixed = problem.fixed
    parent = tree.parent
    route = tree.route
    load = tree.load
    children = tree.children
    conflict_count = tree.conflict_count
    token = archive.token
    slot_key = archive.slot_key
    slot_cost = archive.slot_cost
    slot_turbines = archive.slot_turbines
    slot_routes = archive.slot_routes
    head = archive.head
    key = archive.key
    cost = archive.cost
    slots = len(slot_key)
    width = len(slot_routes) // slots
    for turbine in range(count):
        key[turbine] = 0
        cost[turbine] = 0.0
    for turbine in range(count):
        node = turbine
        while parent[node] < count:
            node = parent[node]
        head[turbine] = node
        key[node] ^= token[turbine]
        cost[node] += length[route[turbine]] * per_m[load[turbine]] + fixed[route[turbine]]
        if conflict_count[route[turbine]] or children[turbine] > max_children[turbine]:
            cost[node] = 1e300
    for node in range(count):
        if head[node] == node and not excess[load[node]] and cost[node] < 1e300:
            slot = key[node] % slots
            if slot_key[slot] != key[node] or cost[node] < slot_cost[slot] - 1e-6:
                slot_key[slot] = key[node]
                slot_cost[slot] = cost[node]
                cell = slot * width
                for turbine in range(count):
                    if head[turbine] == node:
                        slot_turbines[cell] = turbine
                        slot_routes[cell] = route[turbine]
                        cell += 1
                while cell < (slot + 1) * width:
                    slot_turbines[cell] = slot_routes[cell] = -1
                    cell += 1


def run_sweeps(
    problem: Problem,
    tree: State,
    archive: Archive,
    penalties: Reals,
    temperature: float,
    sweeps: int,
    order: Integers,
    variates: Reals,
    draw: int,
    violated: Integers,
) -> None:
    """Make sweeps at one temperature, each over the turbines in the next row of `order`."""
    for sweep in range(sweeps):
        first = (draw + sweep) % len(order)
        start = (draw + 7919 * sweep) % (len(variates) // 2)
        anneal_sweeps(problem, tree, penalties, temperature, order[first], variates, start, violated)
        archive_feeders(problem, tree, archive)
