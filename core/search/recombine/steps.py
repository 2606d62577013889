"""Recombination in order: choose a region, generate circuits for it, and rank them."""

from collections.abc import Iterator

import numpy as np

from ...geometry.arrays import Flags, Floats, Ints
from ...model.costs.rates import Rates
from ...model.farm.study import Study
from ..plans.circuits import Circuits
from ..plans.sizes import feeder_sizes, ring_sizes
from ..plans.tariff import Tariff
from .feeders import generate_feeders
from .pool import CircuitPool, Prices
from .ranking import Ranking, rank
from .rings import generate_rings
from .ties import generate_tied_pairs
from .tuning import TUNING


def ties_may_pay(study: Study, rates: Rates) -> bool:
    """Return whether ties are optional, and the objective sees what they save."""
    is_optional = study.settings.allow_ties and study.settings.topology != "ring"
    return is_optional and bool(rates.per_m_kw.any() or rates.per_feeder_kw)


def can_generate(study: Study, rates: Rates) -> bool:
    """Return whether column generation can make circuits of every size that is allowed."""
    return _largest_circuit(study, rates) <= TUNING.largest_generated


def _affordable_passes(pool: CircuitPool, turbines: int) -> int:
    """Return the most passes of generation for so many turbines. The time of one grows with the circuits.

    Where circuits may be larger than can be generated, smaller ones are still worth having if there are bays
    for them. Cables are often cheapest well below their ampacity.
    """
    study = pool.space.study
    size = min(_largest_circuit(study, pool.rates), TUNING.largest_generated)
    circuits = pool.space.bays.sum() // (2 if study.settings.topology == "ring" else 1)
    if not can_generate(study, pool.rates) and size * circuits <= study.count:
        return 0
    return max(TUNING.generation_effort // (size * max(turbines, 1)), 1)


def _largest_circuit(study: Study, rates: Rates) -> int:
    sizes = ring_sizes if study.settings.topology == "ring" else feeder_sizes
    return max(sizes(study, rates)[1], 1)


def region_centres(
    pool: CircuitPool, present: Circuits, rng: np.random.Generator
) -> Iterator[complex | None]:
    """Yield the centres of regions that together cover the farm, or None for a farm that is one region."""
    if pool.graph.turbines <= TUNING.whole_farm_turbines:
        yield None
        return
    centres = present.centres(pool.graph)
    is_covered = np.zeros(len(present), bool)
    for index in rng.permutation(len(present)):
        if not is_covered[index]:
            is_covered |= ~beyond_region(pool, present, centres[index])
            yield centres[index]


def beyond_region(
    pool: CircuitPool,
    present: Circuits,
    centre: complex | None,
    turbines: float = 0.8 * TUNING.whole_farm_turbines,
) -> Flags:
    """Return which circuits lie beyond the nearest three or more that hold about this many turbines."""
    is_beyond = np.zeros(len(present), bool)
    if centre is not None:
        order = np.argsort(np.abs(present.centres(pool.graph) - centre), kind="stable")
        is_beyond[order[3:]] = present.rows.used[order].sum(axis=1).cumsum()[3:] > turbines
    return is_beyond


def generate_and_rank(
    pool: CircuitPool,
    tariff: Tariff,
    present: Circuits,
    is_fixed: Flags,
    feeders: int,
    passes: int = TUNING.generation_passes,
) -> Ranking | None:
    """Generate circuits and rank the pool in turn, until that gains little, and return the last ranking.

    The programme's dual values swing widely from one pass to the next, since it has many optima. So circuits
    are generated at a running mean of them.

    Args:
        present: The circuits of the best plan, or of a part of a plan, or none.
        is_fixed: Which of them are to stay. Circuits are generated among the other turbines.
        feeders: The expected number of feeders.
    """
    study = pool.space.study
    fixed = present[is_fixed]
    turbines = np.setdiff1d(np.arange(study.count), fixed.rows.turbine)
    passes = min(passes, _affordable_passes(pool, len(turbines)))
    if not (passes and len(turbines)):
        ranking = rank(pool, present, is_fixed, feeders)
    else:
        if not pool.steady_duals.any():
            pool.steady_duals = _guessed_duals(pool, tariff)
        duals = np.zeros(study.count + len(pool.space.capacities))
        duals[: len(pool.steady_duals)] = pool.steady_duals
        value = np.inf
        for _ in range(passes):
            prices = pool.prices(duals, fixed)
            _generate(pool, tariff, prices, turbines, feeders)
            if not (ranking := rank(pool, present, is_fixed, feeders)):
                return None
            # Where the prices are far from the programme's own, a pass that gains nothing proves nothing.
            error = np.abs(duals - pool.duals)[turbines].sum() / (np.abs(duals[turbines]).sum() or 1)
            duals = TUNING.steadiness * duals + (1 - TUNING.steadiness) * pool.duals
            gain = value - ranking.lower_bound
            value = ranking.lower_bound
            if gain < TUNING.least_gain * abs(value - pool.rates.constant) and error < TUNING.steady_error:
                break
        if not len(fixed):
            pool.steady_duals = duals
    if ranking and ties_may_pay(study, pool.rates):
        pool.add(generate_tied_pairs(pool), feeders)
        ranking = rank(pool, present, is_fixed, feeders)
    return ranking


def _guessed_duals(pool: CircuitPool, tariff: Tariff) -> Floats:
    """Return about what each turbine adds to the cost: a link, and its share of a full feeder."""
    graph = pool.graph
    study = pool.space.study
    nodes = graph.seabed.nodes
    distance_m = np.abs(nodes[: study.count, None] - nodes[study.count :]).min(axis=1)
    is_ring = study.settings.topology == "ring"
    size = min(_largest_circuit(study, pool.rates), TUNING.largest_generated) / (1 + is_ring)
    links = [routes[0] for (_, b), routes in graph.between.items() if b < study.count] or [0]
    cheapest_link = np.quantile(graph.usual_cost[links], 0.2)
    per_m = tariff.per_m[tariff.capacity] + pool.rates.route_per_m
    return cheapest_link + (distance_m * per_m + pool.rates.per_feeder) / max(size, 1)


def _generate(pool: CircuitPool, tariff: Tariff, prices: Prices, turbines: Ints, feeders: int) -> None:
    study = pool.space.study
    is_ring = study.settings.topology == "ring"
    if not is_ring:
        pool.add(generate_feeders(pool, tariff, prices, turbines), feeders)
    if is_ring or ties_may_pay(study, pool.rates):
        pool.add(generate_rings(pool, pool.ring_tariff(feeders), prices, turbines), feeders)
