"""The turbines of each string or ring, and the order in which it visits them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np
from scipy.optimize import linear_sum_assignment

from ...geometry.arrays import Floats, Ints, Points
from ...model.costs.rates import Rates
from ...routing.graph import ties_beside
from ...routing.lanes.uncross import nudged
from ...routing.seabed import Seabed
from ..plans.sizes import feeder_sizes, ring_sizes
from ..plans.space import SearchSpace

_LOCKED_M = -1e7  # the length that a locked cable counts as, so that every short tour takes it


class Wedge(NamedTuple):
    """A substation's node, and turbines anticlockwise round it."""

    home: int
    turbines: list[int]


class Dealer:
    """Deals the turbines into wedges. Turbines that locked cables join stay together.

    Args:
        bays, power_kw: The most feeders and the most rated power at each substation.
        as_rings: Whether each wedge is to be a ring, and otherwise a string.
    """

    def __init__(self, seabed: Seabed, rates: Rates, bays: Ints, power_kw: Floats, as_rings: bool) -> None:
        self.study = study = seabed.study
        self.nodes = nudged(seabed.nodes)
        self.as_rings = as_rings
        self.most_wedges = bays // (1 + as_rings)
        self.fewest, most = (ring_sizes if as_rings else feeder_sizes)(study, rates, heaviest=True)
        self.most = max(most, self.fewest)
        pairs = {(min(lock.source, lock.target), max(lock.source, lock.target)) for lock in study.site.locked}
        self.locks = sorted(pairs - set(ties_beside(study)))
        self._block = np.arange(study.count)  # for each turbine, the lowest that locks join it to
        for group in nx.connected_components(
            nx.Graph([pair for pair in self.locks if pair[1] < study.count])
        ):
            self._block[list(group)] = min(group)
        self._locked_feeders = np.bincount(
            [a for a, b in self.locks if b >= study.count], minlength=study.count
        )
        self.home = self._homes(power_kw)

    def sweeps(self, bearings: Floats | None = None) -> list[list[int]]:
        """Return each substation's turbines in the order of their bearings, from the widest gap on.

        Args:
            bearings: The angle at which each turbine's way leaves its substation. By default it is straight.
        """
        if bearings is None:
            bearings = np.angle(self.nodes[: self.study.count] - self.nodes[self.home])
        headings = np.zeros(self.study.count, complex)
        np.add.at(headings, self._block, np.exp(1j * bearings))
        bearings = np.angle(headings[self._block])
        sweeps = []
        for node in range(self.study.count, len(self.nodes)):
            own = np.flatnonzero(self.home == node)
            own = own[np.lexsort((self._block[own], bearings[own]))]
            gaps = np.diff(bearings[own], prepend=bearings[own[-1:]] - 2 * np.pi)
            sweeps.append(np.roll(own, -int(gaps.argmax())).tolist() if len(own) else [])
        return sweeps

    def wedges(self, sweeps: list[list[int]], extra: int = 0, turn: float = 0.0) -> Iterator[Wedge]:
        """Cut the sweeps into wedges of about one size.

        Args:
            extra: How many wedges more than the fewest each substation gets, as far as it has bays.
            turn: Where turbines stand all round, the first wedge starts this share of a wedge further on.
        """
        for index, sweep in enumerate(sweeps):
            if not sweep:
                continue
            home = self.study.count + index
            needed = -(-len(sweep) // self.most)
            count = max(min(needed + extra, self.most_wedges[index], len(sweep) // self.fewest), needed)
            first, last = np.angle(self.nodes[[sweep[0], sweep[-1]]] - self.nodes[home])
            is_all_round = (first - last) % (2 * np.pi) < np.pi / 4
            order = np.roll(sweep, int(turn * self.most) * is_all_round)
            while self._block[order[0]] == self._block[order[-1]] and np.ptp(self._block[order]):
                order = np.roll(order, 1)
            way = -1 if turn else 1
            for wedge in self._cut(order[::way], count)[::way]:
                yield Wedge(home, wedge[::way].tolist())

    def tour(self, home: int, turbines: Sequence[int]) -> tuple[int, ...]:
        """Return these turbines in the order of a short string or ring from their substation."""
        stops = [home, *turbines]
        place = {node: index for index, node in enumerate(stops)}
        locked = [(place[a], place[b]) for a, b in self.locks if a in place and b in place]
        return tuple(turbines[index] for index in _short_tour(self.nodes[stops], locked, self.as_rings))

    def _homes(self, power_kw: Floats) -> Ints:
        """Return each turbine's substation: the nearest, as far as bays and capacities allow."""
        count = self.study.count
        distance_m = np.abs(self.nodes[:count, None] - self.nodes[count:])
        for turbine, node in self.locks:
            if node >= count:
                distance_m[self._block == self._block[turbine], node - count] = 0
        home = distance_m.argmin(axis=1)
        seats = np.minimum(self.most_wedges * self.most, power_kw / self.study.rated_kw.max())
        seats = np.minimum(seats + 1e-9, count).astype(int)
        if (np.bincount(home, minlength=len(seats)) > seats).any() and seats.sum() >= count:
            # Squared distances make the shares convex, so that they do not interlock.
            owner = np.repeat(np.arange(len(seats)), seats)
            home = owner[linear_sum_assignment(distance_m[:, owner] ** 2)[1]]
        return count + home[self._block]

    def _cut(self, order: Ints, count: int) -> list[Ints]:
        """Cut into this many even parts, or a few more where locked cables call for that."""
        if not self.locks:
            return np.array_split(order, count)
        # The most even legal cuts are a shortest path, whose steps are the possible wedges.
        may_cut = np.r_[True, np.diff(self._block[order]) != 0, True]
        feeders = np.r_[0, self._locked_feeders[order].cumsum()]
        steps = nx.DiGraph()
        for first in np.flatnonzero(may_cut).tolist():
            for last in range(first + self.fewest, min(first + self.most, len(order)) + 1):
                if may_cut[last] and feeders[last] - feeders[first] <= 1 + self.as_rings:
                    steps.add_edge(first, last, weight=0.1 + (last - first - len(order) / count) ** 2)
        if 0 in steps and len(order) in steps and nx.has_path(steps, 0, len(order)):
            return np.split(order, nx.shortest_path(steps, 0, len(order), "weight")[1:-1])
        return np.array_split(order, count)


def first_tours(space: SearchSpace, rates: Rates) -> list[tuple[int, ...]]:
    """Return rings to anneal from, whether or not they can be laid."""
    dealer = Dealer(space.graph.seabed, rates, space.bays, space.power_kw, as_rings=True)
    return [dealer.tour(*wedge) for wedge in dealer.wedges(dealer.sweeps())]


def _short_tour(points: Points, locked: list[tuple[int, int]], is_closed: bool) -> Ints:
    """Return the order of a short path from the first point through the others, by 2-opt moves.

    It does not cross itself. The other points are numbered from 0 in the answer.
    """
    distance = np.abs(points[:, None] - points)
    tour = np.r_[np.argsort(distance[0], kind="stable"), len(points)]
    for a, b in locked:
        distance[a, b] = distance[b, a] = _LOCKED_M
    distance = np.column_stack([distance, distance[:, 0] * is_closed])
    while True:
        before = tour[:-1]
        after = tour[1:]
        gain = distance[before, after][:, None] + distance[before, after] - distance[before[:, None], before]
        gain[:-1] -= distance[after[:-1, None], after]
        gain = np.triu(gain, 2)
        if gain.max() < 1e-6:
            return tour[1:-1] - 1
        i, j = np.unravel_index(gain.argmax(), gain.shape)
        tour[i + 1 : j + 1] = tour[j:i:-1]
