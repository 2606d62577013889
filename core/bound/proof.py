"""From the quickest bound to the tightest, for as long as there is time."""

import itertools
import math
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from ..errors import DefectError, InputError, NoLayoutError
from ..geometry.arrays import Floats, Ints
from ..model.costs.rates import Rates
from ..model.farm.study import Study
from .constraints import layout_constraints
from .deadline import Deadline, OutOfTime
from .duals import Duals
from .forest import forest_bounds, ring_tie_bounds, shortest_paths_m
from .least_costs import LeastCosts, least_costs_of, least_rates
from .lengths import routed_lengths_m, straight_lengths_m
from .links import Links, links_of
from .relaxation import MAX_LOADS, Branch, FlowRelaxation
from .scope import why_no_bound
from .type_sets import branching_sets

_LONGEST_S = 22.0  # without a time limit
_MAX_ROUNDS = 80  # without a time limit
_TURBINE_ROUNDS = 16_000  # Without a time limit, large farms too end by this count and not by the clock.
_SHARED_ROUNDS = 8  # with every type allowed, before the sets of types are worked on one by one
_ROUNDING = 1e-9  # far above the error of the sums in floating point


def lower_bound(
    study: Study, upper: float | None, seconds: float | None, cancelled: Callable[[], bool]
) -> float:
    """Return a value of the study's objective that no legal layout undercuts, however early the work stops.

    Args:
        study: A study with fixed substations.
        upper: The value of a legal layout. The work stops on reaching it, and a bound above it is a defect.
        seconds: The time limit. Without it, the effort follows the farm's size.
        cancelled: Is asked often whether to stop.
    """
    bound = _prove(study, math.inf if upper is None else upper, seconds, cancelled)
    if upper is not None and bound > upper:
        raise DefectError(f"The lower bound, {bound:,.2f}, is above a legal layout's value, {upper:,.2f}.")
    return bound


def _prove(study: Study, upper: float, seconds: float | None, cancelled: Callable[[], bool]) -> float:
    deadline = Deadline(_LONGEST_S if seconds is None else seconds, cancelled)
    if reason := why_no_bound(study):
        raise InputError(reason)
    rates = least_rates(study)
    costs = least_costs_of(study, rates)
    if (least_per_m := costs.per_metre(costs.feeders[-1]).min()) < 0:
        # Scrap pays for the cable, so longer is cheaper, and only the voltage drop limits the length.
        longest_m = study.settings.max_voltage_drop / (study.design_a * study.drop_per_amp_m.min())
        return float(costs.fixed.min() + least_per_m * longest_m.sum())

    lengths_m = None
    with suppress(OutOfTime):
        lengths_m = routed_lengths_m(study.site, deadline)
    links = links_of(study, rates, straight_lengths_m(study.site) if lengths_m is None else lengths_m)
    paths_m = shortest_paths_m(links.possible_m)
    others = _other_costs(study, rates, costs, links, paths_m)
    forest = forest_bounds(costs, links, paths_m)
    if len(costs.loads) > MAX_LOADS or forest.min() <= 0:
        return float((forest + others).min()) * (1 - _ROUNDING)

    sets = branching_sets(costs, study.settings.max_cable_types)
    per_load_m = ((costs.per_metre(costs.feeders[-1]) + rates.route_per_m) / costs.loads).min()
    duals = Duals(costs, links, forest.min() / study.count, deadline)
    relaxation = FlowRelaxation(duals, layout_constraints(study, costs), sets, per_load_m * paths_m)
    # From here on, `bounds` has a row for each set of types and a column for each number of feeders.
    bounds = np.where(costs.can_carry_farm(sets), forest + others, np.inf)
    branch = Branch(0, min(costs.feeders[-1], costs.feeders[0] * 6 // 5))
    most_rounds = min(_MAX_ROUNDS, _TURBINE_ROUNDS // study.count) if seconds is None else math.inf
    # Where there are several sets, the first allows every type. It only finds a start for the others.
    first_legal = int(len(sets) > 1)
    with suppress(OutOfTime):
        for rounds in itertools.count(1):
            bounds = np.maximum(bounds, relaxation.tighten(branch) + others)
            rows = range(1) if rounds < _SHARED_ROUNDS else range(first_legal, len(sets))
            branch = _weakest(bounds, rows, costs.feeders)
            if (
                relaxation.has_converged(branch)
                or bounds[first_legal:].min() >= upper
                or rounds >= most_rounds
            ):
                break
    return float(bounds[first_legal:].min()) * (1 - _ROUNDING)


def _weakest(bounds: Floats, rows: range, feeders: Ints) -> Branch:
    """Return the branch with the lowest bound among these sets of types."""
    row, column = divmod(int(bounds[rows].argmin()), len(feeders))
    return Branch(rows[row], int(feeders[column]))


def _other_costs(study: Study, rates: Rates, costs: LeastCosts, links: Links, paths_m: Floats) -> Floats:
    """Return, for each number of feeders, a bound on all but the cables of the tree."""
    if not np.isfinite(paths_m).all():
        raise NoLayoutError("No layout is legal: a turbine is out of every cable's reach.", "cable_length")
    others = costs.fixed + costs.surcharge_per_m @ paths_m
    if study.settings.topology == "ring":
        others += ring_tie_bounds(costs, links, rates.per_m[rates.capacity_a > 0].min())
    if not np.isfinite(others).any():
        raise NoLayoutError("No layout is legal: the feeders cannot be tied in pairs.", "ring")
    return others
