"""One cable, drawn as the shortest line that stays out of its discs and runs through its exits."""

from dataclasses import dataclass, field
from itertools import compress, groupby
from math import copysign
from operator import attrgetter

import numpy as np

from ...geometry.tangents import Disc, has_tangents, shortest_chain, vertices_of
from .fans import FanCable, Jam


@dataclass
class RubberBand:
    """A cable and the discs round the pivots near it.

    Attributes:
        start, goal: Its two ends.
        length_m: Its length as it was last drawn.
        approach_m: The approach radius.
        tolerance_m: How far its straight legs may stray from the arcs that they stand for.
        discs: The discs that it must stay out of.
        full_radii_m: The radius of each disc where every cable in between needs its full spacing.
        touched: For each disc, whether the cable lay against it when it was last drawn.
    """

    start: complex
    goal: complex
    length_m: float
    approach_m: float
    tolerance_m: float
    discs: list[Disc] = field(default_factory=list)
    full_radii_m: list[float] = field(default_factory=list)
    touched: list[bool] = field(default_factory=list)

    def remove(self, pivots: set[complex]) -> None:
        """Forget the discs round these pivots."""
        kept = [disc.centre not in pivots for disc in self.discs]
        self.discs = list(compress(self.discs, kept))
        self.full_radii_m = list(compress(self.full_radii_m, kept))
        self.touched = list(compress(self.touched, kept))

    def jams(self, width_m: float) -> list[Jam]:
        """Return the worst overlap of a disc on the left and one on the right, in lanes of this width."""
        left = [disc for disc in self.discs if disc.radius_m > 0]
        right = [disc for disc in self.discs if disc.radius_m < 0]
        if not (left and right):
            return []
        _, left_centre, left_m = np.transpose(left)[:, :, None]
        _, right_centre, right_m = np.transpose(right)
        lanes = ((left_m - right_m).real - np.abs(left_centre - right_centre)) / width_m
        i, j = np.unravel_index(lanes.argmax(), lanes.shape)
        return [Jam([left[i].centre, right[j].centre], lanes[i, j])] if lanes[i, j] > 0 else []

    def from_other_end(self, discs: list[Disc]) -> list[Disc]:
        """Return these discs as they are seen from the cable's other end."""
        return [Disc(self.length_m - disc.along_m, disc.centre, -disc.radius_m) for disc in discs]

    def draw(self, first: FanCable | None = None, last: FanCable | None = None) -> list[complex]:
        """Return the cable's vertices.

        Args:
            first, last: The cable's places in the fans at its start and its goal, if those give it exits.
        """
        if last and self.length_m < 2 * self.approach_m:
            first = None  # The two circles overlap, so the cable can follow only one of its exits.
        start = Disc(0, self.start, 0)
        goal = Disc(self.length_m, self.goal, 0)
        here = Disc(self.approach_m, first.exit, 0) if first else start
        there = Disc(self.length_m - self.approach_m, last.exit, 0) if last else goal
        discs = self._at_full_size(here, there) if first or last else self.discs
        # From the straight line, the band would never find the discs that it doubles back round.
        beyond_ends = [
            disc
            for disc in compress(discs, self.touched)
            if here.along_m < disc.along_m < there.along_m
            and not 0 < ((disc.centre - here.centre) / (there.centre - here.centre)).real < 1
        ]
        chain = shortest_chain([here, *sorted(beyond_ends, key=attrgetter("along_m")), there], discs)
        if first or last:
            chain = self._round_other_exits(chain, discs, first, last)
        points = vertices_of(chain, self.tolerance_m)
        if first:
            points = self._within_circle([start, here], self.start) + points
        if last:
            points += self._within_circle([there, goal], self.goal)
        return [point for point, _ in groupby(points)]

    def _at_full_size(self, here: Disc, there: Disc) -> list[Disc]:
        """Return the discs as they are beyond the exits, where no cable is exempt from the spacing.

        A disc grows only as far as it does not swallow `here` or `there`.
        """
        discs = []
        for disc, full_m in zip(self.discs, self.full_radii_m, strict=True):
            if full_m > abs(disc.radius_m):
                side = copysign(1, disc.radius_m)
                room_m = min(abs(disc.centre - end.centre) + side * end.radius_m for end in (here, there))
                disc = disc._replace(radius_m=side * max(abs(disc.radius_m), min(full_m, 0.999 * room_m)))
            discs.append(disc)
        return discs

    def _round_other_exits(
        self, chain: list[Disc], discs: list[Disc], first: FanCable | None, last: FanCable | None
    ) -> list[Disc]:
        """Return the chain with the discs round its neighbours' exits, where it must bend round those."""
        points = vertices_of(chain, self.tolerance_m)
        at_start: list[Disc] = []
        at_goal: list[Disc] = []
        if first:
            at_start = first.discs_to_round(self.start, points[1] - points[0])
            discs = [*discs, first.left[0], first.right[0]]
        if last:
            at_goal = self.from_other_end(last.discs_to_round(self.goal, points[-2] - points[-1]))
            discs = discs + self.from_other_end([last.left[0], last.right[0]])
        chain = shortest_chain([chain[0], *at_start, *chain[1:-1], *at_goal[::-1], chain[-1]], discs)

        # A disc that would swallow the cable's own exit can grow further between the other exits.
        i = max(place for place, disc in enumerate(chain) if not place or disc in at_start)
        j = min(place for place, disc in enumerate(chain) if place == len(chain) - 1 or disc in at_goal)
        if i >= j:
            return chain
        grown = {disc.centre: disc for disc in self._at_full_size(chain[i], chain[j])}
        between = [chain[i], *(grown.get(disc.centre, disc) for disc in chain[i + 1 : j]), chain[j]]
        wider = shortest_chain([*chain[:i], *shortest_chain(between, [*grown.values()]), *chain[j + 1 :]], [])
        return wider if has_tangents(wider) else chain

    def _within_circle(self, ends: list[Disc], centre: complex) -> list[complex]:
        """Return the vertices between a structure and an exit. Only pivots in the circle are in the way."""
        within = [disc for disc in self.discs if abs(disc.centre - centre) < self.approach_m]
        return vertices_of(shortest_chain(ends, within), self.tolerance_m)
