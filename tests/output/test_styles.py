"""How QGIS reads these styles is tested in tests/qgis."""

import sqlite3
from xml.etree.ElementTree import fromstring

import geopandas
from shapely import LineString
from windcable.model.farm.cables import CableType, Catalogue
from windcable.output.styles import cable_look, layer_styles, store_styles, style_file


def catalogue(**ampacities_a):
    return Catalogue("made up", tuple(CableType(n, 100, 0.1, a, 1, 10, 3) for n, a in ampacities_a.items()))


def test_a_stronger_cable_is_wider_and_each_has_its_colour():
    look = cable_look(catalogue(large=900, small=300, middle=600))
    assert [(name, width) for name, (_, width) in look.items()] == [
        ("small", 0.5),
        ("middle", 1),
        ("large", 1.5),
    ]
    assert len({colour for colour, _ in look.values()}) == 3
    assert cable_look(catalogue(only=300)) == {"only": ("#56b4e9", 0.5)}


def test_users_text_stays_text():
    name = '3×95 <"Cu" & XLPE>'
    style = fromstring(layer_styles("cables", catalogue(**{name: 300}), "<€>")["Cable type"])
    assert [category.get("value") for category in style.iter("category")] == [name, ""]
    assert style.find("aliases/alias[@field='capex']").get("name") == "Capital cost (<€>)"


def test_stored_styles_are_renewed_and_the_users_default_stays(tmp_path):
    path = tmp_path / "farm.gpkg"
    geopandas.GeoSeries([LineString([(0, 0), (1, 1)])], crs=4326).to_file(path, layer="cables")
    query = "SELECT styleName, styleQML, useAsDefault FROM layer_styles"
    with sqlite3.connect(path) as package:
        store_styles(package, "cables", {"a": "1", "b": "2"})
        assert package.execute(query).fetchall() == [("a", "1", 1), ("b", "2", 0)]
        package.execute("UPDATE layer_styles SET styleName = 'mine', description = '' WHERE styleName = 'a'")
        store_styles(package, "cables", {"a": "3", "b": "4"})
        assert package.execute(query).fetchall() == [("mine", "1", 1), ("a", "3", 0), ("b", "4", 0)]


def test_a_style_file_replaces_only_an_earlier_one_of_ours(tmp_path):
    path = tmp_path / "cables.qml"
    path.write_bytes(style_file(path, {"first": "<qgis/>", "second": "<other/>"}))
    assert path.read_text().startswith("<qgis/>")
    assert style_file(path, {"first": "<new/>"}).startswith(b"<new/>")
    path.write_text("<qgis/>")
    assert style_file(path, {"first": "<new/>"}) is None


def test_every_line_symbol_is_dashed_for_a_tie():
    for qml in layer_styles("cables", catalogue(small=300, large=900), "EUR").values():
        for symbol in fromstring(qml).iter("symbol"):
            override = symbol.find("layer/data_defined_properties//Option[@name='outlineStyle']")
            assert (
                override.find("Option[@name='expression']").get("value").startswith('if("open" = 1, \'dash')
            )
