"""A growing stock of routes and their conflicts, for one position of the substations."""

from collections.abc import Callable, Sequence
from copy import copy

import numpy as np
from scipy.sparse import csr_matrix

from ..model.arrays import Floats, Ints, Points
from ..model.layout import Cable, Layout
from ..model.measures import measure_routes
from ..model.rates import rates_of
from .conflicts import Pieces, cut_pieces, find_conflicts
from .obstacles import Obstacle, cable_obstacle, neighbour_obstacle
from .seabed import Seabed
from .segments import as_xy

Route = tuple[int, int, Points]  # the lower node, the higher node, and the path from the first to the second
UNROUTED = 1.25  # a line through a zone counts this much longer until it is routed


class RouteGraph:
    """Every route is legal by itself. A route whose higher node is a substation is a feeder.

    `checkpoint` is called during long work, and raises to abandon it.
    """

    def __init__(
        self, seabed: Seabed, routes: Sequence[Route], checkpoint: Callable[[], None] = lambda: None
    ):
        self.seabed, self.checkpoint = seabed, checkpoint
        self.turbines = seabed.study.count
        self.ends: Ints = np.empty((0, 2), int)
        self.length_m: Floats = np.empty(0)
        self.cable_m: Floats = np.empty(0)
        self.fixed: Floats = np.empty(0)  # the cost that no load changes
        self.paths: list[Points] = []
        self.between: dict[tuple[int, int], list[int]] = {}  # the shortest first
        self.spacing_m: Floats = np.empty(0)
        self._pieces: Pieces | None = None
        self._pairs, self._crossing = np.empty((0, 2), np.int32), np.empty(0, bool)
        self._matrices: dict[str, csr_matrix] = {}
        self._obstacles: dict[tuple[int, int], Obstacle] = {}
        self.add(routes)

    def add(self, routes: Sequence[Route]) -> list[int]:
        """The routes' numbers. Those not yet in stock are added."""
        numbers: list[int] = []
        new: list[Route] = []
        for a, b, path in routes:
            twins = (r for r in self.between.get((a, b), ()) if len(self.paths[r]) == len(path))
            known = next((r for r in twins if np.abs(self.paths[r] - path).max() < 1e-3), None)
            numbers.append(len(self.paths) + len(new) if known is None else known)
            if known is None:
                new.append((a, b, path))
        if new:
            self._stock(np.array([route[:2] for route in new]), [route[2] for route in new])
        return numbers

    def _stock(self, ends: Ints, paths: list[Points]) -> None:
        first = len(self.paths)
        cut = cut_pieces(self.seabed.study, first, ends, paths)
        pieces = cut if self._pieces is None else self._pieces.joined(cut)
        pairs, crossing = find_conflicts(pieces, len(pieces.route) - len(cut.route), self.checkpoint)
        self._pieces = pieces
        self._pairs, self._crossing = np.vstack([self._pairs, pairs]), np.r_[self._crossing, crossing]
        self.spacing_m = np.r_[
            self.spacing_m, np.maximum.reduceat(cut.spacing_m, np.flatnonzero(cut.reaches[:, 0]))
        ]
        self.ends = np.vstack([self.ends, ends])
        self._measure(paths)
        self.paths += paths
        for number, (a, b) in enumerate(ends.tolist(), first):
            self.between[a, b] = sorted(
                [*self.between.get((a, b), ()), number], key=self.length_m.__getitem__
            )
        self._matrices.clear()

    def _measure(self, paths: Sequence[Points], stretch: Floats | float = 1.0) -> None:
        study = self.seabed.study
        measures = measure_routes(study, [as_xy(path) for path in paths])
        self.length_m = np.r_[self.length_m, stretch * measures.length_m]
        self.cable_m = np.r_[self.cable_m, stretch * measures.cable_m]
        self.fixed = np.r_[self.fixed, stretch * rates_of(study).fixed(measures)]

    def sketch(self, seabed: Seabed) -> "RouteGraph":
        """These links plus a straight feeder from each turbine to each substation, free of any conflict.

        It is for ranking positions quickly: it is not legal and takes no new routes.
        """
        sketch, first = copy(self), len(self.paths)
        ends = np.argwhere(np.ones((self.turbines, len(seabed.substations_xy))))
        ends[:, 1] += self.turbines
        paths = seabed.nodes[ends]
        sketch.seabed, sketch._matrices, sketch.paths = seabed, {}, self.paths + list(paths)
        sketch.ends = np.vstack([self.ends, ends])
        sketch._measure(list(paths), np.where(seabed.in_zones(*paths.T), UNROUTED, 1))
        sketch.between = self.between | {(a, b): [first + i] for i, (a, b) in enumerate(ends.tolist())}
        return sketch

    def conflicts(self, kind: str = "all") -> csr_matrix:
        """A symmetric matrix of "all" conflicts, of the true "crossings", or of those between "links"."""
        if kind not in self._matrices:
            pairs = self._pairs
            if kind == "crossings":
                pairs = pairs[self._crossing]
            elif kind == "links":
                is_link = self.ends[:, 1] < self.turbines
                pairs = pairs[self._crossing & is_link[pairs[:, 0]] & is_link[pairs[:, 1]]]
            cells = np.r_[pairs[:, 0], pairs[:, 1]], np.r_[pairs[:, 1], pairs[:, 0]]
            matrix = csr_matrix((np.ones(2 * len(pairs), np.int32), cells), shape=(len(self.paths),) * 2)
            matrix.sort_indices()
            self._matrices[kind] = matrix
        return self._matrices[kind]

    def clashes(self, routes: Sequence[int] | Ints) -> list[tuple[int, int]]:
        """The conflicts among these routes."""
        laid = np.zeros(len(self.paths), bool)
        laid[routes] = True
        pairs = self._pairs[laid[self._pairs[:, 0]]]
        return [(a, b) for a, b in pairs[laid[pairs[:, 1]]].tolist()]

    def obstacle(self, route: int, ends: tuple[int, int]) -> Obstacle:
        """What this route, once laid, is to another between `ends`."""
        a, b = self.ends[route]
        side = 1 if a in ends else -1 if b in ends else 0
        if (route, side) not in self._obstacles:
            path, spacing_m = self.paths[route], self.spacing_m[route]
            approach_m = self.seabed.study.settings.approach_radius_m
            self._obstacles[route, side] = (
                neighbour_obstacle(path[::side], spacing_m, approach_m)
                if side
                else cable_obstacle(path, spacing_m)
            )
        return self._obstacles[route, side]

    def layout(self, routes: Sequence[int] | Ints) -> Layout:
        cables = (Cable(int(self.ends[r, 0]), int(self.ends[r, 1]), as_xy(self.paths[r])) for r in routes)
        return Layout(self.seabed.substations_xy, tuple(cables))
