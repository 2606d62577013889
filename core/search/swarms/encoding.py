"""A layout as one real vector, for the swarms. A whole population is decoded at once.

Genes lie in [-1, 1], and those within NEUTRAL of zero change nothing. With all of them neutral, a vector
decodes to the paper's first layout: angular groups, Prim's tree in each, and the smallest cables.
"""

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import as_complex
from ..plans.sizes import feeder_sizes
from ..session.run import Run
from .decoded import Decoded
from .locks import Locks
from .spans import Spans

NEUTRAL = 0.25
_CUT = 0.8  # a turbine whose gene is over this starts a new group
_TURN = 2 * np.pi
_SURE_M = 1e9  # taken off a link that Prim's algorithm must choose, and added to one that it must not


class Encoding:
    """The genes, in order:

    - for each turbine, four: a turn of its bearing, a cut before it, a handicap for Prim's algorithm to
      join others to it, and how far its cable is above the smallest type;
    - for each substation, one: a turn of the bearing at which its groups start;
    - with several substations, a handicap on the distance to each, and for each turbine a switch to the
      second nearest;
    - for each placed substation, x and y within the farm's box, so zero is the farm's centre in any CRS.

    Turbines that locked cables join go where the first of them goes.
    """

    def __init__(self, run: Run, spans: Spans) -> None:
        self.run = run
        self.pitch_m = spans.pitch_m
        self.locks = Locks(run.study)
        study = run.study
        settings = run.study.settings
        count = run.study.count
        stations = run.substations
        self.turbines = as_complex(study.site.turbines_xy)
        self.capacity_a = run.rates.capacity_a.max()
        self._fewest, self._most = feeder_sizes(study, run.rates)
        carried = int(self.capacity_a / max(study.design_a.mean(), 1e-3))
        self._per_feeder = max(min(self._most, carried), 1)
        self._balanced = self._fewest > 1
        self._most_in = (
            1 if settings.topology != "branched" else (settings.max_cables_per_turbine or count + 1) - 1
        )

        # Columns: what it takes to join each turbine. One that its locks fill is joined by one of those.
        closed_m = _SURE_M * (self.locks.degree > self._most_in)
        self._link_m = spans.weight_m[:, :count] + closed_m
        a, b = self.locks.links.T
        self._link_m[a, b] = self._link_m[b, a] = -_SURE_M
        self._feeder_m = np.where(self.locks.station >= 0, -2 * _SURE_M, closed_m)
        self._fixed_m = spans.weight_m[:, count:]  # no columns where the substations are placed

        several = stations > 1
        placed = run.fixed_xy is None
        sizes = [count] * 4 + [stations, stations * several, count * several, 2 * stations * placed]
        self._splits = np.cumsum(sizes)[:-1]
        self.size = sum(sizes)
        self._box = run.area.box if placed else None

    def first_population(self, population: int, rng: np.random.Generator, random: bool = False) -> Floats:
        """Return vectors that decode to the paper's first layouts, or `random` ones, one to a row."""
        genes = rng.uniform(-1, 1, (population, self.size))
        if not random:
            genes[:, : self._splits[-1]] *= NEUTRAL
        return genes

    def decode(self, genes: Floats) -> Decoded:
        """Return the layouts of these vectors, which have the shape (layouts, `size`)."""
        active = np.sign(genes) * np.maximum(np.abs(genes) - NEUTRAL, 0) / (1 - NEUTRAL)
        turn, cut, handicap, upsize, start, remoteness, switch, _ = np.split(active, self._splits, axis=1)
        substations = self._substations(genes[:, self._splits[-1] :])
        offset = self.turbines[:, None] - substations[:, None, :]
        home = np.zeros(turn.shape, int)
        if self.run.substations > 1:
            home = self._homes(np.abs(offset) + 4 * self.pitch_m * remoteness[:, None, :], switch > _CUT)
        offset = np.take_along_axis(offset, home[..., None], axis=2)[..., 0]
        sector = min(
            _TURN * self.run.substations * self.capacity_a / max(self.run.study.design_a.sum(), 1e-3), np.pi
        )
        bearing = self._sweep(-np.angle(offset), home, start) + sector * turn
        members, owner = self._groups(bearing[:, self.locks.leads], home, cut > _CUT)
        cells = owner[:, None], members
        feeder_m = (
            self._fixed_m[np.arange(len(self.turbines)), home] if self._fixed_m.size else np.abs(offset)
        )
        to_home_m = (feeder_m + self._feeder_m)[cells]
        pull_m = 2 * self.pitch_m * handicap[cells]
        above = self._prim(members, to_home_m, pull_m, not self._balanced)

        # Prim's algorithm may join a group to the substation more than once, if there are bays for it.
        station = home[owner, members[:, 0]]
        bay = owner * self.run.substations + station
        feeders = np.bincount(bay, ((above < 0) & (members >= 0)).sum(axis=1))
        if (again := feeders[bay] > self.run.bays[station]).any():
            above[again] = self._prim(members[again], to_home_m[again], pull_m[again], False)
        parent = np.empty_like(home)
        group, slot = np.nonzero(members >= 0)
        cell = (owner[group], members[group, slot])
        over = above[group, slot]
        parent[cell] = np.where(over < 0, len(self.turbines) + home[cell], members[group, over])
        return Decoded(substations, parent, np.abs(upsize))

    def _homes(self, distance_m: Floats, switched: Flags) -> Ints:
        """Return each turbine's substation. One over its capacity gives up the turbines that lose least."""
        study = self.run.study
        locks = self.locks
        rows = np.arange(len(distance_m))[:, None]
        distance_m[rows, np.arange(study.count), distance_m.argmin(axis=2)] += _SURE_M * switched
        distance_m = distance_m[:, locks.leads]
        distance_m[:, locks.home >= 0, locks.home[locks.home >= 0]] = -np.inf
        for _ in range(self.run.substations - 1):
            nearest = np.sort(distance_m, axis=2)
            order = np.argsort(nearest[..., 0] - nearest[..., 1], axis=1, kind="stable")
            own = distance_m.argmin(axis=2)[rows, order, None] == np.arange(self.run.substations)
            over = (own * study.rated_kw[order, None]).cumsum(axis=1) > study.capacities_kw * (1 + 1e-9)
            over |= own.cumsum(axis=1) > self.run.bays * self._per_feeder
            distance_m[rows, order] += 2 * _SURE_M * (own & over)
        return distance_m.argmin(axis=2)[:, locks.leads]

    def _substations(self, genes: Floats) -> Points:
        if self._box is None:
            return np.tile(as_complex(np.asarray(self.run.fixed_xy)), (len(genes), 1))
        centre, half = self._box
        return self.run.area.nearest_legal(
            centre + half.real * genes[:, ::2] + 1j * half.imag * genes[:, 1::2]
        )

    def _sweep(self, clockwise: Floats, home: Ints, start: Points) -> Floats:
        """Return each turbine's angle from the end of the widest gap round its substation."""
        swept = np.empty_like(clockwise)
        rows = np.arange(len(clockwise))
        for substation in range(self.run.substations):
            own = home == substation
            angles = np.sort(np.where(own, clockwise, clockwise[rows, own.argmax(axis=1), None]), axis=1)
            gaps = np.diff(angles, axis=1, prepend=angles[:, -1:] - _TURN)
            first = angles[rows, gaps.argmax(axis=1)] + np.pi * start[:, substation]
            swept[own] = ((clockwise - first[:, None]) % _TURN)[own]
        return swept

    def _groups(self, bearing: Floats, home: Ints, cut: Flags) -> tuple[Ints, Ints]:
        """Return the turbines of every group of every vector, padded with -1, and each group's vector."""
        leads = np.broadcast_to(self.locks.leads, home.shape)
        order = np.lexsort((leads, bearing + 4 * _TURN * home), axis=1)
        cells = np.arange(len(order))[:, None], order
        bearing = bearing[cells]
        home = home[cells]
        opens = self._opens(order, home, cut[cells])

        # A group over more than half a turn is split at the middle of its angle, if a bay is free.
        first = np.flatnonzero(opens)
        bearing = bearing.ravel()
        home = home.ravel()
        group = opens.cumsum() - 1
        low = bearing[first]
        high = bearing[np.r_[first[1:], len(bearing)] - 1]
        bay = first // order.shape[1] * self.run.substations + home[first]
        wide = (high - low > np.pi) & (np.bincount(bay)[bay] < self.run.bays[home[first]])
        beyond = wide[group] & (bearing > ((low + high) / 2)[group]) & (not self._balanced)
        starts = opens.ravel() | (beyond & ~np.roll(beyond, 1))

        first = np.flatnonzero(starts)
        group = starts.cumsum() - 1
        slot = np.arange(len(group)) - first[group]
        members = np.full((len(first), slot.max() + 1), -1)
        members[group, slot] = order.ravel()
        largest_first = np.argsort(-np.bincount(group), kind="stable")
        return members[largest_first], first[largest_first] // order.shape[1]

    def _opens(self, order: Ints, home: Ints, cut: Flags) -> Flags:
        """Return which turbines of the sweep start a group: as few as the largest cable and limits allow."""
        study = self.run.study
        leads = self.locks.leads
        # A block takes its current, its turbines and its locked feeder into a group all at once.
        needs = np.array(
            [
                np.bincount(leads, own, study.count)
                for own in (study.design_a, np.ones(study.count), self.locks.station >= 0)
            ]
        )
        needs = needs[:, order]
        room = np.array([[self.capacity_a], [self._most], [1]])
        new_home = np.diff(home, axis=1, prepend=-1) != 0
        if self._balanced:
            cut = cut | self._even_cuts(home)
        opens = np.zeros_like(cut)
        held = np.zeros((3, len(order)))
        for rank in range(study.count):
            wanted = (cut[:, rank] & (held[1] >= self._fewest)) | (held + needs[..., rank] > room).any(axis=0)
            opens[:, rank] = new_home[:, rank] | (wanted & (needs[1, :, rank] > 0))
            held = np.where(opens[:, rank], 0, held) + needs[..., rank]
        return opens

    def _even_cuts(self, home: Ints) -> Flags:
        """Return cuts into groups of about one size, since full ones may leave too few for the last."""
        own = home[..., None] == np.arange(self.run.substations)
        left = (own[:, ::-1].cumsum(axis=1)[:, ::-1] * own).sum(axis=2)
        total = (own.sum(axis=1, keepdims=True) * own).sum(axis=2)
        groups = -(-total // self._per_feeder)
        return (total - left) * groups % total < groups

    def _prim(self, members: Ints, to_home_m: Floats, pull_m: Floats, many_feeders: bool) -> Ints:
        """Join each group by Prim's algorithm. Returns each member's parent, or -1 for the substation."""
        barred = np.where(members >= 0, 0, np.inf)
        incoming = np.zeros(members.shape, int)
        reach = to_home_m + barred
        via = np.full(members.shape, -1)
        above = via.copy()
        joined = via.copy()
        from_home = to_home_m if many_feeders else np.full(members.shape, np.inf)
        # The largest groups come first, so those still growing are the first rows.
        for step, growing in enumerate((members >= 0).sum(axis=0).tolist()):
            reach = reach[:growing]
            via = via[:growing]
            cell = np.arange(growing), reach.argmin(axis=1)
            above[cell] = via[cell]
            joined[cell] = step
            barred[cell] = np.inf
            if self._most_in <= 1 or step == 0:
                reach = from_home[:growing]
                via = np.full_like(via, -1)
            elif self._most_in < members.shape[1]:
                incoming[cell[0], above[cell]] += above[cell] >= 0
                # Where a turbine has taken its last cable, the others look for the next best.
                rows = np.flatnonzero((above[cell] >= 0) & (incoming[cell[0], above[cell]] >= self._most_in))
                offers = self._link_m[members[rows, :, None], members[rows, None]] + pull_m[rows, :, None]
                offers[(joined[rows] < 0) | (incoming[rows] >= self._most_in)] = np.inf
                via[rows] = np.where(offers.min(axis=1) < from_home[rows], offers.argmin(axis=1), -1)
                reach[rows] = np.minimum(offers.min(axis=1), from_home[rows])
            offer = self._link_m.take(members[cell][:, None] * len(self._link_m) + members[:growing])
            offer += pull_m[cell][:, None]
            np.copyto(via, cell[1][:, None], where=offer < reach)
            reach = np.minimum(offer, reach) + barred[:growing]
        return above
