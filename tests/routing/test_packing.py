import numpy as np
import pytest
import shapely
from farms import make_run, make_study
from windcable.model.assess import assess
from windcable.routing.lanes.packing import Packer
from windcable.search.construction.building import dealer_of, pack

FAR = [(x, 450 * k) for k in range(-4, 5) for x in (9000, 10_000)]


def run_of(turbines, substations, bays, **more):
    more |= {"max_turbines_per_feeder": 2, "spacing_depth_factor": 5, "max_feeders": bays}
    return make_run(make_study(turbines, substations, **more), bays)


def test_a_turbine_that_a_feeder_would_shut_in_joins_it():
    """T1 stands 150 m from the straight feeder to T2, so no cable fits between them at 100 m."""
    turbines = [(1500, 150), (9000, 0), (10_000, 0), (9000, 300), (10_000, 330), (9000, 3000)]
    run = run_of(turbines, [(0, 0)], 3)
    seabed = run.routes.seabed(run.fixed_xy)
    packer = Packer(seabed, lambda home, own: [home, *sorted(own, key=lambda t: turbines[t])], lambda: None)
    assert packer._add_side(6, [1, 2, 3, 4, 0, 5], [2, 2, 2], 1, [])
    members = [set(packer.graph.ends[string].ravel().tolist()) - {6} for string in packer.strings]
    assert members == [{1, 2}, {0, 3}, {4, 5}]


def test_a_fan_hard_by_the_boundary_starts_from_that_side():
    run = run_of(
        FAR[8:] + [(x, y + 2250) for x, y in FAR[8:]],
        [(0, 0)],
        10,
        boundary=shapely.box(-2000, -10, 10_040, 4090),
    )
    seabed = run.routes.seabed(run.fixed_xy)
    packer = Packer(seabed, lambda home, own: [home, *sorted(own)], lambda: None)
    assert packer.add_fan(20, np.arange(20).reshape(10, 2).tolist())
    assert packer.graph.ends[packer.strings[0][0], 0] < 10
    assert assess(run.study, packer.graph.layout(sum(packer.strings, []))).valid


@pytest.mark.parametrize("topology", ["branched", "ring"])
def test_packed_fans_of_two_substations_are_legal(topology):
    wreck, mirrored = shapely.Point(1500, 200).buffer(250), [(20_000 - x + 1000, y) for x, y in FAR[:16]]
    turbines = [(700, -300), *FAR[:15], *mirrored]
    run = run_of(turbines, [(0, 0), (21_000, 0)], 8, exclusions=wreck, topology=topology)
    seabed = run.routes.seabed(run.fixed_xy)
    dealer = dealer_of(run, seabed)
    placement = pack(run, seabed, dealer, list(dealer.wedges(dealer.sweeps())))
    result = assess(run.study, placement.graph.layout(placement.routes))
    assert (result.valid, result.feeders) == (True, 16)


def test_a_ring_that_the_fan_pushes_past_one_of_its_turbines_starts_there():
    """The first ring's last feeder passes T5 too closely for another lane between them."""
    turbines = [
        (9000, -900),
        (10_000, -500),
        (10_000, -100),
        (9000, 0),
        (800, 150),
        (9000, 400),
        (10_000, 900),
    ]
    run = run_of(turbines, [(0, 0)], 4, topology="ring")
    tours = {0: [7, 0, 1, 2, 3, 7], 4: [7, 5, 6, 4, 7]}
    packer = Packer(run.routes.seabed(run.fixed_xy), lambda home, own: list(tours[min(own)]), lambda: None)
    assert packer._add_side(7, list(range(7)), [4, 3], 1, [])
    assert packer.graph.ends[packer.strings[1]].tolist() == [[4, 7], [4, 5], [5, 6], [6, 7]]


def test_a_fan_takes_in_a_turbine_of_another_substation_that_it_would_shut_in():
    """T5 is meant for the second substation, but the fan of the first wraps round it."""
    turbines = [(9000, -300), (10_000, -330), (9000, 0), (10_000, 0), (1500, -150), (3000, -9000)]
    run = run_of(turbines, [(0, 0), (3000, -8000)], 2)
    packer = Packer(
        run.routes.seabed(run.fixed_xy),
        lambda home, own: [home, *sorted(own, key=lambda t: turbines[t])],
        lambda: None,
    )
    assert packer.add_fan(6, [[1, 0], [2, 3]])
    assert packer.add_fan(7, [[4, 5]])
    members = [set(packer.graph.ends[string].ravel().tolist()) for string in packer.strings]
    assert members == [{6, 2, 3}, {6, 4, 0}, {7, 1, 5}]
    assert assess(run.study, packer.graph.layout(sum(packer.strings, []))).valid
