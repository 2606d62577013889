"""The rules on where cables run. These checks share no code with the router's own tests of routes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Floats
from ..farm.layout import LOOSE
from ..farm.study import Study
from .findings import TOLERANCE_M, Finding, at_least, broken
from .inspection import Inspection
from .rule import Rule
from .substations import placed_substations

_JOINT_M = 0.5  # cables may touch this near a structure that both connect
_WATCH_M = 300.0  # margins are measured this far beyond a limit
_SAMPLE_M = 5.0


class _Pair(NamedTuple):
    """Two cables that come near each other, the structures that both connect, and where they touch."""

    first: BaseGeometry
    second: BaseGeometry
    names: str
    shared_xy: Floats
    touch: BaseGeometry


def _near_pairs(case: Inspection) -> list[_Pair]:
    lines = case.lines
    reach_m = case.study.spacing_m(case.study.site.depth.deepest_m) + _WATCH_M
    pairs = []
    for i, j in shapely.STRtree(lines).query(shapely.buffer(lines, reach_m, quad_segs=2), "intersects").T:
        if i < j:
            first = case.cables[i]
            second = case.cables[j]
            shared = {first.source, first.target} & {second.source, second.target} - {LOOSE}
            shared_xy = case.nodes_xy[sorted(shared)]
            touch = _away_from(lines[i], shared_xy, _JOINT_M).intersection(lines[j])
            pairs.append(_Pair(lines[i], lines[j], f"{case.names[i]} and {case.names[j]}", shared_xy, touch))
    return pairs


def _check_crossing(case: Inspection) -> Iterator[Finding]:
    for index in np.flatnonzero(~shapely.is_simple(case.lines)):
        yield broken(f"{case.names[index]} crosses itself", _self_crossing(case.lines[index]))
    for pair in case.shared(_near_pairs):
        if not pair.touch.is_empty:
            how = "overlap" if pair.touch.length else "cross or touch"
            yield broken(f"{pair.names} {how}", _middle(pair.touch))


def _check_spacing(case: Inspection) -> Iterator[Finding]:
    if case.settings.spacing_depth_factor == 0:
        return
    radius_m = case.settings.approach_radius_m + TOLERANCE_M
    for pair in case.shared(_near_pairs):
        if pair.touch.is_empty:
            first = _away_from(pair.first, pair.shared_xy, radius_m)
            second = _away_from(pair.second, pair.shared_xy, radius_m)
            if not (first.is_empty or second.is_empty):
                yield _tightest_spacing(case.study, first, second, pair.names)


def _tightest_spacing(study: Study, first: BaseGeometry, second: BaseGeometry, names: str) -> Finding:
    depth = study.site.depth
    here, there = shapely.get_coordinates(shapely.shortest_line(first, second))[:, None]
    widest_m = study.spacing_m(depth.deepest_m)
    if np.isfinite(depth.cell_m) and first.distance(second) < widest_m:
        # Over a raster the closest two points need not be the worst: deeper ones need more room.
        step_m = max(_SAMPLE_M, widest_m / 50)
        a, b = (shapely.get_coordinates(shapely.segmentize(line, step_m)) for line in (first, second))
        close = cKDTree(a).sparse_distance_matrix(cKDTree(b), widest_m, output_type="ndarray")
        here = np.vstack([here, a[close["i"]]])
        there = np.vstack([there, b[close["j"]]])
    gaps_m = np.hypot(*(here - there).T)
    needed_m = study.spacing_m(np.minimum(depth.at(here), depth.at(there)))
    worst = (gaps_m - needed_m).argmin()
    xy = (here[worst] + there[worst]) / 2
    return at_least(f"Distance between {names}", xy, gaps_m[worst], needed_m[worst], "m")


def _check_clearance(case: Inspection) -> Iterator[Finding]:
    limit_m = case.settings.structure_clearance_m
    points = shapely.points(case.nodes_xy)
    strips = shapely.buffer(case.lines, limit_m + 3 * _WATCH_M, quad_segs=2)
    near = shapely.STRtree(points).query(strips, "intersects")
    gaps_m = shapely.distance(case.lines[near[0]], points[near[1]])
    for (index, node), gap_m in zip(near.T, gaps_m, strict=True):
        if node not in (case.cables[index].source, case.cables[index].target):
            subject = f"Distance from {case.names[index]} to {case.study.site.structure_ids[node]}"
            yield at_least(subject, case.nodes_xy[node], gap_m, limit_m, "m")


def _check_boundary(case: Inspection) -> Iterator[Finding]:
    if (area := case.study.site.boundary) is not None:
        for name, xy in placed_substations(case):
            if area.distance(shapely.Point(xy)) > TOLERANCE_M:
                yield broken(f"Substation {name} is outside the boundary", xy)
        yield from _check_area(case, area, stay_inside=True)


def _check_exclusions(case: Inspection) -> Iterator[Finding]:
    if (area := case.study.site.exclusions) is not None:
        for name, xy in placed_substations(case):
            if area.contains(shapely.Point(xy).buffer(TOLERANCE_M)):
                yield broken(f"Substation {name} is in an exclusion zone", xy)
        yield from _check_area(case, area, stay_inside=False)


def _check_area(case: Inspection, area: BaseGeometry, stay_inside: bool) -> Iterator[Finding]:
    """Report the cables on the wrong side of an area's outline, and the one that comes nearest to it."""
    lines = case.lines
    if area.is_empty or not len(lines):
        return
    shapely.prepare(area)
    suspects = ~shapely.covers(area, lines) if stay_inside else shapely.intersects(area, lines)
    for index in np.flatnonzero(suspects):
        near = area.intersection(lines[index].buffer(1.0)).buffer(
            TOLERANCE_M if stay_inside else -TOLERANCE_M
        )
        part = lines[index].difference(near) if stay_inside else lines[index].intersection(near)
        if part.length > 0:
            wrong = "outside the boundary" if stay_inside else "in an exclusion zone"
            yield broken(f"{case.names[index]} runs {part.length:.1f} m {wrong}", _middle(part))
    rings = shapely.get_parts(area.boundary)
    pairs, gaps_m = shapely.STRtree(rings).query_nearest(lines, return_distance=True, all_matches=False)
    index, ring = pairs[:, gaps_m.argmin()]
    xy = shapely.get_coordinates(shapely.shortest_line(lines[index], rings[ring]))[0]
    edge = "the boundary" if stay_inside else "an exclusion zone"
    yield at_least(f"Distance from {case.names[index]} to {edge}", xy, gaps_m.min(), 0, "m")


def _away_from(line: BaseGeometry, centres_xy: Floats, radius_m: float) -> BaseGeometry:
    for centre in centres_xy:
        line = line.difference(
            shapely.buffer(shapely.Point(centre), radius_m, quad_segs=64 if radius_m > 1 else 4)
        )
    return line


def _middle(geometry: BaseGeometry) -> Floats:
    part = max(shapely.get_parts(geometry), key=lambda p: p.length)
    return shapely.get_coordinates(part.interpolate(0.5, normalized=True) if part.length else part)[0]


def _self_crossing(line: BaseGeometry) -> Floats:
    pieces = shapely.get_parts(shapely.union_all([line]))
    ends = np.vstack([shapely.get_coordinates(piece)[[0, -1]] for piece in pieces])
    places, counts = np.unique(ends, axis=0, return_counts=True)
    return places[counts.argmax()]


_NO_ROOM = (
    "The cables find no room beside each other. Raise approach_radius_m, lower spacing_depth_factor, "
    "max_spacing_m or structure_clearance_m, or widen the passages between the zones."
)

RULES = (
    Rule("crossing", "Cables do not cross", "routes", _check_crossing, _NO_ROOM, built_in=True),
    Rule(
        "spacing",
        "Cable spacing",
        "routes",
        _check_spacing,
        _NO_ROOM,
        idle=lambda study: study.settings.spacing_depth_factor == 0 and "The spacing is set to 0",
        built_in=True,
    ),
    Rule(
        "clearance",
        "Structure clearance",
        "routes",
        _check_clearance,
        f"{_NO_ROOM} Or lower structure_clearance_m.",
        idle=lambda study: study.settings.structure_clearance_m == 0 and "The clearance is set to 0",
        built_in=True,
    ),
    Rule(
        "boundary",
        "Boundary",
        "routes",
        _check_boundary,
        _NO_ROOM,
        idle=lambda study: study.site.boundary is None and "None was given",
        built_in=True,
        in_bound=True,
    ),
    Rule(
        "exclusion",
        "Exclusion zones",
        "routes",
        _check_exclusions,
        "The cables find no way between the zones. Open a passage, or lower exclusion_buffer_m, "
        "spacing_depth_factor or min_turn_radius_m.",
        idle=lambda study: (
            (study.site.exclusions is None or study.site.exclusions.is_empty) and "None lie near the farm"
        ),
        built_in=True,
        in_bound=True,
    ),
)
