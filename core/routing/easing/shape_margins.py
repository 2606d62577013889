"""The margins of the turning radius, the lead-ins and the entry angle."""

from collections.abc import Iterator

import numpy as np

from ...geometry.segments import unit
from .alignment import Derivatives, joined
from .scene import Margins, Scene, Spots

_LEVER_M = 200.0  # An angle's margin is the length of its arc at this radius.


def leg_margins(scene: Scene) -> Iterator[Margins]:
    """Each leg must hold the arcs at its two ends, and a lead-in where it ends at a structure."""
    drawing = scene.drawing
    legs = drawing.movable_legs()
    legs = legs[scene.watched[drawing.route[legs]]]
    lead_in_m = drawing.lead_in_m()
    tangent_m = drawing.tangent_m * np.sign(drawing.turn)
    per_turn_m = drawing.is_bend * drawing.shape.radius_m / 2 / np.cos(drawing.turn / 2) ** 2
    for rule, own in (("lead_in", legs[lead_in_m[legs] > 0]), ("turn_radius", legs[lead_in_m[legs] == 0])):
        # A bend takes room whichever way it turns, so each leg has a measure for each pair of ways.
        leg = np.repeat(own, 4)
        first = np.tile([1, 1, -1, -1], len(own))
        second = np.tile([1, -1, 1, -1], len(own))
        margin_m = drawing.leg_m[leg] - lead_in_m[leg] - first * tangent_m[leg] - second * tangent_m[leg + 1]
        row = np.arange(len(leg))
        heading = unit(drawing.leg[leg])
        here_m = first * per_turn_m[leg]
        there_m = second * per_turn_m[leg + 1]
        derivatives = joined(
            Derivatives(row, leg + 1, heading),
            Derivatives(row, leg, -heading),
            drawing.heading_derivatives(row, leg - 1, here_m),
            drawing.heading_derivatives(row, leg, there_m - here_m),
            drawing.heading_derivatives(row, leg + 1, -there_m),
        )
        # The measure belongs to the whole leg, and to no one place on it.
        yield Margins(rule, margin_m, derivatives, (Spots(drawing.start_of(leg), np.full(len(leg), np.nan)),))


def entry_angle_margins(scene: Scene) -> Iterator[Margins]:
    """Each cable at a turbine must leave far enough from the next one round it."""
    drawing = scene.drawing
    if not drawing.shape.entry_angle_deg:
        return
    leg = np.r_[np.flatnonzero(drawing.is_first), np.flatnonzero(drawing.is_last) - 1]
    is_last = np.arange(len(leg)) >= len(leg) // 2
    node = scene.problem.ends.T.ravel()
    bearing = np.angle(np.where(is_last, -drawing.leg[leg], drawing.leg[leg]))
    order = np.lexsort((bearing, node))
    first_at_node = np.searchsorted(node[order], node[order])
    following = np.where(np.diff(node[order], append=-1) == 0, np.roll(order, -1), order[first_at_node])
    watched = scene.watched[drawing.route[leg]]
    kept = (order != following) & (node[order] < scene.problem.study.count)
    kept &= watched[order] | watched[following]
    right = order[kept]
    left = following[kept]
    apart = (bearing[left] - bearing[right]) % (2 * np.pi)
    row = np.arange(len(left))
    lever_m = np.full(len(row), _LEVER_M)
    yield Margins(
        "entry_angle",
        lever_m * (apart - np.radians(drawing.shape.entry_angle_deg)),
        joined(
            drawing.heading_derivatives(row, leg[left], lever_m),
            drawing.heading_derivatives(row, leg[right], -lever_m),
        ),
        tuple(Spots(drawing.start_of(leg[end]), is_last[end].astype(float)) for end in (left, right)),
    )
