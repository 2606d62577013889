"""The rules that make a route fit to lay: gentle turns, straight ends, and room between cables at a turbine.

These checks measure the drawn vertices, and share no code with the step that finishes routes.
"""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations

import numpy as np
import shapely

from ...geometry.arrays import Floats
from .findings import Finding, at_least, at_most
from .inspection import Inspection
from .rule import Rule

_CORNER_DEG = 10.0  # a route may turn by this much at one point
_IN_LINE_M = 0.02  # a vertex this near the line between its neighbours is no bend
_ROUNDING_DEG = 0.1  # angles may miss by this much, which is the rounding of a change of CRS


def _vertices(case: Inspection) -> list[Floats]:
    """Return the ends and true bends of each cable, as arrays of shape (vertices, 2)."""
    return [shapely.get_coordinates(line.simplify(_IN_LINE_M)) for line in case.lines]


def _bent_cables(case: Inspection) -> Iterator[tuple[str, Floats]]:
    """Yield the name and the vertices of each cable that has a bend and is not locked."""
    locked = {frozenset((lock.source, lock.target)) for lock in case.study.site.locked}
    for cable, name, xy in zip(case.cables, case.names, case.shared(_vertices), strict=True):
        if len(xy) > 2 and frozenset((cable.source, cable.target)) not in locked:
            yield name, xy


def _heading_deg(steps_xy: Floats) -> Floats:
    return np.degrees(np.arctan2(steps_xy[..., 1], steps_xy[..., 0]))


def _apart_deg(difference_deg: Floats) -> Floats:
    """Return the angle, from 0 to 180°, between two headings that differ by this much."""
    return np.abs((difference_deg + 180) % 360 - 180)


def _forgiven(angle_deg: float, limit_deg: float) -> float:
    """Return the limit in place of an angle that is within rounding of it."""
    return limit_deg if abs(angle_deg - limit_deg) <= _ROUNDING_DEG else angle_deg


def _check_turns(case: Inspection) -> Iterator[Finding]:
    radius_m = case.settings.min_turn_radius_m
    for name, xy in _bent_cables(case) if radius_m else ():
        steps_xy = np.diff(xy, axis=0)
        turns_deg = _apart_deg(np.diff(_heading_deg(steps_xy)))
        along_m = np.hypot(*steps_xy[:-1].T).cumsum()
        # The excess of a stretch is a difference of two running totals, so the worst is found in one pass.
        after_deg = turns_deg.cumsum() - np.degrees(along_m / radius_m)
        before_deg = after_deg - turns_deg
        last = int((after_deg - np.minimum.accumulate(before_deg)).argmax())
        first = int(before_deg[: last + 1].argmin())
        stretch_m = along_m[last] - along_m[first]
        most_deg = _CORNER_DEG + np.degrees(stretch_m / radius_m)
        turned_deg = _forgiven(turns_deg[first : last + 1].sum(), most_deg)
        where = f"within {stretch_m:.0f} m" if last > first else "at one point"
        yield at_most(f"Turn of {name} {where}", xy[1 + (first + last) // 2], turned_deg, most_deg, "°")


def _check_lead_ins(case: Inspection) -> Iterator[Finding]:
    least_m = case.settings.lead_in_m
    for name, xy in _bent_cables(case) if least_m else ():
        for end_xy, bend_xy in (xy[:2], xy[:-3:-1]):
            straight_m = float(np.hypot(*(bend_xy - end_xy)))
            yield at_least(f"Straight end of {name}", bend_xy, straight_m, least_m, "m")


def _check_entry_angles(case: Inspection) -> Iterator[Finding]:
    least_deg = case.settings.min_entry_angle_deg
    if not least_deg:
        return
    leaving = defaultdict(list)
    for cable, name, xy in zip(case.cables, case.names, case.shared(_vertices), strict=True):
        leaving[cable.source].append((name, _heading_deg(xy[1] - xy[0])))
        leaving[cable.target].append((name, _heading_deg(xy[-2] - xy[-1])))
    for turbine in range(case.study.count):
        for (first, first_deg), (second, second_deg) in combinations(leaving[turbine], 2):
            subject = f"Angle between {first} and {second} at {case.study.site.turbine_ids[turbine]}"
            angle_deg = _forgiven(float(_apart_deg(first_deg - second_deg)), least_deg)
            yield at_least(subject, case.nodes_xy[turbine], angle_deg, least_deg, "°")


RULES = (
    Rule(
        "turn_radius",
        "Turning radius",
        "routes",
        _check_turns,
        "The arcs find no room. Lower min_turn_radius_m, or widen the passages between the zones.",
        idle=lambda study: not study.settings.min_turn_radius_m,
        optional=True,
        built_in=True,
    ),
    Rule(
        "lead_in",
        "Straight ends",
        "routes",
        _check_lead_ins,
        "The straight ends find no room. Lower lead_in_m, or raise approach_radius_m.",
        idle=lambda study: not study.settings.lead_in_m,
        optional=True,
        built_in=True,
    ),
    Rule(
        "entry_angle",
        "Angle between cables at a turbine",
        "routes",
        _check_entry_angles,
        "Lower min_entry_angle_deg.",
        idle=lambda study: not study.settings.min_entry_angle_deg,
        optional=True,
        built_in=True,
    ),
)
