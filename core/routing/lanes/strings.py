"""One cable, drawn taut between the discs near it and through its gates."""

from dataclasses import dataclass, field
from itertools import compress
from math import copysign
from operator import itemgetter

import numpy as np

from .fans import Jam, Spoke
from .taut import Disc, fewer_bends, is_sound, outline, taut_chain


@dataclass
class String:
    """A cable of `length_m` that now lies against the discs `touched`.

    Beyond its gates no spacing is waived, so there each disc grows to its `full_m`.
    """

    start: complex
    goal: complex
    length_m: float
    approach_m: float
    stray_m: float
    discs: list[Disc] = field(default_factory=list)
    full_m: list[float] = field(default_factory=list)
    touched: list[bool] = field(default_factory=list)

    def drop(self, pegs: set[complex]) -> None:
        kept = [disc.centre not in pegs for disc in self.discs]
        self.discs, self.full_m = list(compress(self.discs, kept)), list(compress(self.full_m, kept))
        self.touched = list(compress(self.touched, kept))

    def jams(self, pitch_m: float) -> list[Jam]:
        """The discs on its left and right that overlap the most, if any do."""
        left, right = [d for d in self.discs if d.radius_m > 0], [d for d in self.discs if d.radius_m < 0]
        if not (left and right):
            return []
        (_, a, a_m), (_, b, b_m) = np.transpose(left)[:, :, None], np.transpose(right)
        lanes = ((a_m - b_m).real - np.abs(a - b)) / pitch_m
        i, j = np.unravel_index(lanes.argmax(), lanes.shape)
        return [Jam([left[i].centre, right[j].centre], lanes[i, j])] if lanes[i, j] > 0 else []

    def mirrored(self, discs: list[Disc]) -> list[Disc]:
        """As seen from its other end."""
        return [Disc(self.length_m - disc.along_m, disc.centre, -disc.radius_m) for disc in discs]

    def drawn(self, first: Spoke | None = None, last: Spoke | None = None) -> list[complex]:
        """Its vertices. `first` and `last` are its spokes in the fans at its ends, if those give it gates."""
        if last and self.length_m < 2 * self.approach_m:
            first = None
        start, goal = Disc(0, self.start, 0), Disc(self.length_m, self.goal, 0)
        here = Disc(self.approach_m, first.gate, 0) if first else start
        there = Disc(self.length_m - self.approach_m, last.gate, 0) if last else goal
        discs = self._grown(here, there) if first or last else self.discs
        # From the straight line, the string would never find the discs that it doubles back round.
        beyond = [
            disc
            for disc in compress(discs, self.touched)
            if here.along_m < disc.along_m < there.along_m
            and not 0 < ((disc.centre - here.centre) / (there.centre - here.centre)).real < 1
        ]
        chain = taut_chain([here, *sorted(beyond, key=itemgetter(0)), there], discs)
        if first or last:
            chain = self._round_gates(chain, discs, first, last)
        points = outline(chain, self.stray_m / 2)
        if first:
            points = self._within_circle([start, here], self.start)[:-1] + points
        if last:
            points += self._within_circle([there, goal], self.goal)[1:]
        return fewer_bends(points, self.stray_m / 2)

    def _grown(self, here: Disc, there: Disc) -> list[Disc]:
        """As far as neither of these two is swallowed."""
        discs = []
        for disc, full_m in zip(self.discs, self.full_m, strict=True):
            if full_m > abs(disc.radius_m):
                side, ends = copysign(1, disc.radius_m), (here, there)
                room_m = 0.999 * min(abs(disc.centre - end.centre) + side * end.radius_m for end in ends)
                size_m = max(abs(disc.radius_m), min(full_m, room_m))
                disc = disc._replace(radius_m=copysign(size_m, disc.radius_m))
            discs.append(disc)
        return discs

    def _round_gates(
        self, chain: list[Disc], discs: list[Disc], first: Spoke | None, last: Spoke | None
    ) -> list[Disc]:
        """The chain with the gates of its neighbours that it must round."""
        out, back, points = list[Disc](), list[Disc](), outline(chain, self.stray_m)
        if first:
            out = first.wraps(self.start, points[1] - points[0])
            discs = [*discs, first.left[0], first.right[0]]
        if last:
            back = self.mirrored(last.wraps(self.goal, points[-2] - points[-1]))
            discs = discs + self.mirrored([last.left[0], last.right[0]])
        chain = taut_chain([chain[0], *out, *chain[1:-1], *back[::-1], chain[-1]], discs)
        # A disc that would swallow a gate can grow further where the string comes to it round other gates.
        i = max(place for place, disc in enumerate(chain) if not place or disc in out)
        j = min(place for place, disc in enumerate(chain) if place == len(chain) - 1 or disc in back)
        if i >= j:
            return chain
        wholes = {disc.centre: disc for disc in self._grown(chain[i], chain[j])}
        between = [chain[i], *(wholes.get(disc.centre, disc) for disc in chain[i + 1 : j]), chain[j]]
        wider = taut_chain([*chain[:i], *taut_chain(between, [*wholes.values()]), *chain[j + 1 :]], [])
        return wider if is_sound(wider) else chain

    def _within_circle(self, ends: list[Disc], centre: complex) -> list[complex]:
        """There, only what stands within is in the way."""
        within = [disc for disc in self.discs if abs(disc.centre - centre) < self.approach_m]
        return outline(taut_chain(ends, within), self.stray_m / 2)
