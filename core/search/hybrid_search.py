"""The default method from start to end: construct a layout, site the substations, refine, and polish."""

import numpy as np

from ..errors import NoLayoutError
from ..geometry.arrays import Ints, Points
from ..geometry.segments import as_complex, as_xy
from ..model.farm.layout import Layout
from ..routing.lanes.laying import lay_tree
from .construction.building import Construction, construct, dealer_of, pairs_of_wedges
from .hybrid.budget import Budget
from .hybrid.refiner import Refiner
from .hybrid.store import PlanStore
from .plans.plan import nearest_plan, pairs_of
from .session.clock import Stopped
from .session.keeping import keep_placement, size_again
from .session.run import Run
from .substations.export import has_choice_of_circuits
from .substations.siting import Siting, SitingSearch, Trial, best_spots, first_sitings, store_at
from .substations.tuning import TUNING as SITING

_AMPLE_S = 0.3  # for each turbine; with less, no time is spent on routes that the result will not use
_ALLOTTING = 0.15  # the share of the budget for choosing the export circuits of fixed substations


def hybrid_search(run: Run, start: Layout | None) -> bool:
    """Offer the run ever better layouts, and return whether the search converged.

    Args:
        start: A tree to start from. It need not be legal.
    """
    sitings = first_sitings(run)
    if start is not None and run.fixed_xy is None:
        sitings.insert(
            0, sitings[0]._replace(substations=run.area.nearest_legal(as_complex(start.substations_xy)))
        )
    built = _first_layout(run, sitings[0])
    run.clock.enter("routing")
    refiner: Refiner | None = None
    try:
        if run.fixed_xy is None:
            refiner, siting, budget = _place(run, sitings, built.pairs if start is None else pairs_of(start))
        else:
            refiner, siting, budget = _at_fixed_positions(run, sitings, built, start)
        refiner.refine(1 - refiner.finishing_share() - 0.03 * (run.fixed_xy is None))
        refiner.finish()
        if run.fixed_xy is None and _move_to_best_spots(run, refiner.store, siting):
            size_again(run)
    except Stopped:
        pass
    return refiner is not None and refiner.has_converged


def _is_pressed_for_time(run: Run, substations: Points) -> bool:
    """Return whether routes are so slow to find that a layout is not worth laying just to have one early."""
    return (
        run.routes.seabed(as_xy(substations)).needs_network
        and run.clock.left_s() < _AMPLE_S * run.study.count
    )


def _first_layout(run: Run, siting: Siting) -> Construction:
    if not _is_pressed_for_time(run, siting.substations):
        return construct(run, as_xy(siting.substations))
    dealer = dealer_of(run, run.routes.seabed(as_xy(siting.substations)))
    return Construction(pairs_of_wedges(dealer, list(dealer.wedges(dealer.sweeps()))), [], [])


def _at_fixed_positions(
    run: Run, sitings: list[Siting], built: Construction, start: Layout | None
) -> tuple[Refiner, Siting, Budget]:
    graph = run.routes.graph(as_xy(sitings[0].substations))
    budget = Budget(run)
    best = None
    if has_choice_of_circuits(run):
        best = _ranked_sitings(run, budget, sitings, built.pairs, _ALLOTTING)[0]
    siting = best.siting if best else sitings[0]
    store = store_at(run, siting, graph, best.store if best else None, is_routed=True)
    for bottleneck in built.bottlenecks:
        store.space.learn_bottleneck(bottleneck)
    first = np.array(graph.add(built.routes)) if built.routes else nearest_plan(graph, built.pairs)
    store.fall_back_on(first)
    if built.routes:
        store.offer(first, "construction")
    given = [] if start is None else [nearest_plan(graph, pairs_of(start))]
    for plan in given:
        store.offer(plan, "start", with_detours=True)
    refiner = Refiner(store, budget, given)
    refiner.open()
    return refiner, siting, budget


def _place(run: Run, sitings: list[Siting], pairs: Ints) -> tuple[Refiner, Siting, Budget]:
    """Rank positions with straight feeders, route the best few in full, and return the best of those."""
    run.routes.link_graph  # noqa: B018  (the budget is for what comes after the links have been routed)
    budget = Budget(run)
    finalists: list[tuple[Refiner, Siting]] = []
    refusal = NoLayoutError("No position for the substations could be tried.")
    for trial in _ranked_sitings(run, budget, sitings, pairs, SITING.share):
        is_hopeless = trial.cost > run.best_cost or budget.spent() > SITING.finalists_until
        if len(finalists) == SITING.finalists or (finalists and run.layouts and is_hopeless):
            break
        try:
            graph = run.routes.graph(as_xy(trial.siting.substations))
        except NoLayoutError as error:
            refusal = error
            continue
        refiner = Refiner(store_at(run, trial.siting, graph, trial.store, is_routed=True), budget)
        refiner.open()
        if budget.spent() < SITING.finalists_until:
            refiner.refine(budget.spent() + SITING.finalist_share, rounds=1)
        finalists.append((refiner, trial.siting))
    if not finalists:
        raise refusal
    return *min(finalists, key=lambda finalist: finalist[0].cost), budget


def _ranked_sitings(
    run: Run, budget: Budget, sitings: list[Siting], pairs: Ints, until: float
) -> list[Trial]:
    """Try sitings until this share of the budget is spent, and return the best, the cheapest first."""
    run.clock.enter("placing")
    search = SitingSearch(run, budget, sitings, pairs)
    laid_cost = run.best_cost
    while not search.trials or budget.spent() < until:
        with run.clock.stopping_at(budget.time_at(until) if search.trials else None):
            trial = search.try_next()
            substations = trial.siting.substations
            if (
                run.fixed_xy is None
                and trial.cost < 0.99 * laid_cost
                and not _is_pressed_for_time(run, substations)
            ):
                # A stop during a long search should find a good layout.
                laid_cost = trial.cost
                if ranking := trial.store.rank(passes=0):
                    trial.store.cover(ranking, 0.2)
                _lay_at(run, substations, trial.store)
    return search.trials


def _move_to_best_spots(run: Run, store: PlanStore, siting: Siting) -> bool:
    """Move the substations toward their best spots for the best plan, as far as it can still be laid."""
    if not store.best:
        return False
    spots, saving = best_spots(store, siting, store.circuits, np.ones(len(store.circuits)))
    before = run.best_cost
    for share in (1, 0.5, 0.25) if saving > SITING.worth_moving * abs(before) else ():
        _lay_at(run, run.area.nearest_legal(siting.substations + share * (spots - siting.substations)), store)
        if run.best_cost < before:
            return True
    return False


def _lay_at(run: Run, substations: Points, store: PlanStore) -> None:
    if store.best:
        seabed = run.routes.seabed(as_xy(substations))
        pairs = store.graph.ends[store.best.plan]
        if placement := lay_tree(seabed, pairs, run.clock.checkpoint, run.routes.link_graph):
            keep_placement(run, placement, "placing")
