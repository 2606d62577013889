"""How QGIS reads these styles is tested in tests/qgis."""

import re
from xml.etree.ElementTree import fromstring

import pytest
from layer_files import load
from windcable.model.farm.cables import CableType, Catalogue
from windcable.output.layers import FIELDS, result_layers
from windcable.output.styles import cable_look, layer_styles, style_file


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


def test_the_legends_list_what_is_in_use(built):
    rows = result_layers(built, load().plane)["cables"].rows
    styles = layer_styles("cables", built.study.catalogue, "EUR", rows)
    by_type, by_feeder = (
        [category.get("label") for category in fromstring(styles[name]).iter("category")]
        for name in ("Cable type", "Feeder")
    )
    assert by_type == ["small, 200 A", "medium, 360 A", "Other or no type", "Tie, normally open"]
    # A print layout's filtered legend keeps only the classes that features fall into.
    assert all('"open" = 1' in fromstring(qml).find("renderer-v2").get("attr") for qml in styles.values())
    assert by_feeder == ["Feeder 1", "Feeder 2", "No feeder", "Tie, normally open"]


@pytest.mark.parametrize("layer", FIELDS)
def test_each_style_has_a_map_tip_of_its_layers_fields(layer):
    styles = layer_styles(layer, catalogue(small=300), "EUR")
    assert styles
    for qml in styles.values():
        named = set(re.findall(r'\("(\w+)"', fromstring(qml).findtext("mapTip")))
        assert named and named <= {field.name for field in FIELDS[layer]}
