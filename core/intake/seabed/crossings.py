"""Pipelines and others' cables, which may be crossed at a price."""

import numpy as np
import shapely
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...errors import InputError
from ...formats.units import NO_UNIT
from ...geometry.arrays import Floats, Geometries, Ints
from ...model.farm.attachments import Attachment
from ...model.farm.ground import Lines
from ...model.rules.findings import TOLERANCE_M
from ...plausibility import range_of, warn_outside
from ...projection.backend import Box, RawLayer
from ...remarks import Remarks
from ...settings import SETTINGS, Settings
from ...wording import listed
from ..layers.fields import feature_names, find_field, line_names, measures, namer, own_names
from ..layers.opening import Opener, Role
from ..structures.points import Structures
from .attached import attached_lines
from .surroundings import shapes_in

CROSSINGS = Role("site.crossings", ("line",), "pipe|cross|telecom|管")
_HIGHEST = SETTINGS["crossing_price"].high or 0
_JOINT_M = 2.0  # pieces this near each other meet
_LEAST_ONWARD = 0.5  # a line goes on through a joint where it turns by less than 60°


def read_lines(
    settings: Settings, structures: Structures, window: Box, opener: Opener
) -> tuple[Lines | None, list[Attachment]]:
    """Return the lines in the window, and their ends that are on structures.

    An attached line is cut back to its wedge, so the caller must add the wedges to the exclusion zones.
    """
    remarks, wanted = opener.remarks, settings.crossing_price_field
    pieces = []
    own = []
    names = []
    prices = []
    fields = []
    for source in settings.crossings:
        layer, parts = shapes_in(source, CROSSINGS, structures.plane, window, opener)
        if not len(parts):
            continue
        fields.append(find_field(layer, wanted) if wanted else None)
        rows = parts.rows.tolist()
        pieces += list(parts.shapes)
        own += own_names(layer, rows)
        names += line_names(layer, rows)
        prices += list(_prices(layer, rows, fields[-1], settings, remarks))
    if wanted and fields and not any(fields):
        raise InputError(
            f'site.crossing_price_field is "{wanted}", but no layer of lines to cross has such a field. '
            "Correct it, or leave it out."
        )
    if not pieces:
        return None, []
    shapes = shapely.remove_repeated_points(np.array(pieces))
    width_m = settings.crossing_corridor_m
    attached = attached_lines(
        shapes, np.full(len(shapes), width_m), names.__getitem__, structures.xy, settings.attachment_angle_deg
    )
    for index, line in attached.items():
        shapes[index] = line.outer
    attachments = [end for line in attached.values() for end in line.ends]
    _check_corridors(shapes, names, attachments, structures, width_m)
    kept = np.flatnonzero(~shapely.is_missing(shapes))
    if not len(kept):
        return None, attachments
    line_numbers = _joined(shapes[kept], [own[index] for index in kept])
    lines = Lines(shapes[kept], tuple(names[index] for index in kept), np.array(prices)[kept], line_numbers)
    return lines, attachments


def _prices(
    layer: RawLayer, rows: list[int], field: str | None, settings: Settings, remarks: Remarks
) -> Floats:
    constant, wanted = settings.crossing_price, settings.crossing_price_field
    stated = [""] * len(rows)
    prices = np.full(len(rows), constant, float)
    if field:
        stated, own = measures(layer, field, rows, NO_UNIT, remarks, settings.currency)
        prices = np.where([bool(text) for text in stated], own, constant)
        usual = range_of("crossing_price", settings.currency)
        warn_outside(
            usual, np.nan_to_num(own), f"In {layer.name}, the crossing price", namer(layer, rows), remarks
        )
    for index in np.flatnonzero(~((prices >= 0) & (prices <= _HIGHEST))):
        raise InputError(
            f"In {layer.name}, {feature_names(layer, [rows[index]])[0]} has the crossing price "
            f'"{stated[index]}". Give a number of 0 or more, in the study\'s currency, or leave it empty.'
        )
    missing = sorted({row for row, text in zip(rows, stated, strict=True) if not text})
    if wanted and missing:
        which = listed(feature_names(layer, missing)) if field else "any feature"
        remarks.warnings.append(
            f'{layer.name} has no "{wanted}" for {which}, so crossing_price = {constant:,.0f} is taken.'
        )
    elif not wanted and (unread := find_field(layer, "price") or find_field(layer, "crossing_price")):
        remarks.warnings.append(
            f'The field "{unread}" of {layer.name} is not read: a crossing costs {constant:,.0f}. '
            f'To use it, set site.crossing_price_field = "{unread}".'
        )
    elif missing and not constant and "crossing_price" not in settings.explicit:
        remarks.warnings.append(
            f"Crossing the lines of {layer.name} is taken to cost nothing. Set economics.crossing_price, "
            "or site.crossing_price_field."
        )
    return prices


def _joined(pieces: Geometries, names: list[str]) -> Ints:
    """Return a number for each piece, shared by those that continue one another.

    At a junction the straightest pair goes first, so a branch stays a line of its own. Round a sharp bend a
    line goes on only under the same name.
    """
    tips = np.stack([shapely.get_coordinates(piece)[[0, 1, -1, -2]] for piece in pieces]) @ [1, 1j]
    ends, inward = tips[:, ::2].ravel(), np.exp(1j * np.angle(tips[:, 1::2] - tips[:, ::2])).ravel()
    reach = shapely.buffer(shapely.points(ends.real, ends.imag), _JOINT_M, quad_segs=2)
    touching = set(map(tuple, shapely.STRtree(pieces).query(reach, "intersects").T.tolist()))
    # Each of two ends lies on the other's piece, whether they meet exactly or overlap.
    joints = [
        (end, other)
        for end, piece in sorted(touching)
        for other in (2 * piece, 2 * piece + 1)
        if end // 2 < piece and (other, end // 2) in touching
    ]
    onward = {joint: -(inward[joint[0]] * inward[joint[1]].conj()).real for joint in joints}
    taken, joins = set[int](), list[tuple[int, int]]()
    for end, other in sorted(joints, key=onward.__getitem__, reverse=True):
        same_name = names[end // 2] == names[other // 2]
        twins = same_name and onward[end, other] < -0.999  # one line, drawn twice
        if twins or (not taken & {end, other} and (same_name or onward[end, other] > _LEAST_ONWARD)):
            taken |= {end, other}
            joins.append((end // 2, other // 2))
    graph = coo_matrix((np.ones(len(joins)), np.array(joins, int).reshape(-1, 2).T), (len(pieces),) * 2)
    return connected_components(graph, directed=False)[1]


def _check_corridors(
    pieces: Geometries,
    names: list[str],
    attachments: list[Attachment],
    structures: Structures,
    width_m: float,
) -> None:
    """Refuse a structure in a corridor, or in the wedge at another structure."""
    points = shapely.points(structures.xy)
    (nodes, nearest), gaps_m = shapely.STRtree(pieces).query_nearest(
        points, max_distance=width_m, return_distance=True, all_matches=False
    )
    inside = [
        (node, names[piece], gap_m)
        for node, piece, gap_m in zip(nodes, nearest, gaps_m, strict=True)
        if gap_m < width_m - TOLERANCE_M / 4
    ]
    for node, index in shapely.STRtree([end.wedge for end in attachments]).query(points, "intersects").T:
        inside.append((node, attachments[index].name, attachments[index].line.distance(points[node])))
    if inside:
        labels = structures.names
        places = (f"{labels[node]} is {gap_m:.1f} m from {name}" for node, name, gap_m in inside)
        least_m = min(gap_m for *_, gap_m in inside)
        narrower = f"lower site.crossing_corridor_m to {int(least_m)}, " if least_m >= 1 else ""
        raise InputError(
            f"Inside the {width_m:g} m corridor of a line to cross: {listed(places)}. A cable may enter a "
            f"corridor only to cross it. Move the structure, {narrower}or split the line there if it is "
            "attached to the structure."
        )
