"""Takes routes round the boulders and other small zones of a survey, which the search does not see.

Going round such a zone costs metres, so it cannot change which layout is best. Each route keeps its course,
and weaves between the zones in a narrow strip beside it.

Cables in neighbouring lanes have no room to spare, so one can often pass a zone only if the next gives way.
A cable may therefore come too near another, at a price, and that one then weaves again. The price doubles
each time that the same two meet. Circuit design knows this as negotiated congestion (McMurchie and Ebeling,
"PathFinder", 1995).
"""

from collections.abc import Callable

import numpy as np
import shapely

from ..geometry.arrays import Flags, Ints, Points
from ..geometry.segments import as_lines, segments_of
from .conflicts import conflicts_between, cut_pieces, spacings_m
from .easing.alignment import Alignment
from .seabed import Seabed
from .tuning import WEAVING
from .weaving_search import Neighbours, StripSearch
from .weaving_waypoints import waypoints_beside


def weave_round_small_zones(
    seabed: Seabed, ends: Ints, polygons: list[Points], free: Flags, checkpoint: Callable[[], None]
) -> tuple[list[Points], list[int]]:
    """Change the polygons of routes so that they keep out of the small zones too.

    Args:
        ends: The two nodes of each route, of shape (routes, 2).
        polygons: Each route's ends and bends. Rounded to the study's radius, they keep all other rules.
        free: For each route, whether it may change.
        checkpoint: Is called during long work, and raises to abandon it.

    Returns:
        The new polygons, and an empty list. If no way is found, the list holds the route that is stuck and
        those that it met, and the polygons are not legal.
    """
    if (discs := seabed.zones.small) is None:
        return polygons, []
    study = seabed.study
    polygons = list(polygons)
    paths = Alignment(polygons, seabed.shape, free).paths()
    lines = as_lines(paths)
    spacing_m = spacings_m(study, paths)
    owner, starts, stops = segments_of(paths)
    is_waiting = free & (np.bincount(owner, discs.hit_by(starts, stops)) > 0)
    tries = np.zeros(len(paths), int)
    meetings = np.zeros((len(paths), len(paths)), np.int8)
    priority = np.zeros(len(paths))
    rng = np.random.default_rng(0)
    while is_waiting.any():
        checkpoint()
        # A cable that was just pushed aside goes next, so that a bundle widens from one cable outward.
        cable = int(np.where(is_waiting, priority, -1).argmax())
        if tries[cable] == WEAVING.most_tries:
            return polygons, sorted([cable, *np.flatnonzero(meetings[cable] > 1).tolist()])
        strip_m = min(WEAVING.first_strip_m * WEAVING.strip_growth ** tries[cable], WEAVING.widest_strip_m)
        is_near = shapely.distance(lines[cable], lines) < spacing_m[cable] + 2 * strip_m
        is_near[cable] = False
        near = np.flatnonzero(is_near)
        price_m = (
            np.where(is_waiting[near], WEAVING.waiting_push_m, WEAVING.push_m) * 2.0 ** meetings[cable, near]
        )
        pieces = cut_pieces(study, 0, ends[near], [paths[k] for k in near.tolist()]) if len(near) else None
        neighbours = Neighbours(pieces, np.where(free[near], price_m, WEAVING.fixed_push_m))
        search = StripSearch(seabed, discs, ends[cable], polygons[cable], spacing_m[cable], neighbours)
        polygon = search.cheapest(waypoints_beside(search, paths[cable], strip_m, tries[cable], rng))
        tries[cable] += 1
        drawing = Alignment([polygon], seabed.shape, np.ones(1, bool))
        [path] = drawing.paths()
        if not (drawing.keeps_shape()[0] and seabed.legal(ends[[cable]], [path])[0]):
            continue
        polygons[cable] = polygon
        paths[cable] = path
        lines[cable] = as_lines([path])[0]
        own = cut_pieces(study, 0, ends[[cable]], [path])
        spacing_m[cable] = own.spacing_m.max()
        met = near if pieces is None else near[conflicts_between(own, pieces, study)[:, 1]]
        meetings[cable, met] += 1
        meetings[met, cable] += 1
        priority[met] = tries.sum()
        is_waiting[met] = free[met]
        is_waiting[cable] = not free[met].all() or discs.hit_by(path[:-1], path[1:]).any()
    return polygons, []
