"""The margins of routes from each other."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Ints, Points
from ...geometry.segments import boxes, crosses, dot, outside_circle, share_along, unit
from .alignment import Derivatives, joined
from .scene import Margins, Scene, Spots
from .surroundings import nearest_of


class _Pairs(NamedTuple):
    """Segments of two routes that are near each other. Each pair is listed both ways round.

    Attributes:
        own, other: The vertices that the two segments start from.
        centre: The structure that the two routes share, if they share one.
        is_across: Whether each end of the own segment has got across the other route, of shape (pairs, 2).
    """

    own: Ints
    other: Ints
    centre: Points
    is_across: Flags

    def only(self, kept: Flags) -> "_Pairs":
        return _Pairs(self.own[kept], self.other[kept], self.centre[kept], self.is_across[kept])


def cable_margins(scene: Scene, spacing_m: Floats, least_gap_m: float) -> Iterator[Margins]:
    """Two cables keep their spacing, but near a structure that they share they only must not touch.

    Args:
        spacing_m: For each route, the spacing that its depth calls for.
        least_gap_m: The distance between cables where no spacing applies.
    """
    settings = scene.problem.study.settings
    ends = scene.problem.ends
    every = scene.drawing.segment
    frames = np.empty(len(scene.vertex), object)
    starts = scene.vertex[every]
    reach_m = spacing_m[scene.route[every]] + scene.around.reach_m / 2
    frames[every] = boxes(starts, starts + scene.step[every], reach_m / 2)
    i, j = shapely.STRtree(frames[every]).query(frames[scene.segment])
    i = scene.segment[i]
    j = every[j]
    once = (scene.route[i] < scene.route[j]) | ~scene.watched[scene.route[j]]
    own = np.r_[i[once], j[once]]
    other = np.r_[j[once], i[once]]

    same = ends[scene.route[own]][:, :, None] == ends[scene.route[other]][:, None, :]
    is_shared = same.any(axis=(1, 2))
    shared_end = same.any(axis=2).argmax(axis=1)
    centre = scene.problem.nodes[ends[scene.route[own], shared_end]]
    pairs = _Pairs(own, other, centre, _is_across(scene, own, other, is_shared & (shared_end == 0)))

    count = int(is_shared.sum())
    yield _apart(scene, "crossing", pairs.only(is_shared), np.zeros(count), np.full(count, least_gap_m))
    needed_m = np.minimum(spacing_m[scene.route[own]], spacing_m[scene.route[other]])
    kept = ~is_shared | (needed_m > least_gap_m)
    rule = "spacing" if settings.spacing_depth_factor else "crossing"
    yield _apart(scene, rule, pairs.only(kept), is_shared[kept] * settings.approach_radius_m, needed_m[kept])


def _is_across(scene: Scene, own: Ints, other: Ints, shares_start: Flags) -> Flags:
    """Return whether the two ends of each own segment have got across the other route: (pairs, 2).

    That is so where an odd number of crossings lies between them and an end that is not shared.
    """
    is_across = np.zeros((len(own), 2), bool)
    vertex = scene.vertex
    crossing = crosses(vertex[own], vertex[own + 1], vertex[other], vertex[other + 1])
    routes = scene.route[own] * len(scene.watched) + scene.route[other]
    for code in np.unique(routes[crossing]):
        k = np.flatnonzero(routes == code)
        cut = np.sort(own[k[crossing[k]]])
        before = np.searchsorted(cut, own[k, None] + [0, 1])
        is_across[k] = (before + len(cut) * shares_start[k[0]]) % 2 == 1
    return is_across


def _apart(scene: Scene, rule: str, pairs: _Pairs, radius_m: Floats, least_m: Floats) -> Margins:
    """Measure from both ends of each own segment to the other segment.

    Args:
        radius_m: The parts of both segments within this distance of the pair's centre do not count.
        least_m: The distance that each pair must keep.
    """
    own, other, centre, is_across = pairs
    tips = np.concatenate(outside_circle(scene.vertex[own], scene.vertex[own + 1], centre, radius_m))
    start, end = outside_circle(scene.vertex[other], scene.vertex[other + 1], centre, radius_m)
    vertex = np.r_[own, own + 1]
    own, other = np.tile([own, other], 2)
    start, end, centre = np.tile([start, end, centre], 2)
    radius_m, least_m = np.tile([radius_m, least_m], 2)
    foot = start + share_along(tips, start, end) * (end - start)
    gap_m = np.abs(tips - foot)
    is_within = np.abs(scene.vertex[[own, own + 1]] - centre).max(axis=0) < radius_m
    gap_m[np.isnan(gap_m) | is_within] = np.inf
    if rule == "crossing":  # The two meet at the structure that they share.
        gap_m[(gap_m < 0.01) & (np.abs(tips - centre) < 0.01)] = np.inf

    # Of each vertex, and of each place where the circle cuts a segment, one measure to a route is enough.
    is_cut = tips != scene.vertex[vertex]
    k = nearest_of(2 * vertex + is_cut, scene.route[other], gap_m, least_m + scene.around.reach_m / 2)
    sign = np.where(is_across.T.ravel()[k], -1, 1)
    away = sign * unit(tips[k] - foot[k])
    here, by_own = _on_segments(scene, own[k], tips[k], away, centre[k], radius_m[k])
    there, by_other = _on_segments(scene, other[k], foot[k], -away, centre[k], radius_m[k])
    return Margins(rule, sign * gap_m[k] - least_m[k], joined(by_own, by_other), (here, there))


def _on_segments(
    scene: Scene, segment: Ints, place: Points, gradient: Points, centre: Points, radius_m: Floats
) -> tuple[Spots, Derivatives]:
    """Return places on segments as spots, and the derivatives of measures with these gradients there."""
    spots = Spots(segment, share_along(place, scene.vertex[segment], scene.vertex[segment + 1]))
    # A place on the circle stays on it, by sliding along its segment as that moves.
    outward = unit(place - centre)
    heading = unit(scene.step[segment])
    steepness = dot(outward, heading)
    on_circle = (np.abs(np.abs(place - centre) - radius_m) < 1e-6) & (np.abs(steepness) > 0.05)
    slide = on_circle * dot(gradient, heading) / np.where(on_circle, steepness, 1)
    return spots, scene.derivatives(spots, gradient - slide * outward)
