"""A string drawn taut between discs that it must leave to its left or right."""

from cmath import phase, rect
from collections.abc import Sequence
from itertools import pairwise
from math import acos, ceil, copysign, cos, sqrt
from typing import NamedTuple

_MOST_TURNS = 80
_SLACK = 1e-9


class Disc(NamedTuple):
    """`radius_m` is positive for a disc on the left. It lies about `along_m` from the string's start."""

    along_m: float
    centre: complex
    radius_m: float


class _Tangent(NamedTuple):
    start: complex
    heading: complex
    length_m: float


def taut_chain(chain: Sequence[Disc], discs: Sequence[Disc]) -> list[Disc]:
    """The discs that the string touches, in order.

    `chain` is a first guess at them, between the string's two ends, which are discs of no radius.
    """
    chain, free, tried = list(chain), list(discs), set[Disc]()
    for _ in range(_MOST_TURNS):
        tangents = _shed_slack(chain)
        grown = [chain[0]]
        for index, tangent in enumerate(tangents):
            before, after = chain[index], chain[index + 1]
            if index and (disc := _poking(before, tangents[index - 1].heading, tangent.heading, free)):
                grown += [disc, before]
            elif disc := _in_the_way(before, after, tangent, free):
                grown.append(disc)
            if disc in tried:  # twice is enough: discs that overlap would take turns for ever
                free.remove(disc)
            elif disc:
                tried.add(disc)
            grown.append(after)
        if len(grown) == len(chain):
            break
        chain = grown
    _shed_slack(chain)
    return chain


def is_sound(chain: list[Disc]) -> bool:
    """Whether no disc of a chain lies within the next."""
    return all(_tangent(first, second).length_m for first, second in pairwise(chain))


def _tangent(first: Disc, second: Disc) -> _Tangent:
    step, growth = second.centre - first.centre, second.radius_m - first.radius_m
    length_m = sqrt(max(abs(step) ** 2 - growth**2, 0))
    heading = rect(1, phase(step) - phase(complex(length_m, growth)))
    return _Tangent(first.centre - 1j * heading * first.radius_m, heading, length_m)


def _shed_slack(chain: list[Disc]) -> list[_Tangent]:
    """Drop each disc that the string would lift off, and return the straight stretches."""
    while True:
        tangents = [_tangent(first, second) for first, second in pairwise(chain)]
        worst, least = 0, -_SLACK
        for index in range(1, len(chain) - 1):
            disc, into, out = chain[index], tangents[index - 1], tangents[index]
            wrap = phase(out.heading / into.heading) * copysign(1, disc.radius_m)
            for other, tangent in ((chain[index - 1], into), (chain[index + 1], out)):
                if not tangent.length_m and other.radius_m / disc.radius_m >= 1:
                    wrap = -4  # it lies within its neighbour
            if wrap < least:
                worst, least = index, wrap
        if not worst:
            return tangents
        del chain[worst]


def _in_the_way(before: Disc, after: Disc, tangent: _Tangent, discs: list[Disc]) -> Disc | None:
    """The disc that reaches furthest over a straight stretch."""
    first_m, last_m = before.along_m - abs(before.radius_m), after.along_m + abs(after.radius_m)
    found, deepest_m, start, turn = None, 1e-6, tangent.start, tangent.heading.conjugate()
    for disc in discs:
        along_m, centre, radius_m = disc
        offset = (centre - start) * turn
        depth_m = radius_m - offset.imag if radius_m > 0 else offset.imag - radius_m
        if (
            depth_m > deepest_m
            and 0 <= offset.real <= tangent.length_m
            and disc is not before
            and disc is not after
            and first_m - abs(radius_m) <= along_m <= last_m + abs(radius_m)
        ):
            found, deepest_m = disc, depth_m
    return found


def _poking(wrapped: Disc, into: complex, out: complex, discs: list[Disc]) -> Disc | None:
    """A disc on the same side that reaches over the arc round this one."""
    side = copysign(1, wrapped.radius_m)
    arc = side * phase(out / into)
    for disc in discs:
        offset = disc.centre - wrapped.centre
        if (
            side * disc.radius_m > 0
            and 0 < side * (wrapped.radius_m - disc.radius_m) < abs(offset) - 1e-6
            and abs(offset) < side * (wrapped.radius_m + disc.radius_m)
            and 0 < side * phase(1j * side * offset / into) < arc
        ):
            return disc
    return None


def outline(chain: list[Disc], tolerance_m: float) -> list[complex]:
    """The string as straight pieces, with few bends, that stray at most this far outside its arcs."""
    tangents = [_tangent(first, second) for first, second in pairwise(chain)]
    points = [chain[0].centre]
    for disc, into, out in zip(chain[1:-1], tangents, tangents[1:], strict=False):
        size_m, turn = abs(disc.radius_m), phase(out.heading / into.heading)
        bends = ceil(abs(turn) / (2 * acos(size_m / (size_m + tolerance_m))))
        for bend in range(bends):
            heading = into.heading * rect(1, turn * (bend + 0.5) / bends)
            points.append(disc.centre - 1j * heading * disc.radius_m / cos(turn / bends / 2))
    return [*points, chain[-1].centre]


def fewer_bends(points: list[complex], tolerance_m: float) -> list[complex]:
    """Two bends to one side become one, where the line then strays outward by no more than this."""
    points, strayed, index = list(points), [0.0] * len(points), 1
    while index < len(points) - 1:
        into, middle = points[index] - points[index - 1], points[index + 1] - points[index]
        if not (into and middle) or abs(phase(middle / into)) < 1e-7:
            del points[index], strayed[index]
            continue
        if index < len(points) - 2 and (out := points[index + 2] - points[index + 1]):
            first, second = phase(middle / into), phase(out / middle)
            if first * second > 0 and abs(first + second) < 2:
                corner = points[index] + into * (middle / out).imag / (into / out).imag
                stray_m = abs(((corner - points[index]) / middle).imag * middle) + max(
                    strayed[index : index + 2]
                )
                if stray_m <= tolerance_m:
                    points[index : index + 2], strayed[index : index + 2] = [corner], [stray_m]
                    continue
        index += 1
    return points
