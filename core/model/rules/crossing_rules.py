"""The rules for others' lines and for steep ground. They share no code with the router's own tests."""

import math

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Floats, Geometries
from ..farm.study import Study
from .findings import TOLERANCE_M, Findings

_SAME_POINT_M = 1.0
_HEADING_M = 0.001


def check_crossings(study: Study, cables: Geometries, names: list[str], found: Findings) -> None:
    lines, settings = study.site.lines, study.settings
    if lines is None:
        return
    width_m, least_deg = settings.crossing_corridor_m, settings.min_crossing_angle_deg
    corridors = shapely.buffer(lines.wholes, width_m - TOLERANCE_M, quad_segs=32)
    for index, line in shapely.STRtree(corridors).query(cables, "intersects").T.tolist():
        own = np.flatnonzero(lines.line == line)
        for stretch in shapely.get_parts(shapely.line_merge(cables[index].intersection(corridors[line]))):
            gaps_m = shapely.distance(stretch, lines.pieces[own])
            subject, name = names[index], lines.names[own[gaps_m.argmin()]]
            places: list[BaseGeometry] = []
            for piece in own[gaps_m == 0]:
                for part in shapely.get_parts(stretch.intersection(lines.pieces[piece])):
                    point = part.interpolate(0.5, normalized=True) if part.length else part
                    if all(point.distance(other) >= _SAME_POINT_M for other in places):
                        places.append(point)
                        angle_deg = round(_angle_deg(stretch, lines.pieces[piece], point), 1)
                        at = f"Angle between {subject} and {lines.names[piece]}"
                        found.at_least("crossing_angle", at, _xy(point), angle_deg, round(least_deg, 1), "°")
            if places:
                most_m = len(places) * 2 * width_m / math.sin(math.radians(least_deg))
                along = f"Stretch of {subject} in the corridor of {name}"
                found.at_most("corridor", along, _xy(places[0]), stretch.length, most_m, "m")
            else:
                xy = _xy(shapely.shortest_line(stretch, lines.pieces[own[gaps_m.argmin()]]))
                beside = f"Distance from {subject} to {name}, where it does not cross it"
                found.at_least("corridor", beside, xy, gaps_m.min(), width_m, "m")


def check_slope(study: Study, cables: Geometries, names: list[str], found: Findings) -> None:
    if study.site.steep is None:
        return
    patches = shapely.get_parts(study.site.steep)
    cable, patch = shapely.STRtree(patches).query(cables, "intersects")
    for index in np.unique(cable).tolist():
        ends = shapely.multipoints(shapely.get_coordinates(cables[index])[[0, -1]])
        free = ends.buffer(study.settings.structure_clearance_m + TOLERANCE_M, quad_segs=64)
        near = shapely.intersection(patches[patch[cable == index]], cables[index].buffer(1.0))
        part = cables[index].difference(free).intersection(shapely.union_all(near).buffer(-TOLERANCE_M))
        if part.length > 0:
            longest = max(shapely.get_parts(part), key=lambda piece: piece.length)
            found.broken(
                "slope",
                f"{names[index]} runs {part.length:.1f} m over seabed steeper than "
                f"{study.settings.max_slope_deg:g}°",
                _xy(longest.interpolate(0.5, normalized=True)),
            )


def _angle_deg(first: BaseGeometry, second: BaseGeometry, point: BaseGeometry) -> float:
    headings = []
    for line in (first, second):
        at_m = line.project(point)
        around = shapely.line_interpolate_point(line, [max(at_m - _HEADING_M, 0), at_m + _HEADING_M])
        east, north = np.diff(shapely.get_coordinates(around), axis=0)[0]
        headings.append(math.degrees(math.atan2(north, east)))
    return 90 - abs((headings[0] - headings[1]) % 180 - 90)


def _xy(geometry: BaseGeometry) -> Floats:
    return shapely.get_coordinates(geometry)[0]
