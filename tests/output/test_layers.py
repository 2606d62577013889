import pytest
import shapely
import windcable
from layer_files import NAMES, load, strings, substation, turbines
from windcable.gis.writing import as_frame
from windcable.output.layers import FIELDS, result_layers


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


def test_ties_zones_and_crossings_are_in_the_layers(built):
    plane = load().plane
    layers = result_layers(built, plane)
    cables, crossings = (as_frame(name, layers[name], plane.crs) for name in ("cables", "crossings"))
    assert cables.length_m.tolist() == [1000, 800, 1000, 800, 1200]
    assert cables.cable_m.tolist() == [1030, 828, 1030, 828, 1232]
    assert (cables.open.tolist(), cables.zone_m.tolist()) == ([0, 0, 0, 0, 1], [0, 0, 0, 0, 200])
    assert (cables.saves > 0).tolist() == [False] * 4 + [True]
    assert cables.capex.sum() == pytest.approx(built.cost.capex - 5000 * 900)
    assert crossings[["cable", "angle_deg", "price"]].values.tolist() == [
        ["T2–T1", 90, 50_000],
        ["T4–T3", 90, 50_000],
    ]
    assert crossings.geometry[1].distance(cables.geometry[3].centroid) < 0.01
