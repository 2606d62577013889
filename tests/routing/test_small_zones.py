"""Made-up surveys with thousands of small exclusion zones."""

import numpy as np
import pytest
import shapely
from farms import grid, make_study
from windcable.geometry.segments import as_xy
from windcable.routing.obstacles import Zones
from windcable.search.session.substation_area import SubstationArea


def survey(seed, per_km2, structures_xy, radius_m=15):
    """Return zones at random over the structures and 600 m round them, but none within 100 m of one."""
    low = np.min(structures_xy, axis=0) - 600
    high = np.max(structures_xy, axis=0) + 600
    count = int(per_km2 * np.prod(high - low) / 1e6)
    spots = shapely.points(np.random.default_rng(seed).uniform(low, high, (count, 2)))
    spots = spots[shapely.distance(spots, shapely.multipoints(structures_xy)) > 100]
    return shapely.union_all(shapely.buffer(spots, radius_m, quad_segs=4))


@pytest.mark.parametrize(("per_km2", "room_m", "furthest_m"), [(10, 89, 300), (300, 29, 500)])
def test_a_placed_substation_keeps_room_from_small_zones(per_km2, room_m, furthest_m):
    turbines = grid(3, 3, 1200)
    zones = survey(0, per_km2, turbines)
    study = make_study(turbines, exclusions=zones, substation_clearance_m=150)
    area = SubstationArea(study, Zones(study.site))
    wishes = np.random.default_rng(1).uniform(300, 900, (200, 1, 2)) @ [1, 1j]
    spots = area.nearest_legal(wishes)
    best = area.best_spot(0j, shapely.get_coordinates(zones)[:1] @ [1, 1j], np.ones(1))
    assert shapely.distance(zones, shapely.points(as_xy(np.append(spots, best)))).min() > room_m
    assert np.abs(spots - wishes).max() < furthest_m
    assert (area.nearest_legal(spots) == spots).all()
