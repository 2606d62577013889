"""The repair: choose routes, lay them, learn from what fails, and widen the choice only as far as needed."""

from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..geometry.segments import as_xy
from ..model.farm.layout import Cable, Layout
from ..model.farm.study import Study
from ..model.result import objective_of
from ..model.rules.findings import Finding
from ..model.rules.inspection import Inspection
from ..routing.seabed import Seabed
from ..search.session.clock import Clock
from .damage import Damage
from .earlier import Earlier, pair_of
from .laying import lay_among, layout_of
from .options import Options
from .preferences import preferences_of
from .regions import damaged_turbines, growing_regions
from .selection import Choice, Lessons, Scope, Selection
from .sizing import circuits_at, circuits_of, earlier_types, size_cables, with_largest_types

_TRIES = 12  # choices that are tried at one width
_IDLE_STEPS = 2  # widening ends after so many steps that gain nothing
_NOTABLE = 0.1  # a route that costs this share more once it is laid makes it worth choosing again
_SEARCH_PRICE = 2.0  # a search pays for a change as for this many cables; much more would stall its annealing
_SEARCHED_STEPS = 4  # a search is first left a region that has grown so often
_LONGEST_SOLVE_S = 3.0  # HiGHS cannot be cancelled while it runs
_WIDENING_SHARE = 0.4  # of a time limit; a search gets the rest


class Repaired(NamedTuple):
    """A legal layout, the routes that it loses although they could stay, and the price of its changes."""

    layout: Layout
    objective: float
    lost_routes: int
    change_price: float

    @property
    def score(self) -> float:
        return self.objective + self.change_price


class Repair:
    """Looks for the legal layout that is nearest to the earlier one.

    Attributes:
        best: The best that has been found.
    """

    def __init__(self, earlier: Earlier, damage: Damage, seabed: Seabed, clock: Clock) -> None:
        self.best: Repaired | None = None
        self._earlier = earlier
        self._study = earlier.study
        self._damage = damage
        self._seabed = seabed
        self._clock = clock
        self._options = Options(earlier, damage, seabed, clock.checkpoint)
        self._preferences = preferences_of(earlier)
        self._types = earlier_types(earlier)
        self._lessons = Lessons()
        self._tried: list[Choice] = []
        self._damaged: set[int] = set()
        self._trouble: set[int] = set()

    def widen(self) -> bool:
        """Try ever wider repairs, for as long as the integer programme copes with them.

        The first keeps the tree. The second may add cables, but holds every sound route. The others may also
        give up the routes in a growing region round the places where that failed.

        Returns:
            Whether it ended with a layout that a wider repair is unlikely to beat.
        """
        options = self._options
        self._choose(Scope(options.same_pairs))
        if self.best and not self.best.change_price:
            return True
        crossed = {node for both in self._damage.crossed for pair in both for node in pair}
        self._damaged = damaged_turbines(self._earlier, options) | crossed
        holding = self._scope(crossed)
        self._choose(holding)
        if self.best and not self.best.lost_routes:
            return True

        stranded = self._selection(holding, may_strand=True).stranded(self._seconds() / 2)
        jammed = {node for jam in self._lessons.jams for route in jam for node in options.pair(route)}
        self._trouble = (stranded | jammed | crossed) or self._damaged
        idle_steps = 0
        for region in growing_regions(self._earlier, self._trouble):
            lost_before = self.best.lost_routes if self.best else None
            is_proven = self._choose(self._scope(region | crossed))
            idle_steps = idle_steps + 1 if self.best and self.best.lost_routes == lost_before else 0
            if self.best and (self.best.lost_routes <= 1 or idle_steps == _IDLE_STEPS):
                return True
            if not is_proven or self._clock.time_share() > _WIDENING_SHARE:
                return False
        return self.best is not None

    def studies_to_search(self) -> Iterator[Study]:
        """Yield studies in which a search prefers the earlier cables, to be tried until one gives a layout.

        In the first, the sound circuits that lie far from any trouble are locked.
        """
        study = self._study
        options = self._options
        price = study.settings.change_price
        mean_cable = self._preferences.route / study.count
        study = study.on_seabed(
            substations_xy=self._seabed.substations_xy,
            earlier_pairs=frozenset(options.worth_keeping if price is not None else options.followed),
            new_pair_price=_SEARCH_PRICE * mean_cable if price is None else price,
        ).varied(method="hybrid", bound=False, place_substations=None)
        *_, region = islice(growing_regions(self._earlier, self._trouble), _SEARCHED_STEPS)
        free = region | self._damaged
        paths = {pair: options.graph.paths[route] for pair, route in options.held.items()}
        far = [
            pair
            for circuit in circuits_of(paths, study.count)
            if all(free.isdisjoint(own) for own in circuit)
            for pair in circuit - options.graph.locks.keys()
        ]
        if far and price is None:
            ties = [pair for pair, old in self._earlier.by_pair.items() if old.cable.open]
            held = layout_of(self._seabed, {pair: paths[pair] for pair in far}, ties)
            yield study.on_seabed(locked=(*study.site.locked, *held.cables))
        yield study

    def mix_with(self, layout: Layout, objective: float) -> None:
        """Consider the best mix of a search's layout, the earlier routes and the best so far."""
        options = self._options
        known = options.routes_of(layout) + (options.routes_of(self.best.layout) if self.best else [])
        try:
            self._choose(Scope([*options.same_pairs, *known]))
        finally:
            # Sizing is slow with ties, so the search's own layout gets it only where that may matter.
            if self.best is None or self._changes(layout)[1] + objective < self.best.score:
                self._consider(layout)

    def _scope(self, freed: set[int]) -> Scope:
        """Return the scope in which these turbines may lose cables. They and the damaged ones may get new."""
        options = self._options
        freed = {node for node in freed if node < self._study.count}
        turbines = {node for node in self._damaged if node < self._study.count}
        required = [route for pair, route in options.held.items() if freed.isdisjoint(pair)]
        # Long links seldom help a turbine that has its cables, and each one slows the programme.
        new = [*options.new_routes(turbines), *options.short_ones(options.new_routes(freed))]
        return Scope([*options.same_pairs, *new], required)

    def _selection(self, scope: Scope, may_strand: bool = False) -> Selection:
        self._clock.checkpoint()
        return Selection(self._earlier, self._options, self._preferences, self._lessons, scope, may_strand)

    def _seconds(self) -> float:
        return min(max(self._clock.left_s() / 5, 0.5), _LONGEST_SOLVE_S)

    def _choose(self, scope: Scope) -> bool:
        """Try the best choices of a scope in turn. Return whether it is sure to hold no better layout."""
        for _ in range(_TRIES):
            choice, is_proven = self._selection(scope).solve(self._seconds())
            if choice is None or choice in self._tried:
                return is_proven
            if self.best and self._changes(self._sketch(choice))[1] >= self.best.score:
                return is_proven
            self._tried.append(choice)
            if self._try(choice):
                return is_proven
        return False

    def _sketch(self, choice: Choice) -> Layout:
        paths = {pair: self._options.graph.paths[route] for pair, route in choice.routes.items()}
        return layout_of(self._seabed, paths, choice.ties)

    def _try(self, choice: Choice) -> bool:
        """Lay and size a choice. Return whether it came out as chosen, so that there is nothing to learn."""
        options = self._options
        graph = options.graph
        if not self._is_sound(*with_largest_types(self._study, self._sketch(choice))):
            return False
        sketch = {pair: graph.paths[route] for pair, route in choice.routes.items()}
        new = [pair for pair, route in choice.routes.items() if route != options.held.get(pair)]
        laid = lay_among(self._seabed, sketch, new, self._clock.checkpoint)
        self._lessons.jams += [[choice.routes[pair] for pair in jam] for jam in laid.jams]
        if laid.paths is None or not self._consider(layout_of(self._seabed, laid.paths, choice.ties)):
            return False
        chosen = [choice.routes[pair] for pair in new]
        finished = graph.add([(*pair, laid.paths[pair]) for pair in new])
        extra = graph.usual_cost[finished] - graph.usual_cost[chosen]
        self._lessons.surcharges |= dict(zip(chosen, np.maximum(extra, 0).tolist(), strict=True))
        return not laid.jams and not (extra > _NOTABLE * graph.usual_cost[chosen]).any()

    def _consider(self, layout: Layout) -> bool:
        """Size a layout whose routes are legal, and keep it if it is the best. Return whether it is legal."""
        sized, broken = size_cables(self._study, layout, self._types)
        if not self._is_sound(sized, broken):
            return False
        priced = sized.priced
        objective = objective_of(self._study, priced.cost, sum(cable.length_m for cable in priced.cables))
        found = Repaired(priced.layout, objective, *self._changes(priced.layout))
        if self.best is None or found.score < self.best.score:
            self.best = found
            self._clock.note_layout(objective)
        return True

    def _is_sound(self, sized: Inspection, broken: list[Finding]) -> bool:
        """Return whether no rule is broken, and else learn not to choose the same circuits again."""
        if not self._lessons.minds_drop and any(finding.rule == "voltage_drop" for finding in broken):
            self._lessons.minds_drop = True
            self._tried.clear()
        elif broken:
            self._lessons.circuits += circuits_at(sized, broken)
        return not broken

    def _changes(self, layout: Layout) -> tuple[int, float]:
        """Return how many routes a layout loses that could stay, and the price of all that it changes."""
        options = self._options
        by_pair = self._earlier.by_pair
        cables = {pair_of(cable): cable for cable in layout.cables}
        held = (
            Cable(*pair, as_xy(options.graph.paths[options.held[pair]])) for pair in options.worth_keeping
        )
        lost = sum(pair_of(own) not in cables or not own.follows(cables[pair_of(own)]) for own in held)
        switched = sum(pair in by_pair and by_pair[pair].cable.open != cables[pair].open for pair in cables)
        prices = self._preferences
        return lost, prices.route * lost + prices.pair * len(
            options.followed - set(cables)
        ) + prices.switch * switched
