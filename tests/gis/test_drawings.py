import geopandas as gpd
import pytest
import shapely
import windcable
from layer_files import NAMES, strings, substation, turbines
from windcable.gis.writing import write_result


@pytest.mark.parametrize(("crs", "grid"), [(25832, 25832), (4326, 32632)])
def test_a_dxf_has_the_cables_by_type_and_the_named_structures(tmp_path, crs, grid):
    names = ['A "1", 风', *NAMES[1:]]
    points = turbines().assign(name=names).to_crs(crs)
    result = windcable.evaluate(points, strings(), substations=substation())
    write_result(result._result, result._plane, tmp_path / "farm.dxf")
    drawn = gpd.read_file(tmp_path / "farm.dxf")
    cables = drawn[drawn.geom_type == "LineString"]
    assert cables.Layer.tolist() == [f"cables_{name}" for name in result.cables.cable_type]
    assert shapely.equals_exact(
        cables.geometry.values, result.cables.to_crs(grid).geometry.values, 1e-3
    ).all()
    assert drawn.Text[drawn.Layer == "names"].tolist() == [*names, "Hub"]
    assert drawn.Layer.value_counts()[["turbines", "substations"]].tolist() == [6, 1]
    assert "UTM zone 32N. The layout keeps every rule" in drawn.Text[drawn.Layer == "notes"].item()
    assert list(tmp_path.iterdir()) == [tmp_path / "farm.dxf"]


def test_a_kml_is_in_degrees_and_names_its_placemarks(tmp_path):
    result = windcable.evaluate(turbines(), strings(), substations=substation())
    write_result(result._result, result._plane, tmp_path / "farm.kml")
    drawn = gpd.read_file(tmp_path / "farm.kml")
    assert drawn.Name.tolist()[:8] == [*NAMES, "Hub", "A1–Hub"]
    lines = drawn.geometry[7:].force_2d().values
    assert shapely.equals_exact(lines, result.cables.to_crs(4326).geometry.values, 1e-8).all()
