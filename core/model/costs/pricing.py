"""The final price of any set of cables, sound or not."""

from dataclasses import dataclass, replace

import numpy as np

from ...geometry.arrays import Floats
from ..farm.ground import Crossings
from ..farm.layout import LOOSE, Layout
from ..farm.study import Study
from .cost import Cost, Quantities, price, yearly_loss_kwh, yearly_outage_kwh
from .measures import export_circuits, export_lengths_m, measure_routes
from .network import Network, trace_network
from .outages import Outages, outages_of
from .priced_cable import Crossing, PricedCable
from .sizing import choose_types


@dataclass(frozen=True, eq=False)
class Priced:
    """`layout` has every type set. Its cables, the network's and `cables` are in one order."""

    layout: Layout
    network: Network
    outages: Outages
    cables: tuple[PricedCable, ...]
    cost: Cost


def price_layout(study: Study, layout: Layout) -> Priced:
    """Cables with no type get the best one."""
    network = trace_network(layout, study.count)
    measures = measure_routes(study, [cable.path_xy for cable in network.cables])
    types = choose_types(study, network, measures.cable_m) if network.cables else []
    outages, ids = outages_of(study, network, types), study.site.structure_ids
    fixed = measures.fixed_quantities()
    cables: list[PricedCable] = []
    for index, cable in enumerate(network.cables):
        kind, carried, below = (
            study.catalogue.types[types[index]],
            network.carried[index],
            network.downstream[index],
        )
        cable_m, amps = float(measures.cable_m[index]), float(study.design_a[carried].sum())
        used = Quantities(
            cable_m=cable_m,
            heating_m_kw2=cable_m * study.production.mean_square_kw2(carried),
            feeders=float(bool(carried) and below < 0),
            **{name: float(amounts[index]) for name, amounts in fixed.items()},
        )
        used = _exposed(used, float(outages.lost_kw[index]))
        drop_pct = 100 * amps * cable_m * float(study.drop_per_amp_m[types[index]])
        cables.append(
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
                drop_pct=drop_pct + (cables[below].drop_pct if below >= 0 else 0),
                loss_mwh=yearly_loss_kwh(study, kind, used) / 1000,
                outage_mwh=yearly_outage_kwh(study, kind, used) / 1000,
                used=used,
                cost=price(study, kind, used),
                open=bool(cable.open),
                zone_m=float(measures.zone_m[index]),
                crossings=_crossings_of(study, measures.crossings, index),
            )
        )
    for tie, lost_kw in outages.lost_without_kw.items():
        cables[tie] = replace(cables[tie], saves=_extra_cost(study, cables, lost_kw - outages.lost_kw))
    collected_kw = collected_kw_of(study, network, len(layout.substations_xy))
    platforms = substation_cost(study, layout.substations_xy, collected_kw)
    cost = sum((cable.cost for cable in cables), platforms)
    typed = (
        replace(cable, type_index=k, open=bool(cable.open))
        for cable, k in zip(network.cables, types, strict=True)
    )
    return Priced(Layout(layout.substations_xy, tuple(typed)), network, outages, tuple(cables), cost)


def collected_kw_of(study: Study, network: Network, substations: int) -> Floats:
    """Return the rated power that each of the substations collects."""
    collected_kw = np.zeros(substations)
    for head in network.heads:
        collected_kw[network.cables[head].target - study.count] += study.rated_kw[network.carried[head]].sum()
    return collected_kw


def substation_cost(study: Study, substations_xy: Floats, collected_kw: Floats) -> Cost:
    """Return what substations at these positions cost, with their export circuits."""
    used = Quantities(
        export_m=float(export_lengths_m(study, substations_xy) @ export_circuits(study, collected_kw)),
        substations=len(substations_xy),
        substation_mw=float(collected_kw.sum()) / 1000,
    )
    return price(study, study.catalogue.types[0], used)


def _crossings_of(study: Study, crossings: Crossings, route: int) -> tuple[Crossing, ...]:
    names = () if study.site.lines is None else study.site.lines.names
    own = (column[crossings.route == route].tolist() for column in crossings[1:])
    return tuple(
        Crossing((point.real, point.imag), names[piece], angle_deg, fee)
        for point, piece, angle_deg, fee in zip(*own, strict=True)
    )


def _exposed(used: Quantities, lost_kw: float) -> Quantities:
    return used._replace(exposed_m_kw=used.cable_m * lost_kw, exposed_feeder_kw=used.feeders * lost_kw)


def _extra_cost(study: Study, cables: list[PricedCable], more_kw: Floats) -> float:
    """What it costs that each cable's failure loses this much more."""
    total = 0.0
    for index in np.flatnonzero(more_kw).tolist():
        cable = cables[index]
        total += price(study, cable.kind, _exposed(cable.used, float(more_kw[index]))).total
        total -= price(study, cable.kind, _exposed(cable.used, 0.0)).total
    return total
