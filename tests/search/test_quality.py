"""Seeded farms of a real size. With no time limit, each gives the same layout on any machine."""

import numpy as np
import pytest
import shapely
from farms import cost_zones, grid, make_run, make_store, make_study, pipelines
from windcable.engine import optimize_study
from windcable.model.assess import assess
from windcable.model.farm.layout import Cable
from windcable.search.construction.building import construct
from windcable.search.hybrid.refiner import Refiner
from windcable.search.hybrid_search import hybrid_search
from windcable.search.session.clock import Stopped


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
    run = make_run(study, 16)
    construct(run, study.site.substations_xy)
    result = assess(study, run.layouts[-1])
    assert (result.valid, result.feeders) == (True, 16)


def test_the_search_for_rings_starts_from_the_constructed_ones(monkeypatch):
    """Four full rings, which leave annealing no room to move a turbine."""
    study = make_study(scatter(1, 48), [(-900, 2000)], topology="ring", max_feeders=8)
    run, starts = make_run(study, 8), []

    def note_and_stop(refiner):
        starts.append(refiner.store.cost)
        raise Stopped

    monkeypatch.setattr(Refiner, "open", note_and_stop)
    hybrid_search(run, None)
    assert starts == [pytest.approx(assess(study, run.layouts[0]).objective, rel=0.01)]


def test_construction_hands_a_turbine_that_pins_the_fan_to_another_feeder():
    """Eight feeders would pass between T1 and the boundary, where five fit."""
    turbines = [(600, 260), *((x, 450 * k) for k in range(9) for x in (9000, 10_000))][:-1]
    more = {"max_turbines_per_feeder": 2, "spacing_depth_factor": 5, "max_feeders": 9}
    study = make_study(turbines, [(0, 0)], boundary=shapely.box(-2000, -300, 11_000, 5000), **more)
    run = make_run(study, 9)
    construct(run, study.site.substations_xy)
    assert assess(study, run.layouts[-1]).valid


def test_feeders_that_a_passage_cannot_take_go_round_its_far_side():
    """The way between the wall and the wreck takes three cables, and all six would choose it."""
    wall, wreck = shapely.box(1900, -9000, 2100, 0), shapely.box(1900, 100, 2100, 900)
    turbines = [(5000, y) for y in range(-2400, 1200, 600)]
    study = make_study(turbines, [(0, 0)], exclusions=wall | wreck, max_turbines_per_feeder=1)
    result = optimize_study(study)
    passage = shapely.LineString([(2000, 0), (2000, 100)])
    assert sum(passage.intersects(shapely.LineString(cable.path_xy)) for cable in result.cables) == 3


def test_a_new_cable_runs_beside_a_locked_one_round_the_same_corner():
    """Two feeders of two turbines must each cross the wall, and T1 to T2 is locked hard by its end."""
    wall, turbines = shapely.box(900, -9000, 1100, 1000), [(2000, 0), (300, 0), (3000, 600), (-700, 600)]
    lock = Cable(0, 1, np.array([(2000, 0), (1100.5, 1000.5), (899.5, 1000.5), (300, 0)]))
    study = make_study(turbines, [(-500, -900)], exclusions=wall, locked=(lock,), max_turbines_per_feeder=2)
    graph = make_run(study, 8).routes.graph(study.site.substations_xy)
    assert any(not graph.conflicts_among([route, *graph.between[0, 1]]) for route in graph.between[2, 3])
    assert {"T3", "T4"} in [{c.from_id, c.to_id} for c in optimize_study(study.varied(max_feeders=2)).cables]


def test_a_feeder_is_offered_the_way_round_the_far_side_of_a_turbine():
    study = make_study([(4000, 0), (2000, 300)], [(0, 0)])
    graph = make_run(study, 8).routes.graph(study.site.substations_xy)
    assert sorted(graph.paths[route].imag.max() > 300 for route in graph.between[0, 2]) == [False, True]


def test_short_annealings_are_recombined_into_a_better_layout():
    result = optimize_study(make_study(scatter(5, 56), [(-500, 2000)], max_feeders=10))
    assert "recombination" in {step.stage for step in result.history}


def test_rings_end_near_the_shortest_that_a_grid_allows():
    """Round a substation at the centre of 7 by 7 places, four rings of twelve need 52 steps at least."""
    turbines = [spot for spot in grid(7, 7) if spot != (2400, 2400)]
    more = {"topology": "ring", "objective": "length", "spacing_depth_factor": 0}
    result = optimize_study(make_study(turbines, [(2400, 2400)], **more))
    # Only four turbines are one step from the substation; the other four ends are a diagonal away.
    assert result.length_m == pytest.approx(800 * (48 + 4 * np.sqrt(2)), rel=0.01)


def test_the_landfall_pulls_a_placed_substation_as_a_cable_of_its_price_would():
    shore = {"landfalls_xy": np.array([(30_000.0, 400)]), "objective": "capex", "max_turbines_per_feeder": 1}
    spots = [
        optimize_study(make_study(grid(2, 2), export_price_per_m=price, **shore)).layout.substations_xy[0]
        for price in (0, 3000)
    ]
    per_m = 3 * 1000 + make_study(grid(2, 2)).settings.laying_price_per_m  # three single cores
    pull = sum((spots[1] - turbine) / np.hypot(*(spots[1] - turbine)) for turbine in np.array(grid(2, 2)))
    assert spots[0] == pytest.approx((400, 400), abs=5)
    assert per_m * pull == pytest.approx((3000, 0), abs=60)


@pytest.mark.parametrize("topology", ["branched", "ring"])
def test_construction_keeps_locked_cables(topology):
    turbines = np.array(grid(6, 4))
    pairs = [(0, 1), (1, 2), (15, 21)]
    locks = tuple(Cable(a, b, turbines[[a, b]]) for a, b in pairs)
    study = make_study(turbines, [(-900, 1200)], locked=locks, topology=topology)
    run = make_run(study, 8)
    construct(run, study.site.substations_xy)
    result = assess(study, run.layouts[-1])
    assert result.valid
    assert set(pairs) <= {tuple(sorted((c.source, c.target))) for c in result.layout.cables}


def test_a_layout_is_completed_round_nine_tenths_of_it_that_are_locked_on_a_priced_seabed():
    seabed = {
        "cost_zones": cost_zones((shapely.box(1000, 500, 2600, 2400), 3)),
        "lines": pipelines([(-2000, 1250), (7000, 1150)], price=2e5),
    }
    study = make_study(grid(6, 5), [(-900, 2000)], max_feeders=6, **seabed)
    first = optimize_study(study)
    locks = tuple(cable for index, cable in enumerate(first.layout.cables) if index % 10)
    again = optimize_study(make_study(grid(6, 5), [(-900, 2000)], max_feeders=6, locked=locks, **seabed))
    assert again.objective <= 1.001 * first.objective


def test_small_rings_are_generated_where_the_cables_could_carry_large_ones():
    """One ring could hold all 16 turbines. Two small ones, one to each side, are found too."""
    turbines = [(side * x, y) for side in (1, -1) for x in (1000, 1800, 2600, 3400) for y in (400, -400)]
    store = make_store(turbines, [(0, 0)], 8, topology="ring", objective="length", voltage_kv=66)
    assert store.pool.width == 16
    store.cover(store.rank())
    assert store.cost == pytest.approx(2 * (2 * np.hypot(1000, 400) + 7 * 800))
