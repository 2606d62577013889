"""The narrowest loop round a substation: every feeder with a turbine beyond it must cross it.

The loop follows the outlines of zones, where no cable crosses, and between them runs taut round the approach
circle. Any such loop is a proof, so it need only be found roughly.
"""

from itertools import pairwise, product
from typing import NamedTuple

import networkx as nx
import numpy as np
import shapely

from ...geometry.arrays import Floats, Points
from ...geometry.segments import as_complex, as_xy
from ...model.farm.study import Study
from ...model.rules.findings import TOLERANCE_M
from ...routing.barred import split_off_small_zones

_SAMPLES = 300
_OUTLINES = 12


class Loop(NamedTuple):
    """The lengths of a loop's stretches of open water, and how many turbines are certainly beyond it."""

    open_m: Floats
    beyond: int

    def room(self, spacing_m: float) -> int:
        """Return how many cables can cross the loop at this spacing."""
        return int((self.open_m // spacing_m + 1).sum())


def narrowest_loop(study: Study, reach_m: float, spacing_m: float) -> Loop | None:
    """Return the loop with the least room within this reach, or None if no zone is so near."""
    centre = as_complex(study.site.substations_xy)[0]
    radius_m = study.settings.approach_radius_m + TOLERANCE_M
    if not (outlines := _outlines(study, centre, reach_m)):
        return None
    # Each outline is there once for each turn round the substation, so a loop is a path to the next turn.
    graph = nx.DiGraph()
    angles = [np.unwrap(np.angle(outline)) for outline in outlines]
    stride = sum(map(len, outlines)) // (2 * _SAMPLES) + 1
    away_m = [np.abs(outline[::stride]) for outline in outlines]
    angles = [own[::stride] for own in angles]
    for a, b, turns in product(range(len(outlines)), range(len(outlines)), (0, 1)):
        sweep = np.abs(angles[b] + 2 * np.pi * turns - angles[a][:, None])
        taut_m = _taut_m(away_m[a][:, None], away_m[b], sweep, radius_m)
        ends = np.unravel_index(taut_m.argmin(), taut_m.shape)
        if (a != b or turns) and np.isfinite(open_m := taut_m[ends]):
            for turn in (-1, 0, 1):
                stretch = {"weight": open_m // spacing_m + 1, "open_m": open_m, "ends": ends}
                graph.add_edge((a, turn), (b, turn + turns), **stretch)
    loops = [nx.single_source_dijkstra(graph, (a, 0), (a, 1)) for a, turn in graph if not turn]
    if not loops:
        return None
    steps = list(pairwise(min(loops)[1]))
    stretches = [graph.edges[step] for step in steps]
    points = [1.01 * radius_m * np.exp(2j * np.pi * np.arange(32) / 32)]
    for ((outline, _), _), before, after in zip(steps, [stretches[-1], *stretches], stretches, strict=False):
        first, last = sorted((before["ends"][1], after["ends"][0]))
        points.append(outlines[outline][first * stride : last * stride + 1])
    within = shapely.multipoints(as_xy(centre + np.concatenate(points))).convex_hull.buffer(1)
    beyond = int((~shapely.intersects_xy(within, *study.site.turbines_xy.T)).sum())
    return Loop(np.array([stretch["open_m"] for stretch in stretches]), beyond)


def _outlines(study: Study, centre: complex, reach_m: float) -> list[Points]:
    """Return the longest outlines of the barred area, relative to the centre. They lie a little inside it."""
    site = study.site
    spot = shapely.Point(centre.real, centre.imag)
    window = spot.buffer(1.1 * reach_m + 10, cap_style="square")
    barred = [window.difference(site.boundary)] if site.boundary is not None else []
    # The thousands of small zones of a survey would take long, and with fewer zones it is still a proof.
    if (large := split_off_small_zones(site)[0]) is not None:
        barred.append(window.intersection(large))
    if (area := shapely.union_all(barred).buffer(-1, join_style="mitre")).is_empty:
        return []
    lines = shapely.get_parts(shapely.line_merge(area.boundary.intersection(spot.buffer(reach_m))))
    lines = lines[np.argsort(-shapely.length(lines), kind="stable")[:_OUTLINES]]
    if not len(lines):
        return []
    lines = shapely.segmentize(shapely.simplify(lines, 0.5), shapely.length(lines).sum() / _SAMPLES)
    return [as_complex(shapely.get_coordinates(line)) - centre for line in lines]


def _taut_m(from_m: Floats, to_m: Floats, sweep: Floats, radius_m: float) -> Floats:
    """Return the shortest way outside a circle, between points this far out and this angle apart."""
    from_m, to_m = (np.where(away_m < radius_m, np.nan, away_m) for away_m in (from_m, to_m))
    arc = sweep - np.arccos(radius_m / from_m) - np.arccos(radius_m / to_m)
    wrapped_m = np.sqrt(from_m**2 - radius_m**2) + np.sqrt(to_m**2 - radius_m**2) + radius_m * arc
    return np.nan_to_num(np.where(arc > 0, wrapped_m, np.abs(from_m - to_m * np.exp(1j * sweep))), nan=np.inf)
