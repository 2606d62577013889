"""A first layout with no search: the turbines are dealt into wedges round their substation, one for each
string or ring. Wedges do not overlap, so no cables cross, and lanes then fan the feeders out. A fan that is
too tight for that is packed string by string.
"""

from collections.abc import Iterator, Sequence
from itertools import chain, groupby, pairwise
from operator import itemgetter
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from ..geometry.arrays import Floats, Ints, Points
from ..routing.direct import direct_paths
from ..routing.graph import Route
from ..routing.lanes.bottlenecks import Bottleneck
from ..routing.lanes.laying import Placement, lay_tree
from ..routing.lanes.packing import Packer
from ..routing.lanes.uncross import nudged, uncrossed
from ..routing.seabed import Seabed
from .anneal.ring_moves import Tour
from .feasibility import feeder_sizes, ring_sizes
from .run import Run
from .settling import keep_laid

Wedge = tuple[int, list[int]]  # a substation, and turbines anticlockwise round it

_TRIES = ((0, 0.0), (1, 0.0), (0, 0.5), (2, 0.25))  # wedges beyond the fewest, and the turn of their start


class Construction(NamedTuple):
    """The pairs of nodes last tried, ties last, and any gaps too narrow.

    `routes` are those of a layout that annealing would hardly find again: a packed fan, or full rings.
    """

    pairs: Ints
    gaps: list[Bottleneck]
    routes: list[Route]


def construct(run: Run, substations_xy: Floats) -> Construction:
    """Offer the run a layout."""
    seabed, ringed = run.seabed(substations_xy), run.study.settings.topology == "ring"
    sweeps, gaps, tried, was_packed = _sweeps(run, seabed, ringed), list[Bottleneck](), set[bytes](), False
    for extra, turn in _TRIES:
        wedges = list(_wedges(run, seabed, sweeps, ringed, extra, turn))
        pairs = pairs_of([(home, _tour(seabed, home, wedge)) for home, wedge in wedges], ringed)
        if run.study.site.locked:  # wedges take no heed of them
            break
        if pairs.tobytes() in tried or not (laid := lay_tree(seabed, pairs, run.clock.checkpoint)):
            continue
        tried.add(pairs.tobytes())
        jammed_before, gaps = bool(gaps), gaps + laid.bottlenecks
        if laid.conflicting and not was_packed:
            was_packed, packed = True, _packed(run, seabed, wedges)
            if packed and keep_laid(run, packed, "construction") < np.inf:
                paths = [route[2] for route in packed.chosen]
                gaps = [
                    Bottleneck(gap.line, max(gap.capacity, int(gap.crossed_by(paths).sum()))) for gap in gaps
                ]
                return Construction(packed.graph.ends[packed.routes], gaps, packed.chosen)
        if keep_laid(run, laid, "construction") < np.inf:
            return Construction(pairs, gaps, laid.chosen if ringed else [])
        if jammed_before and laid.bottlenecks:
            break
    return Construction(pairs, gaps, [])


def _packed(run: Run, seabed: Seabed, wedges: list[Wedge]) -> Placement | None:
    ringed = run.study.settings.topology == "ring"

    def stops(home: int, turbines: Sequence[int]) -> list[int]:
        return [home, *_tour(seabed, home, turbines), *[home] * (ringed and len(turbines) > 1)]

    packer = Packer(seabed, stops, run.clock.checkpoint)
    for home, own in groupby(wedges, itemgetter(0)):
        if not packer.add_fan(home, [turbines for _, turbines in own]):
            return None
    ties = [ring.pop((len(ring) - 1) // 2) for ring in packer.strings if ringed and len(ring) > 1]
    routes = [*chain(*packer.strings), *ties]
    return Placement(packer.graph, routes, [packer.graph.route(route) for route in routes], [], [])


def first_tours(run: Run, seabed: Seabed, ringed: bool) -> list[tuple[int, Tour]]:
    """Each wedge's substation and turbines, whether or not they can be laid."""
    wedges = _wedges(run, seabed, _sweeps(run, seabed, ringed), ringed, 0, 0.0)
    return [(home, _tour(seabed, home, wedge)) for home, wedge in wedges]


def pairs_of(tours: list[tuple[int, Tour]], ringed: bool) -> Ints:
    closed, ties = [], []
    for home, tour in tours:
        joins = list(pairwise((home, *tour, home)))
        tie = joins.pop(len(tour) // 2 if ringed else -1)
        closed += joins
        ties += [tie] * (ringed and len(tour) > 1)
    return np.array(closed + ties)


def _sizes(run: Run, ringed: bool) -> tuple[int, int]:
    fewest, most = (ring_sizes if ringed else feeder_sizes)(run.study, run.rates, heaviest=True)
    return fewest, max(most, fewest)


def _sweeps(run: Run, seabed: Seabed, ringed: bool) -> list[list[int]]:
    """Each substation's turbines in the order of their ways to it, from the widest gap on."""
    study, nodes = run.study, nudged(seabed.nodes)
    distance_m = np.abs(nodes[: study.count, None] - nodes[study.count :])
    home = distance_m.argmin(axis=1)
    room = np.minimum(
        run.bays // (1 + ringed) * _sizes(run, ringed)[1], study.capacities_kw / study.rated_kw.max()
    )
    room = np.minimum(room + 1e-9, study.count).astype(int)
    if (np.bincount(home, minlength=len(room)) > room).any() and room.sum() >= study.count:
        # Squared distances make the shares convex, so that they do not interlock.
        seats = np.repeat(np.arange(len(room)), room)
        home = seats[linear_sum_assignment(distance_m[:, seats] ** 2)[1]]
    sweeps: list[list[int]] = []
    for index in range(len(room)):
        node, own = study.count + index, np.flatnonzero(home == index)
        if not len(own):
            sweeps.append([])
            continue
        ends = np.c_[own, np.full(len(own), node)]
        ways = direct_paths(seabed, ends, seabed.in_zones(*seabed.nodes[ends].T), run.clock.checkpoint)
        paths = [seabed.nodes[pair] if way is None else way for way, pair in zip(ways, ends, strict=True)]
        # Ways that share a corner are put side by side, so that each leaves at an angle of its own.
        planar = uncrossed(seabed.nodes, ends, paths)
        angles = np.angle([path[-2] - path[-1] for path in (planar[0] if planar else paths)])
        order, angles = own[np.argsort(angles, kind="stable")].tolist(), np.sort(angles)
        first = int(np.diff(angles, prepend=angles[-1] - 2 * np.pi).argmax())
        sweeps.append(order[first:] + order[:first])
    return sweeps


def _wedges(
    run: Run, seabed: Seabed, sweeps: list[list[int]], ringed: bool, extra: int, turn: float
) -> Iterator[Wedge]:
    (fewest, most), nodes = _sizes(run, ringed), nudged(seabed.nodes)
    for index, sweep in enumerate(sweeps):
        if sweep:
            home, needed = run.study.count + index, -(-len(sweep) // most)
            count = max(min(needed + extra, run.bays[index] // (1 + ringed), len(sweep) // fewest), needed)
            bearings = np.angle(nodes[[sweep[0], sweep[-1]]] - nodes[home])
            all_round = (bearings[0] - bearings[1]) % (2 * np.pi) < np.pi / 4
            order = np.roll(sweep, int(turn * most) * all_round)
            way = -1 if turn else 1
            for wedge in np.array_split(order[::way], count)[::way]:
                yield home, wedge[::way].tolist()


def _tour(seabed: Seabed, home: int, turbines: Sequence[int]) -> Tour:
    points, ringed = nudged(seabed.nodes)[[home, *turbines]], seabed.study.settings.topology == "ring"
    return tuple(turbines[place] for place in _untwisted(points, ringed))


def _untwisted(points: Points, closed: bool) -> Ints:
    """The order of a short path from the first point through the others, which does not cross itself."""
    distance = np.abs(points[:, None] - points)
    distance = np.c_[distance, distance[:, 0] * closed]
    tour = np.r_[np.argsort(distance[0, :-1], kind="stable"), len(points)]
    while True:
        a, b = tour[:-1], tour[1:]
        gain = distance[a, b][:, None] + distance[a, b] - distance[a[:, None], a]
        gain[:-1] -= distance[b[:-1, None], b]
        i, j = np.unravel_index(np.triu(gain, 2).argmax(), gain.shape)
        if np.triu(gain, 2).max() < 1e-6:
            return tour[1:-1] - 1
        tour[i + 1 : j + 1] = tour[j:i:-1]
