"""The rules of geometry. This check shares no code with the search's own tests of routes."""

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Floats, Geometries
from ..farm.layout import LOOSE, Cable
from ..farm.study import Study
from .crossing_rules import check_crossings, check_slope
from .findings import TOLERANCE_M, Findings

_JOINT_M = 0.5  # cables may touch this near a structure that both connect
_WATCH_M = 300.0  # margins are measured this far beyond a limit
_SAMPLE_M = 5.0


def check_seabed(
    study: Study, nodes_xy: Floats, cables: list[Cable], names: list[str], found: Findings
) -> None:
    if study.site.places_substations:
        _check_placed(study, nodes_xy[study.count :], found)
    if not cables:
        return
    lines = np.array([shapely.LineString(cable.path_xy) for cable in cables])
    _check_areas(study, lines, names, found)
    check_crossings(study, lines, names, found)
    check_slope(study, lines, names, found)
    _check_clearance(study, nodes_xy, cables, lines, names, found)
    for index in np.flatnonzero(~shapely.is_simple(lines)):
        found.broken("crossing", f"{names[index]} crosses itself", _self_crossing(lines[index]))
    reach = study.spacing_m(study.site.depth.deepest_m) + _WATCH_M
    for i, j in shapely.STRtree(lines).query(shapely.buffer(lines, reach, quad_segs=2), "intersects").T:
        if i < j:
            shared = {cables[i].source, cables[i].target} & {cables[j].source, cables[j].target} - {LOOSE}
            _check_pair(
                study, lines[i], lines[j], nodes_xy[sorted(shared)], f"{names[i]} and {names[j]}", found
            )


def _check_placed(study: Study, substations_xy: Floats, found: Findings) -> None:
    site = study.site
    for name, xy in zip(site.substation_ids, substations_xy, strict=False):
        gaps = np.hypot(*(site.turbines_xy - xy).T)
        subject = f"Distance from substation {name} to turbine {site.turbine_ids[gaps.argmin()]}"
        found.at_least(
            "substation_clearance", subject, xy, gaps.min(), study.settings.substation_clearance_m, "m"
        )
        point = shapely.Point(xy)
        for rule, area in (("boundary", site.boundary), ("substation_area", site.substation_area)):
            if area is not None and area.distance(point) > TOLERANCE_M:
                found.broken(rule, f"Substation {name} is outside the {rule.replace('_', ' ')}", xy)
        if site.exclusions is not None and site.exclusions.contains(point.buffer(TOLERANCE_M)):
            found.broken("exclusion", f"Substation {name} is in an exclusion zone", xy)


def _check_areas(study: Study, lines: Geometries, names: list[str], found: Findings) -> None:
    for rule, area, wrong in (
        ("boundary", study.site.boundary, "outside the boundary"),
        ("exclusion", study.site.exclusions, "in an exclusion zone"),
    ):
        if area is None or area.is_empty:
            continue
        shapely.prepare(area)
        inside = rule == "boundary"
        suspects = ~shapely.covers(area, lines) if inside else shapely.intersects(area, lines)
        for index in np.flatnonzero(suspects):
            near = area.intersection(lines[index].buffer(1.0)).buffer(TOLERANCE_M if inside else -TOLERANCE_M)
            part = lines[index].difference(near) if inside else lines[index].intersection(near)
            if part.length > 0:
                found.broken(rule, f"{names[index]} runs {part.length:.1f} m {wrong}", _middle(part))
        rings = shapely.get_parts(area.boundary)
        pairs, gaps = shapely.STRtree(rings).query_nearest(lines, return_distance=True, all_matches=False)
        index, ring = pairs[:, gaps.argmin()]
        xy = shapely.get_coordinates(shapely.shortest_line(lines[index], rings[ring]))[0]
        edge = "the boundary" if inside else "an exclusion zone"
        found.at_least(rule, f"Distance from {names[index]} to {edge}", xy, gaps.min(), 0, "m")


def _check_clearance(
    study: Study, nodes_xy: Floats, cables: list[Cable], lines: Geometries, names: list[str], found: Findings
) -> None:
    limit, points = study.settings.structure_clearance_m, shapely.points(nodes_xy)
    near = shapely.STRtree(points).query(
        shapely.buffer(lines, limit + 3 * _WATCH_M, quad_segs=2), "intersects"
    )
    for (index, node), gap in zip(near.T, shapely.distance(lines[near[0]], points[near[1]]), strict=True):
        if node not in (cables[index].source, cables[index].target):
            subject = f"Distance from {names[index]} to {study.site.structure_ids[node]}"
            found.at_least("clearance", subject, nodes_xy[node], gap, limit, "m")


def _check_pair(
    study: Study, first: BaseGeometry, second: BaseGeometry, shared_xy: Floats, subject: str, found: Findings
) -> None:
    touch = _away_from(first, shared_xy, _JOINT_M).intersection(second)
    if not touch.is_empty:
        found.broken(
            "crossing", f"{subject} {'overlap' if touch.length else 'cross or touch'}", _middle(touch)
        )
        return
    if study.settings.spacing_depth_factor == 0:
        return
    radius = study.settings.approach_radius_m + TOLERANCE_M
    first, second = _away_from(first, shared_xy, radius), _away_from(second, shared_xy, radius)
    if first.is_empty or second.is_empty:
        return
    depth = study.site.depth
    here, there = shapely.get_coordinates(shapely.shortest_line(first, second))[:, None]
    widest = study.spacing_m(depth.deepest_m)
    if np.isfinite(depth.cell_m) and first.distance(second) < widest:
        # Over a raster the closest two points need not be the worst: deeper ones need more room.
        step = max(_SAMPLE_M, widest / 50)
        a, b = (shapely.get_coordinates(shapely.segmentize(line, step)) for line in (first, second))
        close = cKDTree(a).sparse_distance_matrix(cKDTree(b), widest, output_type="ndarray")
        here, there = np.vstack([here, a[close["i"]]]), np.vstack([there, b[close["j"]]])
    gaps = np.hypot(*(here - there).T)
    needed = study.spacing_m(np.minimum(depth.at(here), depth.at(there)))
    worst = (gaps - needed).argmin()
    xy = (here[worst] + there[worst]) / 2
    found.at_least("spacing", f"Distance between {subject}", xy, gaps[worst], needed[worst], "m")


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
