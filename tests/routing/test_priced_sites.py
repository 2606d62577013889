"""Whole farms on a priced seabed. Shapely, not the model, counts what their cables cross."""

import numpy as np
import pytest
import shapely
import windcable
from farms import random_study
from layer_files import ONE_WIND, layer, substation, turbines
from windcable.engine import optimize_study
from windcable.errors import WindcableError


@pytest.mark.parametrize(
    ("pieces", "crossings"),
    [
        # All part the substation from the six turbines, which take two feeders.
        ([[(-500, y), (-500, y + 250)] for y in range(-15_000, 15_000, 250)], 2),
        ([[(-500, -30_000), (-500, 500)], [(-500, 30_000), (-500, 501)], [(-500, 500), (2500, 500)]], 2),
        # This one ends so soon that the way round is cheaper.
        ([[(-500, -30_000), (-500, 500)]], 0),
    ],
    ids=["in pieces", "meeting", "ending"],
)
def test_lines_as_they_are_drawn(pieces, crossings):
    pipes = layer(*map(shapely.LineString, pieces))
    study = {"basis": "fixed-66kv", "climate": ONE_WIND, "crossing_price": 3e6, "max_turbines_per_feeder": 3}
    result = windcable.optimize(turbines(), substations=substation(), crossings=pipes, **study)
    met = shapely.get_parts(result.cables.union_all() & pipes.union_all())
    assert len(result.crossings) == (~shapely.is_empty(met)).sum() == crossings
    assert result.crossings.price.sum() == 3e6 * crossings and (result.crossings.angle_deg >= 45).all()
    clear = result.cables[~result.cables.intersects(pipes.union_all())]
    assert clear.distance(pipes.union_all()).min() > 49.9


def test_random_sites_get_a_legal_layout_at_its_true_price_or_a_clear_refusal():
    solved, seen = 0, set()
    for seed in range(12):
        study = random_study(seed, most_turbines=7, ground=True)
        try:
            result = optimize_study(study)
        except WindcableError as refusal:
            assert any(word in str(refusal) for word in ("Raise", "Open", "Widen", "Lower"))
            continue
        solved, site = solved + 1, study.site
        assert result.valid
        routes = np.array([shapely.LineString(cable.path_xy) for cable in result.cables])
        laid_m, factors = shapely.length(routes).sum(), np.unique([1, *site.cost_zones.factors])
        for factor, step in zip(factors[1:], np.diff(factors), strict=True):
            area = shapely.union_all(site.cost_zones.polygons[site.cost_zones.factors >= factor])
            laid_m += step * shapely.length(routes & area.buffer(-0.05)).sum()
        fees = 0.0
        if site.lines is not None:
            fees = (
                shapely.get_num_coordinates(routes[:, None] & site.lines.pieces) @ site.lines.prices
            ).sum()
        expected = study.settings.laying_price_per_m * laid_m + fees
        assert result.cost.construction == pytest.approx(expected, rel=0.005)
        if site.steep is not None:
            ends = shapely.buffer(shapely.boundary(routes), study.settings.structure_clearance_m + 1)
            assert not site.steep.buffer(-0.1).intersects(shapely.difference(routes, ends)).any()
        seen |= {name for name, has in (("zone", result.zone_m), ("fee", fees), ("steep", site.steep)) if has}
    assert solved >= 9 and seen == {"zone", "fee", "steep"}
