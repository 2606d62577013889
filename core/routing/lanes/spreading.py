"""From cables that do not cross to cables that keep their spacing, as routers of circuit boards do it.

Each cable is a taut string. Structures, the corners of zones and the gates of a fan are pegs, which a cable
rounds at the width of all those that pass in between. The spacing grows in steps, so that no cable jumps
over another, and the sides are read afresh from each step's drawing.
"""

from cmath import phase
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import compress
from math import copysign
from operator import itemgetter
from typing import NamedTuple

import numpy as np
import shapely

from ...model.arrays import Flags, Floats, Ints, Points
from ..obstacles import Zones, obstacle_of
from ..seabed import Seabed
from ..segments import as_complex, as_xy, cross, path_length_m
from .fans import LEAST_DISC_M, Jam, Spoke, exit_point, gate_angle, open_fan
from .struts import HAIR_M, STRAY_SHARE, struts_of
from .taut import Disc, fewer_bends, is_sound, outline, taut_chain
from .uncross import nudged, uncrossed

_CORNER_M = 1.0  # a cable keeps this far from a zone's corner
_HELD_M = 0.3
_WALL_STEP_M = 20.0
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


@lru_cache(maxsize=2)
def _corners(zones: Zones) -> Points:
    return obstacle_of(zones.area, 0).corners[0]


@dataclass
class _Passed:
    """The discs near one cable. It now lies against those `touched`.

    Beyond its gates, where no spacing is waived, each has its `full_m` as far as that leaves the gates free.
    """

    discs: list[Disc] = field(default_factory=list)
    full_m: list[float] = field(default_factory=list)
    touched: list[bool] = field(default_factory=list)

    def drop(self, pegs: set[complex]) -> None:
        kept = [disc.centre not in pegs for disc in self.discs]
        for column in (self.discs, self.full_m, self.touched):
            column[:] = compress(column, kept)

    def between(self, here: Disc, there: Disc) -> list[Disc]:
        discs = []
        for disc, full_m in zip(self.discs, self.full_m, strict=True):
            if full_m > abs(disc.radius_m):
                room_m = 0.999 * min(abs(disc.centre - here.centre), abs(disc.centre - there.centre))
                size_m = max(abs(disc.radius_m), min(full_m, room_m))
                disc = Disc(disc.along_m, disc.centre, copysign(size_m, disc.radius_m))
            discs.append(disc)
        return discs

    def widened(self, chain: list[Disc], discs: list[Disc]) -> list[Disc]:
        """A disc that would swallow a gate is whole again where the string comes to it round other gates."""
        full_m = {disc.centre: size_m for disc, size_m in zip(self.discs, self.full_m, strict=True)}
        for place, disc in enumerate(chain[1:-1], 1):
            whole = disc._replace(radius_m=copysign(full_m.get(disc.centre, 0), disc.radius_m))
            if abs(whole.radius_m) > abs(disc.radius_m):
                others = [other for other in discs if other is not disc]
                wider = taut_chain([*chain[:place], whole, *chain[place + 1 :]], others)
                return wider if is_sound(wider) else chain
        return chain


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
        held, holders = self._held_bends()
        zone = np.r_[_corners(seabed.zones), self._walls()]
        self.fixed_pegs = np.r_[zone, held]
        self.owners = np.r_[np.full(len(self.nodes) + len(zone), -1), holders]
        # A bend that only saves money gives way to the spacing. One for a lock or a crossing cannot.
        corridors, yields = seabed.terrain.corridors, ~locked[holders]
        if corridors:
            yields &= shapely.distance(corridors.area, shapely.points(as_xy(held))) > 2
        self.yielding = set(held[yields].tolist())
        self.berths_m = np.r_[np.full(len(zone), _CORNER_M), np.full(len(held), _HELD_M)]

    def _held_bends(self) -> tuple[Points, Ints]:
        """Pegs inside the bends that the seabed's prices or a lock call for, which no obstacle would hold."""
        pegs, owners = [np.empty(0, complex)], [np.empty(0, int)]
        for cable in np.flatnonzero(self.locked | self.seabed.is_priced):
            path = self.paths[cable]
            heading = np.diff(path) / np.abs(np.diff(path))
            gap_m, node = self.seabed.nearest.query(as_xy(path[1:-1]))
            turn = cross(heading[:-1], heading[1:])
            round_node = (gap_m < 1.2 * self.seabed.berth_m[node]) & ~np.isin(node, self.ends[cable])
            held = (~round_node | self.locked[cable]) & (np.abs(turn) > 1e-3)
            inward = (heading[1:] - heading[:-1])[held]
            pegs.append(path[1:-1][held] + _HELD_M * inward / np.abs(inward))
            owners.append(np.full(held.sum(), cable))
        return np.concatenate(pegs), np.concatenate(owners)

    def _walls(self) -> Points:
        """Pegs along the zones' edges where a fan may be pressed against them."""
        if self.seabed.zones.area.is_empty:
            return np.empty(0, complex)
        reach_m = self.approach_m + self.widest_fan / 2 * self.pitch_m.max()
        near = shapely.multipoints(self.seabed.substations_xy).buffer(reach_m, quad_segs=4)
        edges = shapely.segmentize(self.seabed.zones.area.boundary.intersection(near), _WALL_STEP_M)
        xy = shapely.get_coordinates(edges)
        # They must stand close only where a gate could slip between them.
        away_m = np.linalg.norm(xy[:, None] - self.seabed.substations_xy, axis=2).min(axis=1)
        return as_complex(
            xy[(np.abs(away_m - self.approach_m) < 4 * _WALL_STEP_M) | (np.arange(len(xy)) % 4 == 0)]
        )

    def step(self, share: float) -> None:
        """Draw all cables again, at this share of their spacing."""
        pitch_m = np.maximum(share * self.pitch_m, HAIR_M)
        passed, pressed = self._discs(pitch_m)
        if self.yielding:
            self._give_way(passed, pressed | self.moved, pitch_m)
        discs = defaultdict(list, {cable: own.discs for cable, own in passed.items()})
        free = {k: self._string(k, passed[k], {}) for k in pressed | self.moved if not self.locked[k]}
        gated: dict[int, dict[int, Spoke]] = defaultdict(dict)
        self.gates = []
        self.jams = [jam for k in free for jam in _jam(discs[k], pitch_m[k])]
        for node, cables in self.at_node.items():
            for spoke in self._fan(node, cables, pitch_m, discs, free):
                if spoke.gate is not None and not spoke.locked:
                    gated[spoke.cable][node] = spoke
                    self.gates.append((spoke.cable, node, spoke.gate))
        for cable, spokes in gated.items():
            free[cable] = self._string(cable, passed[cable], spokes)
        for cable, path in enumerate(self.paths):
            self.paths[cable] = path = np.array(free.get(cable, path))
            path[[0, -1]] = self.seabed.nodes[self.ends[cable]]
        self.moved, self.nodes = set(free), self.seabed.nodes

    def _give_way(self, passed: dict[int, _Passed], cables: set[int], pitch_m: Floats) -> None:
        """Take the yielding pegs out of jams, and off the circles where gates may have to stand."""
        lifted = {
            disc.centre
            for cable, own in passed.items()
            for disc in own.discs
            if disc.centre in self.yielding
            and abs(abs(disc.centre - self.seabed.nodes[self.ends[cable, 1]]) - self.approach_m)
            < abs(disc.radius_m) + LEAST_DISC_M
            and self.ends[cable, 1] >= self.seabed.study.count
        }
        while True:
            for own in passed.values():
                own.drop(lifted)
            jams = (jam for cable in sorted(cables) for jam in _jam(passed[cable].discs, pitch_m[cable]))
            if not (lifted := {peg for jam in jams for peg in jam.line if peg in self.yielding}):
                return

    def _discs(self, pitch_m: Floats) -> tuple[dict[int, _Passed], set[int]]:
        """The discs near each cable, and the cables that now run through one."""
        seabed, count = self.seabed, len(self.nodes)
        gate_cable, gate_node = np.array([gate[:2] for gate in self.gates], int).reshape(-1, 2).T
        pegs = np.r_[self.nodes, self.fixed_pegs, np.array([gate[2] for gate in self.gates], complex)]
        owners = np.r_[self.owners, np.full(len(self.gates), -1)]
        play_m = (_STEP_LANES + 1) * self.pitch_m + 2 * seabed.clearance_m + 50  # a cable may move this far
        reach_m = play_m + np.maximum(self.widest_fan / 2 * pitch_m, self.widest_m)
        struts = struts_of(self.paths, self.ends, self.nodes, pitch_m, self.approach_m, pegs, owners, reach_m)
        cable, peg = struts.cable, struts.peg
        berth_m = np.r_[np.zeros(count), self.berths_m, pitch_m[gate_cable]][peg]
        berth_m = np.where(peg < count, np.maximum(seabed.clearance_m + 0.05, pitch_m[cable]), berth_m)
        pegs[:count] = seabed.nodes
        # No disc may swallow an end. The gates of a cable's own fans are left to those.
        room_m = np.abs(pegs[peg, None] - seabed.nodes[self.ends[cable]]).min(axis=1)
        radius_m = np.minimum(berth_m + struts.lanes_m, 0.999 * room_m)
        node = np.r_[np.arange(count), np.full(len(self.fixed_pegs), -1), gate_node][peg]
        within = room_m < self.approach_m
        full_m = np.where(within, radius_m, berth_m + struts.full_m)
        kept = (self.ends[cable] != node[:, None]).all(axis=1) & (struts.gap_m < full_m + play_m[cable])
        kept &= (owners[peg] < 0) | (owners[peg] == cable) | struts.behind
        touched = struts.gap_m < radius_m + self.stray_m[cable] + 1
        self.widest_m = float(radius_m[kept & touched].max(initial=0))
        passed: dict[int, _Passed] = defaultdict(_Passed)
        columns = (cable, full_m, touched, struts.along_m, pegs[peg], struts.side * radius_m)
        for k, size_m, touches, *disc in zip(*(column[kept].tolist() for column in columns), strict=True):
            passed[k].discs.append(Disc(*disc))
            passed[k].full_m.append(size_m)
            passed[k].touched.append(touches)
        slack_m = np.where(peg < count, 0.01, 0.25)  # for the nudge of a bend at a corner
        return passed, set(cable[kept & (struts.gap_m < radius_m - slack_m)].tolist())

    def _fan(
        self,
        node: int,
        cables: list[int],
        pitch_m: Floats,
        discs: dict[int, list[Disc]],
        free: dict[int, list[complex]],
    ) -> list[Spoke]:
        if len(cables) < 2 or pitch_m[cables].max() <= HAIR_M:
            return []
        centre, spokes = complex(self.seabed.nodes[node]), []
        for cable in cables:
            way, now = 1 if self.ends[cable, 0] == node else -1, self.paths[cable].tolist()
            here, there = (exit_point(path[::way], self.approach_m) for path in (now, free.get(cable, now)))
            if here is not None and there is not None:
                own = discs[cable] if way > 0 else [_mirrored(disc, 0) for disc in discs[cable]]
                spokes.append(
                    Spoke(
                        cable,
                        pitch_m[cable],
                        phase(here - now[::way][0]),
                        phase(there - centre),
                        own,
                        bool(self.locked[cable]),
                    )
                )
        wishes = np.sort([spoke.wish for spoke in spokes])
        least = gate_angle(1.3 * pitch_m[cables].max(), self.approach_m)
        if len(spokes) > 1 and np.diff(wishes, append=wishes[0] + 2 * np.pi).min() < least:
            self.jams += open_fan(centre, self.approach_m, spokes)
        return spokes

    def _string(self, cable: int, passed: _Passed, spokes: dict[int, Spoke]) -> list[complex]:
        """One cable drawn taut, through the gates that it has."""
        first, last = self.ends[cable].tolist()
        start, goal = self.seabed.nodes[[first, last]].tolist()
        length_m, radius_m, stray_m = (
            path_length_m(self.paths[cable]),
            self.approach_m,
            float(self.stray_m[cable]),
        )
        if len(spokes) == 2 and length_m < 2 * radius_m:
            spokes = {last: spokes[last]}
        gates = {node: spoke.gate for node, spoke in spokes.items() if spoke.gate is not None}
        here = Disc(radius_m, gates[first], 0) if first in gates else Disc(0, start, 0)
        there = Disc(length_m - radius_m, gates[last], 0) if last in gates else Disc(length_m, goal, 0)
        discs, chord = passed.between(here, there) if gates else passed.discs, there.centre - here.centre
        # From the straight line, the string would never find the discs that it doubles back round.
        beyond = [
            disc
            for disc in compress(discs, passed.touched)
            if here.along_m < disc.along_m < there.along_m
            and not 0 < ((disc.centre - here.centre) / chord).real < 1
        ]
        chain = taut_chain([here, *sorted(beyond, key=itemgetter(0)), there], discs)
        if gates:
            out, back, beside = list[Disc](), list[Disc](), list[Disc]()
            points = outline(chain, stray_m)
            if spoke := spokes.get(first):
                out = spoke.wraps(start, points[0], points[1] - points[0])
                beside += [spoke.left[0], spoke.right[0]]
            if spoke := spokes.get(last):
                back = [
                    _mirrored(d, length_m) for d in spoke.wraps(goal, points[-1], points[-2] - points[-1])
                ]
                beside += [_mirrored(d, length_m) for d in (spoke.left[0], spoke.right[0])]
            chain = taut_chain([here, *out, *chain[1:-1], *back[::-1], there], discs + beside)
            chain = passed.widened(chain, discs + beside)
        points = outline(chain, stray_m / 2)
        for tip, ends in ((start, [Disc(0, start, 0), here]), (goal, [there, Disc(length_m, goal, 0)])):
            if ends[0] != ends[1]:  # within the circle, only what stands there is in the way
                within = [disc for disc in passed.discs if abs(disc.centre - tip) < radius_m]
                spoke_points = outline(taut_chain(ends, within), stray_m / 2)
                points = spoke_points[:-1] + points if tip == start else points + spoke_points[1:]
        return fewer_bends(points, stray_m / 2)


def _jam(discs: list[Disc], pitch_m: float) -> list[Jam]:
    """The discs on a cable's left and right that overlap the most, if any do."""
    left, right = [d for d in discs if d.radius_m > 0], [d for d in discs if d.radius_m < 0]
    if not (left and right):
        return []
    (_, a, a_m), (_, b, b_m) = np.transpose(left)[:, :, None], np.transpose(right)
    overlap_m = (a_m - b_m).real - np.abs(a - b)
    i, j = np.unravel_index(overlap_m.argmax(), overlap_m.shape)
    return [Jam([left[i].centre, right[j].centre], overlap_m[i, j] / pitch_m)] if overlap_m[i, j] > 0 else []


def _mirrored(disc: Disc, length_m: float) -> Disc:
    """As seen from the cable's other end."""
    return Disc(length_m - disc.along_m, disc.centre, -disc.radius_m)
