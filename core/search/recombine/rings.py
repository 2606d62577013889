"""New rings at the prices of the last ranking.

A ring is two strings and a tie. Strings are grown outward from the substations by a beam search, which
keeps the few most profitable for each last turbine and size. Then each link is tried as the tie of two.
"""

from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..plans.locks import locks_stated
from ..plans.ring_tariff import RingPrices
from ..plans.rows import CircuitRows, blank_rows
from ..plans.sizes import ring_sizes
from .beams import Neighbourhood, best_for_each_turbine, by_turbine, cheapest_cells, cheapest_distinct
from .pool import CircuitPool, Prices
from .tuning import TUNING


class _Strings(NamedTuple):
    """Strings of one size. Arrays begin with the axes (last turbine, place in its beam).

    Attributes:
        fixed_cost: All of the cost but that of the cables themselves, which depends on the ring's size.
        home: The substation that it starts from.
        bits: The set of its turbines.
        turbine, route: Its turbines from the substation on, and the route that leads to each.
    """

    fixed_cost: Floats
    home: Ints
    bits: Ints
    turbine: Ints
    route: Ints

    def at(self, *cells: Ints) -> "_Strings":
        return _Strings(*map(itemgetter(cells), self))


def generate_rings(
    pool: CircuitPool, tariff: list[RingPrices], prices: Prices, turbines: Ints
) -> CircuitRows:
    """Return the most promising rings among these turbines. The pool drops any that break a rule."""
    fewest, most = ring_sizes(pool.space.study, pool.rates)
    most = min(most, len(turbines), TUNING.largest_generated)
    if most < fewest:
        return blank_rows(pool.width)
    grower = _Grower(pool, tariff[most], prices, turbines)
    if grower.near.link.max() < 0:
        return blank_rows(pool.width)
    # A ring is open in its middle, unless a cable there is locked as closed.
    shifts = (0, 1) if locks_stated(pool.graph, as_open=False) else (0,)
    halves = [
        (s // 2 - shift, s - s // 2 + shift)
        for s in range(fewest, most + 1)
        for shift in shifts
        if s // 2 > shift
    ]
    strings = grower.grow(max(longer for _, longer in halves))
    found = [grower.tied(strings[a - 1], strings[b - 1], tariff[a + b]) for a, b in halves]
    rows = sum((some.fitted(pool.width) for _, some in found), blank_rows(pool.width))
    cost = np.concatenate([cost for cost, _ in found])
    return rows[best_for_each_turbine(cost, rows.turbine, pool.breadth * TUNING.new_rings_per_turbine)]


class _Grower:
    """`typical` has the prices by which strings are ranked before it is known what rings they end up in."""

    def __init__(self, pool: CircuitPool, typical: RingPrices, prices: Prices, turbines: Ints) -> None:
        self.graph = pool.graph
        self.beam = int(TUNING.beam * pool.breadth**0.5)
        self.per_tie = int(TUNING.rings_per_tie * pool.breadth)
        self.typical_per_m = np.array(typical.per_m)
        self.prices = prices
        self.near = Neighbourhood(pool.graph, prices, turbines)
        self.last = np.arange(len(turbines))[:, None]
        self.rated_kw = pool.space.study.rated_kw

    def grow(self, longest: int) -> list[_Strings]:
        """Return for each size, from 1 on, the strings that end at each turbine."""
        graph = self.graph
        near = self.near
        [route] = by_turbine(near.place[graph.ends[near.feeders, 0]], len(self.last), near.feeders)
        home = np.maximum(graph.ends[route, 1] - graph.turbines, 0)
        cost = self.prices.per_bay[home] + self._arriving(route, home)
        bits = np.repeat(near.bit[:, None], route.shape[1], axis=1)
        turbine = np.broadcast_to(near.turbines[:, None, None], (*route.shape, 1))
        by_size = [_Strings(np.where(route < 0, np.inf, cost), home, bits, turbine, route[..., None])]
        while len(by_size) < longest:
            graph.checkpoint()
            by_size.append(self._extended(by_size[-1]))
        return by_size

    def _arriving(self, route: Ints, home: Ints) -> Floats:
        """Return the fixed cost of reaching each turbine (rows) by these routes, for a string from `home`."""
        turbine = self.near.turbines[:, None]
        power = self.prices.per_kw[home] * self.rated_kw[turbine]
        return self.prices.route_cost[route] + power - self.prices.prize[turbine]

    def _cost(self, strings: _Strings, per_m: Floats) -> Floats:
        return strings.fixed_cost + self.graph.cable_m[strings.route] @ per_m[: strings.route.shape[2]]

    def _leaving(self, strings: _Strings, cost: Floats, last: Ints, route: Ints) -> Floats:
        """Return `cost` for the strings that end at `last`, or infinity if this route skips a lock."""
        locks = self.graph.locked[strings.route[last, :, -1]].astype(int) + self.graph.locked[route, None]
        return np.where(locks < self.near.locks[last, None], np.inf, cost[last])

    def _extended(self, strings: _Strings) -> _Strings:
        """Return each turbine's best strings that are one of a neighbour's and the link from there."""
        near = self.near
        per_m = self.typical_per_m[strings.route.shape[2]]
        link_cost = self.prices.route_cost[near.link] + self.graph.cable_m[near.link] * per_m
        cost = self._leaving(strings, self._cost(strings, self.typical_per_m), near.neighbour, near.link)
        cost += link_cost[..., None]
        cost[
            (near.link < 0)[..., None] | (strings.bits[near.neighbour] & near.bit[:, None, None]).any(axis=3)
        ] = np.inf
        arc, string = cheapest_cells(cost, 2 * self.beam)
        before = strings.at(near.neighbour[self.last, arc], string)
        link = near.link[self.last, arc]
        longer = _Strings(
            fixed_cost=before.fixed_cost + self._arriving(link, before.home),
            home=before.home,
            bits=before.bits | near.bit[:, None],
            turbine=np.dstack([before.turbine, np.broadcast_to(near.turbines[:, None], link.shape)]),
            route=np.dstack([before.route, link]),
        )
        kept, kept_cost = cheapest_distinct(cost[self.last, arc, string], longer.bits, self.beam)
        longer = longer.at(self.last, kept)
        longer.fixed_cost[np.isinf(kept_cost)] = np.inf
        return longer

    def tied(self, first: _Strings, second: _Strings, prices: RingPrices) -> tuple[Floats, CircuitRows]:
        """Return the reduced costs and rows of the best rings that each link makes of two strings."""
        self.graph.checkpoint()
        near = self.near
        per_m = np.array(prices.per_m)
        a, arc = np.nonzero(near.link >= 0)
        b = near.neighbour[a, arc]
        tie = near.link[a, arc]
        left = self._leaving(first, self._cost(first, per_m), a, tie)
        right = self._leaving(second, self._cost(second, per_m[::-1]), b, tie)
        own = (
            self.prices.route_cost[tie]
            + self.graph.cable_m[tie] * per_m[first.route.shape[2]]
            + prices.constant
        )
        # Most links are poor ties whatever their strings, and trying all pairs of those would take long.
        least = own + left.min(axis=1) + right.min(axis=1)
        least[(a > b) & (first is second)] = np.inf
        link = np.argsort(least, kind="stable")[: 3 * len(self.last)]
        cost = own[link, None, None] + left[link, :, None] + right[link, None]
        cost[(first.bits[a[link], :, None] & second.bits[b[link], None]).any(axis=3)] = np.inf
        i, j = cheapest_cells(cost, self.per_tie)
        one = first.at(a[link, None], i)
        other = second.at(b[link, None], j)
        turbine = np.dstack([one.turbine, other.turbine]).reshape(i.size, -1)
        route = np.dstack([one.route, other.route]).reshape(i.size, -1)
        rows = CircuitRows(turbine, route, np.repeat(tie[link], i.shape[1]))
        return cost[np.arange(len(link))[:, None], i, j].ravel(), rows
