"""The rules for others' lines and for steep ground. They share no code with the router's own tests."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Floats
from .findings import TOLERANCE_M, Finding, at_least, at_most, broken
from .inspection import Inspection
from .rule import Rule

_SAME_POINT_M = 1.0
_HEADING_M = 0.001


class _Crossing(NamedTuple):
    point: BaseGeometry
    line_name: str
    angle_deg: float


class _Stretch(NamedTuple):
    """A part of a cable that lies in a corridor, the nearest piece of that line, and its crossings."""

    cable_name: str
    route: BaseGeometry
    line_name: str
    line: BaseGeometry
    crossings: list[_Crossing]


def _stretches(case: Inspection) -> list[_Stretch]:
    if (lines := case.study.site.lines) is None:
        return []
    corridors = shapely.buffer(lines.wholes, case.settings.crossing_corridor_m - TOLERANCE_M, quad_segs=32)
    found = []
    for index, line in shapely.STRtree(corridors).query(case.lines, "intersects").T.tolist():
        own = np.flatnonzero(lines.line == line)
        for route in shapely.get_parts(shapely.line_merge(case.lines[index].intersection(corridors[line]))):
            gaps_m = shapely.distance(route, lines.pieces[own])
            crossings: list[_Crossing] = []
            for piece in own[gaps_m == 0]:
                for part in shapely.get_parts(route.intersection(lines.pieces[piece])):
                    point = part.interpolate(0.5, normalized=True) if part.length else part
                    if all(point.distance(other.point) >= _SAME_POINT_M for other in crossings):
                        angle_deg = round(_angle_deg(route, lines.pieces[piece], point), 1)
                        crossings.append(_Crossing(point, lines.names[piece], angle_deg))
            nearest = own[gaps_m.argmin()]
            found.append(
                _Stretch(case.names[index], route, lines.names[nearest], lines.pieces[nearest], crossings)
            )
    return found


def _check_corridors(case: Inspection) -> Iterator[Finding]:
    width_m = case.settings.crossing_corridor_m
    each_m = 2 * width_m / math.sin(math.radians(case.settings.min_crossing_angle_deg))
    for name, route, line_name, line, crossings in case.shared(_stretches):
        if crossings:
            subject = f"Stretch of {name} in the corridor of {line_name}"
            yield at_most(subject, _xy(crossings[0].point), route.length, len(crossings) * each_m, "m")
        else:
            subject = f"Distance from {name} to {line_name}, where it does not cross it"
            yield at_least(
                subject, _xy(shapely.shortest_line(route, line)), route.distance(line), width_m, "m"
            )


def _check_angles(case: Inspection) -> Iterator[Finding]:
    least_deg = round(case.settings.min_crossing_angle_deg, 1)
    for stretch in case.shared(_stretches):
        for point, line_name, angle_deg in stretch.crossings:
            subject = f"Angle between {stretch.cable_name} and {line_name}"
            yield at_least(subject, _xy(point), angle_deg, least_deg, "°")


def _check_slope(case: Inspection) -> Iterator[Finding]:
    if case.study.site.steep is None:
        return
    patches = shapely.get_parts(case.study.site.steep)
    cable, patch = shapely.STRtree(patches).query(case.lines, "intersects")
    for index in np.unique(cable).tolist():
        line = case.lines[index]
        ends = shapely.multipoints(shapely.get_coordinates(line)[[0, -1]])
        free = ends.buffer(case.settings.structure_clearance_m + TOLERANCE_M, quad_segs=64)
        near = shapely.intersection(patches[patch[cable == index]], line.buffer(1.0))
        part = line.difference(free).intersection(shapely.union_all(near).buffer(-TOLERANCE_M))
        if part.length > 0:
            longest = max(shapely.get_parts(part), key=lambda piece: piece.length)
            yield broken(
                f"{case.names[index]} runs {part.length:.1f} m over seabed steeper than "
                f"{case.settings.max_slope_deg:g}°",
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


_NO_ROOM = "The cables find no room to cross. Lower crossing_corridor_m or min_crossing_angle_deg."

RULES = (
    Rule(
        "corridor",
        "Corridors of others' lines",
        "routes",
        _check_corridors,
        _NO_ROOM,
        idle=lambda study: not study.site.lines,
        optional=True,
        built_in=True,
    ),
    Rule(
        "crossing_angle",
        "Crossing angle",
        "routes",
        _check_angles,
        _NO_ROOM,
        idle=lambda study: not study.site.lines,
        optional=True,
        built_in=True,
    ),
    Rule(
        "slope",
        "Slope",
        "routes",
        _check_slope,
        "Raise max_slope_deg, or smooth the depth raster.",
        idle=lambda study: not study.settings.max_slope_deg,
        optional=True,
        built_in=True,
    ),
)
