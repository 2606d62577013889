import numpy as np
import pytest
import shapely
from farms import grid, make_study
from windcable.model.farm.depth import ConstantDepth, DepthGrid
from windcable.model.rules.inspection import Inspection
from windcable.model.rules.table import violations_of
from windcable.routing.candidates import feeder_routes, link_routes
from windcable.routing.graph import RouteGraph
from windcable.routing.obstacles import Zones
from windcable.routing.seabed import Seabed

RUGGED = DepthGrid(np.random.default_rng(0).uniform(10, 60, (40, 40)), lambda xy: xy / 150 + 10, 150, 60)


@pytest.mark.parametrize("depth", [ConstantDepth(45.0), RUGGED])
def test_listed_conflicts_agree_with_the_final_check(depth):
    """They must miss nothing. Only over a raster may they be stricter."""
    rng = np.random.default_rng(3)
    turbines = np.array(grid(4, 3)) + rng.uniform(-60, 60, (12, 2))
    study = make_study(turbines, [(-500, 300)], depth=depth, exclusions=shapely.box(1050, 250, 1350, 550))
    seabed = Seabed(study, Zones(study.site), study.site.substations_xy)
    routes = link_routes(seabed, lambda: None) + feeder_routes(seabed, lambda: None)
    graph = RouteGraph(seabed, routes[::2], in_lanes=True)
    graph.add(routes[1::2])
    listed, kinds = graph.conflicts().toarray(), set()
    for a, b in rng.integers(len(routes), size=(500, 2)):
        if set(graph.ends[a]) != set(graph.ends[b]):
            found = violations_of(Inspection(study, graph.layout([a, b])), ["routes"])
            kinds |= {violation.rule for violation in found}
            assert listed[a, b] == bool(found) or (depth is RUGGED and listed[a, b])
    assert kinds == {"crossing", "spacing"}
