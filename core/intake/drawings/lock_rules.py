"""What locked cables break by themselves, whatever is laid round them. No search can mend that."""

from collections import Counter
from collections.abc import Iterator

import networkx as nx
import numpy as np

from ...errors import InputError
from ...geometry.arrays import Floats
from ...model.costs.measures import measure_routes
from ...model.farm.layout import Cable
from ...model.farm.study import Study
from ...model.rules.findings import Findings
from ...model.rules.seabed_rules import check_seabed

_SHOWN = 6


def refuse_broken_locks(study: Study) -> None:
    site, locks = study.site, list(study.site.locked)
    if not locks:
        return
    nodes_xy, found = np.vstack([site.turbines_xy, site.substations_xy]), Findings()
    names = [f"cable {_ends(study, lock)}" for lock in locks]
    cable_m = measure_routes(study, [lock.path_xy for lock in locks]).cable_m
    for message in _loops(study, locks):
        found.broken("loop", message, nodes_xy[0])
    if not found.violations:
        _check_loads(study, _closed_forest(study, locks, cable_m), nodes_xy, found)
    _check_each(study, locks, names, cable_m, found)
    _check_turbines(study, locks, found)
    check_seabed(study, nodes_xy, locks, names, found)
    if broken := list(dict.fromkeys(f"{one.message} (rule {one.rule})." for one in found.violations)):
        more = f" And {len(broken) - _SHOWN} more." * (len(broken) > _SHOWN)
        raise InputError(
            f"No layout can hold site.locked_cables as they are. {' '.join(broken[:_SHOWN])}{more} "
            "Redraw or unlock these cables, or ease the rule."
        )


def _ends(study: Study, lock: Cable) -> str:
    return f"{study.site.structure_ids[lock.source]}–{study.site.structure_ids[lock.target]}"


def _loops(study: Study, locks: list[Cable]) -> Iterator[str]:
    """A path between two substations is a loop too, through the grid."""
    ties = 'electrical.allow_ties or topology = "ring"'
    forest = nx.empty_graph(study.count + 1)
    for lock in locks:
        name, (first, second) = (
            _ends(study, lock),
            (min(node, study.count) for node in (lock.source, lock.target)),
        )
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


def _check_each(study: Study, locks: list[Cable], names: list[str], cable_m: Floats, found: Findings) -> None:
    settings, types = study.settings, study.catalogue.types
    for lock, name, metres in zip(locks, names, cable_m, strict=True):
        xy = lock.path_xy[0]
        if settings.max_cable_length_m is not None:
            found.at_most("cable_length", f"Length of {name}", xy, metres, settings.max_cable_length_m, "m")
        if lock.type_index is not None:
            kind = types[lock.type_index]
            found.at_least(
                "short_circuit",
                f"Section of {name}",
                xy,
                kind.section_mm2,
                study.min_section_mm2(kind),
                "mm²",
            )
    if settings.max_cable_types is not None:
        stated = [
            types[k].name for k in sorted({lock.type_index for lock in locks if lock.type_index is not None})
        ]
        subject, xy = f"Cable types ({', '.join(stated)})", locks[0].path_xy[0]
        found.at_most("cable_types", subject, xy, len(stated), settings.max_cable_types, "")


def _check_turbines(study: Study, locks: list[Cable], found: Findings) -> None:
    settings = study.settings
    every = Counter(node for lock in locks for node in (lock.source, lock.target))
    closed = Counter(node for lock in locks if _is_closed(study, lock) for node in (lock.source, lock.target))
    for rule, ending, most in (
        ("turbine_cables", every, settings.max_cables_per_turbine),
        ("ring", every, 2 if settings.topology == "ring" else None),
        ("branching", closed, 2 if settings.topology == "radial" else None),
    ):
        if most is not None:
            for node, (name, xy) in enumerate(
                zip(study.site.turbine_ids, study.site.turbines_xy, strict=True)
            ):
                found.at_most(rule, f"Cables at turbine {name}", xy, ending[node], most, "")


def _is_closed(study: Study, lock: Cable) -> bool:
    """Where ties are allowed, a lock that does not say may become one."""
    return lock.open is False or not study.may_tie or max(lock.source, lock.target) >= study.count


def _closed_forest(study: Study, locks: list[Cable], cable_m: Floats) -> nx.Graph:
    forest = nx.Graph()
    for lock, metres in zip(locks, cable_m, strict=True):
        if _is_closed(study, lock):
            forest.add_edge(lock.source, lock.target, lock=lock, cable_m=metres)
    return forest


def _check_loads(study: Study, forest: nx.Graph, nodes_xy: Floats, found: Findings) -> None:
    """With the least that each cable can come to carry, and the best type where it states none."""
    settings, ids, count = study.settings, study.site.structure_ids, study.count
    for group in nx.connected_components(forest.subgraph(range(count))):
        subject, xy = f"the feeder of turbine {ids[min(group)]}", nodes_xy[min(group)]
        amps = study.design_a[list(group)].sum()
        found.at_most("ampacity", f"Design current of {subject}", xy, amps, study.carrying_a.max(), "A")
        if settings.max_turbines_per_feeder is not None:
            found.at_most(
                "feeder_size", f"Turbines on {subject}", xy, len(group), settings.max_turbines_per_feeder, ""
            )
    for group in nx.connected_components(forest):
        root, turbines = max(group), [node for node in group if node < count]
        _check_tree(study, forest, root, found)
        if root >= count:
            subject, xy, limit = f"substation {ids[root]}", nodes_xy[root], study.feeder_limits[root - count]
            if limit is not None:
                found.at_most("feeders", f"Feeders at {subject}", xy, forest.degree[root], limit, "")
            rated_mw, most_mw = (
                study.rated_kw[turbines].sum() / 1000,
                study.capacities_kw[root - count] / 1000,
            )
            if rated_mw > most_mw:
                found.at_most("substation_capacity", f"Rated power at {subject}", xy, rated_mw, most_mw, "MW")


def _check_tree(study: Study, forest: nx.Graph, root: int, found: Findings) -> None:
    """A tree with no substation may be fed from either side of a cable."""
    edges, is_fed = list(nx.bfs_edges(forest, root)), root >= study.count
    beyond_a = {root: 0.0 if is_fed else study.design_a[root]} | {
        far: study.design_a[far] for _, far in edges
    }
    for near, far in reversed(edges):
        beyond_a[near] += beyond_a[far]
    drop = {root: 0.0}
    for near, far in edges:
        lock, cable_m = forest.edges[near, far]["lock"], forest.edges[near, far]["cable_m"]
        amps = beyond_a[far] if is_fed else min(beyond_a[far], beyond_a[root] - beyond_a[far])
        xy, kind = lock.path_xy[0], lock.type_index
        if kind is not None:
            subject = (
                f"Design current in cable {_ends(study, lock)} (type {study.catalogue.types[kind].name})"
            )
            found.at_most("ampacity", subject, xy, amps, study.carrying_a[kind], "A")
        if is_fed:
            per_amp_m = study.drop_per_amp_m.min() if kind is None else study.drop_per_amp_m[kind]
            drop[far] = drop[near] + amps * cable_m * per_amp_m
            subject = f"Voltage drop to turbine {study.site.structure_ids[far]}"
            found.at_most(
                "voltage_drop", subject, xy, 100 * drop[far], 100 * study.settings.max_voltage_drop, "%"
            )
