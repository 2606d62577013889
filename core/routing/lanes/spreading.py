"""Widens the lanes of a sketch step by step, until every cable has its spacing.

Each step reads from the last drawing which pivots each cable passes on which side, and how many cables lie in
between. It then draws the cables again as rubber bands, with slightly wider lanes.
"""

from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import path_length_m
from ...geometry.tangents import Disc
from ..seabed import Route, Seabed
from ..tuning import LANES
from .clearances import THINNEST_LANE_M, clearance_segments
from .fans import LEAST_DISC_M, FanCable, Jam, angle_of_chord, exit_angle, open_fan
from .pivots import fixed_pivots
from .rubber_band import RubberBand
from .uncross import nudged, uncrossed

_SPARE_M = 0.05  # beyond a spacing or a clearance, against rounding
_LEAST_TOLERANCE_M = 0.2
_CROWDED_LANES = 1.3  # A fan is opened if two of its cables would leave fewer lanes apart than this.


class Spread(NamedTuple):
    """Cables in lanes.

    Attributes:
        routes: The cables, in the order of the sketch.
        jams: The places where the lanes do not fit. Cables still conflict there.
        share: The share of their full width that the lanes reached. It is 1 unless a jam stopped them.
    """

    routes: list[Route]
    jams: list[Jam]
    share: float


class _Exit(NamedTuple):
    cable: int
    node: int
    place: complex


def spread_cables(
    seabed: Seabed,
    sketch: Sequence[Route],
    spacing_m: Floats,
    locked: Flags,
    checkpoint: Callable[[], None],
    fine_arcs: bool = False,
) -> Spread | None:
    """Return the same cables in lanes, or None if two of them truly cross.

    Args:
        sketch: A route for each cable.
        spacing_m: The spacing that each cable needs, of shape (cables,).
        locked: For each cable, whether it must stay as it is.
        checkpoint: Is called at each step, and raises to abandon the work.
        fine_arcs: Whether to make the lanes a little narrower, at the price of more bends.
    """
    ends = np.array([route[:2] for route in sketch])
    planar = uncrossed(seabed.nodes, ends, [route[2] for route in sketch])
    if planar is None or locked[list(planar[1])].any():
        return None
    drawing = _Drawing(seabed, ends, spacing_m, locked, fine_arcs, *planar)
    steps = int(np.ceil(drawing.largest_fan / 2 / LANES.lanes_per_step))
    # The full width is drawn twice, since the exits of the first drawing are pivots for other cables.
    for share in (*np.linspace(0, 1, steps + 1)[1:], 1):
        checkpoint()
        drawing.step(float(share))
        if any(jam.excess_lanes > LANES.stuck_lanes for jam in drawing.jams):
            break
    routes = [
        (a, b, drawing.paths[k] if k in drawing.moved else path) for k, (a, b, path) in enumerate(sketch)
    ]
    return Spread(routes, drawing.jams, float(share))


class _Drawing:
    """The cables as they were last drawn.

    Attributes:
        paths: The vertices of each cable.
        moved: The cables that differ from the sketch.
        jams: Those of the last step.
        largest_fan: The most cables at one structure.
    """

    def __init__(
        self,
        seabed: Seabed,
        ends: Ints,
        spacing_m: Floats,
        locked: Flags,
        fine_arcs: bool,
        paths: list[Points],
        moved: set[int],
    ) -> None:
        self.paths = paths
        self.moved = moved
        self.jams: list[Jam] = []
        self._seabed = seabed
        self._ends = ends
        self._locked = locked
        self._approach_m = max(seabed.study.settings.approach_radius_m, 1.0)
        self._path_ends = nudged(seabed.nodes)
        self._cables_at: dict[int, list[int]] = defaultdict(list)
        for cable, pair in enumerate(ends.tolist()):
            for node in pair:
                self._cables_at[node].append(cable)
        self.largest_fan = max(map(len, self._cables_at.values()))

        # A lane is wider than the spacing by the tolerance of its arcs. A nearly full circle gets finer arcs.
        most_width_m = 2 * self._approach_m * np.sin(np.pi / max(self.largest_fan, 2))
        most_share = LANES.fine_tolerance_share if fine_arcs else LANES.tolerance_share
        share = np.clip(most_width_m / spacing_m.max() - 1.004, 0.001, most_share)
        self._tolerance_m = np.maximum(share * spacing_m, _LEAST_TOLERANCE_M)
        self._full_width_m = np.maximum(spacing_m + self._tolerance_m + _SPARE_M, THINNEST_LANE_M)

        fan_m = self.largest_fan / 2 * self._full_width_m.max()
        self._pivots = fixed_pivots(seabed, ends, paths, locked, fan_m)
        self._exits: list[_Exit] = []
        self._roomy_fans: set[int] = set()  # These have room for full lanes, until one of their cables moves.
        self._largest_touched_m = 0.0

    def step(self, share: float) -> None:
        """Draw the cables again, with lanes of this share of their full width."""
        width_m = np.maximum(share * self._full_width_m, THINNEST_LANE_M)
        bands, pushed = self._rubber_bands(width_m)
        moving = [cable for cable in sorted(pushed | self.moved) if not self._locked[cable]]
        if self._pivots.removable:
            self._remove_pivots_in_the_way(bands, moving, width_m)
        drawn = {cable: bands[cable].draw() for cable in moving}
        self.jams = [jam for cable in moving for jam in bands[cable].jams(width_m[cable])]

        in_fans: dict[int, dict[int, FanCable]] = defaultdict(dict)
        self._exits = []
        for node in self._cables_at:
            for member in self._open_fan(node, width_m, bands, drawn):
                if member.left and not member.locked:
                    in_fans[member.cable][node] = member
                    self._exits.append(_Exit(member.cable, node, member.exit))
        for cable, members in in_fans.items():
            drawn[cable] = bands[cable].draw(*map(members.get, self._ends[cable].tolist()))

        for cable, points in drawn.items():
            self.paths[cable] = np.array(points)
        self._path_ends = self._seabed.nodes
        for path, tips in zip(self.paths, self._path_ends[self._ends].tolist(), strict=True):
            path[0], path[-1] = tips
        self.moved = set(drawn)

    def _rubber_bands(self, width_m: Floats) -> tuple[list[RubberBand], set[int]]:
        """Return each cable with the discs near it, and the cables that now run through one of theirs."""
        seabed = self._seabed
        ends = self._ends
        # The pivots are the structures, then the fixed pivots, and then the exits of the last step.
        count = len(seabed.nodes)
        exit_cable, exit_node = np.array([(e.cable, e.node) for e in self._exits], int).reshape(-1, 2).T
        places = np.r_[self._path_ends, self._pivots.place, np.array([e.place for e in self._exits], complex)]
        owners = np.r_[np.full(count, -1), self._pivots.owner, np.full(len(self._exits), -1)]
        nodes = np.r_[np.arange(count), np.full(len(self._pivots.place), -1), exit_node]
        most_move_m = (LANES.lanes_per_step + 1) * self._full_width_m + 2 * seabed.clearance_m + 50
        reach_m = most_move_m + np.maximum(self.largest_fan / 2 * width_m, self._largest_touched_m)
        near = clearance_segments(
            self.paths, ends, self._path_ends, width_m, self._approach_m, places, owners, reach_m
        )
        cable = near.cable
        pivot = near.pivot
        places[:count] = seabed.nodes

        # A cable passes a structure far enough away to leave the spacing to that structure's own cables.
        clearance_m = np.where(
            pivot < count,
            np.maximum(seabed.clearance_m + _SPARE_M, width_m[cable]),
            np.r_[np.zeros(count), self._pivots.clearance_m, width_m[exit_cable]][pivot],
        )
        # No disc may swallow an end of its cable.
        to_end_m = np.abs(places[pivot, None] - seabed.nodes[ends[cable]]).min(axis=1)
        radius_m = np.minimum(clearance_m + near.lanes_m, 0.999 * to_end_m)
        full_radius_m = np.where(to_end_m < self._approach_m, radius_m, clearance_m + near.full_lanes_m)
        # The exits of a cable's own fans are left to those fans. A pivot in a bend acts only on the bend's
        # outside: on its owner, and on the cables beyond that.
        kept = (ends[cable] != nodes[pivot, None]).all(axis=1)
        kept &= (owners[pivot] < 0) | (owners[pivot] == cable) | near.crosses_owner
        kept &= near.length_m < full_radius_m + most_move_m[cable]
        touched = near.length_m < radius_m + self._tolerance_m[cable] + 1
        self._largest_touched_m = float(radius_m[kept & touched].max(initial=0))

        tips = zip(seabed.nodes[ends].tolist(), self.paths, self._tolerance_m.tolist(), strict=True)
        bands = [
            RubberBand(start, goal, path_length_m(path), self._approach_m, tolerance_m / 2)
            for (start, goal), path, tolerance_m in tips
        ]
        columns = (cable, full_radius_m, touched, near.along_m, places[pivot], near.side * radius_m)
        for k, full_m, touches, *disc in zip(*(column[kept].tolist() for column in columns), strict=True):
            bands[k].discs.append(Disc(*disc))
            bands[k].full_radii_m.append(full_m)
            bands[k].touched.append(touches)
        allowance_m = np.where(pivot < count, 0.01, 0.25)  # `uncross` may have nudged a bend toward a corner.
        return bands, set(cable[kept & (near.length_m < radius_m - allowance_m)].tolist())

    def _remove_pivots_in_the_way(self, bands: list[RubberBand], moving: list[int], width_m: Floats) -> None:
        """Give up the bends that only save money, where they stand on a substation's circle or in a jam."""
        offset_m = self._pivots.removable
        feeders = np.flatnonzero(self._ends[:, 1] >= self._seabed.study.count)
        in_the_way = {
            disc.centre
            for band in (bands[cable] for cable in feeders)
            for disc in band.discs
            if abs(abs(disc.centre - band.goal) - self._approach_m) < abs(disc.radius_m) + LEAST_DISC_M
        }
        while True:
            if removed := in_the_way & offset_m.keys():
                for band in bands:
                    band.remove(removed)
            jams = (jam for cable in moving for jam in bands[cable].jams(width_m[cable]))
            in_the_way = {min(jam.line, key=lambda pivot: offset_m.get(pivot, np.inf)) for jam in jams}
            if not in_the_way & offset_m.keys():
                return

    def _open_fan(
        self, node: int, width_m: Floats, bands: list[RubberBand], drawn: dict[int, list[complex]]
    ) -> list[FanCable]:
        """Return the cables that leave a structure's circle, with exits if they crowd each other.

        Args:
            drawn: The new vertices of the cables that move in this step, before any has an exit.
        """
        cables = self._cables_at[node]
        is_still = not any(cable in drawn for cable in cables)
        if (is_still and node in self._roomy_fans) or width_m[cables].max() <= THINNEST_LANE_M:
            return []
        members = []
        for cable in cables:
            way = 1 if self._ends[cable, 0] == node else -1
            path = self.paths[cable].tolist()
            angle = exit_angle(path[::way], self._approach_m)
            preferred = exit_angle(drawn[cable][::way], self._approach_m) if cable in drawn else angle
            if angle is not None and preferred is not None:
                band = bands[cable]
                discs = band.discs if way > 0 else band.from_other_end(band.discs)
                locked = bool(self._locked[cable])
                members.append(FanCable(cable, float(width_m[cable]), angle, preferred, discs, locked))
        if len(members) < 2:
            return []
        angles = np.sort([member.preferred_angle for member in members])
        tightest = np.diff(angles, append=angles[0] + 2 * np.pi).min()
        if tightest < angle_of_chord(_CROWDED_LANES * width_m[cables].max(), self._approach_m):
            self.jams += open_fan(complex(self._seabed.nodes[node]), self._approach_m, members)
        elif is_still and tightest > angle_of_chord(
            _CROWDED_LANES * self._full_width_m.max(), self._approach_m
        ):
            self._roomy_fans.add(node)
        return members
