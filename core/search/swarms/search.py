"""A swarm's search from its first population to a routed, checked layout."""

from contextlib import suppress

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...geometry.segments import as_xy
from ...model.assess import assess
from ...model.farm.layout import Layout
from ...model.result import Step
from ...routing.graph import RouteGraph
from ...routing.lanes.laying import lay_tree
from ..session.clock import Stopped
from ..session.keeping import with_types
from ..session.run import Run
from .fitness import Fitness
from .flight import Swarm, fly

_TRIED = 30  # of the fittest vectors are routed before the search gives up
_FINISH_S = 1.0
# A swarm has converged if the last share of its iterations gained little, and it has made so many
# evaluations for each turbine.
_LAST_SHARE = 0.25
_CONVERGED_GAIN = 3e-3
_CONVERGED_EVALUATIONS = 1000


def swarm_search(run: Run) -> bool:
    """Offer the run the swarm's best layout, and return whether the swarm converged."""
    settings = run.study.settings
    clock = run.clock
    stock = run.routes.link_graph if run.fixed_xy is None else run.routes.graph(run.fixed_xy)
    fitness = Fitness(run, stock)
    first = fitness.encoding.first_population(
        settings.population, run.rng, random=settings.method == "issa-ri"
    )
    routing_s = min(0.01 * run.study.count, 0.3 * clock.left_s())
    steps: list[Step] = []
    leaders: list[Floats] = []
    iterations: list[int] = []
    clock.enter(settings.method)

    def watch(iteration: int, swarm: Swarm) -> bool:
        best = int(swarm.best_fitness.argmin())
        if not steps or swarm.best_fitness[best] < steps[-1].objective * (1 - 1e-9):
            steps.append(
                Step(settings.method, iteration, clock.control.seconds(), float(swarm.best_fitness[best]))
            )
            leaders.append(swarm.best_positions[best].copy())
        clock.advance(bool(iteration) / settings.iterations)
        iterations.append(iteration)
        return clock.over() or clock.left_s() <= routing_s

    swarm = fly(settings.method, first, fitness, settings.iterations, run.rng, watch, clock.time_share)
    if clock.over() or clock.left_s() < _FINISH_S:
        clock.allow(_FINISH_S)
    before = run.best_cost
    ranked = [*swarm.best_positions[np.argsort(swarm.best_fitness, kind="stable")], *leaders[::-1]]
    earlier = len(run.history)
    with suppress(Stopped):
        _route_fittest(run, stock, fitness, np.array(ranked))
    if run.best_cost < before:
        # The curve is the swarm's own fitness, which routing changes only by the bends.
        run.history[earlier:] = [step for step in steps if step.objective < before]
    late = [step.objective for step in steps if step.iteration <= (1 - _LAST_SHARE) * iterations[-1]][-1]
    is_level = late - steps[-1].objective < _CONVERGED_GAIN * abs(late)
    return is_level and iterations[-1] * settings.population >= _CONVERGED_EVALUATIONS * run.study.count


def _route_fittest(run: Run, stock: RouteGraph, fitness: Fitness, genes: Floats) -> None:
    decoded = fitness.encoding.decode(genes)
    costs, _, types = fitness.price(decoded)
    seen: set[bytes] = set()
    for row, parent in enumerate(decoded.parent):
        if parent.tobytes() in seen or (row and costs[row] >= run.best_cost * (1 - 1e-4)):
            continue
        seen.add(parent.tobytes())
        pairs = np.c_[np.arange(run.study.count), parent]
        if (np.bincount(parent, minlength=len(parent) + run.substations)[len(parent) :] > run.bays).any():
            run.count_violations(["feeders"])
        else:
            seabed = run.routes.seabed(as_xy(decoded.substations[row]))
            placement = lay_tree(seabed, pairs, run.clock.checkpoint, stock, long_detours=True)
            if placement is None or placement.conflicting:
                run.count_violations(
                    placement.broken_rules[:1] if placement else ["exclusion"], in_lanes=True
                )
            else:
                _keep_if_legal(run, placement.graph.layout(placement.routes), types[row])
        if len(seen) >= (5 if run.layouts else _TRIED):
            return


def _keep_if_legal(run: Run, layout: Layout, types: Ints) -> None:
    settings = run.study.settings
    # The genes' types stand, unless the objective ignores types or they fail a rule that others may pass.
    untyped = settings.objective == "length" or len(layout.cables) > len(types)
    options = [layout] if untyped else [with_types(layout, types), layout]
    for option in options:
        result = assess(run.study, option)
        if result.valid:
            run.keep(result.layout, result.cost, settings.method)
            return
    run.count_violations(violation.rule for violation in result.violations)
