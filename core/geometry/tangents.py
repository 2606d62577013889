"""The shortest path between discs that it must leave to its left or right: tangents joined by arcs."""

from cmath import phase, rect
from collections.abc import Sequence
from itertools import pairwise
from math import acos, ceil, copysign, cos, inf, sqrt
from typing import NamedTuple

_MOST_ROUNDS = 80
_NO_TURN = 1e-9  # in radians


class Disc(NamedTuple):
    """A disc beside a path. The two ends of the path are discs of no radius.

    Attributes:
        along_m: About how far from the path's start it lies.
        centre: Its centre.
        radius_m: Positive for a disc that stays on the path's left, and negative for one on its right.
    """

    along_m: float
    centre: complex
    radius_m: float


class _Tangent(NamedTuple):
    """The straight stretch from one disc to the next. It has no length if one lies within the other."""

    start: complex
    heading: complex
    length_m: float


def shortest_chain(chain: Sequence[Disc], discs: Sequence[Disc]) -> list[Disc]:
    """Return the discs that the shortest path touches, in order and with its two ends.

    Each round drops the discs that the path would lift off, and adds those that it runs through.

    Args:
        chain: A first guess at the answer. The two ends alone will do, unless the path doubles back.
        discs: All the discs that the path must keep out of.
    """
    chain = list(chain)
    candidates = list(discs)
    tried: set[Disc] = set()
    for _ in range(_MOST_ROUNDS):
        tangents = _drop_untouched(chain)
        longer = [chain[0]]
        for index, tangent in enumerate(tangents):
            before, after = chain[index : index + 2]
            if index and (disc := _over_arc(before, tangents[index - 1], tangent, candidates)):
                longer += [disc, before]
            elif disc := _over_tangent(before, after, tangent, candidates):
                longer.append(disc)
            if disc in tried:  # Discs that overlap would take turns for ever, so each is added only twice.
                candidates.remove(disc)
            elif disc:
                tried.add(disc)
            longer.append(after)
        if len(longer) == len(chain):
            return chain
        chain = longer
    _drop_untouched(chain)
    return chain


def has_tangents(chain: list[Disc]) -> bool:
    """Return whether a tangent leads from each disc of a chain to the next."""
    return all(_tangent(first, second).length_m for first, second in pairwise(chain))


def vertices_of(chain: list[Disc], tolerance_m: float) -> list[complex]:
    """Return the path along a chain, as straight legs that stray at most this far outside its arcs."""
    tangents = [_tangent(first, second) for first, second in pairwise(chain)]
    points = [chain[0].centre]
    for disc, into, out in zip(chain[1:-1], tangents, tangents[1:], strict=False):
        size_m = abs(disc.radius_m)
        turn = phase(out.heading / into.heading)
        corners = ceil(abs(turn) / (2 * acos(size_m / (size_m + tolerance_m))) - _NO_TURN)
        for corner in range(corners):
            heading = into.heading * rect(1, turn * (corner + 0.5) / corners)
            points.append(disc.centre - 1j * heading * disc.radius_m / cos(turn / corners / 2))
    return [*points, chain[-1].centre]


def _tangent(first: Disc, second: Disc) -> _Tangent:
    step = second.centre - first.centre
    growth_m = second.radius_m - first.radius_m
    length_m = sqrt(max(abs(step) ** 2 - growth_m**2, 0))
    heading = rect(1, phase(step) - phase(complex(length_m, growth_m)))
    return _Tangent(first.centre - 1j * heading * first.radius_m, heading, length_m)


def _drop_untouched(chain: list[Disc]) -> list[_Tangent]:
    """Delete from the chain each disc that the path bends away from, and return the tangents of the rest."""
    tangents = [_tangent(first, second) for first, second in pairwise(chain)]
    while True:
        worst = 0
        least_wrap = -_NO_TURN
        for index in range(1, len(chain) - 1):
            disc = chain[index]
            into, out = tangents[index - 1 : index + 1]
            wrap = phase(out.heading / into.heading) * copysign(1, disc.radius_m)
            for other, tangent in ((chain[index - 1], into), (chain[index + 1], out)):
                if not tangent.length_m and other.radius_m / disc.radius_m >= 1:
                    wrap = -inf  # It lies within its neighbour.
            if wrap < least_wrap:
                worst = index
                least_wrap = wrap
        if not worst:
            return tangents
        del chain[worst]
        tangents[worst - 1 : worst + 1] = [_tangent(chain[worst - 1], chain[worst])]


def _over_tangent(before: Disc, after: Disc, tangent: _Tangent, discs: list[Disc]) -> Disc | None:
    """Return the disc that reaches furthest over a straight stretch, if any does."""
    first_m = before.along_m - abs(before.radius_m)
    last_m = after.along_m + abs(after.radius_m)
    start, heading, length_m = tangent
    onto_x_axis = heading.conjugate()
    found = None
    deepest_m = 1e-6
    for disc in discs:
        along_m, centre, radius_m = disc
        offset = (centre - start) * onto_x_axis
        depth_m = radius_m - offset.imag if radius_m > 0 else offset.imag - radius_m
        if (
            depth_m > deepest_m
            and 0 <= offset.real <= length_m
            and disc is not before
            and disc is not after
            and first_m - abs(radius_m) <= along_m <= last_m + abs(radius_m)
        ):
            found = disc
            deepest_m = depth_m
    return found


def _over_arc(wrapped: Disc, into: _Tangent, out: _Tangent, discs: list[Disc]) -> Disc | None:
    """Return a disc on the same side that reaches over the arc round the `wrapped` one, if any does."""
    side = copysign(1, wrapped.radius_m)
    size_m = abs(wrapped.radius_m)
    arc = side * phase(out.heading / into.heading)
    for disc in discs:
        other_m = side * disc.radius_m
        if 0 < other_m < size_m:
            offset = disc.centre - wrapped.centre
            sticks_out = size_m - other_m + 1e-6 < abs(offset) < size_m + other_m
            if sticks_out and 0 < side * phase(1j * side * offset / into.heading) < arc:
                return disc
    return None
