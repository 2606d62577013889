"""The repair: choose routes, lay them, learn from what fails, and widen the choice only as far as needed."""

from collections.abc import Collection, Iterator
from typing import NamedTuple

import numpy as np

from ..geometry.segments import as_xy
from ..model.farm.layout import LOOSE, Cable, Layout
from ..model.result import objective_of
from ..model.rules.inspection import Inspection
from ..model.rules.table import violations_of
from ..routing.seabed import Seabed
from ..search.session.clock import Clock
from .damage import Damage
from .earlier import Earlier, pair_of
from .laying import lay_among, layout_of
from .options import Options, path_of
from .preferences import preferences_of
from .selection import Choice, Lessons, Selection
from .sizing import circuits_at, circuits_of, earlier_types, size_cables

_TRIES = 12  # choices that are tried at one width
_NEIGHBOURS = 4  # a step of widening reaches the circuits of this many turbines round each turbine
_NOTABLE = 0.1  # a route that costs this share more when it is laid makes it worth choosing again
_LONGEST_SOLVE_S = 20.0  # HiGHS cannot be cancelled while it runs


class Repaired(NamedTuple):
    """A legal layout, the price of its avoidable changes, and its objective."""

    layout: Layout
    change_price: float
    objective: float

    @property
    def score(self) -> float:
        return self.change_price + self.objective


class Repair:
    """Looks for the legal layout that is nearest to the earlier one.

    Attributes:
        best: The best that has been found.
        failed_rule: The rule that the last failed choice broke.
    """

    def __init__(self, earlier: Earlier, damage: Damage, seabed: Seabed, clock: Clock) -> None:
        self.best: Repaired | None = None
        self.failed_rule = ""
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
        self._locked = [self._options.held[pair] for pair in self._options.graph.locks]

    def widen(self) -> None:
        """Try ever wider repairs, until one changes nothing that could stay or a wider one is no better."""
        options = self._options
        self._choose_among(options.same_pairs, self._locked)
        if self.best and not self.best.change_price:
            return
        for stage, (turbines, droppable) in enumerate(self._regions()):
            new = [route for route in options.new_routes() if not turbines.isdisjoint(options.pair(route))]
            required = [route for pair, route in options.held.items() if droppable.isdisjoint(pair)]
            before = self.best
            self._choose_among({*options.same_pairs, *new}, {*self._locked, *required})
            if self.best and (
                not self.best.change_price
                or (stage > 1 and before and self.best.change_price >= before.change_price)
            ):
                return

    def take_from(self, layout: Layout) -> None:
        """Consider a legal layout from a search, and then its best mix with the earlier routes."""
        self._consider(layout)
        others = [*layout.cables, *(self.best.layout.cables if self.best else ())]
        new = self._options.graph.add(
            [
                (*pair_of(cable), path_of(cable))
                for cable in others
                if pair_of(cable) not in self._options.graph.locks
            ]
        )
        self._choose_among({*self._options.same_pairs, *new}, self._locked)

    def choose_freely(self) -> None:
        """Choose among all routes, in all of the farm."""
        self._choose_among({*self._options.same_pairs, *self._options.new_routes()}, self._locked)

    def _regions(self) -> Iterator[tuple[set[int], set[int]]]:
        """Yield ever more turbines that may get new cables, each time with those that may lose their own."""
        count = self._study.count
        damaged = {node for pair in self._damage.reasons if pair not in self._options.held for node in pair}
        crossed = {node for both in self._damage.crossed for pair in both for node in pair}
        jammed = {node for jam in self._lessons.jams for route in jam for node in self._options.pair(route)}
        turbines = {node for node in damaged | crossed | jammed | self._ill_served() if node < count}
        yield turbines, {node for node in crossed if node < count}
        circuits = [
            {node for pair in own for node in pair if node < count}
            for own in circuits_of(self._earlier.by_pair, count)
        ]
        nodes_xy = as_xy(self._seabed.nodes)
        near = self._seabed.nearest.query(nodes_xy, list(range(1, min(_NEIGHBOURS + 1, len(nodes_xy)) + 1)))[
            1
        ]
        while True:
            reached = {node for node in near[sorted(turbines)].ravel().tolist() if node < count}
            reached = reached.union(*(circuit for circuit in circuits if circuit & reached))
            turbines = reached if reached != turbines else set(range(count))
            yield turbines, turbines
            if len(turbines) == count:
                return

    def _ill_served(self) -> set[int]:
        """Return the turbines that the held cables leave cut off, or at which they break a rule."""
        earlier = self._earlier
        paths = {pair: self._options.graph.paths[route] for pair, route in self._options.held.items()}
        ties = [pair for pair, old in earlier.by_pair.items() if old.cable.open]
        inspection = Inspection.with_loads(self._study, layout_of(self._seabed, paths, ties))
        places_xy = np.array([one.xy for one in violations_of(inspection, ["circuits", "farm"])]).reshape(
            -1, 2
        )
        gaps_m = np.linalg.norm(places_xy[:, None] - self._study.site.turbines_xy, axis=2)
        ends = (max(pair_of(old.cable)) for old in earlier.cables if LOOSE in pair_of(old.cable))
        return {*gaps_m.argmin(axis=1).tolist(), *ends} - {LOOSE}

    def _choose_among(self, routes: Collection[int], required: Collection[int]) -> None:
        for _ in range(_TRIES):
            self._clock.checkpoint()
            seconds = min(max(self._clock.left_s() / 2, 0.3), _LONGEST_SOLVE_S)
            selection = Selection(
                self._earlier, self._options, self._preferences, self._lessons, routes, required
            )
            choice = selection.solve(seconds)
            if choice is None or choice in self._tried or self._cannot_beat_best(choice):
                return
            self._tried.append(choice)
            if self._try(choice):
                return

    def _cannot_beat_best(self, choice: Choice) -> bool:
        if self.best is None:
            return False
        return self._change_price(self._sketch(choice)) >= self.best.score

    def _sketch(self, choice: Choice) -> Layout:
        paths = {pair: self._options.graph.paths[route] for pair, route in choice.routes.items()}
        return layout_of(self._seabed, paths, choice.ties)

    def _try(self, choice: Choice) -> bool:
        """Lay and size a choice. Return whether it came out as chosen, so that there is nothing to learn."""
        options = self._options
        graph = options.graph
        sized = self._sized(self._sketch(choice))
        if sized is None:
            return False
        if self.best and self._scored(sized).score >= self.best.score:
            return True
        sketch = {pair: graph.paths[route] for pair, route in choice.routes.items()}
        new = [pair for pair, route in choice.routes.items() if route != options.held.get(pair)]
        laid = lay_among(self._seabed, sketch, new, self._clock.checkpoint)
        self._lessons.jams += [[choice.routes[pair] for pair in jam] for jam in laid.jams]
        if laid.paths is None:
            self.failed_rule = laid.rule
            return False
        if not self._consider(layout_of(self._seabed, laid.paths, choice.ties)):
            return False
        chosen = [choice.routes[pair] for pair in new]
        finished = graph.add([(*pair, laid.paths[pair]) for pair in new])
        extra = graph.usual_cost[finished] - graph.usual_cost[chosen]
        self._lessons.surcharges |= dict(zip(chosen, np.maximum(extra, 0).tolist(), strict=True))
        return not laid.jams and not (extra > _NOTABLE * graph.usual_cost[chosen]).any()

    def _consider(self, layout: Layout) -> bool:
        """Size a layout whose routes are legal, and keep it if it is the best. Return whether it is legal."""
        sized = self._sized(layout)
        if sized is not None and (self.best is None or self._scored(sized).score < self.best.score):
            self.best = self._scored(sized)
            self._clock.note_layout(self.best.objective)
        return sized is not None

    def _sized(self, layout: Layout) -> Inspection | None:
        """Return the layout with its types, or else learn which of its circuits break a rule."""
        sized, broken = size_cables(self._study, layout, self._types)
        if not broken:
            return sized
        self.failed_rule = broken[0].rule
        if not self._lessons.minds_drop and any(finding.rule == "voltage_drop" for finding in broken):
            self._lessons.minds_drop = True
            self._tried.clear()
        else:
            self._lessons.circuits += circuits_at(sized, broken)
        return None

    def _scored(self, sized: Inspection) -> Repaired:
        priced = sized.priced
        objective = objective_of(self._study, priced.cost, sum(cable.length_m for cable in priced.cables))
        return Repaired(priced.layout, self._change_price(priced.layout), objective)

    def _change_price(self, layout: Layout) -> float:
        options = self._options
        cables = {pair_of(cable): cable for cable in layout.cables}
        priced = options.held if self._study.settings.change_price is None else options.intact
        held = (Cable(*pair, as_xy(options.graph.paths[options.held[pair]])) for pair in priced)
        lost = sum(pair_of(own) not in cables or not own.follows(cables[pair_of(own)]) for own in held)
        by_pair = self._earlier.by_pair
        switched = [
            pair for pair in cables if pair in by_pair and by_pair[pair].cable.open != cables[pair].open
        ]
        return self._preferences.price(lost, len(options.followed - set(cables)), switched)
