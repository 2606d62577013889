"""Distances between many line segments at once. Points are complex numbers, x + iy."""

from collections.abc import Sequence

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from .arrays import Flags, Floats, Geometries, Ints, Points


def as_complex(xy: Floats) -> Points:
    """Return coordinates of shape (..., 2) as complex numbers."""
    return xy[..., 0] + 1j * xy[..., 1]


def as_xy(points: Points) -> Floats:
    """Return complex numbers as coordinates of shape (..., 2)."""
    return np.stack([points.real, points.imag], axis=-1)


def as_lines(paths: Sequence[Points]) -> Geometries:
    """Return the paths as an array of shapely's linestrings."""
    if not len(paths):
        return np.empty(0, object)
    owner = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    return shapely.linestrings(as_xy(np.concatenate(paths)), indices=owner)


def cross(a: Points, b: Points) -> Floats:
    """Return the cross product, which is positive where `b` points to the left of `a`."""
    return a.real * b.imag - a.imag * b.real


def dot(a: Points, b: Points) -> Floats:
    """Return the dot product."""
    return a.real * b.real + a.imag * b.imag


def unit(steps: Points) -> Points:
    """Return the direction of each step, or zero for a step of no length."""
    return steps / (np.abs(steps) + 1e-300)


def share_along(point: Points, start: Points, end: Points) -> Floats:
    """Return the share of each segment that lies before its nearest place to the point."""
    step = end - start
    return np.minimum(np.maximum(dot(point - start, step) / (dot(step, step) + 1e-18), 0), 1)


def point_gap(point: Points, start: Points, end: Points) -> Floats:
    """Return the distance from each point to its segment."""
    return np.abs(point - start - share_along(point, start, end) * (end - start))


def corner_of(before: complex, first: complex, last: complex, after: complex) -> complex:
    """Return where the leg into `first` and the leg out of `last` meet, if both are extended.

    Where they do not meet ahead, the answer is infinitely far away.
    """
    into = first - before
    out = after - last
    turn = (into.conjugate() * out).imag
    share = ((last - before).conjugate() * out).imag / turn if turn else 0.0
    return before + share * into if share > 0 else complex(np.inf)


def crosses(a0: Points, a1: Points, b0: Points, b1: Points) -> Flags:
    """Return whether each segment has the other's ends on its two sides."""
    a = a1 - a0
    b = b1 - b0
    return (cross(a, b0 - a0) * cross(a, b1 - a0) < 0) & (cross(b, a0 - b0) * cross(b, a1 - b0) < 0)


def crossing_pairs(
    starts: Points, ends: Points, other_starts: Points, other_ends: Points
) -> tuple[Ints, Ints]:
    """Return the indices of each pair of a segment and one of the other segments that cross."""
    i, j = shapely.STRtree(boxes(other_starts, other_ends, 0)).query(boxes(starts, ends, 0))
    crossing = crosses(starts[i], ends[i], other_starts[j], other_ends[j])
    return i[crossing], j[crossing]


def end_gap(a0: Points, a1: Points, b0: Points, b1: Points) -> Floats:
    """Return the distance between segments that do not cross."""
    from_a = np.minimum(point_gap(a0, b0, b1), point_gap(a1, b0, b1))
    return np.minimum(from_a, np.minimum(point_gap(b0, a0, a1), point_gap(b1, a0, a1)))


def outside_circle(
    start: Points, end: Points, centre: Points, radius: Floats | float
) -> tuple[Points, Points]:
    """Return the ends of each segment outside a circle. The start is NaN if no part of it lies outside."""
    step = end - start
    offset = start - centre
    square = np.abs(step) ** 2 + 1e-18
    middle = -(offset * step.conj()).real / square
    half = np.sqrt(np.maximum(middle**2 - (np.abs(offset) ** 2 - radius**2) / square, 0))
    start_in = np.abs(offset) < radius
    end_in = np.abs(end - centre) < radius
    first = np.where(start_in, start + (middle + half) * step, start)
    last = np.where(end_in, start + (middle - half) * step, end)
    return np.where(start_in & end_in, np.nan, first), last


def path_length_m(path: Points) -> float:
    """Return the length of a path through these vertices."""
    return float(np.abs(np.diff(path)).sum())


def segments_of(paths: Sequence[Points]) -> tuple[Ints, Points, Points]:
    """Return each segment's path, start and end."""
    owner = np.repeat(np.arange(len(paths)), [len(path) - 1 for path in paths])
    return owner, np.concatenate([p[:-1] for p in paths]), np.concatenate([p[1:] for p in paths])


def cuts(path: Points, others: Sequence[Points]) -> Flags:
    """Return whether the path ends up on the far side of each of the others. Crossing twice is no cut."""
    owner, starts, ends = segments_of(others)
    across = crosses(path[:-1, None], path[1:, None], starts, ends).sum(axis=0)
    return np.bincount(owner, across, len(others)) % 2 == 1


def cuts_any(path: Points, others: Sequence[Points]) -> bool:
    """Return whether the path `cuts` any of the others."""
    return bool(others) and bool(cuts(path, others).any())


def meets(geometry: BaseGeometry, starts: Points, ends: Points) -> Flags:
    """Return whether each segment has a point in common with a geometry."""
    return shapely.intersects(geometry, shapely.linestrings(as_xy(np.stack([starts, ends], axis=1))))


def sideways_m(start: complex, goal: complex, longest_m: float) -> float:
    """Return how far a path of this length can stray from the straight line."""
    return np.sqrt(max(longest_m**2 - abs(goal - start) ** 2, 0)) / 2


def boxes(starts: Points, ends: Points, margin_m: Floats | float) -> Geometries:
    """Return the bounding box of each segment, widened by a margin."""
    low = np.minimum(as_xy(starts), as_xy(ends)).T
    high = np.maximum(as_xy(starts), as_xy(ends)).T
    return shapely.box(*(low - margin_m), *(high + margin_m))
