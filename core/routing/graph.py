"""A growing collection of routes and their conflicts, for one position of the substations."""

from collections.abc import Callable, Sequence
from copy import copy

import numpy as np
from scipy.sparse import csr_matrix

from ..geometry.arrays import Flags, Floats, Ints, Points
from ..geometry.segments import as_xy
from ..model.costs.measures import measure_routes
from ..model.costs.rates import rates_of
from ..model.farm.layout import Cable, Layout
from ..model.farm.study import Study
from .conflicts import EntryAngle, Pieces, cut_pieces, find_conflicts
from .obstacles import Obstacle, obstacle_for
from .seabed import Route, Seabed, fails_a_route_test
from .tuning import CANDIDATES

UNROUTED = 1.25  # a line through a zone counts at most this much longer until it is routed
_FAILING = 10  # times its cost is added to a sketched feeder that fails a rule's test of a route


class RouteGraph:
    """Numbers the routes that it is given, prices them, and finds those that cannot be laid together.

    A route whose higher node is a substation is a feeder, and any other is a link.

    Args:
        checkpoint: Is called during long work, and raises to abandon it.
        in_lanes: Whether the routes lie as they will be laid. If not, the conflicts that lanes resolve are
            not listed: a feeder that runs too near another cable, or crosses a feeder of its own substation.
        heed_entry_angle: Whether routes that leave a turbine at far too narrow an angle are in conflict.

    Attributes:
        ends: The lower and the higher node of each route, of shape (routes, 2). The other arrays have the
            shape (routes,).
        paths: The vertices of each route, from its lower node.
        length_m, cable_m: Its length on the map, and the cable that it takes.
        fixed_cost: The cost that no load changes.
        usual_cost: The cost with a middling cable in it.
        pays_surcharge: Whether it pays for a cost zone or a crossing.
        locked: Whether it is a locked cable.
        spacing_m: The spacing that it needs at its deepest.
        between: The routes of each pair of nodes, the cheapest first.
        locks: The locked cable of each pair of nodes that has one.
    """

    def __init__(
        self,
        seabed: Seabed,
        routes: Sequence[Route],
        checkpoint: Callable[[], None] = lambda: None,
        in_lanes: bool = False,
        heed_entry_angle: bool = True,
    ):
        self.seabed = seabed
        self.checkpoint = checkpoint
        self.in_lanes = in_lanes
        self.turbines = seabed.study.count
        least_deg = seabed.shape.entry_angle_deg - CANDIDATES.bent_apart_deg
        self._entry = EntryAngle(least_deg if heed_entry_angle and not in_lanes else 0, self.turbines)
        self.ends: Ints = np.empty((0, 2), int)
        self.paths: list[Points] = []
        self.length_m: Floats = np.empty(0)
        self.cable_m: Floats = np.empty(0)
        self.fixed_cost: Floats = np.empty(0)
        self.usual_cost: Floats = np.empty(0)
        self.pays_surcharge: Flags = np.empty(0, bool)
        self.locked: Flags = np.empty(0, bool)
        self.spacing_m: Floats = np.empty(0)
        self.between: dict[tuple[int, int], list[int]] = {}
        self.locks = {
            (a, b): lock for lock in seabed.study.site.locked for a, b in [sorted((lock.source, lock.target))]
        }
        self._pieces: Pieces | None = None
        self._pairs = np.empty((0, 2), np.int32)
        self._crossing = np.empty(0, bool)
        self._matrices: dict[str, csr_matrix] = {}
        self._obstacles: dict[tuple[int, bool, bool], Obstacle] = {}
        self.add(routes)

    def add(self, routes: Sequence[Route]) -> list[int]:
        """Return the numbers of these routes, after adding those that the graph does not hold yet."""
        numbers: list[int] = []
        new: list[Route] = []
        for a, b, path in routes:
            twins = (r for r in self.between.get((a, b), ()) if len(self.paths[r]) == len(path))
            known = next((r for r in twins if np.abs(self.paths[r] - path).max() < 1e-3), None)
            numbers.append(len(self.paths) + len(new) if known is None else known)
            if known is None:
                new.append((a, b, path))
        if new:
            self._add_new(np.array([route[:2] for route in new]), [route[2] for route in new])
        return numbers

    def route(self, number: int) -> Route:
        return int(self.ends[number, 0]), int(self.ends[number, 1]), self.paths[number]

    def count_feeders(self, routes: Ints) -> int:
        return int((self.ends[routes, 1] >= self.turbines).sum())

    def _add_new(self, ends: Ints, paths: list[Points]) -> None:
        cut = cut_pieces(self.seabed.study, len(self.paths), ends, paths)
        pieces = cut if self._pieces is None else self._pieces.joined(cut)
        first_new = len(pieces.route) - len(cut.route)
        first_substation = np.inf if self.in_lanes else self.turbines
        pairs, crossing = find_conflicts(pieces, first_new, first_substation, self._entry, self.checkpoint)
        self._pieces = pieces
        self._pairs = np.vstack([self._pairs, pairs])
        self._crossing = np.r_[self._crossing, crossing]
        self.spacing_m = np.r_[
            self.spacing_m, np.maximum.reduceat(cut.spacing_m, np.flatnonzero(cut.reaches[:, 0]))
        ]
        self._add_costs(ends, paths)

    def _add_costs(self, ends: Ints, paths: list[Points], stretch: Floats | float = 1.0) -> None:
        """Append these routes, each priced as if it were `stretch` times as long."""
        study = self.seabed.study
        first = len(self.paths)
        rates = rates_of(study)
        measures = measure_routes(study, [as_xy(path) for path in paths])
        extra_m = (stretch - 1) * measures.length_m
        fixed = rates.fixed(measures)
        plain = fixed - rates.route_per_m * measures.length_m
        if study.site.new_pair_price:
            fixed = fixed + [study.site.pair_price(a, b) for a, b in ends.tolist()]
        self.ends = np.vstack([self.ends, ends])
        self.paths = self.paths + paths
        self.length_m = np.r_[self.length_m, measures.length_m + extra_m]
        self.cable_m = np.r_[self.cable_m, measures.cable_m + extra_m]
        self.fixed_cost = np.r_[self.fixed_cost, fixed + rates.route_per_m * extra_m]
        self.usual_cost = self.fixed_cost + self.cable_m * np.median(rates.per_m)
        self.pays_surcharge = np.r_[
            self.pays_surcharge, plain > 2 * rates.per_fixed.get("terminations", 0) + 1e-3
        ]
        self.locked = np.r_[self.locked, [(a, b) in self.locks for a, b in ends.tolist()]]
        for number, (a, b) in enumerate(ends.tolist(), first):
            self.between[a, b] = sorted(
                [*self.between.get((a, b), ()), number], key=self.usual_cost.__getitem__
            )
        self._matrices = {}

    def with_straight_feeders(self, seabed: Seabed) -> "RouteGraph":
        """Return these links, and a straight feeder from each turbine to each substation of this seabed.

        It serves to rank positions quickly. Its feeders have no conflicts, and it takes no new routes.
        """
        sketch = copy(self)
        sketch.seabed = seabed
        sketch.between = dict(self.between)
        ends = np.argwhere(np.ones((self.turbines, len(seabed.substations_xy))))
        ends[:, 1] += self.turbines
        paths = seabed.nodes[ends]
        sketch._add_costs(ends, list(paths), seabed.zones.detour_factors(paths[:, 0], paths[:, 1], UNROUTED))
        # Each turbine keeps its feeders, so that there is a tree at any position.
        fails = np.r_[np.zeros(len(self.paths), bool), fails_a_route_test(seabed.study, list(paths))]
        sketch.fixed_cost = sketch.fixed_cost + fails * _FAILING * np.abs(sketch.usual_cost)
        return sketch

    def conflicts(self, kind: str = "all") -> csr_matrix:
        """Return a symmetric matrix of "all" conflicts, of true "crossings", or of those of "links"."""
        if kind not in self._matrices:
            pairs = self._pairs
            if kind == "crossings":
                pairs = pairs[self._crossing]
            elif kind == "links":
                is_link = (self.ends[:, 1] < self.turbines) | self.locked
                pairs = pairs[self._crossing & is_link[pairs[:, 0]] & is_link[pairs[:, 1]]]
            cells = np.r_[pairs[:, 0], pairs[:, 1]], np.r_[pairs[:, 1], pairs[:, 0]]
            matrix = csr_matrix((np.ones(2 * len(pairs), np.int32), cells), shape=(len(self.paths),) * 2)
            matrix.sort_indices()
            self._matrices[kind] = matrix
        return self._matrices[kind]

    def conflicts_among(self, routes: Sequence[int] | Ints) -> list[tuple[int, int]]:
        """Return the pairs of these routes that are in conflict."""
        is_chosen = np.zeros(len(self.paths), bool)
        is_chosen[routes] = True
        pairs = self._pairs[is_chosen[self._pairs[:, 0]]]
        return [(a, b) for a, b in pairs[is_chosen[pairs[:, 1]]].tolist()]

    def obstacles(self, routes: list[int], ends: tuple[int, int]) -> list[Obstacle]:
        """Return the areas that these routes, once laid, bar to another route between `ends`."""
        own_fan = -1 if self.in_lanes or ends[1] < self.turbines else ends[1]
        return [self._obstacle(r, ends) for r in routes if self.ends[r, 1] != own_fan or self.locked[r]]

    def _obstacle(self, route: int, ends: tuple[int, int]) -> Obstacle:
        a, b, path = self.route(route)
        key = route, a in ends, b in ends
        if key not in self._obstacles:
            approach_m = self.seabed.study.settings.approach_radius_m
            self._obstacles[key] = obstacle_for(ends, (a, b), path, self.spacing_m[route], approach_m)
        return self._obstacles[key]

    def layout(self, routes: Sequence[int] | Ints) -> Layout:
        """Return the layout of these routes: first a cable for each turbine, and after those the ties."""
        cables = []
        for place, route in enumerate(routes):
            a, b = self.ends[route].tolist()
            kind = self.locks[a, b].type_index if self.locked[route] else None
            cables.append(Cable(a, b, as_xy(self.paths[route]), kind, place >= self.turbines))
        return Layout(self.seabed.substations_xy, tuple(cables))


def ties_beside(study: Study) -> list[tuple[int, int]]:
    """Return the locked ties that are added to whatever a search chooses. A ring holds its own."""
    ties = [lock for lock in study.site.locked if lock.open and study.settings.topology != "ring"]
    return [(min(tie.source, tie.target), max(tie.source, tie.target)) for tie in ties]


def locked_routes(seabed: Seabed) -> list[Route]:
    return list(seabed.locked_routes)


def usable(seabed: Seabed, routes: list[Route]) -> list[Route]:
    """Return the routes that pass the rules' own tests of a route, and neither cross nor double a lock."""
    return [route for route, kept in zip(routes, seabed.are_usable(routes), strict=True) if kept]
