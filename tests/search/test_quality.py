"""Seeded farms of a real size. With no time limit, each gives the same layout on any machine."""

import numpy as np
import pytest
import shapely
from farms import grid, make_study
from windcable.control import Control
from windcable.engine import optimize_study
from windcable.model.assess import assess
from windcable.search.clock import Clock
from windcable.search.construction import construct
from windcable.search.run import Run


def scatter(seed, count):
    rng = np.random.default_rng(seed)
    return rng.permutation(grid(8, 8))[:count] + rng.uniform(-220, 220, (count, 2))


@pytest.mark.parametrize(
    ("seed", "count", "substation", "more", "gap"),
    [
        (1, 30, (2800, 2800), {}, 0.007),
        (2, 40, (-500, 2000), {}, 0.015),
        (3, 50, (2000, 2800), {"objective": "capex", "max_feeders": 9}, 0.015),
        (4, 36, (1200, 400), {"fault_model": "carried", "slack": 0.02}, 0.015),
    ],
)
def test_the_hybrid_ends_near_the_bound(seed, count, substation, more, gap):
    result = optimize_study(make_study(scatter(seed, count), [substation], bound=True, **more))
    assert result.objective / result.lower_bound - 1 < gap


@pytest.mark.parametrize("topology", ["branched", "ring"])
@pytest.mark.parametrize("seed", range(1, 5))
def test_construction_alone_gives_a_crowded_substation_a_legal_layout(seed, topology):
    """Sixteen feeders leave to one side, 100 m apart, and past wrecks."""
    turbines = 1.5 * scatter(seed, 48)
    wrecks = shapely.multipoints(np.random.default_rng(seed).uniform(0, 8000, (6, 2))).buffer(200)
    study = make_study(
        turbines,
        [(-900, 2000 * seed)],
        exclusions=wrecks - shapely.multipoints(turbines).buffer(150),
        **{"max_turbines_per_feeder": 3, "spacing_depth_factor": 5, "max_feeders": 16, "topology": topology},
    )
    run = Run(study, 16, Clock(Control(), None), 1)
    construct(run, study.site.substations_xy)
    result = assess(study, run.layouts[-1])
    assert (result.valid, result.feeders) == (True, 16)
