"""A layout as one real vector, for the swarms. A whole population is decoded at once.

Genes lie in [-1, 1], and those within NEUTRAL of zero change nothing. With all of them neutral, a vector
decodes to the paper's first layout: angular groups, Prim's tree in each, and the smallest cables.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...model.arrays import Flags, Floats, Ints, Points
from ...routing.segments import as_complex
from ..run import Run

NEUTRAL = 0.25
_CUT = 0.8  # a turbine whose gene is over this starts a new group
_TURN = 2 * np.pi


@dataclass(frozen=True, eq=False)
class Decoded:
    """A row for each vector, and a column for each substation or turbine.

    `rank` is the step at which Prim's algorithm joined a turbine, so a parent's is less than its child's.
    """

    substations: Points
    parent: Ints
    upsize: Floats
    rank: Ints

    @cached_property
    def _levels(self) -> list[tuple[Ints, Ints]]:
        """Rank by rank, the flat places of the turbines that hang on another, and of those others."""
        count = self.parent.shape[1]
        child = np.flatnonzero(self.parent < count)
        child = child[np.argsort(self.rank.flat[child].astype(np.int16), kind="stable")]
        cuts = np.flatnonzero(np.diff(self.rank.flat[child])) + 1
        above = child - child % count + self.parent.flat[child]
        return list(zip(np.split(child, cuts), np.split(above, cuts), strict=True))

    def carried(self, own: Floats) -> Floats:
        """The sum of `own` over the turbines that each cable carries."""
        total = np.tile(own, len(self.parent))
        for child, above in reversed(self._levels):
            total[above] += total[child]
        return total.reshape(self.parent.shape)

    def along(self, values: Floats) -> Floats:
        """The sum of the cables' values from each turbine to its substation."""
        total = values.flatten()
        for child, above in self._levels:
            total[child] += total[above]
        return total.reshape(values.shape)


class Encoding:
    """The genes, in order:

    - for each turbine, four: a turn of its bearing, a cut before it, a handicap for Prim's algorithm to
      join others to it, and how far its cable is above the smallest type;
    - for each substation, one: a turn of the bearing at which its groups start;
    - with several substations, a handicap on the distance to each, and for each turbine a switch to the
      second nearest;
    - for each placed substation, x and y within the farm's box, so zero is the farm's centre in any CRS.
    """

    def __init__(self, run: Run, link_m: Floats) -> None:
        self.run, self.link_m = run, link_m
        study, count, stations = run.study, run.study.count, run.substations
        self.turbines = as_complex(study.site.turbines_xy)
        self.capacity_a = run.rates.capacity_a.max()
        self.pitch_m = float(np.sort(link_m, axis=1)[:, 1].mean()) if count > 1 else 1.0
        several, placed = stations > 1, run.fixed_xy is None
        sizes = [count] * 4 + [stations, stations * several, count * several, 2 * stations * placed]
        self._splits, self.size = np.cumsum(sizes)[:-1], sum(sizes)
        self._box = run.area.box if placed else None

    def first_population(self, population: int, rng: np.random.Generator, random: bool = False) -> Floats:
        genes = rng.uniform(-1, 1, (population, self.size))
        if not random:
            genes[:, : self._splits[-1]] *= NEUTRAL
        return genes

    def decode(self, genes: Floats) -> Decoded:
        active = np.sign(genes) * np.maximum(np.abs(genes) - NEUTRAL, 0) / (1 - NEUTRAL)
        turn, cut, handicap, upsize, start, remoteness, switch, _ = np.split(active, self._splits, axis=1)
        substations = self._substations(genes[:, self._splits[-1] :])
        offset = self.turbines[:, None] - substations[:, None, :]
        home = np.zeros(turn.shape, int)
        if self.run.substations > 1:
            nearest = np.argsort(np.abs(offset) + 4 * self.pitch_m * remoteness[:, None, :], axis=2)
            home = np.where(switch > _CUT, nearest[..., 1], nearest[..., 0])
        offset = np.take_along_axis(offset, home[..., None], axis=2)[..., 0]
        sector = min(
            _TURN * self.run.substations * self.capacity_a / max(self.run.study.design_a.sum(), 1e-3), np.pi
        )
        bearing = self._sweep(-np.angle(offset), home, start) + sector * turn
        members, owner = self._groups(bearing, home, cut > _CUT)
        cells = owner[:, None], members
        to_home_m, pull_m = np.abs(offset)[cells], 2 * self.pitch_m * handicap[cells]
        above, joined = self._prim(members, to_home_m, pull_m, True)

        # Prim's algorithm may join a group to the substation more than once, if there are bays for it.
        bay = owner * self.run.substations + home[owner, members[:, 0]]
        feeders = np.bincount(bay, ((above < 0) & (members >= 0)).sum(axis=1))
        if (again := feeders[bay] > self.run.max_feeders).any():
            above[again], joined[again] = self._prim(members[again], to_home_m[again], pull_m[again], False)
        parent, rank = np.empty_like(home), np.empty_like(home)
        group, slot = np.nonzero(members >= 0)
        cell, over = (owner[group], members[group, slot]), above[group, slot]
        parent[cell] = np.where(over < 0, len(self.turbines) + home[cell], members[group, over])
        rank[cell] = joined[group, slot]
        return Decoded(substations, parent, np.abs(upsize), rank)

    def _substations(self, genes: Floats) -> Points:
        if self._box is None:
            return np.tile(as_complex(np.asarray(self.run.fixed_xy)), (len(genes), 1))
        centre, half = self._box
        return self.run.area.settle(centre + half.real * genes[:, ::2] + 1j * half.imag * genes[:, 1::2])

    def _sweep(self, clockwise: Floats, home: Ints, start: Points) -> Floats:
        """Each turbine's angle from the end of the widest gap round its substation."""
        swept, rows = np.empty_like(clockwise), np.arange(len(clockwise))
        for substation in range(self.run.substations):
            own = home == substation
            angles = np.sort(np.where(own, clockwise, clockwise[rows, own.argmax(axis=1), None]), axis=1)
            gaps = np.diff(angles, axis=1, prepend=angles[:, -1:] - _TURN)
            first = angles[rows, gaps.argmax(axis=1)] + np.pi * start[:, substation]
            swept[own] = ((clockwise - first[:, None]) % _TURN)[own]
        return swept

    def _groups(self, bearing: Floats, home: Ints, cut: Flags) -> tuple[Ints, Ints]:
        """The turbines of every group of every vector, padded with -1, and each group's vector."""
        order = np.argsort(bearing + 4 * _TURN * home, axis=1, kind="stable")
        cells = np.arange(len(order))[:, None], order
        bearing, home, opens = bearing[cells], home[cells], cut[cells]
        opens |= np.diff(home, axis=1, prepend=-1) != 0
        amps, load = self.run.study.design_a[order], np.zeros(len(order))
        for rank in range(order.shape[1]):
            opens[:, rank] |= load + amps[:, rank] > self.capacity_a
            load = np.where(opens[:, rank], 0, load) + amps[:, rank]

        # A group over more than half a turn is split at the middle of its angle, if a bay is free.
        first, bearing = np.flatnonzero(opens), bearing.ravel()
        group = opens.cumsum() - 1
        low, high = bearing[first], bearing[np.r_[first[1:], len(bearing)] - 1]
        bay = first // order.shape[1] * self.run.substations + home.ravel()[first]
        wide = (high - low > np.pi) & (np.bincount(bay)[bay] < self.run.max_feeders)
        beyond = wide[group] & (bearing > ((low + high) / 2)[group])
        starts = opens.ravel() | (beyond & ~np.roll(beyond, 1))

        first, group = np.flatnonzero(starts), starts.cumsum() - 1
        slot = np.arange(len(group)) - first[group]
        members = np.full((len(first), slot.max() + 1), -1)
        members[group, slot] = order.ravel()
        largest_first = np.argsort(-np.bincount(group), kind="stable")
        return members[largest_first], first[largest_first] // order.shape[1]

    def _prim(
        self, members: Ints, to_home_m: Floats, pull_m: Floats, many_feeders: bool
    ) -> tuple[Ints, Ints]:
        """Each member's parent as a slot, or -1 for the substation, and the step at which it joined."""
        radial = self.run.study.settings.topology == "radial"
        barred = np.where(members >= 0, 0, np.inf)
        reach, via = to_home_m + barred, np.full(members.shape, -1)
        above, joined = via.copy(), via.copy()
        # The largest groups come first, so those still growing are the first rows.
        for step, growing in enumerate((members >= 0).sum(axis=0).tolist()):
            reach, via = reach[:growing], via[:growing]
            cell = np.arange(growing), reach.argmin(axis=1)
            above[cell], joined[cell], barred[cell] = via[cell], step, np.inf
            if radial or (step == 0 and not many_feeders):
                reach, via = np.where(many_feeders, to_home_m[:growing], np.inf), np.full_like(via, -1)
            offer = self.link_m.take(members[cell][:, None] * len(self.link_m) + members[:growing])
            offer += pull_m[cell][:, None]
            np.copyto(via, cell[1][:, None], where=offer < reach)
            reach = np.minimum(offer, reach) + barred[:growing]
        return above, joined
