"""Moves the bends of routes until every margin is kept, by sequential linear programming."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_matrix, csr_matrix, hstack, vstack
from scipy.sparse.csgraph import connected_components

from ...geometry.arrays import Flags, Floats, Ints, Points, totals
from ...geometry.segments import dot, unit
from .alignment import Alignment, Shape, Slopes, joined_slopes, polygon_of, without_wide_turns
from .margins import COST_ZONE, Margins, Setting, Spots, Survey

SHAPE_RULES = ("lead_in", "entry_angle", "turn_radius")
_FIXED_OBSTACLES = ("exclusion", "clearance")


@dataclass(frozen=True)
class EasingTuning:
    """The tuned constants of easing. Prices are for a metre, in units of moving a bend across its route.

    Attributes:
        most_steps: How many linear programs may be solved.
        patience: Easing gives up after this many steps in a row that do not come nearer to a legal drawing.
        stride_m: The most that a bend moves in a step, unless the turning radius is larger than twice this.
        spare_m: The margin aimed for, since a step's forecast is never exact.
        sliding_price: Of moving a bend along its route.
        length_price: Of making a route longer.
        cost_zone_price: Of cutting the corner of a cost zone.
        violation_price: Of breaking a rule.
        obstacle_weight: How many times that a zone or a structure costs, since it cannot give way.
    """

    most_steps: int = 30
    patience: int = 5
    stride_m: float = 100.0
    spare_m: float = 0.15
    sliding_price: float = 0.3
    length_price: float = 0.45
    cost_zone_price: float = 5.0
    violation_price: float = 1000.0
    obstacle_weight: float = 4.0


TUNING = EasingTuning()


class Deadlock(NamedTuple):
    """Routes that leave each other no room, and the rules that hold them, the likeliest cause first."""

    routes: list[int]
    rules: tuple[str, ...]


class _Table:
    """All margins of a drawing, one to a row. Arrays of two columns have an entry for each of its spots."""

    def __init__(self, survey: Survey) -> None:
        parts = survey.margins() or [_NO_MARGINS]
        sizes = [len(part.margin_m) for part in parts]
        firsts = np.cumsum([0, *sizes[:-1]])
        self.rule = np.repeat([part.rule for part in parts], sizes)
        self.margin_m = np.concatenate([part.margin_m for part in parts])
        self.slopes = joined_slopes(
            *(p.slopes._replace(row=p.slopes.row + first) for p, first in zip(parts, firsts, strict=True))
        )
        self.vertex = np.vstack([np.c_[part.spots[0].vertex, part.spots[-1].vertex] for part in parts])
        share = np.vstack([np.c_[part.spots[0].share, part.spots[-1].share] for part in parts])
        self.place = survey.vertex[self.vertex] + share * survey.step[self.vertex]
        self.route = survey.route[self.vertex]
        self.is_rule = self.rule != COST_ZONE
        self.is_broken = self.is_rule & (self.margin_m < -1e-7)


_NO_MARGINS = Margins(
    "",
    np.empty(0),
    Slopes(np.empty(0, int), np.empty(0, int), np.empty(0, complex)),
    (Spots(np.empty(0, int), np.empty(0)),),
)


class _Step(NamedTuple):
    """The move of each point, and for each row what it is forecast to lack and its shadow price."""

    move: Points
    lack_m: Floats
    price: Floats


def ease(
    setting: Setting,
    shape: Shape,
    free: Flags,
    suspect: Flags,
    spacing_of: Callable[[list[Points]], Floats],
    least_gap_m: float,
    checkpoint: Callable[[], None],
) -> tuple[list[Points], list[Deadlock]]:
    """Find bends for the routes of a setting such that their rounded drawing keeps every rule.

    Args:
        free: For each route, whether it may change.
        suspect: For each route, whether it may break a rule as given. Those with bends are measured anyway.
        spacing_of: Returns the spacing that each of some paths needs at its deepest.
        least_gap_m: The distance between cables where no spacing applies.
        checkpoint: Is called at each step, and raises to abandon the work.

    Returns:
        Each route's ends and bends, and the deadlocks. With any deadlock the drawing is not legal.
    """
    polygons = [polygon_of(path, shape) if free[k] else path for k, path in enumerate(setting.given)]
    spacing_m = np.zeros(len(polygons))
    stride_m = max(TUNING.stride_m, shape.radius_m / 2)
    least_lack_m = np.inf
    idle_steps = 0
    for number in range(TUNING.most_steps):
        checkpoint()
        drawing = Alignment(polygons, shape, free)
        spacing_m = np.maximum(spacing_m, spacing_of(drawing.paths()))
        watched = free & (suspect | (np.bincount(drawing.route) > 2))
        if not watched.any():
            return polygons, []
        table = _Table(Survey(setting, drawing, watched, spacing_m, least_gap_m))
        if not table.is_broken.any():
            return polygons, []
        if number == 0:
            # A bend just beyond the lead-in parts two cables far more cheaply than a distant one.
            polygons = _with_new_bends(drawing, table, table.is_broken & (table.rule == "entry_angle"))
            if sum(map(len, polygons)) > len(drawing.point):
                continue
        lack_m = -table.margin_m[table.is_broken].sum()
        idle_steps = 0 if lack_m < 0.9 * least_lack_m else idle_steps + 1
        least_lack_m = min(lack_m, least_lack_m)
        step = _solve(drawing, table, stride_m * 0.5**idle_steps, TUNING.spare_m * (1 + number / 3))
        if idle_steps > TUNING.patience:
            break
        is_stuck = table.is_broken & (step.lack_m > -0.7 * table.margin_m)
        cramped = table.vertex[is_stuck & (table.rule == "lead_in"), 0]
        if idle_steps and len(cramped) and number < TUNING.most_steps / 2:
            polygons = _without_end_bends(drawing, drawing.parent[cramped])
            continue
        blocks = (step.price > 2 * TUNING.cost_zone_price) & _linked_to(table, step, is_stuck)
        polygons = _with_new_bends(drawing, table, blocks, step.move)
        if sum(map(len, polygons)) > len(drawing.point) and number < TUNING.most_steps / 2:
            idle_steps = max(idle_steps - 1, 0)
        polygons = [without_wide_turns(p, shape) if free[k] else p for k, p in enumerate(polygons)]
    return drawing.polygons(), _deadlocks(table, step, shape)


def _solve(drawing: Alignment, table: _Table, stride_m: float, spare_m: float) -> _Step:
    """Return the least moves that are forecast to mend the most, and to break nothing else."""
    bend = np.flatnonzero(drawing.is_bend)
    into = unit(drawing.leg[bend - 1])
    out = unit(drawing.leg[bend])
    along = unit(into + out)
    directions = along[:, None] * np.array([1j, -1j, 1, -1])
    move_prices = np.array([1, 1, TUNING.sliding_price, TUNING.sliding_price])
    move_prices = move_prices + TUNING.length_price * dot((into - out)[:, None], directions)

    def rates_of(slopes: Slopes, count: int) -> csr_matrix:
        """Return how each of `count` measures grows with each bend's move in each of its four directions."""
        row, point, gradient = (column[drawing.is_bend[slopes.point]] for column in slopes)
        column = np.searchsorted(bend, point)
        rates = dot(gradient[:, None], directions[column])
        cells = np.repeat(row, 4), (4 * column[:, None] + np.arange(4)).ravel()
        return coo_matrix((rates.ravel(), cells), shape=(count, 4 * len(bend))).tocsr()

    trusted_m, trust_slopes = _trust_region(drawing, stride_m)
    matrix = rates_of(table.slopes, len(table.rule))
    wanted_m = np.where(table.margin_m < 0, spare_m, np.minimum(table.margin_m, spare_m)) - table.margin_m
    rows = np.flatnonzero(wanted_m + abs(matrix) @ np.full(4 * len(bend), stride_m / 2) > 0)
    short = np.flatnonzero((wanted_m[rows] > 0) | ~table.is_rule[rows])
    lack_cells = short, np.arange(len(short))
    lacks = coo_matrix((np.ones(len(short)), lack_cells), (len(rows) + len(trusted_m), len(short)))
    lack_prices = np.where(table.is_rule[rows[short]], TUNING.violation_price, TUNING.cost_zone_price)
    lack_prices = lack_prices * np.where(
        np.isin(table.rule[rows[short]], _FIXED_OBSTACLES), TUNING.obstacle_weight, 1
    )
    upper = np.r_[np.full(4 * len(bend), stride_m), np.full(len(short), np.inf)]
    solution = linprog(
        np.r_[move_prices.ravel(), lack_prices],
        A_ub=-hstack([vstack([matrix[rows], rates_of(trust_slopes, len(trusted_m))]), lacks]),
        b_ub=np.r_[-wanted_m[rows], trusted_m],
        bounds=np.c_[np.zeros(len(upper)), upper],
        options={"presolve": False},
    )
    step = _Step(np.zeros(len(drawing.point), complex), np.maximum(wanted_m, 0), np.zeros(len(wanted_m)))
    if solution.status == 0:
        step.move[bend] = (solution.x[: 4 * len(bend)].reshape(-1, 4) * directions).sum(axis=1)
        step.lack_m[rows[short]] = solution.x[4 * len(bend) :]
        step.price[rows] = -solution.ineqlin.marginals[: len(rows)]
    return step


def _trust_region(drawing: Alignment, stride_m: float) -> tuple[Floats, Slopes]:
    """Return margins that keep each short leg from swinging or changing its length much in one step.

    The forecast holds only for such moves. Bends that stand close together may still move far together.
    """
    has_bend = drawing.is_bend | np.roll(drawing.is_bend, -1)
    leg = np.repeat(np.flatnonzero(has_bend & ~drawing.is_last & (drawing.leg_m < 4 * stride_m)), 4)
    gradient = unit(drawing.leg[leg]) * np.resize([1j, -1j, 1, -1], len(leg))
    margin_m = drawing.leg_m[leg] * np.resize([0.4, 0.4, 0.5, 2], len(leg))
    margin_m += np.resize([0.2, 0.2, 0, 10], len(leg))
    row = np.arange(len(leg))
    return margin_m, Slopes(np.r_[row, row], np.r_[leg + 1, leg], np.r_[gradient, -gradient])


def _groups(table: _Table, step: _Step) -> tuple[Flags, Ints]:
    """Return the rows that block the mending, and a number shared by rows that press on each other."""
    blocks = table.is_rule & ((step.price > 2 * TUNING.cost_zone_price) | table.is_broken)
    size = table.route.max() + 1
    pressed = coo_matrix((np.ones(blocks.sum()), tuple(table.route[blocks].T)), shape=(size, size))
    return blocks, connected_components(pressed, directed=False)[1][table.route[:, 0]]


def _linked_to(table: _Table, step: _Step, rows: Flags) -> Flags:
    if not rows.any():
        return rows
    blocks, group = _groups(table, step)
    return blocks & np.isin(group, group[rows])


def _deadlocks(table: _Table, step: _Step, shape: Shape) -> list[Deadlock]:
    blocks, group = _groups(table, step)
    deadlocks = []
    for number in np.unique(group[table.is_broken]):
        own = blocks & (group == number)
        names, rule = np.unique(table.rule[own], return_inverse=True)
        weights = totals(rule, step.price[own] + table.is_broken[own], len(names))
        rules = names[np.argsort(-weights, kind="stable")].tolist()
        if not shape.radius_m:
            rules = [name for name in rules if name != "turn_radius"] or ["crossing"]
        deadlocks.append(Deadlock(np.unique(table.route[own]).tolist(), tuple(rules)))
    return deadlocks


def _with_new_bends(
    drawing: Alignment, table: _Table, rows: Flags, move: Points | float = 0.0
) -> list[Points]:
    """Return the polygons after a move, with a bend where one of these rows presses on a straight leg.

    A new bend does not turn yet. It lets the leg give way in the next step.
    """
    vertex = table.vertex[rows].ravel()
    place = table.place[rows].ravel()
    leg = drawing.parent[vertex]
    along_m = dot(place - drawing.point[leg], unit(drawing.leg[leg]))
    room_m = 10 + 0.2 * drawing.shape.radius_m
    straight_m = max(drawing.shape.lead_in_m, 50.0)
    low_m = room_m + np.where(drawing.is_first[leg], straight_m, drawing.tangent_m[leg])
    high_m = drawing.leg_m[leg] - room_m
    high_m -= np.where(drawing.is_last[leg + 1], straight_m, drawing.tangent_m[leg + 1])
    fits = drawing.free[drawing.route[leg]] & (drawing.parent[vertex + 1] != leg) & (low_m < high_m)
    fits &= (along_m > low_m) | (drawing.is_first[leg] & (high_m > 2 * low_m) & ~np.isnan(along_m))
    fits &= (along_m < high_m) | (drawing.is_last[leg + 1] & (high_m - low_m > drawing.leg_m[leg] - high_m))
    leg, first = np.unique(leg[fits], return_index=True)
    share = np.clip(along_m, low_m, high_m)[fits][first] / drawing.leg_m[leg]
    point = drawing.point + move
    point = np.insert(point, leg + 1, point[leg] + share * (point[leg + 1] - point[leg]))
    route = np.insert(drawing.route, leg + 1, drawing.route[leg])
    return np.split(point, np.flatnonzero(np.diff(route)) + 1)


def _without_end_bends(drawing: Alignment, legs: Ints) -> list[Points]:
    """Return the polygons without the bends that end these legs, each of which begins at a structure."""
    bends = np.unique(np.where(drawing.is_first[legs], legs + 1, legs))
    route = np.delete(drawing.route, bends)
    return np.split(np.delete(drawing.point, bends), np.flatnonzero(np.diff(route)) + 1)
