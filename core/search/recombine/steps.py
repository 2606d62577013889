"""Recombination in order: choose a region, generate circuits for it, and rank them."""

from collections.abc import Iterator

import numpy as np

from ...geometry.arrays import Flags, Ints
from ...model.costs.rates import Rates
from ...model.farm.study import Study
from ..plans.circuits import Circuits
from ..plans.ring_tariff import ring_tariff
from ..plans.sizes import feeder_sizes
from ..plans.tariff import Tariff
from .feeders import generate_feeders
from .pool import CircuitPool
from .ranking import Ranking, rank
from .rings import generate_rings
from .ties import generate_tied_pairs
from .tuning import TUNING


def ties_may_pay(study: Study, rates: Rates) -> bool:
    """Return whether ties are optional, and the objective sees what they save."""
    is_optional = study.settings.allow_ties and study.settings.topology != "ring"
    return is_optional and bool(rates.per_m_kw.any() or rates.per_feeder_kw)


def can_generate(study: Study, rates: Rates) -> bool:
    """Return whether feeders are small enough for column generation to pay."""
    return feeder_sizes(study, rates)[1] <= TUNING.largest_generated


def region_centres(
    pool: CircuitPool, present: Circuits, rng: np.random.Generator
) -> Iterator[complex | None]:
    """Yield the centres of regions that together cover the farm, or None for a farm that is one region."""
    if pool.graph.turbines <= TUNING.region_turbines:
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
    turbines: float = 0.8 * TUNING.region_turbines,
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
    """Rank the pool and generate circuits in turn, until that gains little, and return the last ranking.

    Args:
        present: The circuits of the best plan, or none.
        is_fixed: Which of them are to stay. Circuits are generated among the other turbines.
        feeders: The expected number of feeders.
    """
    study = pool.space.study
    turbines = np.setdiff1d(np.arange(study.count), present.rows[is_fixed].turbine)
    largest = feeder_sizes(study, pool.rates)[1]
    passes = min(passes, TUNING.generation_effort // (largest * len(turbines) + 1))
    if not can_generate(study, pool.rates):
        passes = 0
    ranking = rank(pool, present, is_fixed, feeders)
    for _ in range(passes if ranking else 0):
        before = ranking
        _generate(pool, tariff, turbines, feeders)
        ranking = rank(pool, present, is_fixed, feeders)
        if not (before and ranking) or before.lower_bound - ranking.lower_bound < TUNING.least_gain * abs(
            ranking.lower_bound - pool.rates.constant
        ):
            break
    if ranking and ties_may_pay(study, pool.rates):
        pool.add(generate_tied_pairs(pool), feeders)
        ranking = rank(pool, present, is_fixed, feeders)
    return ranking


def _generate(pool: CircuitPool, tariff: Tariff, turbines: Ints, feeders: int) -> None:
    study = pool.space.study
    is_ring = study.settings.topology == "ring"
    if not is_ring:
        pool.add(generate_feeders(pool, tariff, turbines), feeders)
    if is_ring or ties_may_pay(study, pool.rates):
        pool.add(generate_rings(pool, ring_tariff(study, pool.rates, feeders), turbines), feeders)
