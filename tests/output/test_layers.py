import pytest
import shapely
import windcable
from layer_files import NAMES, strings, substation, turbines
from windcable.output.layers import FIELDS


def test_field_names_fit_a_shapefile():
    assert max(len(field.name) for fields in FIELDS.values() for field in fields) <= 10


@pytest.mark.parametrize("crs", [25832, 4326, 23032])
def test_cables_end_on_the_users_own_points(crs):
    points, hub = turbines().to_crs(crs), substation().to_crs(crs)
    result = windcable.evaluate(points, strings(), substations=hub)
    own = dict(zip([*NAMES, "Hub"], [*points.geometry, *hub.geometry], strict=True))
    assert result.cables.crs == points.crs
    for cable in result.cables.itertuples():
        assert shapely.get_point(cable.geometry, [0, -1]).tolist() == [own[cable.from_id], own[cable.to_id]]


def test_rows_add_up_to_the_totals():
    result = windcable.evaluate(turbines(), strings(), substations=substation())
    assert result.cables.turbines.tolist() == [3, 2, 1] * 2
    assert result.cables.current_a[0] == pytest.approx(30_000 / (3**0.5 * 35 * 0.95), abs=0.01)
    assert result.cables.lifecycle.sum() == pytest.approx(result.cost.total)
    assert result.turbines.aep_gwh.sum() == pytest.approx(result.aep_gwh, abs=1e-3)
    assert result.turbines.feeder.tolist() == [1, 1, 1, 2, 2, 2]
    assert result.substations.iloc[0].tolist()[:5] == ["Hub", 0, 2, 6, 60]


def test_unconnected_turbines_have_no_feeder_and_a_violation_on_their_spot():
    result = windcable.evaluate(turbines(), strings().iloc[:1], substations=substation())
    assert result.turbines.feeder.isna().tolist() == [False] * 3 + [True] * 3
    assert result.violations.rule.tolist() == ["unconnected"] * 3
    assert result.violations.geometry.tolist() == turbines().geometry.tolist()[3:]
