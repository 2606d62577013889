"""Given layouts, from a layer to the plane."""

import geopandas as gpd
import pytest
import shapely
import windcable
from layer_files import SCALE, UTM, layer, said, strings, substation, turbines

STRINGS_M = 2 * (2000 + 500 * 5**0.5) / SCALE


def test_a_layout_in_another_crs_with_types_in_a_named_field():
    lines = strings(size=[500.0, 500.0]).to_crs(4326)
    result = windcable.evaluate(
        turbines(), lines, substations=substation(), cable_type_field="size", voltage_kv=66
    )
    assert result.length_m == pytest.approx(STRINGS_M, rel=1e-6)
    assert set(result.cables.section) == {500}
    assert said(result.notes, "snap_tolerance_m = 25") and not said(result.warnings, "no type")


def test_missing_types_and_what_an_assumed_depth_sets_are_told():
    lines = strings(cable_type=["500", None])
    result = windcable.evaluate(turbines(), lines, substations=substation(), end_depth_factor=1)
    assert said(result.warnings, "no type for 3 of its 6 cables")
    assert said(result.warnings, "20 m is assumed", "cable at each end")


def test_a_geopackage_brings_its_substations(tmp_path):
    path = tmp_path / "layout.gpkg"
    layer(*(shapely.LineString([(-1000, y), (0, y), (2000, y)]) for y in (0, 1000))).to_file(
        path, layer="cables"
    )
    layer((-1000, 0), (-1000, 1000), id=["South", "North"]).to_file(path, layer="substations")
    result = windcable.evaluate(turbines(), path)
    assert result.valid
    assert result.substations.id.tolist() == ["South", "North"]
    assert not said(result.notes, "one is placed")
    with pytest.raises(windcable.InputError, match="2 in the layout and 1 in the study"):
        windcable.evaluate(turbines(), path, place_substations=1)


def test_zones_are_read_as_far_as_a_given_layout_runs():
    detour = shapely.LineString([(-1000, 500), (-1000, 60_000), (0, 1000), (2000, 1000)])
    lines = layer(shapely.LineString([(-1000, 500), (0, 0), (2000, 0)]), detour)
    zone = layer(shapely.box(-1100, 50_000, -950, 50_100))
    result = windcable.evaluate(turbines(), lines, substations=substation(), exclusions=zone)
    assert "exclusion" in set(result.violations.rule)
    assert "boundary" not in set(result.violations.rule)
    assert not said(result.warnings, "misses the farm")


def test_layouts_of_another_farm_or_kind_are_named():
    with pytest.raises(windcable.InputError, match="`layout` misses the farm"):
        windcable.evaluate(turbines(), strings().translate(0, 500_000))
    with pytest.raises(windcable.InputError, match="holds points, but the layout needs lines"):
        windcable.evaluate(turbines(), turbines())


def test_parts_heights_and_empty_features_do_not_matter():
    south, north = strings().geometry
    shapes = [shapely.GeometryCollection([shapely.MultiLineString([south])]), shapely.force_3d(north, -20)]
    lines = gpd.GeoSeries([*shapes, None, shapely.LineString()], crs=UTM)
    result = windcable.evaluate(turbines(), lines, substations=substation())
    assert result.valid and result.length_m == pytest.approx(STRINGS_M, rel=1e-6)
    assert said(result.warnings, "empty geometry in feature 3, feature 4")


def test_a_section_that_disagrees_with_the_type_is_named():
    first = windcable.evaluate(turbines(), strings(cable_type=["500", "500"]), substations=substation())
    cables = first.cables.copy()
    assert not said(windcable.evaluate(turbines(), cables, substations=substation()).warnings, "disagree")
    cables.loc[cables.from_id == "A3", "section"] = 240
    cables.loc[cables.from_id == "B3", "section"] = None
    edited = windcable.evaluate(turbines(), cables, substations=substation())
    assert edited.objective == pytest.approx(first.objective)
    (warning,) = [line for line in edited.warnings if "disagree" in line]
    assert "A3 to A2 (feature 3) has section 240" in warning and warning.count("has section") == 1
