"""The swarms on farms as they are built: what a vector costs and breaks, against the final check."""

from dataclasses import replace

import numpy as np
import pytest
from farms import CATALOGUE, make_study, straight_layout
from windcable.control import Control
from windcable.geometry.segments import as_xy
from windcable.model.assess import assess
from windcable.model.farm.depth import DepthGrid
from windcable.model.farm.layout import Cable
from windcable.search.session.clock import Clock
from windcable.search.session.run import Run
from windcable.search.swarms.fitness import Fitness
from windcable.search.swarms.flight import fly

FARM = np.random.default_rng(5).uniform(0, 6000, (14, 2))
ONE, TWO = [(3000, 2500)], [(2500, 3000), (6500, 3000)]
NODES = np.vstack([FARM, ONE])
COSTS = {
    "slack": 0.05,
    "end_allowance_m": 40.0,
    "end_depth_factor": 1.0,
    "depth": DepthGrid(np.tile(np.linspace(30, 300, 7), (7, 1)), lambda xy: xy / 1000, 1000.0, 30.0),
    "termination_price": 5e5,
    "fault_model": "carried",
    "cable_failures_per_km_year": 0.01,
    "cable_repair_price": 5e6,
    "export_price_per_m": 2000.0,
    "landfalls_xy": np.array([(20000.0, 0), (-19000, 0)]),
    "catalogue": replace(CATALOGUE, types=tuple(replace(k, material="aluminium") for k in CATALOGUE.types)),
}


def lock(a, b, type_index=None):
    return Cable(a, b, NODES[[a, b]], type_index)


LOCKS = (lock(0, 5), lock(5, 9, 2), lock(14, 3, 2), lock(3, 7), lock(11, 14))
LIMITS = {
    "own feeder limit": (TWO, {"feeder_limits": {"OSS1": 1}}),
    "capacity": (TWO, {"capacities_mw": {"OSS1": 25.0}}),
    "two cables": (ONE, {"max_cables_per_turbine": 2}),
    "three cables": ([(9000, 3000)], {"max_cables_per_turbine": 3, "voltage_kv": 90.0}),
    "two types": (ONE, {"max_cable_types": 2}),
    "feeder sizes": (ONE, {"min_turbines_per_feeder": 4, "max_turbines_per_feeder": 5}),
    "locks": (ONE, {"locked": LOCKS, "max_cable_types": 2}),
    "locks, radial": (ONE, {"locked": LOCKS, "topology": "radial", "max_feeders": 4}),
    "longest cable": (ONE, {"max_cable_length_m": 2700.0, "voltage_kv": 45.0}),
}


def fitness_of(substations, **more):
    study = make_study(FARM, substations, structure_clearance_m=0, spacing_depth_factor=0, **more)
    run = Run(study, more.get("max_feeders", 14), Clock(Control(), None), 1)
    return Fitness(run, run.routes.link_graph if run.fixed_xy is None else run.routes.graph(run.fixed_xy))


def checked(fitness, genes):
    """Each vector's cost, its breaches, and the final check's result and broken rules, but for crossings."""
    study, decoded = fitness.run.study, fitness.encoding.decode(genes)
    for row, (cost, breaches, types) in enumerate(zip(*fitness.price(decoded), strict=True)):
        layout = straight_layout(
            study, decoded.parent[row].tolist(), types.tolist(), as_xy(decoded.substations[row])
        )
        result = assess(study, layout)
        yield (
            cost,
            breaches,
            result,
            {v.rule for v in result.violations} - {"crossing", "substation_clearance"},
        )


def population(fitness, size, random):
    return fitness.encoding.first_population(size, np.random.default_rng(1), random)


@pytest.mark.parametrize("objective", ["lifecycle", "capex", "length"])
@pytest.mark.parametrize("substations", [TWO, ()], ids=["fixed", "placed"])
def test_any_vector_is_priced_with_every_cost(substations, objective):
    fitness = fitness_of(substations, place=2, objective=objective, **COSTS)
    for cost, _, result, _ in checked(fitness, population(fitness, 6, True)):
        assert cost == pytest.approx(result.objective, rel=1e-3)


@pytest.mark.parametrize("name", LIMITS)
def test_a_vector_is_penalised_exactly_where_it_breaks_a_limit(name):
    fitness = fitness_of(LIMITS[name][0], **LIMITS[name][1])
    for _, breaches, _, broken in checked(fitness, population(fitness, 25, True)):
        assert (breaches > 0) == bool(broken)
        assert not broken & {"turbine_cables", "cable_types", "locked", "branching"}


@pytest.mark.parametrize("name", LIMITS)
def test_a_short_flight_keeps_a_limit_that_it_breaks_unless_it_is_told(name):
    substations, limits = LIMITS[name]
    told = fitness_of(substations, **limits)
    swarm = fly("issa", population(told, 20, False), told, 30, np.random.default_rng(0), lambda *_: False)
    ((*_, broken),) = checked(told, swarm.leader[None])
    assert not broken

    blind = fitness_of(substations, voltage_kv=told.run.study.settings.voltage_kv)
    results = (result for *_, result, _ in checked(blind, population(blind, 25, True)))
    assert any({v.rule for v in assess(told.run.study, r.layout).violations} - {"crossing"} for r in results)


def test_a_locked_route_is_priced_as_it_is_drawn():
    bent = Cable(0, 5, np.array([FARM[0], (9000, 9000), FARM[5]]))
    costs = []
    for cable in (lock(0, 5), bent):
        fitness = fitness_of(ONE, locked=(cable,), objective="length")
        costs.append(fitness.price(fitness.encoding.decode(population(fitness, 1, False)))[0][0])
    assert costs[1] - costs[0] == pytest.approx(bent.length_m - lock(0, 5).length_m)


def test_the_landfall_pulls_a_placed_substation():
    def east_m(price):
        fitness = fitness_of((), landfalls_xy=np.array([(30000.0, 3000)]), export_price_per_m=price)
        swarm = fly(
            "pso", population(fitness, 30, False), fitness, 10, np.random.default_rng(0), lambda *_: False
        )
        return fitness.encoding.decode(swarm.leader[None]).substations[0, 0].real

    assert east_m(30000.0) > east_m(0.0) + 1000
