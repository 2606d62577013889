"""The fan of cables at a structure.

Within the structure's approach circle its cables need no spacing. The place where a cable leaves the circle
is its *exit*, and neighbouring exits must be a lane apart. Angles are in radians, anticlockwise, and are not
reduced to one turn.
"""

from cmath import phase, rect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import acos, asin, hypot, inf, pi, remainder, sqrt, tau
from typing import NamedTuple

from ...geometry.tangents import Disc

_JUST_OVER = 1.002  # An exit lies just outside the discs round its neighbours.
LEAST_DISC_M = 11.0  # Discs of this radius close the gaps between the pivots along a zone's edge.


class Jam(NamedTuple):
    """A line from one pivot to another, across which the cables need this many lanes more than there are."""

    line: Sequence[complex]
    excess_lanes: float


class _Limit(NamedTuple):
    """An angle that an exit cannot pass, and the pivot that is the reason."""

    angle: float
    pivot: complex


@dataclass(eq=False)
class FanCable:
    """One cable of a fan, as it is seen from the structure. `open_fan` sets the last three attributes.

    Attributes:
        cable: Its number.
        width_m: The width of its lane.
        angle: Where it now leaves the circle. This fixes its order in the fan.
        preferred_angle: Where it would leave if the other exits were not there.
        discs: The discs that it must stay out of.
        locked: Whether it must stay as it is.
        exit: Where it is to leave, if its neighbours crowd it.
        left, right: The discs round the other exits, in the order in which it would meet them on that side.
            They are empty if it has no exit.
    """

    cable: int
    width_m: float
    angle: float
    preferred_angle: float
    discs: list[Disc]
    locked: bool
    exit: complex = 0j
    left: Sequence[Disc] = ()
    right: Sequence[Disc] = ()

    def discs_to_round(self, centre: complex, heading: complex) -> list[Disc]:
        """Return the discs of other exits that the cable may have to round, to go on with this heading."""
        turn = remainder(self.preferred_angle - phase(self.exit - centre), tau)
        turn += remainder(phase(heading) - self.preferred_angle, tau)
        discs = []
        turned = 0.0
        last_exit = self.exit
        for disc in self.left if turn > 0 else self.right:
            discs.append(disc)
            turned += abs(phase((disc.centre - centre) / (last_exit - centre)))
            last_exit = disc.centre
            if turned > abs(turn):
                break
        return discs


def exit_angle(path: Sequence[complex], radius_m: float) -> float | None:
    """Return the angle at which a path last leaves the circle round its start, or None if it ends within."""
    for outer, inner in pairwise(path[::-1]):
        if abs(outer - path[0]) <= radius_m:
            break
        offset = inner - path[0]
        if abs(offset) <= radius_m:
            step = outer - inner
            middle = -(offset / step).real
            share = middle + sqrt(middle**2 + (radius_m**2 - abs(offset) ** 2) / abs(step) ** 2)
            return phase(offset + share * step)
    return None


def angle_of_chord(chord_m: float, radius_m: float) -> float:
    """Return the angle between two exits that are this far apart."""
    return 2 * asin(min(chord_m / (2 * radius_m), 1))


def open_fan(centre: complex, radius_m: float, cables: list[FanCable]) -> list[Jam]:
    """Give exits to the cables that crowd each other, in their order and near their preferred angles.

    Returns:
        The jam between two pivots that leave too little of the circle for the exits, if there is one.
    """
    cables = sorted(cables, key=lambda cable: cable.angle)
    count = len(cables)
    gaps_m = [min(cable.width_m, cables[(k + 1) % count].width_m) for k, cable in enumerate(cables)]
    gaps = [angle_of_chord(_JUST_OVER * gap_m, radius_m) for gap_m in gaps_m]
    preferred = [cable.angle + remainder(cable.preferred_angle - cable.angle, tau) for cable in cables]
    limits = [_limits(centre, radius_m, cable) for cable in cables]
    angles = spread_angles(preferred, gaps, [(low.angle, high.angle) for low, high in limits])
    exits = [centre + rect(radius_m, angle) for angle in angles]

    def discs_to_one_side(k: int, side: int) -> list[Disc]:
        discs = []
        lanes_m = 0.0
        for other in range(k + side, k + side * count, side):
            lanes_m += gaps_m[min(other, other - side) % count]
            discs.append(Disc(radius_m, exits[other % count], side * lanes_m))
        return discs

    for k, cable in enumerate(cables):
        if any(abs(exits[k] - exits[(k + side) % count]) <= 2 * cable.width_m for side in (1, -1)):
            cable.exit = exits[k]
            cable.left = discs_to_one_side(k, 1)
            cable.right = discs_to_one_side(k, -1)

    below = [low.angle - angle for (low, _), angle in zip(limits, angles, strict=True)]
    above = [angle - high.angle for (_, high), angle in zip(limits, angles, strict=True)]
    if min(max(below), max(above)) <= 1e-9:
        return []
    first = below.index(max(below))
    last = above.index(max(above))
    excess = max(below) + max(above)
    low = limits[first][0]
    high = limits[last][1]
    room = (angles[last] - angles[first]) % tau - excess
    arc = [centre + rect(radius_m, low.angle + room * k / 6) for k in range(1, 6) if room > 0]
    return [Jam([low.pivot, *arc, high.pivot], excess / max(gaps))]


def _limits(centre: complex, radius_m: float, cable: FanCable) -> tuple[_Limit, _Limit]:
    """Return the angles between which a cable's exit is clear of its discs."""
    if cable.locked:
        return (_Limit(cable.angle, centre + rect(radius_m, cable.angle)),) * 2
    low = _Limit(-inf, centre)
    high = _Limit(inf, centre)
    for disc in cable.discs:
        away_m = abs(disc.centre - centre)
        size_m = max(abs(disc.radius_m), LEAST_DISC_M) * _JUST_OVER
        if cable.width_m <= size_m < away_m < hypot(radius_m, size_m):
            # Behind a structure within the circle, the way must stay free for that structure's own cables.
            half = asin(size_m / away_m)
        elif abs(away_m - radius_m) < size_m:
            half = acos(max((radius_m**2 + away_m**2 - size_m**2) / (2 * radius_m * away_m), -1))
        else:
            continue
        middle = cable.angle + remainder(phase(disc.centre - centre) - cable.angle, tau)
        if abs(middle - cable.angle) < 0.75 * pi:
            if disc.radius_m > 0 and middle - half < high.angle:
                high = _Limit(middle - half, disc.centre)
            elif disc.radius_m < 0 and middle + half > low.angle:
                low = _Limit(middle + half, disc.centre)
    return low, high


def spread_angles(
    preferred: list[float], gaps: list[float], limits: list[tuple[float, float]]
) -> list[float]:
    """Return angles round a circle that keep their gaps, and are as near the preferred ones as they can be.

    This is isotonic regression by pooling adjacent violators: neighbours that crowd each other are pooled
    into a block that turns as one.

    Args:
        preferred: The angles that would be best, in their order round the circle.
        gaps: The least angle from each to the next.
        limits: The lowest and the highest angle of each. A block that cannot keep them all breaks its
            lowest and its highest by the same amount.
    """
    count = len(preferred)
    blocks = [[k] for k in range(count)]  # Members are numbered on past `count`, into the next turn.

    def angles_of(block: list[int]) -> list[float]:
        offsets = [0.0]
        for k in block[:-1]:
            offsets.append(offsets[-1] + gaps[k % count])
        shifts = [(k % count, tau * (k // count) - offset) for k, offset in zip(block, offsets, strict=True)]
        low = max(limits[k][0] + shift for k, shift in shifts)
        high = min(limits[k][1] + shift for k, shift in shifts)
        mean = sum(preferred[k] + shift for k, shift in shifts) / len(block)
        first = min(max(mean, low), high) if low <= high else (low + high) / 2
        return [first + offset for offset in offsets]

    angles = [angles_of(block) for block in blocks]
    while len(blocks) > 1:
        following = [own[0] for own in angles[1:]] + [angles[0][0] + tau]
        overlaps = [
            own[-1] + gaps[block[-1] % count] - next_angle
            for own, block, next_angle in zip(angles, blocks, following, strict=True)
        ]
        if max(overlaps) <= 0:
            break
        k = overlaps.index(max(overlaps))
        later = (k + 1) % len(blocks)
        blocks[k] += [member + count * (later == 0) for member in blocks[later]]
        angles[k] = angles_of(blocks[k])
        del blocks[later], angles[later]
    found = [0.0] * count
    for block, own in zip(blocks, angles, strict=True):
        for k, angle in zip(block, own, strict=True):
            found[k % count] = angle - tau * (k // count)
    return found
