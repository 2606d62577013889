"""Ways between the boulders and other small zones of a survey, which the search does not see.

Going round such a zone costs metres, so it cannot change which layout is best. Each route keeps its course,
and weaves between the zones in a narrow strip beside it.
"""

import numpy as np
import shapely
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..geometry.arrays import Flags, Ints, Points
from ..geometry.discs import Discs
from ..geometry.edges import Edges
from ..geometry.segments import as_lines, segments_of, share_along, unit
from .easing.surroundings import nearest_of
from .graph import RouteGraph
from .obstacles import Obstacle, obstacle_for
from .seabed import Seabed
from .tuning import FINISHING

_BESIDE = 1.08  # of a zone's radius: a leg from this far beside it is clear at a slant of up to 22°


def weave_round_small_zones(graph: RouteGraph, routes: list[int], free: Flags) -> list[Points]:
    """Return the paths of these routes, with each free one that runs into a small zone taken round it.

    A route for which no way is found stays as it is.
    """
    seabed = graph.seabed
    paths = [graph.paths[route] for route in routes]
    if (discs := seabed.zones.small) is None:
        return paths
    owner, starts, stops = segments_of(paths)
    ends = graph.ends[routes].tolist()
    spacing_m = graph.spacing_m[routes]
    lines = as_lines(paths)
    approach_m = seabed.study.settings.approach_radius_m
    for cable in np.unique(owner[discs.hit_by(starts, stops) & free[owner]]).tolist():
        for strip_m in FINISHING.strips_m:
            graph.checkpoint()
            near = shapely.distance(lines[cable], lines) < spacing_m[cable] + 2 * strip_m
            others = [
                obstacle_for(ends[cable], ends[k], paths[k], min(spacing_m[[k, cable]]), approach_m)
                for k in np.flatnonzero(near)
                if k != cable
            ]
            path = _woven(seabed, discs, np.array(ends[cable]), paths[cable], strip_m, others)
            if path is not None:
                paths[cable] = path
                lines[cable] = as_lines([path])[0]
                break
    return paths


def _woven(
    seabed: Seabed, discs: Discs, ends: Ints, path: Points, strip_m: float, others: list[Obstacle]
) -> Points | None:
    """Return the cheapest way by the waypoints beside a path, which are visited in their order along it."""
    points = _waypoints(seabed, discs, path, strip_m)
    tail = np.repeat(np.arange(len(points)), FINISHING.look_ahead)
    head = tail + np.tile(np.arange(FINISHING.look_ahead) + 1, len(points))
    tail, head = tail[head < len(points)], head[head < len(points)]
    is_clear = ~discs.hit_by(points[tail], points[head])
    tail, head = tail[is_clear], head[is_clear]
    tolls = seabed.close_router.tolls(np.tile(ends, (len(tail), 1)), points[tail], points[head]).sum(axis=0)
    cost_m = np.abs(points[head] - points[tail]) + tolls / seabed.terrain.per_m(None) + FINISHING.bend_worth_m
    if others:
        # Coming too near another cable is dear but not barred, since easing may push that one aside.
        walls = Edges(np.array([ring for other in others for ring in other.rings], object))
        cuts = walls.cuts(points[tail], points[head])
        cost_m += FINISHING.intrusion_m * np.bincount(cuts.segment, minlength=len(tail))
    legal = np.isfinite(cost_m)
    cells = tail[legal].astype(np.int32), head[legal].astype(np.int32)
    network = csr_matrix((cost_m[legal], cells), shape=(len(points),) * 2)
    previous = dijkstra(network, indices=0, return_predecessors=True)[1]
    chain = [len(points) - 1]
    while chain[-1] > 0:
        chain.append(previous[chain[-1]])
    return points[chain[::-1]] if chain[-1] == 0 else None


def _waypoints(seabed: Seabed, discs: Discs, path: Points, strip_m: float) -> Points:
    """Return the path's vertices and a point on each side of each zone near it, in their order along it."""
    step = np.diff(path)
    vertex_m = np.r_[0, np.abs(step).cumsum()]
    segment, disc = discs.near(path[:-1], path[1:], strip_m)
    share = share_along(discs.centres[disc], path[segment], path[segment + 1])
    gap_m = np.abs(path[segment] + share * step[segment] - discs.centres[disc])
    k = nearest_of(disc, 0 * disc, gap_m, np.inf)
    aside = 1j * unit(step[segment[k]]) * (_BESIDE * discs.radii_m[disc[k]] + 0.3)
    points = np.r_[discs.centres[disc[k]] + aside, discs.centres[disc[k]] - aside]
    along_m = np.tile(vertex_m[segment[k]] + share[k] * np.abs(step[segment[k]]), 2)
    straight_m = seabed.shape.lead_in_m + 0.1 * seabed.shape.radius_m + 1
    kept = (along_m > straight_m) & (along_m < vertex_m[-1] - straight_m)
    points, along_m = points[kept], along_m[kept]
    if corridors := seabed.terrain.corridors:
        # A crossing can move aside only if it gets new places to begin and end, on the corridor's outline.
        cuts = corridors.outline.cuts(path[:-1], path[1:])
        rim = (path[cuts.segment] + cuts.share * step[cuts.segment])[:, None]
        along_rim = unit((corridors.outline.end - corridors.outline.start)[cuts.edge])[:, None]
        points = np.r_[points, (rim + along_rim * np.linspace(-strip_m, strip_m, 7)).ravel()]
        along_m = np.r_[
            along_m, np.repeat(vertex_m[cuts.segment] + cuts.share * np.abs(step[cuts.segment]), 7)
        ]
    kept = seabed.terrain.may_bend(points)
    return np.r_[path, points[kept]][np.argsort(np.r_[vertex_m, along_m[kept]], kind="stable")]
