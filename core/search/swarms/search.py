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
from ..clock import Stopped
from ..run import Run
from ..settling import with_types
from .fitness import Fitness
from .flight import Swarm, fly

_TRIED = 30  # of the fittest vectors are routed before the search gives up
_FINISH_S = 1.0


def swarm_search(run: Run) -> None:
    settings, clock = run.study.settings, run.clock
    stock = run.link_graph if run.fixed_xy is None else run.graph(run.fixed_xy)
    fitness = Fitness(run, stock)
    first = fitness.encoding.first_population(
        settings.population, run.rng, random=settings.method == "issa-ri"
    )
    routing_s = min(0.01 * run.study.count, 0.3 * clock.left_s())
    steps: list[Step] = []
    leaders: list[Floats] = []

    def watch(iteration: int, swarm: Swarm) -> bool:
        best = int(swarm.best_fitness.argmin())
        if not steps or swarm.best_fitness[best] < steps[-1].objective * (1 - 1e-9):
            steps.append(
                Step(settings.method, iteration, clock.control.seconds(), float(swarm.best_fitness[best]))
            )
            leaders.append(swarm.best_positions[best].copy())
        clock.stage, clock.work_share = settings.method, iteration / settings.iterations
        return clock.over() or clock.left_s() <= routing_s

    swarm = fly(settings.method, first, fitness, settings.iterations, run.rng, watch, clock.time_share)
    if clock.over() or clock.left_s() < _FINISH_S:
        clock.allow(_FINISH_S)
    before = run.best_cost
    ranked = [*swarm.best_positions[np.argsort(swarm.best_fitness, kind="stable")], *leaders[::-1]]
    earlier = list(run.history)
    with suppress(Stopped):
        _route_fittest(run, stock, fitness, np.array(ranked))
    if run.best_cost < before:
        # The curve is the swarm's own fitness, which routing changes only by the bends.
        run.history = earlier + [step for step in steps if step.objective < before]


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
            run.obstacles["feeders"] += 1
        else:
            seabed = run.seabed(as_xy(decoded.substations[row]))
            laid = lay_tree(seabed, pairs, run.clock.checkpoint, stock, long_detours=True)
            if laid is None or laid.conflicting:
                run.obstacles["crossing"] += 1
            else:
                _keep_if_legal(run, laid.graph.layout(laid.routes), types[row])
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
            run.keep_priced(result.layout, result.cost, settings.method)
            return
    run.obstacles.update(violation.rule for violation in result.violations)
