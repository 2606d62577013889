"""The final check and price. Every result passes through here."""

from collections import Counter
from dataclasses import replace

import numpy as np
import shapely

from ..errors import InputError
from ..settings import USUAL_MAX_FEEDERS
from .arrays import Floats
from .cost import Cost, Quantities, price, yearly_loss_kwh
from .findings import END_GAP_M, Findings
from .layout import LOOSE, Layout
from .measures import Measures, measure_routes
from .network import Network, trace_network
from .result import PricedCable, Result
from .seabed_rules import check_seabed
from .sizing import choose_types
from .study import Study

MEAN_SIZING_WARNING = (
    'size_for = "mean" sizes cables for mean output, as the paper does: they overload in strong wind. '
    'Use "rated" for a design.'
)


def assess(study: Study, layout: Layout) -> Result:
    """Price any layout and check it against every rule. Cables with no type get the best one."""
    site, drawn_xy = study.site, layout.substations_xy
    if len(drawn_xy) != len(site.substation_ids) or not (
        site.places_substations or np.allclose(drawn_xy, site.substations_xy, rtol=0, atol=END_GAP_M)
    ):
        raise InputError("The layout's substations are not the study's. Give the same ones in both.")
    network = trace_network(layout, study.count)
    measures = measure_routes(study, [cable.path_xy for cable in network.cables])
    types = choose_types(study, network, measures.cable_m) if network.cables else []
    priced = _price(study, network, measures, types)
    nodes_xy = np.vstack([study.site.turbines_xy, layout.substations_xy])
    names = [f"cable {c.from_id or '(loose)'}–{c.to_id or '(loose)'}" for c in priced]
    found, warnings = Findings(), list(study.warnings)
    _check_connections(study, network, nodes_xy, names, found)
    _check_structures(study, network, nodes_xy, found, warnings)
    _check_cables(study, priced, names, found)
    check_seabed(study, nodes_xy, network.cables, names, found)
    if study.settings.size_for == "mean":
        warnings.append(MEAN_SIZING_WARNING)
    typed = tuple(replace(cable, type_index=k) for cable, k in zip(network.cables, types, strict=True))
    return Result(
        study=study,
        layout=Layout(layout.substations_xy, typed),
        cables=tuple(priced),
        cost=sum((cable.cost for cable in priced), Cost()),
        violations=tuple(found.violations),
        margins=tuple(found.tightest.values()),
        warnings=tuple(warnings),
    )


def _price(study: Study, network: Network, measures: Measures, types: list[int]) -> list[PricedCable]:
    ids, fixed = study.site.structure_ids, measures.fixed_quantities()
    out_kw = float(study.production.mean_kw.sum()) / max(network.feeders, 1)
    priced: list[PricedCable] = []
    for index, cable in enumerate(network.cables):
        kind, carried, below = (
            study.catalogue.types[types[index]],
            network.carried[index],
            network.downstream[index],
        )
        length, amps = float(measures.cable_m[index]), float(study.design_a[carried].sum())
        is_head = bool(carried) and below < 0
        used = Quantities(
            cable_m=length,
            heating_m_kw2=length * study.production.mean_square_kw2(carried),
            exposed_m_kw=length * out_kw,
            feeders=is_head,
            exposed_feeder_kw=is_head * out_kw,
            **{name: float(amounts[index]) for name, amounts in fixed.items()},
        )
        drop_pct = 100 * amps * length * float(study.drop_per_amp_m[types[index]])
        priced.append(
            PricedCable(
                from_id="" if cable.source == LOOSE else ids[cable.source],
                to_id="" if cable.target == LOOSE else ids[cable.target],
                feeder=network.feeder[index],
                kind=kind,
                path_xy=cable.path_xy,
                length_m=float(measures.length_m[index]),
                turbines=len(carried),
                current_a=amps,
                load_pct=100 * amps / kind.ampacity_a,
                drop_pct=drop_pct + (priced[below].drop_pct if below >= 0 else 0),
                loss_mwh=yearly_loss_kwh(study, kind, used) / 1000,
                cost=price(study, kind, used),
            )
        )
    return priced


def _check_connections(
    study: Study, network: Network, nodes_xy: Floats, names: list[str], found: Findings
) -> None:
    for cable, name in zip(network.cables, names, strict=True):
        for node, xy in ((cable.source, cable.path_xy[0]), (cable.target, cable.path_xy[-1])):
            gaps = np.hypot(*(nodes_xy - xy).T)
            if node == LOOSE or gaps[node] > END_GAP_M:
                nearest = f"{gaps.min():.0f} m from {study.site.structure_ids[gaps.argmin()]}"
                found.broken("loose_end", f"An end of {name} reaches no structure; it is {nearest}", xy)
    for index in network.loops:
        message = f"A loop is closed by {names[index]}; each turbine needs exactly one path to a substation"
        found.broken("loop", message, _halfway(network.cables[index].path_xy))
    for node in network.unconnected:
        message = f"Turbine {study.site.turbine_ids[node]} has no path to a substation"
        found.broken("unconnected", message, nodes_xy[node])


def _check_structures(
    study: Study, network: Network, nodes_xy: Floats, found: Findings, warnings: list[str]
) -> None:
    limit = study.settings.max_feeders
    incoming = Counter(
        c.target for c, carried in zip(network.cables, network.carried, strict=True) if carried
    )
    for node, cables in incoming.items():
        name = study.site.structure_ids[node]
        if node < study.count:
            if study.settings.topology == "radial":
                found.at_most("branching", f"Cables into turbine {name}", nodes_xy[node], cables, 1, "")
        elif isinstance(limit, int):
            found.at_most("feeders", f"Feeders at substation {name}", nodes_xy[node], cables, limit, "")
        elif cables > USUAL_MAX_FEEDERS:
            warnings.append(
                f'Substation {name} has {cables} feeders: max_feeders = "auto" was raised from '
                f"{USUAL_MAX_FEEDERS}. Check that it has the bays, or set a number as a hard limit."
            )


def _check_cables(study: Study, priced: list[PricedCable], names: list[str], found: Findings) -> None:
    settings = study.settings
    for cable, name in zip(priced, names, strict=True):
        xy, kind = _halfway(cable.path_xy), cable.kind
        amps = cable.current_a * settings.ampacity_margin
        found.at_most(
            "ampacity", f"Design current in {name} (type {kind.name})", xy, amps, kind.ampacity_a, "A"
        )
        found.at_least(
            "short_circuit", f"Section of {name}", xy, kind.section_mm2, study.min_section_mm2, "mm²"
        )
        if cable.turbines:
            subject, limit = f"Voltage drop to turbine {cable.from_id}", 100 * settings.max_voltage_drop
            found.at_most("voltage_drop", subject, cable.path_xy[0], cable.drop_pct, limit, "%")


def _halfway(path_xy: Floats) -> Floats:
    return shapely.get_coordinates(shapely.LineString(path_xy).interpolate(0.5, normalized=True))[0]
