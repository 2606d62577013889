from dataclasses import replace

import numpy as np
import pytest
import shapely
from farms import CATALOGUE, cost_zones, make_study, pipelines, straight_layout
from windcable.errors import DefectError
from windcable.model.assess import assess
from windcable.model.costs.cost import Cost
from windcable.output.materials import bill_of_materials


def test_each_item_as_worked_out_by_hand(built):
    items = bill_of_materials(built)
    assert [(item.name, item.quantity, item.unit_price) for item in items] == [
        (name, pytest.approx(quantity), pytest.approx(price))
        for name, quantity, price in [
            ("Cable", 3 * (828 + 828 + 1232), 1000),
            ("Cable", 3 * (1030 + 1030), 1600),
            ("Switchgear", 2, 100_000),
            ("Laying", 4800, 300),
            ("Cost zones", 200, 600),
            ("Crossings", 2, 50_000),
            ("Terminations", 10, 7000),
            ("Export cable", 5000, 900),
        ]
    ]


@pytest.mark.parametrize("seed", range(12))
def test_the_bill_of_any_drawing_adds_up_to_the_capex(seed):
    rng = np.random.default_rng(seed)
    kinds = tuple(replace(kind, cores=int(rng.choice([1, 3]))) for kind in CATALOGUE.types)
    zones = [(shapely.Point(rng.uniform(0, 3000, 2)).buffer(700), rng.uniform(1, 4)) for _ in range(3)]
    keys = ("termination_price", "export_price_per_m", "end_allowance_m", "laying_price_per_m")
    study = make_study(
        rng.uniform(0, 3000, (7, 2)),
        rng.uniform(0, 3000, (2, 2)),
        catalogue=replace(CATALOGUE, types=kinds),
        cost_zones=cost_zones(*zones),
        lines=replace(pipelines(*rng.uniform(0, 3000, (2, 3, 2))), prices=rng.uniform(0, 1e5, 2)),
        landfalls_xy=rng.uniform(5000, 9000, (seed % 3, 2)),
        slack=rng.uniform(0, 0.05),
        **{key: rng.choice([0, rng.uniform(0, 500)]) for key in keys},
    )
    result = assess(study, straight_layout(study, [(i + rng.integers(1, 9)) % 9 for i in range(7)]))
    assert sum(item.cost for item in bill_of_materials(result)) == pytest.approx(result.cost.capex, rel=1e-12)


def test_a_cost_that_no_item_covers_is_a_defect(result):
    with pytest.raises(DefectError, match="bill of materials"):
        bill_of_materials(replace(result, cost=result.cost + Cost(1.0)))
