"""Moves the bends of routes until every margin is kept, by sequential linear programming."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...geometry.arrays import Flags, Floats, Ints, Points, totals
from ...geometry.segments import dot, unit
from .alignment import Alignment, Shape, polygon_of, without_wide_turns
from .margins import MarginTable
from .scene import Problem, Scene
from .step import Step, solve_step
from .tuning import EASING

_LEAST_END_LEG_M = 50.0  # A new bend stands at least this far from a structure.


class Deadlock(NamedTuple):
    """Routes that leave each other no room, and the rules that hold them, the likeliest cause first."""

    routes: list[int]
    rules: tuple[str, ...]


def ease(
    problem: Problem,
    shape: Shape,
    free: Flags,
    suspect: Flags,
    spacing_of: Callable[[list[Points]], Floats],
    least_gap_m: float,
    checkpoint: Callable[[], None],
) -> tuple[list[Points], list[Deadlock]]:
    """Find bends for the routes of a problem such that their rounded drawing keeps every rule.

    Args:
        free: For each route, whether it may change.
        suspect: For each route, whether it may break a rule as given. Those with bends are measured anyway.
        spacing_of: Returns the spacing that each of some paths needs at its deepest.
        least_gap_m: The distance between cables where no spacing applies.
        checkpoint: Is called at each step, and raises to abandon the work.

    Returns:
        Each route's ends and bends, and the deadlocks. With any deadlock the drawing is not legal.
    """
    polygons = [polygon_of(path, shape) if free[k] else path for k, path in enumerate(problem.given)]
    spacing_m = np.zeros(len(polygons))
    stride_m = max(EASING.stride_m, shape.radius_m / 2)
    least_violation_m = np.inf
    idle_steps = 0
    for number in range(EASING.most_steps):
        checkpoint()
        drawing = Alignment(polygons, shape, free)
        spacing_m = np.maximum(spacing_m, spacing_of(drawing.paths()))
        watched = free & (suspect | (np.bincount(drawing.route) > 2))
        if not watched.any():
            return polygons, []
        table = MarginTable(Scene(problem, drawing, watched), spacing_m, least_gap_m)
        if not table.is_broken.any():
            return polygons, []
        if number == 0:
            # A bend just beyond the lead-in parts two cables far more cheaply than a distant one.
            polygons = _with_new_bends(drawing, table, table.is_broken & (table.rule == "entry_angle"))
            if sum(map(len, polygons)) > len(drawing.point):
                continue

        violation_m = -table.margin_m[table.is_broken].sum()
        idle_steps = 0 if violation_m < EASING.progress * least_violation_m else idle_steps + 1
        least_violation_m = min(violation_m, least_violation_m)
        # Shorter strides and a wider spare margin make up for forecasts that keep missing.
        step = solve_step(drawing, table, stride_m * 0.5**idle_steps, EASING.spare_m * (1 + number / 3))
        if idle_steps > EASING.patience:
            break

        # Where moving the bends is not enough, there must be fewer or more of them.
        is_early = number < EASING.most_steps / 2
        is_stuck = table.is_broken & (step.shortfall_m > -EASING.stuck_share * table.margin_m)
        blocks, group = _blocking_rows(table, step)
        blocks &= np.isin(group, group[is_stuck]) & (step.shadow_price > EASING.blocking_price)
        short_lead_ins = table.vertex[(blocks if idle_steps > 1 else is_stuck) & (table.rule == "lead_in"), 0]
        if idle_steps and len(short_lead_ins) and is_early:
            polygons = _without_end_bends(drawing, drawing.parent[short_lead_ins])
            continue
        polygons = _with_new_bends(drawing, table, blocks, step.move)
        if sum(map(len, polygons)) > len(drawing.point) and is_early:
            idle_steps = max(idle_steps - 1, 0)
        polygons = [without_wide_turns(p, shape) if free[k] else p for k, p in enumerate(polygons)]
    return drawing.polygons(), _deadlocks(table, step, shape)


def _blocking_rows(table: MarginTable, step: Step) -> tuple[Flags, Ints]:
    """Return the rows that are broken or block the mending, and a number that rows in one knot share."""
    blocks = table.is_rule & ((step.shadow_price > EASING.blocking_price) | table.is_broken)
    size = table.route.max() + 1
    pressed = coo_matrix((np.ones(blocks.sum()), tuple(table.route[blocks].T)), shape=(size, size))
    return blocks, connected_components(pressed, directed=False)[1][table.route[:, 0]]


def _deadlocks(table: MarginTable, step: Step, shape: Shape) -> list[Deadlock]:
    """Return each group of routes that press on each other, with its rules by their shadow prices."""
    blocks, group = _blocking_rows(table, step)
    deadlocks = []
    for number in np.unique(group[table.is_broken]):
        own = blocks & (group == number)
        names, rule = np.unique(table.rule[own], return_inverse=True)
        weights = totals(rule, step.shadow_price[own] + table.is_broken[own], len(names))
        rules = names[np.argsort(-weights, kind="stable")].tolist()
        if not shape.radius_m:
            rules = [name for name in rules if name != "turn_radius"] or ["crossing"]
        deadlocks.append(Deadlock(np.unique(table.route[own]).tolist(), tuple(rules)))
    return deadlocks


def _with_new_bends(
    drawing: Alignment, table: MarginTable, rows: Flags, move: Points | float = 0.0
) -> list[Points]:
    """Return the polygons after a move, with a bend where one of these rows presses on a straight leg.

    A new bend does not turn yet. It lets the leg give way in the next step.
    """
    vertex = table.vertex[rows].ravel()
    place = table.place[rows].ravel()
    leg = drawing.parent[vertex]
    along_m = dot(place - drawing.point[leg], unit(drawing.leg[leg]))
    # The new bend must leave room for its own arc, and for the lead-in or the arc at each end of the leg.
    room_m = 10 + 0.2 * drawing.shape.radius_m
    straight_m = max(drawing.shape.lead_in_m, _LEAST_END_LEG_M)
    low_m = room_m + np.where(drawing.is_first[leg], straight_m, drawing.tangent_m[leg])
    high_m = drawing.leg_m[leg] - room_m
    high_m -= np.where(drawing.is_last[leg + 1], straight_m, drawing.tangent_m[leg + 1])
    fits = drawing.free[drawing.route[leg]] & (drawing.parent[vertex + 1] != leg) & (low_m < high_m)
    # A place within a lead-in gets its bend just beyond that.
    fits &= ~np.isnan(along_m) & ((along_m > low_m) | drawing.is_first[leg])
    fits &= (along_m < high_m) | drawing.is_last[leg + 1]
    leg, first = np.unique(leg[fits], return_index=True)
    share = np.clip(along_m, low_m, high_m)[fits][first] / drawing.leg_m[leg]
    point = drawing.point + move
    point = np.insert(point, leg + 1, point[leg] + share * (point[leg + 1] - point[leg]))
    return _by_route(point, np.insert(drawing.route, leg + 1, drawing.route[leg]))


def _without_end_bends(drawing: Alignment, legs: Ints) -> list[Points]:
    """Return the polygons without the bends of these legs, each of which has a structure at its other end."""
    bends = np.unique(np.where(drawing.is_first[legs], legs + 1, legs))
    return _by_route(np.delete(drawing.point, bends), np.delete(drawing.route, bends))


def _by_route(point: Points, route: Ints) -> list[Points]:
    return np.split(point, np.flatnonzero(np.diff(route)) + 1)
