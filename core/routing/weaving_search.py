"""The cheapest way for one cable between the small zones, by given waypoints in a strip beside its route.

A way is a chain of straight legs. Whether a bend has room for its arc depends on both of its legs, so
Dijkstra's algorithm runs on a graph whose vertices are the legs, and whose edges are the bends between them.
"""

from dataclasses import dataclass
from math import radians
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import dijkstra

from ..geometry.arcs import CORNER_DEG, turns_of
from ..geometry.arrays import Flags, Floats, Ints, Points, counted, totals
from ..geometry.discs import Discs
from ..geometry.segments import outside_circle
from .conflicts import Pieces, conflicts_between
from .easing.alignment import Alignment
from .seabed import Seabed
from .tuning import FINISHING, WEAVING

_NO_TURN = 1e-9  # radians


class Neighbours(NamedTuple):
    """The pieces of the cables nearby, if any, and the price in metres of coming too near each cable."""

    pieces: Pieces | None
    price_m: Floats


class Waypoints(NamedTuple):
    """Places at which a cable may bend, in their order along its old route. The first and last are its ends.

    Attributes:
        point: Of shape (waypoints,).
        old_place: Where a waypoint lies on the old polygon, or NaN if it lies beside it. Vertex number k is
            at k, and a point on the leg that follows it is between k and k + 1.
    """

    point: Points
    old_place: Floats


class _Legs(NamedTuple):
    """Legs from one waypoint to a later one, sorted by `tail`. An old leg runs along the old polygon."""

    tail: Ints
    head: Ints
    is_old: Flags
    cost_m: Floats


@dataclass(frozen=True, eq=False)
class StripSearch:
    """The search for one cable.

    Attributes:
        ends: Its two nodes.
        old: The ends and bends of its present route, which keeps the rules but for small zones and spacing.
        spacing_m: The spacing that it needs at its deepest.
    """

    seabed: Seabed
    discs: Discs
    ends: Ints
    old: Points
    spacing_m: float
    neighbours: Neighbours

    def cheapest(self, waypoints: Waypoints) -> Points:
        """Return the ends and bends of the cheapest way.

        Where no way round a zone is found, it follows the old route through the zone.
        """
        point = waypoints.point
        legs = self._legs(waypoints)
        into, out, turn = self._bends(waypoints, legs)
        corner = legs.head[into]
        is_old = legs.is_old[into] & legs.is_old[out]
        bend_m = FINISHING.bend_worth_m * (turn > _NO_TURN)
        # Pushes and arcs are slow to price. That is done only once a way is found that they make dearer.
        arc_m = np.zeros(len(turn))
        is_untested = (turn > radians(CORNER_DEG)) & (self.seabed.shape.radius_m > 0)
        has_pushes = False
        for rounds_left in range(WEAVING.most_arc_rounds, -1, -1):
            if not rounds_left:
                arc_m[is_untested & ~is_old] = np.inf
            if (chain := _cheapest_chain(legs, into, out, bend_m + arc_m, len(point) - 1)) is None:
                return self.old
            if not has_pushes and self.pushes(point[legs.tail[chain]], point[legs.head[chain]]).any():
                length_m = np.abs(point[legs.head] - point[legs.tail])
                pushes_m = self._push_prices_m(point[legs.tail], point[legs.head])
                legs = legs._replace(cost_m=legs.cost_m + pushes_m * (1 + length_m / WEAVING.push_length_m))
                has_pushes = True
                continue
            is_used = np.zeros(len(legs.tail), bool)
            is_used[chain] = True
            doubtful = np.flatnonzero(is_untested & is_used[into] & is_used[out])
            if not len(doubtful):
                break
            tested = np.flatnonzero(is_untested & np.isin(corner, corner[doubtful]))
            triples = np.stack([legs.tail[into[tested]], corner[tested], legs.head[out[tested]]], axis=1)
            arc_m[tested] = self._arc_prices_m(point[triples], is_old[tested])
            is_untested[tested] = False
            if not arc_m[doubtful].any():
                break
        polygon = point[np.r_[0, legs.head[chain]]]
        return polygon[np.r_[True, np.abs(turns_of(polygon)) > _NO_TURN, True]]

    def pushes(self, starts: Points, stops: Points) -> Flags:
        """Return whether each step of this cable comes too near a neighbour."""
        return np.bincount(self._meetings(starts, stops, 1.0)[:, 0], minlength=len(starts)) > 0

    def _push_prices_m(self, starts: Points, stops: Points) -> Floats:
        """Return the price of each step's pushes. The further a neighbour must give way, the higher it is."""
        prices_m = np.zeros(len(starts))
        pushing = np.arange(len(starts))
        for share, weight in WEAVING.push_grades:
            step, other = self._meetings(starts[pushing], stops[pushing], share).T
            prices_m += weight * totals(pushing[step], self.neighbours.price_m[other], len(starts))
            pushing = pushing[np.unique(step)]
        return prices_m

    def _meetings(self, starts: Points, stops: Points, share: float) -> Ints:
        """Return the pairs of a step and a neighbour within this share of the spacing, one pair to a row."""
        count = len(starts)
        if self.neighbours.pieces is None or not count:
            return np.empty((0, 2), int)
        study = self.seabed.study
        tips = self.old[[0, -1]]
        far = outside_circle(starts[:, None], stops[:, None], tips, study.settings.approach_radius_m)
        # Each step is tested as a route of its own, between this cable's nodes.
        steps = Pieces(
            route=np.arange(count),
            start=starts,
            end=stops,
            spacing_m=np.full(count, share * self.spacing_m + WEAVING.spare_m),
            locked=np.zeros(count, bool),
            node=np.tile(self.ends, (count, 1)),
            reaches=np.stack([starts, stops], axis=1) == tips,
            far_start=far[0],
            far_end=far[1],
        )
        return conflicts_between(steps, self.neighbours.pieces, study)

    def _legs(self, waypoints: Waypoints) -> _Legs:
        point, old_place = waypoints
        tail = np.arange(len(point)).repeat(len(WEAVING.strides))
        head = tail + np.tile(WEAVING.strides, len(point))
        # However many waypoints lie between them, the old route's own are always joined.
        on_old = np.flatnonzero(~np.isnan(old_place))
        vertices = np.flatnonzero(old_place % 1 == 0)
        tail = np.concatenate([tail, on_old[:-1], vertices[:-1]])
        head = np.concatenate([head, on_old[1:], vertices[1:]])
        codes = np.sort(tail * len(point) + np.minimum(head, len(point) - 1))
        tail, head = np.divmod(codes[np.diff(codes, prepend=-1) != 0], len(point))
        length_m = np.abs(point[head] - point[tail])
        is_old = old_place[head] <= np.floor(old_place[tail]) + 1
        # The tolls take a leg to start outside the corridors, which an old bend need not do.
        may_bend = self.seabed.terrain.may_bend(point)
        is_new = (length_m > WEAVING.shortest_leg_m) & (may_bend[tail] | may_bend[head])
        cost_m = np.where(is_new | (is_old & (head > tail)), length_m, np.inf)
        cost_m += self._prices_m(point[tail], point[head], is_old)
        kept = np.flatnonzero(np.isfinite(cost_m))
        return _Legs(tail[kept], head[kept], is_old[kept], cost_m[kept])

    def _prices_m(self, starts: Points, stops: Points, is_old: Flags) -> Floats:
        """Return what zones and crossings add to each step, in metres, or infinity for an illegal step.

        A step of the old route is never illegal. It may lack the room to spare that new steps must keep, and
        it may stay in a small zone at a high price.
        """
        terrain = self.seabed.terrain
        hits = np.bincount(self.discs.near(starts, stops)[0], minlength=len(starts))
        tolls = np.full(len(starts), np.inf)
        new = np.flatnonzero(~is_old & (hits == 0))
        own = np.tile(self.ends, (len(new), 1))
        tolls[new] = self.seabed.close_router.tolls(own, starts[new], stops[new]).sum(axis=0)
        tolls[is_old] = (
            terrain.tolls(starts[is_old], stops[is_old]).sum(axis=0) if self.seabed.is_priced else 0
        )
        return tolls / terrain.per_m(None) + WEAVING.in_zone_m * hits

    def _bends(self, waypoints: Waypoints, legs: _Legs) -> tuple[Ints, Ints, Floats]:
        """Return the leg into and the leg out of each bend that has room for its arc, and its turn."""
        point, old_place = waypoints
        shape = self.seabed.shape
        step = point[legs.head] - point[legs.tail]
        is_first = legs.tail == 0
        is_last = legs.head == len(point) - 1

        # The arcs at the two ends of a leg share it. An old bend first gets what its old arc took.
        reserved_m = np.zeros(len(point))
        reserved_m[np.flatnonzero(old_place % 1 == 0)[1:-1]] = shape.radius_m * np.tan(
            np.abs(turns_of(self.old)) / 2
        )
        free_m = np.abs(step) - shape.lead_in_m * (is_first | is_last)
        at_head_m = np.clip((free_m + reserved_m[legs.head] - reserved_m[legs.tail]) / 2, 0, free_m)
        at_tail_m = np.where(is_last, free_m, free_m - at_head_m)
        at_head_m = np.where(is_first, free_m, at_head_m)

        first_out = np.searchsorted(legs.tail, np.arange(len(point) + 1))
        into, rank = counted(np.diff(first_out)[legs.head])
        out = first_out[legs.head[into]] + rank
        turn = np.abs(np.angle(step[out] / step[into]))
        fits = shape.radius_m * np.tan(turn / 2) < np.minimum(at_head_m[into], at_tail_m[out]) + 4e-7
        return into[fits], out[fits], turn[fits]

    def _arc_prices_m(self, corners: Points, is_old: Flags) -> Floats:
        """Return the price of the arc of each bend, or infinity for an illegal one.

        Args:
            corners: The waypoint before each bend, its own, and the one after it, of shape (bends, 3).
            is_old: Whether the old route has the same arc.
        """
        drawing = Alignment(list(corners), self.seabed.shape, np.ones(len(corners), bool))
        chord = np.flatnonzero(drawing.parent[:-1] == drawing.parent[1:])
        bend = drawing.vertex_route[chord]
        starts = drawing.vertex[chord]
        stops = drawing.vertex[chord + 1]
        hits = totals(bend, 1.0 * self.discs.hit_by(starts, stops), len(corners))
        prices_m = np.where(is_old | (hits == 0), WEAVING.in_zone_m * hits, np.inf)
        # An arc may reach into a corridor, so it is tested together with its legs.
        paths = drawing.paths()
        new = np.flatnonzero(~is_old & (hits == 0))
        is_legal = self.seabed.legal(np.tile(self.ends, (len(new), 1)), [paths[k] for k in new.tolist()])
        prices_m[new[~is_legal]] = np.inf
        left = np.flatnonzero(np.isfinite(prices_m[bend]))
        np.maximum.at(prices_m, bend[left], self._push_prices_m(starts[left], stops[left]))
        return prices_m


def _cheapest_chain(legs: _Legs, into: Ints, out: Ints, bend_m: Floats, goal: int) -> Ints | None:
    """Return the legs of the cheapest way from the first waypoint to the `goal`, or None."""
    source = len(legs.tail)
    first = np.flatnonzero(legs.tail == 0)
    last = np.flatnonzero(legs.head == goal)
    cost_m = np.concatenate([bend_m + legs.cost_m[out], legs.cost_m[first]])
    rows = np.r_[np.searchsorted(into, np.arange(source + 1)), len(cost_m)]
    columns = np.concatenate([out, first])
    graph = csr_matrix((cost_m, columns.astype(np.int32), rows.astype(np.int32)), shape=(source + 1,) * 2)
    total_m, previous = dijkstra(graph, indices=source, return_predecessors=True)
    if not np.isfinite(total_m[last]).any():
        return None
    chain = [last[total_m[last].argmin()]]
    while previous[chain[-1]] != source:
        chain.append(previous[chain[-1]])
    return np.array(chain[::-1])
