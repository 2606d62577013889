"""The zone of a line that ends on a structure.

A buffer or corridor of half width b would cover that structure, and no cable could reach it. So within
b / sin(angle) of the structure, the zone narrows to a wedge with that half angle round the line.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import cKDTree
from shapely.geometry.base import BaseGeometry
from shapely.ops import substring

from ...errors import InputError
from ...geometry.arrays import Floats, Geometries, Points
from ...model.farm.attachments import Attachment
from ...model.rules.findings import TOLERANCE_M
from ...remarks import Remarks
from ...wording import counted, listed
from ..layers.shapes import buffered, polygons_of
from ..structures.points import Structures

_TIP_GAP_M = 0.8 * TOLERANCE_M  # a wedge stops this short of its structure, which stays in open water
_LEAST_REACH = 1.02  # in half widths, so that the corners of a buffer's end never surround the structure
_RIM_VERTICES = 120
_LEAST_SECTOR_DEG = 0.1


@dataclass(frozen=True, eq=False)
class AttachedLine:
    """An attached line has one or both ends on a structure.

    Attributes:
        zone: Its buffer, narrowed to a wedge at each such end.
        outer: What is left of the line beyond the wedges, or None if nothing is.
        ends: Those ends.
    """

    zone: BaseGeometry
    outer: BaseGeometry | None
    ends: tuple[Attachment, ...]


def attached_lines(
    shapes: Geometries, widths_m: Floats, name_of: Callable[[int], str], nodes_xy: Floats, angle_deg: float
) -> dict[int, AttachedLine]:
    """Find the lines that end so near a structure that their zone would cover it.

    Args:
        shapes: Single geometries of any kind, shape (n,).
        widths_m: The half width of each one's buffer or corridor, shape (n,).
        name_of: Gives the name of the shape with an index.
        nodes_xy: The structures, shape (nodes, 2).
        angle_deg: The half angle of a wedge.

    Returns:
        The attached lines, by their index in `shapes`.
    """
    lines = np.flatnonzero(shapely.get_dimensions(shapes) == 1)
    ends_xy = shapely.get_coordinates(shapely.get_point(shapes[lines, None], [0, -1]))
    gaps_m, nodes = (found.reshape(-1, 2) for found in cKDTree(nodes_xy).query(ends_xy))
    covers = gaps_m < widths_m[lines, None] - TOLERANCE_M / 4
    attached = {}
    for row in np.flatnonzero(covers.any(axis=1)):
        index = int(lines[row])
        node_at = {side: int(nodes[row, side]) for side in (0, 1) if covers[row, side]}
        if covers[row].all() and node_at[0] == node_at[1]:
            del node_at[int(gaps_m[row].argmax())]  # a short line, of which only the nearer end counts
        attached[index] = _narrowed(
            shapes[index], name_of(index), widths_m[index], node_at, nodes_xy, math.radians(angle_deg)
        )
    return attached


def _narrowed(
    line: BaseGeometry, name: str, width_m: float, node_at: dict[int, int], nodes_xy: Floats, half_rad: float
) -> AttachedLine:
    """Narrow a line's zone to a wedge at each of its structures.

    `node_at` gives the structure at the line's start (0), at its end (1), or at both.
    """
    reach_m = width_m * max(1 / math.sin(half_rad), _LEAST_REACH)
    # The sides lie at exactly the half width, so that they meet the wedge's edges without a step.
    zone = buffered(line, width_m) & line.buffer(width_m, cap_style="square", join_style="mitre")
    cuts_m = [0.0, 0.0]
    headings = {}
    for side, node in node_at.items():
        centre = complex(*nodes_xy[node])
        outward = line.reverse() if side else line
        headings[node] = float(np.angle(complex(*outward.interpolate(reach_m).coords[0]) - centre))
        rim = reach_m * np.exp(1j * np.linspace(half_rad, 2 * math.pi - half_rad, _RIM_VERTICES))
        zone -= _polygon(np.r_[_TIP_GAP_M, rim], centre, headings[node])
        cuts_m[side] = _metres_within(outward, nodes_xy[node], reach_m)
    zone = polygons_of(zone.simplify(TOLERANCE_M / 10))
    square = reach_m * np.array([1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j])
    ends = []
    for node, heading in headings.items():
        wedge = polygons_of(zone & _polygon(square, complex(*nodes_xy[node]), heading))
        ends.append(Attachment(name, node, heading, line, wedge))
    is_left = line.length - sum(cuts_m) > TOLERANCE_M
    outer = substring(line, cuts_m[0], line.length - cuts_m[1]) if is_left else None
    return AttachedLine(zone, outer, tuple(ends))


def _polygon(corners: Points, centre: complex, heading_rad: float) -> BaseGeometry:
    """Turn and move into place a polygon that is drawn round the origin for a line heading east."""
    placed = centre + corners * np.exp(1j * heading_rad)
    return shapely.Polygon(np.c_[placed.real, placed.imag])


def _metres_within(line: BaseGeometry, centre_xy: Floats, radius_m: float) -> float:
    """Return how far a line that starts in a circle runs before it first leaves it."""
    rim = shapely.Point(centre_xy).buffer(radius_m, quad_segs=64).exterior
    exits = shapely.points(shapely.get_coordinates(line & rim))
    return float(shapely.line_locate_point(line, exits).min(initial=line.length))


def check_free_sectors(
    attachments: Sequence[Attachment], structures: Structures, angle_deg: float, remarks: Remarks
) -> None:
    """Refuse a structure that the wedges surround, and note how the attached lines were read."""
    at_node = defaultdict(list)
    for attachment in attachments:
        at_node[attachment.node].append(attachment)
    widest_gap_deg = {}
    for node, own in sorted(at_node.items()):
        headings_deg = np.sort(np.degrees([attachment.heading_rad for attachment in own]))
        widest_gap_deg[node] = np.diff(headings_deg, append=headings_deg[0] + 360).max()
    if closed := [node for node, gap in widest_gap_deg.items() if gap < 2 * angle_deg + _LEAST_SECTOR_DEG]:
        names = structures.names
        fitting_deg = math.floor((min(widest_gap_deg.values()) - _LEAST_SECTOR_DEG) / 2)
        raise InputError(
            f"No cable can reach {listed(names[node] for node in closed)}: the attached lines leave no free "
            f"sector. At {names[closed[0]]} they are {listed(own.name for own in at_node[closed[0]])}. "
            f"A cable keeps {angle_deg:g}° from each. Lower site.attachment_angle_deg to {fitting_deg} or "
            "less, or take a line out."
        )
    if attachments:
        remarks.notes.append(
            f"Moorings or other lines are attached to {counted(len(at_node), 'structure')}, with "
            f"{counted(len(attachments), 'end')} in all: "
            f"{listed(dict.fromkeys(a.name for a in attachments))}. "
            f"There, cables keep {angle_deg:g}° from each line (site.attachment_angle_deg)."
        )
