"""How the objective changes as a structure moves. It is read off the final price, so no term is missed."""

from dataclasses import replace

import numpy as np

from ..geometry.arrays import Floats
from .costs.pricing import collected_kw_of, price_layout, substation_cost
from .farm.depth import ConstantDepth
from .farm.layout import Cable, Layout
from .farm.study import Study
from .result import Result, objective_of
from .rules.findings import END_GAP_M

_STEP_M = 0.01


def gradient_of(result: Result, seabed_slope: bool = False) -> Floats:
    """For each node, the change for a metre along the plane's x and y. The cables must form a tree.

    The price jumps at a line that is crossed and between two cells of depth. A difference taken over
    such a jump says nothing, so both are held, or with `seabed_slope` the depth is smoothed.
    """
    site = result.study.site
    depth = site.depth.smoothed() if seabed_slope else ConstantDepth(0.0)
    study = result.study.on_seabed(lines=None, depth=depth)
    ahead, behind = (
        np.column_stack([_shares(study, result.layout, step_xy) for step_xy in sign * _STEP_M * np.eye(2)])
        for sign in (1, -1)
    )
    return (ahead - behind) / (2 * _STEP_M)


def _shares(study: Study, layout: Layout, step_xy: Floats) -> Floats:
    """For each node, the part of the objective that depends on it, after it alone has taken this step."""
    shares = np.zeros(study.count + len(layout.substations_xy))
    # With its type and load held, a cable's price depends on no other's route. So all can move at once.
    for end in (min, max):
        moved = tuple(_moved(cable, end(cable.source, cable.target), step_xy) for cable in layout.cables)
        priced = price_layout(study, replace(layout, cables=moved))
        for route, cable in zip(priced.layout.cables, priced.cables, strict=True):
            shares[end(route.source, route.target)] += objective_of(study, cable.cost, cable.length_m)
    collected_kw = collected_kw_of(study, priced.network, len(layout.substations_xy))
    for index, xy in enumerate(layout.substations_xy):
        cost = substation_cost(study, (xy + step_xy)[None], collected_kw[[index]])
        shares[study.count + index] += objective_of(study, cost, 0.0)
    return shares


def _moved(cable: Cable, node: int, step_xy: Floats) -> Cable:
    """A vertex that only repeats the end is no bend, and moves with it."""
    end_xy = cable.path_xy[0 if node == cable.source else -1]
    at_end = np.hypot(*(cable.path_xy - end_xy).T) <= END_GAP_M
    return replace(cable, path_xy=cable.path_xy + at_end[:, None] * step_xy)
