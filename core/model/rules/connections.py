"""The rules on what is joined to what."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from ..farm.layout import LOOSE
from .circuits import CircuitLoads, Limit
from .findings import END_GAP_M, Finding, at_most, broken
from .inspection import Inspection
from .rule import Rule


def _check_connected(case: Inspection) -> Iterator[Finding]:
    for node in case.priced.network.unconnected:
        message = f"Turbine {case.study.site.turbine_ids[node]} has no path to a substation"
        yield broken(message, case.nodes_xy[node])


def _check_loops(case: Inspection) -> Iterator[Finding]:
    network = case.priced.network
    for index in network.loops + network.ties:
        cable = network.cables[index]
        if not case.study.may_tie:
            remedy = (
                "each turbine needs exactly one path to a substation, unless allow_ties or "
                'topology = "ring" is set'
            )
        elif max(cable.source, cable.target) >= case.study.count or cable.source == cable.target:
            remedy = "only a cable between two turbines can be a tie"
        elif not cable.open:
            remedy = "set the field open to 1 on one cable of the loop, or empty it to have one chosen"
        else:
            continue
        yield broken(f"A loop is closed by {case.names[index]}; {remedy}", case.middles_xy[index])


def _check_ends(case: Inspection) -> Iterator[Finding]:
    for cable, name in zip(case.cables, case.names, strict=True):
        for node, xy in ((cable.source, cable.path_xy[0]), (cable.target, cable.path_xy[-1])):
            gaps_m = np.hypot(*(case.nodes_xy - xy).T)
            if node == LOOSE or gaps_m[node] > END_GAP_M:
                nearest = f"{gaps_m.min():.0f} m from {case.study.site.structure_ids[gaps_m.argmin()]}"
                yield broken(f"An end of {name} reaches no structure; it is {nearest}", xy)


def _check_branching(case: Inspection) -> Iterator[Finding]:
    if case.settings.topology == "radial":
        loaded = zip(case.cables, case.priced.network.carried, strict=True)
        incoming = Counter(cable.target for cable, carried in loaded if carried)
        for node, name in enumerate(case.study.site.turbine_ids):
            if incoming[node]:
                yield at_most(f"Cables into turbine {name}", case.nodes_xy[node], incoming[node], 1)


def _cables_at_nodes(case: Inspection) -> Counter[int]:
    return Counter(node for cable in case.cables for node in (cable.source, cable.target))


def _check_rings(case: Inspection) -> Iterator[Finding]:
    if case.settings.topology == "ring":
        for node, name in enumerate(case.study.site.turbine_ids):
            if (cables := case.shared(_cables_at_nodes)[node]) != 2:
                message = f"Cables at turbine {name}: {cables}; in a ring each has exactly 2"
                yield broken(message, case.nodes_xy[node])


def _check_turbine_cables(case: Inspection) -> Iterator[Finding]:
    if (most := case.settings.max_cables_per_turbine) is not None:
        for node, name in enumerate(case.study.site.turbine_ids):
            cables = case.shared(_cables_at_nodes)[node]
            yield at_most(f"Cables at turbine {name}", case.nodes_xy[node], cables, most)


def _test_branching(loads: CircuitLoads) -> Limit:
    return Limit("Cables at turbine {turbine}", loads.closed_cables, loads.used, most=2)


def _test_rings(loads: CircuitLoads) -> Limit:
    return Limit("Cables at turbine {turbine}", loads.closed_cables + loads.ties, loads.used, 2, 2)


def _test_turbine_cables(loads: CircuitLoads) -> Limit:
    most = loads.study.settings.max_cables_per_turbine or np.inf
    return Limit("Cables at turbine {turbine}", loads.closed_cables + loads.ties, loads.used, most)


def _check_locked(case: Inspection) -> Iterator[Finding]:
    ids = case.study.site.structure_ids
    for lock in case.study.site.locked:
        name = f"The locked cable {ids[lock.source]}–{ids[lock.target]}"
        twin = next((cable for cable in case.cables if cable.follows(lock)), None)
        if twin is None:
            yield broken(f"{name} is not in the layout as it is drawn", lock.middle_xy)
        elif lock.type_index is not None and lock.type_index != twin.type_index:
            kind = case.study.catalogue.types[lock.type_index]
            yield broken(f"{name} must be of type {kind.name}", lock.middle_xy)


RULES = (
    Rule("unconnected", "Every turbine connected", "farm", _check_connected, built_in=True, in_bound=True),
    Rule("loop", "No loops", "farm", _check_loops, built_in=True, in_bound=True),
    Rule("loose_end", "No loose ends", "farm", _check_ends, built_in=True, in_bound=True),
    Rule(
        "branching",
        "No branches",
        "circuits",
        _check_branching,
        remedy='Unbranched strings find no room. Raise max_feeders, or set topology = "branched".',
        idle=lambda study: study.settings.topology != "radial" and "Branches are allowed",
        circuit_test=_test_branching,
        in_bound=True,
    ),
    Rule(
        "ring",
        "Rings",
        "circuits",
        _check_rings,
        remedy="Raise max_feeders, or lower redundancy.",
        idle=lambda study: study.settings.topology != "ring",
        optional=True,
        circuit_test=_test_rings,
        in_bound=True,
    ),
    Rule(
        "turbine_cables",
        "Cables at a turbine",
        "circuits",
        _check_turbine_cables,
        remedy="Raise max_cables_per_turbine or max_feeders.",
        idle=lambda study: not study.settings.max_cables_per_turbine,
        optional=True,
        circuit_test=_test_turbine_cables,
        in_bound=True,
    ),
    Rule(
        "locked",
        "Locked cables",
        "farm",
        _check_locked,
        remedy="Take some out of locked_cables.",
        idle=lambda study: not study.site.locked,
        optional=True,
        built_in=True,
        in_bound=True,
    ),
)
