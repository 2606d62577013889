"""The choice of routes that changes least and then costs least, as an integer programme.

An arc is a route in one direction with the number of turbines that it carries, so that each arc has a price
of its own. The programme takes turbines as equal when it prices them. Whatever it gets wrong, the final check
finds, and that choice is then forbidden.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ..geometry.arrays import Flags, Floats, Ints
from ..model.costs.rates import rates_of
from ..settings import USUAL_MAX_FEEDERS
from .earlier import Earlier, Pair
from .options import Options
from .preferences import Preferences
from .programme import Programme, Term
from .sizing import earlier_types

_NODES = 300  # of branching; without a time limit this bounds the work, so that a revision repeats
_GAP = 2e-4
_ROUGH_GAP = 0.2  # where only the place of the trouble matters


@dataclass
class Lessons:
    """What earlier choices have taught.

    Attributes:
        jams: Groups of routes that cannot all be laid without moving others.
        circuits: Groups of pairs that break a rule when all of them are joined.
        surcharges: What some routes cost beyond their price, once they are laid among the others.
        minds_drop: Whether the voltage drop has been exceeded. Until then it is left out, to save time.
    """

    jams: list[list[int]] = field(default_factory=list)
    circuits: list[set[Pair]] = field(default_factory=list)
    surcharges: dict[int, float] = field(default_factory=dict)
    minds_drop: bool = False


class Choice(NamedTuple):
    """The route of each cable, and which of the cables are ties."""

    routes: dict[Pair, int]
    ties: frozenset[Pair]


class Scope(NamedTuple):
    """The routes to choose from, and those of them that must be chosen."""

    routes: Collection[int]
    required: Collection[int] = ()


class Selection:
    """The programme over some of the options.

    Args:
        may_strand: Whether turbines may go without their cables, at a high price.
    """

    def __init__(
        self,
        earlier: Earlier,
        options: Options,
        preferences: Preferences,
        lessons: Lessons,
        scope: Scope,
        may_strand: bool = False,
    ) -> None:
        self._earlier = earlier
        self._study = earlier.study
        self._options = options
        self._graph = options.graph
        self._preferences = preferences
        self._programme = Programme()
        routes = set(scope.routes)
        required = {*scope.required, *(options.held[pair] for pair in self._graph.locks)}
        conflicts = options.conflicts(routes)
        blocked = {one for both in conflicts for one, other in (both, both[::-1]) if other in required}
        self._routes = np.array(sorted(routes - (blocked - required)), int)
        self._ends = self._graph.ends[self._routes]
        self._pairs = [options.pair(route) for route in self._routes]
        self._place = {route: place for place, route in enumerate(self._routes.tolist())}

        surcharges = [lessons.surcharges.get(route, 0.0) for route in self._place]
        self._used = self._programme.variables(surcharges)
        prices = np.full(self._study.count, preferences.feeder)
        self._stranded = self._programme.variables(prices, most=may_strand, is_whole=True)
        self._untied = self._programme.variables(prices, most=may_strand, is_whole=True)
        self._add_arcs()
        self._add_ties()
        self._require_tree()
        self._limit_turbines()
        self._limit_substations()
        self._flows(self._study.design_a, self._most_a)  # the loads limit the currents only of equal turbines
        self._limit_tied_feeders()
        if lessons.minds_drop:
            self._limit_drop()
        self._price_changes()
        for route in required:
            ends = [node for node in options.pair(route) if node < self._study.count]
            self._programme.require((self._used[self._place[route]], 1), (self._stranded[ends], 1), least=1)
        for group in (*conflicts, *lessons.jams):
            if all(route in self._place for route in group):
                self._programme.require((self._used[[self._place[r] for r in group]], 1), most=len(group) - 1)
        for circuit in lessons.circuits:
            self._programme.require(
                (self._used[[p in circuit for p in self._pairs]], 1), most=len(circuit) - 1
            )

    def solve(self, seconds: float) -> tuple[Choice | None, bool]:
        """Return the best choice found in this time or None, and whether it is proven that none is better."""
        values, is_proven = self._programme.solve(seconds, _NODES, _GAP)
        if values is None:
            return None, is_proven
        chosen = np.flatnonzero(values[self._used] > 0.5)
        ties = frozenset(self._pairs[place] for place in self._tie_place[values[self._tie] > 0.5])
        return Choice({self._pairs[place]: int(self._routes[place]) for place in chosen}, ties), is_proven

    def stranded(self, seconds: float) -> set[int]:
        """Return the turbines at which even the best choice leaves a cable missing."""
        values, _ = self._programme.solve(seconds, _NODES, _ROUGH_GAP)
        if values is None:
            return set()
        return set(np.flatnonzero(values[self._stranded] + values[self._untied] > 0.5).tolist())

    def _add_arcs(self) -> None:
        """Make the variables `_arc`, and for each its route's place, its two nodes and its load."""
        study = self._study
        rates = rates_of(study)
        fewest, most = study.feeder_size_range
        self._most_a = float(rates.capacity_a.max())
        self._lightest_a = np.r_[0, np.sort(study.design_a).cumsum()]
        self._most = int(np.clip(np.searchsorted(self._lightest_a, self._most_a, "right") - 1, 1, most))

        place, side, load = np.mgrid[: len(self._routes), :2, 1 : self._most + 1].reshape(3, -1)
        source = self._ends[place, side]
        target = self._ends[place, 1 - side]
        is_head = target >= study.count
        is_tie = np.array([self._lock_is_open(pair) is True for pair in self._pairs], bool)
        exists = (
            (source < study.count) & ~is_tie[place] & np.where(is_head, load >= fewest, load < self._most)
        )
        per_m = self._prices_per_m()[place, load - 1]
        exists &= np.isfinite(per_m)
        self._arc_place = place[exists]
        self._source = source[exists]
        self._target = target[exists]
        self._load = load[exists]
        routes = self._routes[self._arc_place]
        costs = self._graph.cable_m[routes] * per_m[exists] + self._graph.fixed_cost[routes]
        costs += rates.per_feeder * is_head[exists]
        costs += self._preferences.switch * self._were(open_before=True)[self._arc_place]
        self._arc = self._programme.variables(costs, is_whole=True)

    def _prices_per_m(self) -> Floats:
        """Return the price of a metre of each route at each load, of shape (routes, loads)."""
        study = self._study
        rates = rates_of(study)
        load = np.arange(1, self._most + 1)
        mean_kw = load * study.production.mean_kw.mean()
        prices = rates.metre(
            mean_kw, load**2 * study.production.products_kw2.mean(), self._earlier.before.feeders or 1
        )
        prices = np.where(rates.capacity_a >= self._lightest_a[load, None], prices, np.inf)
        wanted = earlier_types(self._earlier)
        usual = prices.min(axis=1)
        if wanted and len(set(wanted.values())) >= (study.settings.max_cable_types or np.inf):
            in_use = prices[:, sorted(set(wanted.values()))].min(axis=1)
            usual = np.where(np.isfinite(in_use), in_use, usual)
        per_m = np.tile(usual, (len(self._routes), 1))
        for place, pair in enumerate(self._pairs):
            lock = self._graph.locks.get(pair)
            if lock and lock.type_index is not None:
                per_m[place] = prices[:, lock.type_index]
            elif pair in wanted:
                per_m[place] = np.where(np.isfinite(prices[:, wanted[pair]]), prices[:, wanted[pair]], usual)
        return per_m

    def _add_ties(self) -> None:
        """A ring may be open on any link. Elsewhere a tie stays a tie, and is taken to pay for itself."""
        study = self._study
        is_ring = study.settings.topology == "ring"
        stated = [self._lock_is_open(pair) for pair in self._pairs]
        is_link = self._ends[:, 1] < study.count
        may_open = is_ring | self._were(open_before=True) | np.array([flag is True for flag in stated], bool)
        may_open &= study.may_tie & is_link & np.array([flag is not False for flag in stated], bool)
        self._tie_place = np.flatnonzero(may_open)
        routes = self._routes[self._tie_place]
        costs = self._graph.cable_m[routes] * rates_of(study).per_m.min() + self._graph.fixed_cost[routes]
        costs = costs * is_ring + self._preferences.switch * self._were(open_before=False)[self._tie_place]
        self._tie = self._programme.variables(costs, is_whole=True)

    def _lock_is_open(self, pair: Pair) -> bool | None:
        return self._graph.locks[pair].open if pair in self._graph.locks else None

    def _were(self, open_before: bool) -> Flags:
        """Return for each route whether an earlier cable joined its nodes, as a tie or else closed."""
        by_pair = self._earlier.by_pair
        return np.array([p in by_pair and by_pair[p].cable.open == open_before for p in self._pairs], bool)

    def _require_tree(self) -> None:
        """Each turbine has one cable toward a substation, which carries one turbine more than come in."""
        require = self._programme.require
        for place, used in enumerate(self._used):
            own = self._arc[self._arc_place == place]
            require((own, 1), (self._tie[self._tie_place == place], 1), (used, -1), least=0, most=0)
        for turbine in range(self._study.count):
            out = np.flatnonzero(self._source == turbine)
            into = np.flatnonzero(self._target == turbine)
            # A stranded turbine stands in for a substation that takes one feeder.
            stranded = self._stranded[turbine]
            balance = (self._arc[out], self._load[out]), (self._arc[into], -self._load[into])
            require((self._arc[out], 1), (stranded, 1), least=1, most=1)
            require(*balance, most=1)
            require(*balance, (stranded, self._most), least=1)
            # Whole solutions keep these anyway, but they spare the solver most of its branching.
            for load in range(2, self._most):
                room = (self._load[out] - 1) // load
                incoming = self._arc[into], self._load[into] // load
                require(incoming, (self._arc[out], -room), (stranded, -self._most), most=0)

    def _limit_turbines(self) -> None:
        settings = self._study.settings
        most = settings.max_cables_per_turbine or np.inf
        for turbine in range(self._study.count):
            cables = self._used[(self._ends == turbine).any(axis=1)]
            if settings.topology == "ring":
                missing = [self._stranded[turbine], self._untied[turbine]]
                self._programme.require((cables, 1), (missing, 1), least=2, most=2)
            elif len(cables) > most:
                self._programme.require((cables, 1), most=most)
            if settings.topology == "radial":
                self._programme.require((self._arc[self._target == turbine], 1), most=1)

    def _limit_substations(self) -> None:
        study = self._study
        for node, limit in enumerate(study.feeder_limits, study.count):
            heads = self._arc[self._target == node]
            if limit is not None:
                self._programme.require((heads, 1), most=limit)
            elif not study.settings.has_no_feeder_limit:
                had = sum(max(old.cable.source, old.cable.target) == node for old in self._earlier.cables)
                raised = self._programme.variables([self._preferences.feeder], most=np.inf, is_whole=True)
                self._programme.require((heads, 1), (raised, -1), most=max(USUAL_MAX_FEEDERS, had))
        if np.isfinite(study.capacities_kw).any():
            carried_mw = self._flows(study.rated_kw / 1000)
            for node, most_kw in enumerate(study.capacities_kw, study.count):
                self._programme.require(carried_mw(self._target == node), most=most_kw / 1000 + 1e-6)

    def _flows(self, by_turbine: Floats, most: float = np.inf) -> Callable[[Flags], Term]:
        """Keep what each arc carries of a figure, such as the current, under `most`.

        Returns:
            A function from some arcs to the term for what they carry together.
        """
        if not np.ptp(by_turbine):
            return lambda arcs: (self._arc[arcs], by_turbine[0] * self._load[arcs])
        lightest = np.r_[0, np.sort(by_turbine).cumsum()][self._load]
        heaviest = np.minimum(np.r_[0, np.sort(by_turbine)[::-1].cumsum()][self._load], most)
        ways, way = np.unique(2 * self._arc_place + (self._source > self._target), return_inverse=True)
        flow = self._programme.variables(np.zeros(len(ways)), most=np.inf)
        for number, variable in enumerate(flow):
            own = way == number
            self._programme.require((variable, 1), (self._arc[own], -lightest[own]), least=0)
            self._programme.require((variable, 1), (self._arc[own], -heaviest[own]), most=0)

        def carried(arcs: Flags) -> tuple[Ints, Floats]:
            variables = flow[np.unique(way[arcs])]
            return variables, np.ones(len(variables))

        for turbine, added in enumerate(by_turbine):
            into, _ = carried(self._target == turbine)
            balance = carried(self._source == turbine), (into, -1)
            self._programme.require(*balance, most=added)
            self._programme.require(*balance, (self._stranded[turbine], by_turbine.sum()), least=added)
        return carried

    def _sums_along(self, by_arc: Floats, most: float) -> Ints:
        """Return for each turbine a variable that is at least the sum of `by_arc` up to its substation."""
        count = self._study.count
        total = self._programme.variables(np.zeros(count), most=most)
        for source, target in np.unique(np.c_[self._source, self._target], axis=0):
            own = (self._source == source) & (self._target == target)
            if target >= count:
                self._programme.require((total[source], 1), (self._arc[own], -by_arc[own]), least=0)
            else:
                steps = self._arc[own], -by_arc[own] - most
                self._programme.require((total[source], 1), (total[target], -1), steps, least=-most)
        return total

    def _limit_drop(self) -> None:
        study = self._study
        least_per_amp_m = study.drop_per_amp_m[rates_of(study).capacity_a > 0].min()
        amp_m = self._lightest_a[self._load] * self._graph.cable_m[self._routes[self._arc_place]]
        self._sums_along(amp_m * least_per_amp_m / study.settings.max_voltage_drop, 1.0)

    def _limit_tied_feeders(self) -> None:
        """With the first cable of a feeder out, that of the feeder which it is tied to carries both."""
        redundancy = self._study.settings.redundancy
        if not redundancy or not len(self._tie):
            return
        most = int(np.searchsorted(redundancy * self._lightest_a, self._most_a, "right")) - 1
        if most >= 2 * self._most:
            return
        feeder_size = self._sums_along(self._load * (self._target >= self._study.count), self._most)
        for tie, ends in zip(self._tie, self._ends[self._tie_place], strict=True):
            self._programme.require((feeder_size[ends], 1), (tie, 2 * self._most - most), most=2 * self._most)

    def _price_changes(self) -> None:
        """Each earlier route and pair is either used, or paid for. No two cables join the same nodes."""
        options = self._options
        places: dict[Pair, list[int]] = {}
        for place, pair in enumerate(self._pairs):
            places.setdefault(pair, []).append(place)
        for pair, own in places.items():
            lost = self._programme.variables([self._preferences.pair * (pair in options.followed)])
            self._programme.require((self._used[own], 1), (lost, 1), least=1, most=1)
            if pair in options.worth_keeping and options.held[pair] in self._place:
                [lost_route] = self._programme.variables([self._preferences.route])
                held = self._used[self._place[options.held[pair]]]
                self._programme.require((held, 1), (lost_route, 1), least=1)
