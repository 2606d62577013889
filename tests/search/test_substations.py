"""The number of substations and of their export circuits. The turbines have 5 MW."""

import numpy as np
import pytest
from farms import grid, make_study
from windcable.engine import optimize_study

TWO_CLUSTERS = [*grid(2, 2), *((x + 20_000, y) for x, y in grid(2, 2))]


@pytest.mark.parametrize(("price", "count"), [(2e7, 2), (1e10, 1)])
def test_a_second_substation_is_built_where_it_costs_less_than_the_cables_that_it_saves(price, count):
    study = make_study(TWO_CLUSTERS, place_substations="auto", substation_price=price, objective="capex")
    result = optimize_study(study)
    costs = dict(result.substation_counts)
    assert len(result.layout.substations_xy) == count
    assert result.objective == costs[count] == min(costs.values())
    assert result.cost.substations == count * price
    assert count + 1 in costs


def test_a_number_of_substations_that_cannot_take_the_power_is_passed_over():
    more = {"substation_price": 1e10, "substation_capacity_mw": 20, "objective": "capex"}
    result = optimize_study(make_study(TWO_CLUSTERS, place_substations="auto", **more))
    assert len(result.layout.substations_xy) == 2
    assert dict(result.substation_counts)[1] is None


@pytest.mark.parametrize(("price_per_m", "shares"), [(1.0, [3, 5]), (1e4, [4, 4])])
def test_a_turbine_goes_to_the_farther_substation_where_that_saves_an_export_circuit(price_per_m, shares):
    """A circuit carries four turbines. Five stand nearer to the first substation, and three to the second."""
    turbines = [(x, 600) for x in (-900, 0, 900, 1800, 2700, 7000, 8000, 9000)]
    export = {"export_price_per_m": price_per_m, "export_capacity_mw": 20, "objective": "capex"}
    shore = np.array([(4000.0, -50_000)])
    result = optimize_study(make_study(turbines, [(0, 0), (8000, 0)], landfalls_xy=shore, **export))
    collected = [sum(c.turbines for c in result.cables if c.to_id == name) for name in ("OSS1", "OSS2")]
    assert sorted(collected) == shares
    circuits = sum(-(-turbines // 4) for turbines in shares)
    assert result.cost.export == pytest.approx(circuits * price_per_m * np.hypot(4000, 50_000))
