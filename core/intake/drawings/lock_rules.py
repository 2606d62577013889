"""What locked cables break by themselves, whatever is laid round them. No search can mend that."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import networkx as nx
import numpy as np

from ...errors import InputError
from ...model.costs.forest import Forest
from ...model.costs.measures import measure_routes
from ...model.farm.layout import Cable, Layout
from ...model.farm.study import Study
from ...model.rules.circuits import CircuitLoads
from ...model.rules.findings import Finding, at_most, broken
from ...model.rules.inspection import Inspection
from ...model.rules.table import circuit_limits, violations_of

_SHOWN = 6


def refuse_broken_locks(study: Study) -> None:
    if not study.site.locked:
        return
    if problems := list(dict.fromkeys(f"{one.message} (rule {one.rule})." for one in lock_violations(study))):
        more = f" And {len(problems) - _SHOWN} more." * (len(problems) > _SHOWN)
        raise InputError(
            f"No layout can hold site.locked_cables as they are. {' '.join(problems[:_SHOWN])}{more} "
            "Redraw or unlock these cables, or ease the rule."
        )


def lock_violations(study: Study) -> list[Finding]:
    """Return what every layout that holds the study's locked cables would break."""
    site = study.site
    found = [replace(broken(message, site.turbines_xy[0]), rule="loop") for message in _loops(study)]
    if not found:
        found = [finding for finding in _least_loads(study) if finding.is_violation]
    return found + violations_of(Inspection(study, Layout(site.substations_xy, site.locked)), ["routes"])


def _ends(study: Study, lock: Cable) -> str:
    return f"{study.site.structure_ids[lock.source]}–{study.site.structure_ids[lock.target]}"


def _loops(study: Study) -> Iterator[str]:
    """Describe each loop. A path between two substations is a loop too, through the grid."""
    ties = 'electrical.allow_ties or topology = "ring"'
    forest = nx.empty_graph(study.count + 1)
    for lock in study.site.locked:
        name = _ends(study, lock)
        first, second = (min(node, study.count) for node in (lock.source, lock.target))
        if lock.open and not study.may_tie:
            yield f"The cable {name} is marked open, which needs {ties}"
        elif lock.open and (first == second or study.count in (first, second)):
            yield f"The cable {name} is marked open, but only a cable between two turbines can be a tie"
        elif not lock.open and nx.has_path(forest, first, second):
            path = nx.shortest_path(forest, second, first)
            others = [forest.edges[pair]["name"] for pair in nx.utils.pairwise(path)]
            remedy = "for a tie, set the field open to 1 on one" + f", and set {ties}" * (not study.may_tie)
            yield f"A loop is closed by {', '.join([name, *others])}; {remedy}"
        elif not lock.open:
            forest.add_edge(first, second, name=name)


def _is_closed(study: Study, lock: Cable) -> bool:
    """Return whether a locked cable is sure to carry power.

    Where ties are allowed, a lock between turbines that does not say may become one.
    """
    return lock.open is False or not study.may_tie or max(lock.source, lock.target) >= study.count


def _least_loads(study: Study) -> Iterator[Finding]:
    """Test the locks with the least that each can come to carry, and the best type where it states none."""
    own, parent, is_fed = _directed(study)
    closed = [lock for lock in study.site.locked if _is_closed(study, lock)]
    closed_ends, all_ends = (
        Counter(node for lock in locks for node in (lock.source, lock.target))
        for locks in (closed, study.site.locked)
    )
    turbines = range(study.count)
    kind = np.array(
        [-1 if t not in own or own[t].type_index is None else own[t].type_index for t in turbines]
    )
    cable_m = np.zeros(study.count)
    cable_m[list(own)] = measure_routes(study, [lock.path_xy for lock in own.values()]).cable_m
    loads = CircuitLoads(
        study,
        Forest(parent[None]),
        turbine=np.where([all_ends[t] > 0 for t in turbines], turbines, -1)[None],
        cable_m=(cable_m * is_fed)[None],  # the voltage drop depends on where a tree is fed
        capacity_a=np.r_[study.carrying_a, study.carrying_a.max()][kind][None],
        drop_per_amp_m=np.r_[study.drop_per_amp_m, study.drop_per_amp_m.min()][kind][None],
        closed_cables=np.array([[closed_ends[t] for t in turbines]]),
        ties=np.array([[all_ends[t] - closed_ends[t] for t in turbines]]),
    )
    for rule, limit in circuit_limits(loads).items():
        # More cables will be added, so only the upper end of a range can be broken already.
        for t in np.flatnonzero(limit._replace(fewest=-np.inf).excess[0]).tolist():
            name = study.site.turbine_ids[t]
            first = study.site.turbine_ids[int(np.argmax(loads.forest.heads[0] == t))]
            cable = f"cable {_ends(study, own[t])}" if t in own else f"the feeder of turbine {first}"
            cable += f" (type {study.catalogue.types[kind[t]].name})" * bool(kind[t] >= 0)
            subject = limit.subject.format(cable=cable, turbine=name)
            most = np.broadcast_to(limit.most, limit.value.shape)[0, t]
            finding = at_most(subject, study.site.turbines_xy[t], limit.value[0, t], most, limit.unit)
            yield replace(finding, rule=rule)
    yield from _substation_loads(study, own, loads.carried(study.rated_kw)[0])


def _directed(study: Study) -> tuple[dict[int, Cable], np.ndarray, np.ndarray]:
    """Direct the closed locks toward their substation.

    A tree with no substation is directed toward its centre of load, since each cable then carries the
    lighter of its two sides, which is the least that it can.

    Returns:
        The lock that leads on from each turbine that has one; each turbine's parent turbine, or -1; and
        whether locks join each turbine to a substation.
    """
    graph = nx.Graph()
    for lock in study.site.locked:
        if _is_closed(study, lock):
            graph.add_edge(lock.source, lock.target, lock=lock)
    own: dict[int, Cable] = {}
    parent = np.full(study.count, -1)
    is_fed = np.zeros(study.count, bool)
    for group in map(sorted, nx.connected_components(graph)):
        root = group[-1]
        if root < study.count:
            hops = dict(nx.all_pairs_shortest_path_length(graph.subgraph(group)))
            root = group[int(np.argmin([sum(study.design_a[t] * hops[r][t] for t in group) for r in group]))]
        for near, far in nx.bfs_edges(graph, root):
            own[far] = graph.edges[near, far]["lock"]
            parent[far] = near if near < study.count else -1
            is_fed[far] = root >= study.count
    return own, parent, is_fed


def _substation_loads(study: Study, own: dict[int, Cable], carried_kw: np.ndarray) -> Iterator[Finding]:
    for index, xy in enumerate(study.site.substations_xy):
        heads = [t for t, lock in own.items() if max(lock.source, lock.target) == study.count + index]
        name = f"substation {study.site.substation_ids[index]}"
        if (limit := study.feeder_limits[index]) is not None:
            yield replace(at_most(f"Feeders at {name}", xy, len(heads), limit), rule="feeders")
        if (rated_mw := carried_kw[heads].sum() / 1000) > (most_mw := study.capacities_kw[index] / 1000):
            finding = at_most(f"Rated power at {name}", xy, rated_mw, most_mw, "MW")
            yield replace(finding, rule="substation_capacity")
