"""Cost zones, crossings and slopes: their measures, price and rules."""

import numpy as np
import pytest
import shapely
from farms import cost_zones, make_study, pipelines
from windcable.model.assess import assess
from windcable.model.costs.measures import measure_routes
from windcable.model.costs.rates import rates_of
from windcable.model.farm.layout import Cable, Layout

NORTH = [(1000, -5000), (1000, 5000)]


def judged(*bends, turbine=(0, 0), substation=(2000, 0), **more):
    study = make_study([turbine], [substation], **more)
    path = np.array([turbine, *bends, substation], float)
    return assess(study, Layout(study.site.substations_xy, (Cable(0, 1, path),)))


def broken(result):
    return sorted(violation.rule for violation in result.violations)


def test_the_highest_factor_counts_and_each_crossing_is_paid():
    zones = cost_zones((shapely.box(-50, -50, 500, 50), 2), (shapely.box(400, -50, 700, 50), 5))
    lines = pipelines(NORTH, [(1400, -100), (1600, 100)], price=[7000, 300])
    result = judged(cost_zones=zones, lines=lines, laying_price_per_m=10)
    assert result.cost.construction == pytest.approx(10 * (400 * 2 + 300 * 5 + 1300) + 7300)
    assert result.zone_m == pytest.approx(700)
    found = [(*c.xy, c.angle_deg, c.price) for c in result.cables[0].crossings]
    np.testing.assert_allclose(found, [(1000, 0, 90, 7000), (1500, 0, 45, 300)], atol=1e-6)
    assert [c.line for c in result.cables[0].crossings] == ["P1", "P2"]
    assert result.valid
    measures = measure_routes(result.study, [result.cables[0].path_xy])
    assert rates_of(result.study, "capex").fixed(measures) == pytest.approx(result.cost.construction)


def test_a_cable_along_an_edge_lies_on_its_cheaper_side():
    zones = cost_zones((shapely.box(0, 0, 1000, 50), 6), (shapely.box(600, -50, 1000, 0), 2))
    assert judged(cost_zones=zones).cables[0].used.laid_m == pytest.approx(2400)


@pytest.mark.parametrize("seed", range(5))
def test_measures_equal_those_of_overlays(seed):
    rng = np.random.default_rng(seed)
    discs = shapely.buffer(
        shapely.points(rng.uniform(0, 9000, (40, 2))), rng.uniform(100, 1200, 40), quad_segs=3
    )
    polygons, factors = shapely.difference(discs, shapely.buffer(discs, -500)), rng.choice([1.5, 3, 6], 40)
    lines = pipelines(*rng.uniform(0, 9000, (3, 2, 2)), price=[1, 100, 10_000])
    study = make_study([(0, 0)], cost_zones=cost_zones(*zip(polygons, factors, strict=True)), lines=lines)
    paths = [rng.uniform(0, 9000, (rng.integers(2, 4), 2)) for _ in range(60)]
    routes, measures = np.array([shapely.LineString(path) for path in paths]), measure_routes(study, paths)
    over = [shapely.length(routes & shapely.union_all(polygons[factors >= f])) for f in (1.5, 3, 6)]
    np.testing.assert_allclose(measures.zone_m, over[0], atol=5)
    np.testing.assert_allclose(measures.laid_m, shapely.length(routes) + np.dot([0.5, 1.5, 3], over), atol=15)
    counts = shapely.get_num_coordinates(routes[:, None] & lines.pieces) * shapely.intersects(
        routes[:, None], lines.pieces
    )
    np.testing.assert_array_equal(measures.crossing_fees, counts @ lines.prices)


@pytest.mark.parametrize(
    "pieces",
    [
        ([(1000, -500), (1000, 0)], [(1000, 0), (1000, 500)]),
        ([(1000, -500), (1000, 0)], [(1000, 500), (1000, 0)]),
        ([(1000, -500), (1000, 20)], [(1000, -20), (1000, 500)]),
        ([(1000, -500), (1000, 20)], [(1000, 20), (1000, 500)]),
    ],
)
@pytest.mark.parametrize("bends", [(), [(1000, 0)]])
def test_a_line_in_pieces_is_crossed_once(pieces, bends):
    result = judged(*bends, lines=pipelines(*pieces, line=[0, 0]))
    assert (result.crossings, broken(result)) == (1, [])


@pytest.mark.parametrize(
    ("bends", "line", "rules"),
    [
        ([(900, -100), (1100, 100)], NORTH, []),
        ([(900, -105), (1100, 105)], NORTH, ["corridor", "crossing_angle"]),
        ([(980, 0), (980, 200), (1100, 200)], NORTH, ["corridor"]),
        ([(995, -10), (1005, 10)], NORTH, ["crossing_angle"]),
        ([], [(900, 900), (950, -20), (1050, -20), (1100, 900)], []),  # two crossings on one stretch
        ([], [(1000, 49), (1000, 900)], ["corridor"]),
        ([], [(1000, 50), (1000, 900)], []),
    ],
)
def test_corridor_and_angle(bends, line, rules):
    assert broken(judged(*bends, lines=pipelines(line))) == rules


@pytest.mark.parametrize(
    ("cell", "rules"),
    [((-10, -10, 40, 10), []), ((-10, -10, 60, 10), ["slope"]), ((500, 0, 600, 50), [])],
)
def test_steep_cells_are_forbidden_but_near_the_ends(cell, rules):
    result = judged(steep=shapely.box(*cell), max_slope_deg=5, structure_clearance_m=50)
    assert broken(result) == rules
