"""The fan at a structure: a gate for each of its cables on the approach circle, a spacing from the next."""

from cmath import phase, rect
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from math import acos, asin, hypot, inf, pi, remainder, sqrt, tau
from typing import NamedTuple

from .taut import Disc

_EASE = 1.002  # a cable starts just outside the discs round the neighbouring gates
LEAST_DISC_M = 11.0  # so that the pegs along a wall close it


class Jam(NamedTuple):
    """A line from one peg to another, across which the cables need this many lanes more than there are."""

    line: Sequence[complex]
    excess_lanes: float


class _Limit(NamedTuple):
    angle: float
    peg: complex


@dataclass(eq=False)
class Spoke:
    """One cable, drawn from the structure. Angles are in radians, and are not reduced to one turn.

    It now crosses the circle at `angle`, and would at `wish` if it were alone. The `discs` are those that
    it must pass. If crowded, it gets a `gate`, and the discs round the gates to its `left` and `right`.
    """

    cable: int
    pitch_m: float
    angle: float
    wish: float
    discs: list[Disc]
    locked: bool
    gate: complex = 0j
    left: Sequence[Disc] = ()
    right: Sequence[Disc] = ()

    def wraps(self, centre: complex, heading: complex) -> list[Disc]:
        """The gates' discs that it may have to round, to leave its own with this heading."""
        gate = self.gate
        back = remainder(self.wish - phase(gate - centre), tau)
        turn = back + remainder(phase(heading) - self.wish, tau)
        wrapped, turned = [], 0.0
        for disc in self.left if turn > 0 else self.right:
            wrapped.append(disc)
            turned += abs(phase((disc.centre - centre) / (gate - centre)))
            gate = disc.centre
            if turned > abs(turn):
                break
        return wrapped


def exit_point(path: Sequence[complex], radius_m: float) -> complex | None:
    """Where a path last leaves the circle round its start. None if it ends within."""
    for outer, inner in pairwise(path[::-1]):
        offset, step = inner - path[0], outer - inner
        if abs(outer - path[0]) <= radius_m:
            break
        if abs(offset) <= radius_m:
            middle = -(offset / step).real
            return inner + step * (
                middle + sqrt(middle**2 + (radius_m**2 - abs(offset) ** 2) / abs(step) ** 2)
            )
    return None


def gate_angle(spacing_m: float, radius_m: float) -> float:
    """Between two gates that are this far apart."""
    return 2 * asin(min(spacing_m / (2 * radius_m), 1))


def open_fan(centre: complex, radius_m: float, spokes: list[Spoke]) -> list[Jam]:
    """Give gates to the spokes that crowd each other, in their order and as near their wishes as may be.

    Returns the pairs of pegs that leave too little of the circle for the gates between them.
    """
    spokes, count = sorted(spokes, key=lambda spoke: spoke.angle), len(spokes)
    pitches = [min(spoke.pitch_m, spokes[(k + 1) % count].pitch_m) for k, spoke in enumerate(spokes)]
    steps = [gate_angle(_EASE * pitch_m, radius_m) for pitch_m in pitches]
    wishes = [spoke.angle + remainder(spoke.wish - spoke.angle, tau) for spoke in spokes]
    limits = [_limits(centre, radius_m, spoke) for spoke in spokes]
    angles = spread(wishes, steps, [(low.angle, high.angle) for low, high in limits])
    gates = [centre + rect(radius_m, angle) for angle in angles]
    for k, spoke in enumerate(spokes):
        if all(abs(gates[k] - gates[(k + way) % count]) > 2 * spoke.pitch_m for way in (1, -1)):
            continue
        sides: dict[int, list[Disc]] = {1: [], -1: []}
        for way, discs in sides.items():
            lanes_m = 0.0
            for other in range(k + way, k + way * count, way):
                lanes_m += pitches[min(other, other - way) % count]
                discs.append(Disc(radius_m, gates[other % count], way * lanes_m))
        spoke.gate, spoke.left, spoke.right = gates[k], sides[1], sides[-1]
    under, over = (
        [way * (own[end].angle - at) for own, at in zip(limits, angles, strict=True)]
        for way, end in ((1, 0), (-1, 1))
    )
    if min(max(under), max(over)) <= 1e-9:
        return []
    first, last, excess = under.index(max(under)), over.index(max(over)), max(under) + max(over)
    low, high = limits[first][0], limits[last][1]
    span = (angles[last] - angles[first]) % tau - excess
    arc = [centre + rect(radius_m, low.angle + span * k / 6) for k in range(1, 6) if span > 0]
    return [Jam([low.peg, *arc, high.peg], excess / max(steps))]


def _limits(centre: complex, radius_m: float, spoke: Spoke) -> tuple[_Limit, _Limit]:
    """The angles between which a gate is clear of its cable's discs."""
    if spoke.locked:
        return (_Limit(spoke.angle, centre + rect(radius_m, spoke.angle)),) * 2
    low, high = _Limit(-inf, centre), _Limit(inf, centre)
    for disc in spoke.discs:
        away_m, size_m = abs(disc.centre - centre), max(abs(disc.radius_m), LEAST_DISC_M) * _EASE
        # Behind a structure within the circle, the way must stay free for that structure's own cables.
        shades = spoke.pitch_m <= size_m < away_m < hypot(radius_m, size_m)
        if shades or abs(away_m - radius_m) < size_m:
            cosine = (radius_m**2 + away_m**2 - size_m**2) / (2 * radius_m * away_m)
            half = asin(size_m / away_m) if shades else acos(max(cosine, -1))
            middle = spoke.angle + remainder(phase(disc.centre - centre) - spoke.angle, tau)
            if abs(middle - spoke.angle) < 0.75 * pi:
                if disc.radius_m > 0 and middle - half < high.angle:
                    high = _Limit(middle - half, disc.centre)
                elif disc.radius_m < 0 and middle + half > low.angle:
                    low = _Limit(middle + half, disc.centre)
    return low, high


def spread(wishes: list[float], steps: list[float], limits: list[tuple[float, float]]) -> list[float]:
    """Angles round a circle, each at least its step before the next, and nearest the wishes.

    Neighbours that crowd each other are pooled into a block that turns as one, within its members' limits.
    """
    count = len(wishes)
    blocks = [[k] for k in range(count)]  # members are numbered on past `count`, into the next turn

    def placed(block: list[int]) -> list[float]:
        offsets = [0.0]
        for k in block[:-1]:
            offsets.append(offsets[-1] + steps[k % count])
        shifts = [(k % count, tau * (k // count) - offset) for k, offset in zip(block, offsets, strict=True)]
        low, high = max(limits[k][0] + s for k, s in shifts), min(limits[k][1] + s for k, s in shifts)
        mean = sum(wishes[k] + s for k, s in shifts) / len(block)
        first = min(max(mean, low), high) if low <= high else (low + high) / 2
        return [first + offset for offset in offsets]

    angles = [placed(block) for block in blocks]
    while len(blocks) > 1:
        following = [own[0] for own in angles[1:]] + [angles[0][0] + tau]
        overlaps = [
            own[-1] + steps[b[-1] % count] - at for own, b, at in zip(angles, blocks, following, strict=True)
        ]
        if max(overlaps) <= 0:
            break
        k = overlaps.index(max(overlaps))
        later = (k + 1) % len(blocks)
        blocks[k] += [member + count * (later == 0) for member in blocks[later]]
        angles[k] = placed(blocks[k])
        del blocks[later], angles[later]
    found = [0.0] * count
    for block, own in zip(blocks, angles, strict=True):
        for k, angle in zip(block, own, strict=True):
            found[k % count] = angle - tau * (k // count)
    return found
