"""From cables that do not cross to cables that keep their spacing, as routers of circuit boards do it.

Each cable is a taut string. Structures, the corners of zones and the gates of a fan are pegs, which a cable
rounds at the width of all those that pass in between. The spacing grows in steps, so that no cable jumps
over another, and the sides are read afresh from each step's drawing.
"""

from cmath import phase
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import path_length_m
from ..seabed import Seabed
from .fans import LEAST_DISC_M, Jam, Spoke, exit_point, gate_angle, open_fan
from .pegs import fixed_pegs
from .strings import String
from .struts import HAIR_M, STRAY_SHARE, struts_of
from .taut import Disc
from .uncross import nudged, uncrossed

_STEP_LANES = 2.0  # the outermost cable of a fan moves about this many lanes in a step
_STUCK_LANES = 0.4  # past a jam of this size, a further step would throw cables over their pegs


class Spread(NamedTuple):
    """Cables at this `share` of their spacing. Where they jam, some still conflict."""

    paths: list[Points]
    jams: list[Jam]
    share: float


def spread_cables(
    seabed: Seabed,
    ends: Ints,
    paths: Sequence[Points],
    spacing_m: Floats,
    locked: Flags,
    fine: bool,
    checkpoint: Callable[[], None],
) -> Spread | None:
    """The same cables in lanes, or None if two truly cross.

    `fine` makes the lanes a little narrower, at the price of more bends.
    """
    if (planar := uncrossed(seabed.nodes, ends, paths)) is None or locked[list(planar[1])].any():
        return None
    drawing = _Drawing(seabed, ends, spacing_m, locked, fine, *planar)
    steps = int(np.ceil(drawing.widest_fan / 2 / _STEP_LANES))
    for share in (*np.linspace(0, 1, steps + 1)[1:], 1):
        checkpoint()
        drawing.step(float(share))
        if any(jam.excess_lanes > _STUCK_LANES for jam in drawing.jams):
            break
    drawn = [drawing.paths[k] if k in drawing.moved else path for k, path in enumerate(paths)]
    return Spread(drawn, drawing.jams, float(share))


class _Drawing:
    def __init__(
        self,
        seabed: Seabed,
        ends: Ints,
        spacing_m: Floats,
        locked: Flags,
        fine: bool,
        paths: list[Points],
        moved: set[int],
    ) -> None:
        self.seabed, self.ends, self.paths, self.moved = seabed, ends, paths, moved
        self.locked = locked
        self.jams: list[Jam] = []
        self.approach_m = max(seabed.study.settings.approach_radius_m, 1.0)
        self.nodes = nudged(seabed.nodes)  # where the present paths end
        self.at_node: dict[int, list[int]] = defaultdict(list)
        for cable, pair in enumerate(ends.tolist()):
            for node in pair:
                self.at_node[node].append(cable)
        self.widest_fan = max(map(len, self.at_node.values()))
        # A fan that nearly fills its circle gets finer arcs, and so narrower lanes.
        fullest_m = 2 * self.approach_m * np.sin(np.pi / max(self.widest_fan, 2))
        share = np.clip(fullest_m / spacing_m.max() - 1.004, 0.001, 0.003 if fine else STRAY_SHARE)
        self.stray_m = np.maximum(share * spacing_m, 0.2)
        self.pitch_m = np.maximum(spacing_m + self.stray_m + 0.05, HAIR_M)
        self.gates: list[tuple[int, int, complex]] = []  # cable, node and place
        self.widest_m = 0.0  # of the discs that were touched
        self.pegs = fixed_pegs(seabed, ends, paths, locked, self.widest_fan / 2 * self.pitch_m.max())

    def step(self, share: float) -> None:
        """Draw all cables again, at this share of their spacing."""
        pitch_m = np.maximum(share * self.pitch_m, HAIR_M)
        strings, pressed = self._strings(pitch_m)
        loose = [cable for cable in sorted(pressed | self.moved) if not self.locked[cable]]
        if self.pegs.yielding:
            self._give_way(strings, loose, pitch_m)
        free = {cable: strings[cable].drawn() for cable in loose}
        gated: dict[int, dict[int, Spoke]] = defaultdict(dict)
        self.gates, self.jams = [], [jam for cable in loose for jam in strings[cable].jams(pitch_m[cable])]
        for node in self.at_node:
            for spoke in self._fan(node, pitch_m, strings, free):
                if spoke.left and not spoke.locked:
                    gated[spoke.cable][node] = spoke
                    self.gates.append((spoke.cable, node, spoke.gate))
        for cable, spokes in gated.items():
            free[cable] = strings[cable].drawn(*map(spokes.get, self.ends[cable].tolist()))
        for cable, path in enumerate(self.paths):
            self.paths[cable] = path = np.array(free.get(cable, path))
            path[[0, -1]] = self.seabed.nodes[self.ends[cable]]
        self.moved, self.nodes = set(free), self.seabed.nodes

    def _give_way(self, strings: list[String], loose: list[int], pitch_m: Floats) -> None:
        """Take the yielding pegs off the substations' circles, where gates may stand, and out of jams."""
        feeders, bulge_m = np.flatnonzero(self.ends[:, 1] >= self.seabed.study.count), self.pegs.yielding
        lifted = {
            disc.centre
            for string in (strings[cable] for cable in feeders)
            for disc in string.discs
            if abs(abs(disc.centre - string.goal) - self.approach_m) < abs(disc.radius_m) + LEAST_DISC_M
        }
        while True:
            for string in strings:
                string.drop(lifted & bulge_m.keys())
            jams = (jam for cable in loose for jam in strings[cable].jams(pitch_m[cable]))
            lifted = {min(jam.line, key=lambda peg: bulge_m.get(peg, np.inf)) for jam in jams}
            if not lifted & bulge_m.keys():
                return

    def _strings(self, pitch_m: Floats) -> tuple[list[String], set[int]]:
        """Each cable with the discs near it, and the cables that now run through one."""
        seabed, count = self.seabed, len(self.nodes)
        gate_cable, gate_node = np.array([gate[:2] for gate in self.gates], int).reshape(-1, 2).T
        pegs = np.r_[self.nodes, self.pegs.place, np.array([gate[2] for gate in self.gates], complex)]
        owners = np.r_[np.full(count, -1), self.pegs.owner, np.full(len(self.gates), -1)]
        play_m = (_STEP_LANES + 1) * self.pitch_m + 2 * seabed.clearance_m + 50  # a cable may move this far
        reach_m = play_m + np.maximum(self.widest_fan / 2 * pitch_m, self.widest_m)
        struts = struts_of(self.paths, self.ends, self.nodes, pitch_m, self.approach_m, pegs, owners, reach_m)
        cable, peg = struts.cable, struts.peg
        berth_m = np.r_[np.zeros(count), self.pegs.berth_m, pitch_m[gate_cable]][peg]
        berth_m = np.where(peg < count, np.maximum(seabed.clearance_m + 0.05, pitch_m[cable]), berth_m)
        pegs[:count] = seabed.nodes
        # No disc may swallow an end. The gates of a cable's own fans are left to those.
        room_m = np.abs(pegs[peg, None] - seabed.nodes[self.ends[cable]]).min(axis=1)
        radius_m = np.minimum(berth_m + struts.lanes_m, 0.999 * room_m)
        node = np.r_[np.arange(count), np.full(len(self.pegs.place), -1), gate_node][peg]
        full_m = np.where(room_m < self.approach_m, radius_m, berth_m + struts.full_m)
        kept = (self.ends[cable] != node[:, None]).all(axis=1) & (struts.gap_m < full_m + play_m[cable])
        kept &= (owners[peg] < 0) | (owners[peg] == cable) | struts.behind
        touched = struts.gap_m < radius_m + self.stray_m[cable] + 1
        self.widest_m = float(radius_m[kept & touched].max(initial=0))
        tips = zip(seabed.nodes[self.ends].tolist(), self.paths, self.stray_m.tolist(), strict=True)
        strings = [String(a, b, path_length_m(path), self.approach_m, stray) for (a, b), path, stray in tips]
        columns = (cable, full_m, touched, struts.along_m, pegs[peg], struts.side * radius_m)
        for k, size_m, touches, *disc in zip(*(column[kept].tolist() for column in columns), strict=True):
            strings[k].discs.append(Disc(*disc))
            strings[k].full_m.append(size_m)
            strings[k].touched.append(touches)
        slack_m = np.where(peg < count, 0.01, 0.25)  # for the nudge of a bend at a corner
        return strings, set(cable[kept & (struts.gap_m < radius_m - slack_m)].tolist())

    def _fan(
        self, node: int, pitch_m: Floats, strings: list[String], free: dict[int, list[complex]]
    ) -> list[Spoke]:
        cables, centre, spokes = self.at_node[node], complex(self.seabed.nodes[node]), list[Spoke]()
        if len(cables) < 2 or pitch_m[cables].max() <= HAIR_M:
            return []
        for cable in cables:
            way = 1 if self.ends[cable, 0] == node else -1
            now, string = self.paths[cable].tolist(), strings[cable]
            here, there = (exit_point(path[::way], self.approach_m) for path in (now, free.get(cable, now)))
            if here is not None and there is not None:
                discs = string.discs if way > 0 else string.mirrored(string.discs)
                angles = phase(here - now[::way][0]), phase(there - centre)
                spokes.append(Spoke(cable, pitch_m[cable], *angles, discs, bool(self.locked[cable])))
        wishes = np.sort([spoke.wish for spoke in spokes])
        least = gate_angle(1.3 * pitch_m[cables].max(), self.approach_m)
        if len(spokes) > 1 and np.diff(wishes, append=wishes[0] + 2 * np.pi).min() < least:
            self.jams += open_fan(centre, self.approach_m, spokes)
        return spokes
