"""The hot loops of the annealer: one source, run on lists as plain Python or on arrays under numba.

So they use only what both do well: flat sequences, numbers and loops. Helpers are written out in place
wherever a call would cost plain Python more than the work.

A tree joins each turbine to a `parent` by a `route`. `load` counts what a turbine's cable carries, in
whole units. Each rule of `BREACHED_RULES` may be broken, at a price.
"""

from .limits import limits_change, move_tallies
from .state import (
    BEST,
    BREACHES,
    CLASHES,
    COST,
    FIRST_LIMIT,
    OVERLOAD,
    SURPLUS,
    Archive,
    Problem,
    Reals,
    State,
    Wholes,
)


def anneal_sweeps(
    problem: Problem,
    tree: State,
    weights: Reals,
    temperature: float,
    turbines: Wholes,
    variates: Reals,
    draw: int,
    broken: Wholes,
) -> None:
    """Visit the turbines in turn. For each, try every edge exchange that hangs it on another route.

    An exchange cuts one cable between the turbine and its substation, turns the part cut off to hang from
    the turbine, and joins it by the new route. The first that the Metropolis test accepts is made.
    `variates` holds exponential variates, read from `draw` on. `broken` counts visits that end with a breach.
    """
    count, bays, limited, excess = problem.turbines, problem.bays, problem.limited, problem.excess
    per_m, feeder_cost, length, fixed = problem.per_m, problem.feeder_cost, problem.length, problem.fixed
    arc_start, arc_node, arc_route = problem.arc_start, problem.arc_node, problem.arc_route
    clash_start, clash = problem.clash_start, problem.clash
    parent, route, load, children, hits = tree.parent, tree.route, tree.load, tree.children, tree.hits
    totals, place, path, turned, freed = tree.totals, tree.place, tree.path, tree.turned, tree.freed
    overload_price, surplus_price, clash_price = weights[OVERLOAD], weights[SURPLUS], weights[CLASHES]
    overload, surplus, clashes = int(totals[OVERLOAD]), int(totals[SURPLUS]), int(totals[CLASHES])
    cost, best = totals[COST], totals[BEST]
    relief = breach_price(tree, weights)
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
            turned[cut] = change
            for step in range(cut + 1, depth):
                other = path[step]
                change += length[route[other]] * (per_m[load[other] - moved] - per_m[load[other]])
            if own_excess:
                change += overload_price * (excess[own_load - moved] - own_excess)
            freed[cut] = change - clash_price * hits[route[node]]

        chosen = -1
        first = arc_start[turbine]
        arcs = arc_start[turbine + 1] - first
        draw = draw + arcs if draw + 2 * arcs < last_draw else draw % 97
        offset = draw % arcs
        for turn in range(arcs):
            arc = first + (turn + offset) % arcs
            new = arc_route[arc]
            new_hits = hits[new]
            if new_hits > 2:
                continue
            target = arc_node[arc]
            allowed = temperature * variates[draw + turn]
            if target == parent[turbine]:
                if new == route[turbine]:
                    continue
                allowed = -1e-6  # swapping near twins at random would only waste time
            new_length = length[new]
            allowed += relief - fixed[new]

            # Climb from the target to the turbine's own path, or else to a substation.
            node = target
            their_load = 0
            while node < count and place[node] < 0:
                their_load = load[node]
                node = parent[node]
            meet = node
            inside = meet < count
            their_excess = excess[their_load]
            if new_hits == 2:
                allowed -= clash_price

            for cut in range(place[meet] if inside else depth):
                node = path[cut]
                moved = load[node]
                if inside:
                    change = turned[cut] + new_length * per_m[moved] - clash_price * hits[route[node]]
                    for step in range(cut + 1, place[meet]):
                        other = path[step]
                        change += length[route[other]] * (per_m[load[other] - moved] - per_m[load[other]])
                else:
                    change = freed[cut] + new_length * per_m[moved]
                    change += overload_price * (excess[their_load + moved] - their_excess)
                    if target >= count:
                        if cut < top:
                            change += feeder_cost[feeders + 1] - feeder_cost[feeders]
                        if cut < top or target != home:
                            if children[target] >= bays[target]:
                                change += surplus_price
                            if cut == top and children[home] > bays[home]:
                                change -= surplus_price
                    elif cut == top:
                        change += feeder_cost[feeders - 1] - feeder_cost[feeders]
                        if children[home] > bays[home]:
                            change -= surplus_price
                if change > allowed:
                    continue
                other = target
                while other != meet:
                    change += length[route[other]] * (per_m[load[other] + moved] - per_m[load[other]])
                    other = parent[other]
                if change > allowed:
                    continue
                old = route[node]
                if new_hits:
                    # So far the old route counted as one of the new one's conflicts. Is it?
                    low, high = clash_start[new], clash_start[new + 1] - 1
                    while low < high:
                        middle = (low + high) >> 1
                        if clash[middle] < old:
                            low = middle + 1
                        else:
                            high = middle
                    if clash[low] != old:
                        change += clash_price
                if limited:
                    change += limits_change(problem, tree, weights, cut, target, new, meet, home)
                if change + relief > allowed:
                    continue
                chosen = cut
                break
            if chosen >= 0:
                break

        for step in range(depth):
            place[path[step]] = -1

        if chosen >= 0:
            if limited:
                move_tallies(problem, tree, chosen, target, new, meet, home)
                relief = breach_price(tree, weights)
            other = parent[node]
            children[other] -= 1
            if other >= count:
                cost += feeder_cost[feeders - 1] - feeder_cost[feeders]
                feeders -= 1
                surplus -= int(children[other] >= bays[other])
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
                surplus += int(children[target] >= bays[target])
            children[target] += 1
            if not inside:
                overload += excess[their_load + moved] - their_excess + excess[own_load - moved] - own_excess
            cost += turned[chosen] + new_length * per_m[moved] + fixed[new]
            children[node] -= 1
            children[turbine] += 1
            for step in range(chosen, 0, -1):
                node, other = path[step], path[step - 1]
                parent[node], route[node], load[node] = other, route[other], moved - load[other]
            parent[turbine], route[turbine], load[turbine] = target, new, moved
            clashes -= hits[old]
            for other in clash[clash_start[old] : clash_start[old + 1]]:
                hits[other] -= 1
            clashes += hits[new]
            for other in clash[clash_start[new] : clash_start[new + 1]]:
                hits[other] += 1
            if cost < best and not (overload or surplus or clashes or relief):
                best = cost - 1e-6
                for other in range(count):  # a slice would double the time to compile
                    tree.best_route[other] = route[other]

        if overload:
            broken[OVERLOAD] += 1
        if surplus:
            broken[SURPLUS] += 1
        if clashes:
            broken[CLASHES] += 1
        if relief:
            for breach in range(FIRST_LIMIT, BREACHES):
                broken[breach] += int(totals[breach] > 0)

    totals[OVERLOAD], totals[SURPLUS], totals[CLASHES] = overload, surplus, clashes
    totals[COST], totals[BEST] = cost, best


def breach_price(tree: State, weights: Reals) -> float:
    """The price of the limits that are now broken: no exchange can save more on them."""
    total = 0.0
    for breach in range(FIRST_LIMIT, BREACHES):
        total += weights[breach] * tree.totals[breach]
    return total


def harvest_feeders(problem: Problem, tree: State, archive: Archive) -> None:
    """Archive each legal feeder in the slot of its set of turbines, unless a cheaper one is there."""
    count, excess, max_children = problem.turbines, problem.excess, problem.max_children
    per_m, length, fixed = problem.per_m, problem.length, problem.fixed
    parent, route, load, children, hits = tree.parent, tree.route, tree.load, tree.children, tree.hits
    token, slot_key, slot_cost = archive.token, archive.slot_key, archive.slot_cost
    slot_turbines, slot_routes = archive.slot_turbines, archive.slot_routes
    head, key, cost = archive.head, archive.key, archive.cost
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
        if hits[route[turbine]] or children[turbine] > max_children[turbine]:
            cost[node] = 1e300
    for node in range(count):
        if head[node] == node and not excess[load[node]] and cost[node] < 1e300:
            slot = key[node] % slots
            if slot_key[slot] != key[node] or cost[node] < slot_cost[slot] - 1e-6:
                slot_key[slot], slot_cost[slot] = key[node], cost[node]
                cell = slot * width
                for turbine in range(count):
                    if head[turbine] == node:
                        slot_turbines[cell], slot_routes[cell] = turbine, route[turbine]
                        cell += 1
                while cell < (slot + 1) * width:
                    slot_turbines[cell] = slot_routes[cell] = -1
                    cell += 1


def run_sweeps(
    problem: Problem,
    tree: State,
    archive: Archive,
    weights: Reals,
    temperature: float,
    sweeps: int,
    order: Wholes,
    variates: Reals,
    draw: int,
    broken: Wholes,
) -> None:
    """Sweeps at one temperature, each over the turbines in the next row of `order`."""
    for sweep in range(sweeps):
        first = (draw + sweep) % len(order)
        start = (draw + 7919 * sweep) % (len(variates) // 2)
        anneal_sweeps(problem, tree, weights, temperature, order[first], variates, start, broken)
        harvest_feeders(problem, tree, archive)
