import math
from dataclasses import replace

import numpy as np
import pytest
from farms import CATALOGUE, grid, make_study, straight_layout
from windcable.model.assess import assess
from windcable.model.costs.measures import measure_routes
from windcable.model.costs.rates import rates_of
from windcable.model.farm.wind import Climate

# Wind across the row, so no wakes: each turbine gives 5 MW half of the time and 2.5 MW the other half.
ACROSS = Climate("across", np.zeros(2), np.array([12.0, 8.0]), np.array([0.5, 0.5]))


def string_of_two(**settings):
    study = make_study(
        [(1000, 0), (1500, 0)], [(0, 0)], climate=ACROSS, lifetime_years=2, discount_rate=0.25, **settings
    )
    return assess(study, straight_layout(study, [2, 0], [1, 0]))


def test_the_six_terms_match_a_calculation_by_hand():
    worth = 1.8 * 0.79  # of a kWh a year: the discounts are 1 and 0.8
    equipment = 3 * (1000 * 1600 + 500 * 1000) + 100_000
    square_a2 = (5000**2 + 2500**2) / 2 / (3 * 35**2 * 0.95**2)
    copper_t = 3 * math.pi * (1000 * 0.009**2 + 500 * 0.006**2) * 8.9
    expected = {
        "equipment": equipment,
        "construction": 450_000,
        "losses": 8760 * worth * 3 * (0.1 * 4 * square_a2 + 0.125 * square_a2) / 1000,
        "faults": worth * 7500 * (0.001 * 1440 * 4.5 + 0.025 * 240),
        "maintenance": equipment * (0.01 + 0.8 * 0.0111),
        "decommissioning": 0.8 * (0.62 * 450_000 - copper_t * 30_800),
        "export": 0,
        "substations": 0,
    }
    result = string_of_two()
    assert result.cost.as_dict() == pytest.approx(expected | {"total": sum(expected.values())})
    assert result.aep_gwh == pytest.approx(65.7)


@pytest.mark.parametrize(("objective", "value"), [("length", 1500), ("capex", 6_850_000)])
def test_the_other_objectives(objective, value):
    assert string_of_two(objective=objective).objective == pytest.approx(value)


def test_a_three_core_cable_is_bought_once_and_heats_as_much():
    three_core = replace(CATALOGUE, types=tuple(replace(kind, cores=3) for kind in CATALOGUE.types))
    cost = string_of_two(catalogue=three_core).cost
    assert cost.equipment == pytest.approx(2_200_000)
    assert cost.losses == pytest.approx(string_of_two().cost.losses)


@pytest.mark.parametrize("objective", ["lifecycle", "capex", "length"])
def test_the_searches_rates_add_up_to_the_final_price(objective):
    study = make_study(grid(3, 1), [(400, -700)], objective=objective)
    layout = straight_layout(study, [3, 3, 1], [0, 2, 1])
    rates, total = rates_of(study), 0
    for cable, carried in zip(layout.cables, ([0], [1, 2], [2]), strict=True):
        total += (
            cable.length_m * rates.metre(0, study.production.mean_square_kw2(carried), 2)[cable.type_index]
        )
    total += rates.fixed(measure_routes(study, [cable.path_xy for cable in layout.cables])).sum()
    assert total + 2 * rates.per_feeder + rates.constant == pytest.approx(assess(study, layout).objective)
