"""The rules on connections, feeders, structures and cables: all but those of geometry."""

from collections import Counter

import numpy as np
import shapely

from ...geometry.arrays import Floats
from ..costs.pricing import Priced
from ..farm.layout import LOOSE, Cable
from ..farm.study import Study
from .findings import END_GAP_M, Findings


def check_network(study: Study, priced: Priced, nodes_xy: Floats, names: list[str], found: Findings) -> None:
    _check_connections(study, priced, nodes_xy, names, found)
    _check_substations(study, priced, nodes_xy, found)
    check_loads(study, priced, nodes_xy, names, found)
    _check_locked(study, priced, found)


def check_loads(study: Study, priced: Priced, nodes_xy: Floats, names: list[str], found: Findings) -> None:
    """The rules of turbines, feeders and cables, which hold for some feeders as for the whole farm."""
    _check_turbines(study, priced, nodes_xy, found)
    _check_feeders(study, priced, names, found)
    _check_cables(study, priced, names, found)


def _check_connections(
    study: Study, priced: Priced, nodes_xy: Floats, names: list[str], found: Findings
) -> None:
    network = priced.network
    for cable, name in zip(network.cables, names, strict=True):
        for node, xy in ((cable.source, cable.path_xy[0]), (cable.target, cable.path_xy[-1])):
            gaps = np.hypot(*(nodes_xy - xy).T)
            if node == LOOSE or gaps[node] > END_GAP_M:
                nearest = f"{gaps.min():.0f} m from {study.site.structure_ids[gaps.argmin()]}"
                found.broken("loose_end", f"An end of {name} reaches no structure; it is {nearest}", xy)
    for index in network.loops + network.ties:
        cable = network.cables[index]
        if not study.may_tie:
            remedy = (
                "each turbine needs exactly one path to a substation, unless allow_ties or "
                'topology = "ring" is set'
            )
        elif max(cable.source, cable.target) >= study.count or cable.source == cable.target:
            remedy = "only a cable between two turbines can be a tie"
        elif not cable.open:
            remedy = "set the field open to 1 on one cable of the loop, or empty it to have one chosen"
        else:
            continue
        found.broken("loop", f"A loop is closed by {names[index]}; {remedy}", _halfway(cable))
    for node in network.unconnected:
        message = f"Turbine {study.site.turbine_ids[node]} has no path to a substation"
        found.broken("unconnected", message, nodes_xy[node])


def _check_turbines(study: Study, priced: Priced, nodes_xy: Floats, found: Findings) -> None:
    settings, network = study.settings, priced.network
    incoming = Counter(
        c.target for c, carried in zip(network.cables, network.carried, strict=True) if carried
    )
    ending = Counter(node for cable in network.cables for node in (cable.source, cable.target))
    for node, name in enumerate(study.site.turbine_ids):
        xy, cables = nodes_xy[node], ending[node]
        if settings.topology == "radial" and incoming[node]:
            found.at_most("branching", f"Cables into turbine {name}", xy, incoming[node], 1, "")
        if settings.topology == "ring" and cables != 2:
            found.broken("ring", f"Cables at turbine {name}: {cables}; in a ring each has exactly 2", xy)
        if settings.max_cables_per_turbine is not None:
            found.at_most(
                "turbine_cables", f"Cables at turbine {name}", xy, cables, settings.max_cables_per_turbine, ""
            )


def _check_substations(study: Study, priced: Priced, nodes_xy: Floats, found: Findings) -> None:
    network = priced.network
    for index, name in enumerate(study.site.substation_ids):
        node, limit = study.count + index, study.feeder_limits[index]
        feeders = [
            c for cable, c in zip(network.cables, network.carried, strict=True) if c and cable.target == node
        ]
        if limit is not None and feeders:
            found.at_most("feeders", f"Feeders at substation {name}", nodes_xy[node], len(feeders), limit, "")
        if np.isfinite(most_mw := study.capacities_kw[index] / 1000):
            rated_mw = sum(study.rated_kw[carried].sum() for carried in feeders) / 1000
            subject = f"Rated power at substation {name}"
            found.at_most("substation_capacity", subject, nodes_xy[node], rated_mw, most_mw, "MW")


def _check_feeders(study: Study, priced: Priced, names: list[str], found: Findings) -> None:
    fewest, most = study.settings.min_turbines_per_feeder, study.settings.max_turbines_per_feeder
    for index in priced.network.heads:
        turbines = len(priced.network.carried[index])
        subject, xy = f"Turbines on the feeder of {names[index]}", _halfway(priced.network.cables[index])
        if fewest is not None:
            found.at_least("feeder_size", subject, xy, turbines, fewest, "")
        if most is not None:
            found.at_most("feeder_size", subject, xy, turbines, most, "")


def _check_cables(study: Study, priced: Priced, names: list[str], found: Findings) -> None:
    settings = study.settings
    for index, (cable, route, name) in enumerate(
        zip(priced.cables, priced.layout.cables, names, strict=True)
    ):
        xy, kind = _halfway(route), cable.kind
        amps = cable.current_a * settings.ampacity_margin
        found.at_most(
            "ampacity", f"Design current in {name} (type {kind.name})", xy, amps, kind.ampacity_a, "A"
        )
        found.at_least(
            "short_circuit", f"Section of {name}", xy, kind.section_mm2, study.min_section_mm2(kind), "mm²"
        )
        if cable.turbines:
            subject, limit = f"Voltage drop to turbine {cable.from_id}", 100 * settings.max_voltage_drop
            found.at_most("voltage_drop", subject, cable.path_xy[0], cable.drop_pct, limit, "%")
        if settings.max_cable_length_m is not None:
            found.at_most(
                "cable_length", f"Length of {name}", xy, cable.cable_m, settings.max_cable_length_m, "m"
            )
        if settings.redundancy and np.isfinite(share := priced.outages.redundancy[index]):
            subject = f"Share of the design current that is carried with {name} out"
            found.at_least(
                "redundancy", subject, xy, round(100 * share, 7), round(100 * settings.redundancy, 7), "%"
            )
    if settings.max_cable_types is not None and priced.cables:
        kinds = [cable.kind.name for cable in priced.cables]
        counts = Counter(kinds)
        xy = _halfway(priced.layout.cables[kinds.index(counts.most_common()[-1][0])])
        found.at_most(
            "cable_types", f"Cable types ({', '.join(counts)})", xy, len(counts), settings.max_cable_types, ""
        )


def _check_locked(study: Study, priced: Priced, found: Findings) -> None:
    ids, types = study.site.structure_ids, study.catalogue.types
    for lock in study.site.locked:
        name = f"The locked cable {ids[lock.source]}–{ids[lock.target]}"
        laid = next((cable for cable in priced.layout.cables if cable.follows(lock)), None)
        if laid is None:
            found.broken("locked", f"{name} is not in the layout as it is drawn", _halfway(lock))
        elif lock.type_index is not None and lock.type_index != laid.type_index:
            found.broken("locked", f"{name} must be of type {types[lock.type_index].name}", _halfway(lock))


def _halfway(cable: Cable) -> Floats:
    return shapely.get_coordinates(shapely.LineString(cable.path_xy).interpolate(0.5, normalized=True))[0]
