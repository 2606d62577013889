"""Substations and export circuits in the layers, the bill of materials and the report."""

import re
from dataclasses import replace
from xml.etree.ElementTree import fromstring

import numpy as np
import pyproj
import pytest
from farms import make_study, straight_layout
from layer_files import load
from windcable.gis.writing import as_frame
from windcable.model.assess import assess
from windcable.output.layers import result_layers
from windcable.output.materials import bill_of_materials
from windcable.report.layout_sections import cost_table
from windcable.report.page import result_html
from windcable.report.substation_sections import counts_section, substations_section


@pytest.fixture(scope="module")
def plane():
    return load().plane


@pytest.fixture(scope="module")
def system():
    """OSS1 has 15 MW in two circuits of 5 km, and OSS2 has 5 MW in one of 4 km."""
    study = make_study(
        [(0, 1000), (0, 2000), (0, 3000), (3000, 1000)],
        [(0, 0), (3000, 0)],
        landfalls_xy=np.array([[3000.0, -4000]]),
        export_price_per_m=900,
        export_capacity_mw=10,
        substation_price=20e6,
        substation_price_per_mw=100_000,
        cable_price_factor=1.5,
    )
    return assess(study, straight_layout(study, [4, 0, 1, 5], [2, 2, 2, 2]))


def cells(markup):
    return [["".join(cell.itertext()) for cell in row] for row in fromstring(markup).iter("tr")]


def test_the_bill_has_platforms_circuits_and_the_price_factor(system):
    items = [(item.name, item.quantity, item.unit_price) for item in bill_of_materials(system)]
    assert items[0] == ("Cable", 12_000, 3900)
    assert items[3:] == [
        ("Export cable", 10_000, 900),
        ("Export cable", 4000, 900),
        ("Substations", 2, 20e6),
        ("Substation capacity", 20, 100_000),
    ]


def test_the_layers_add_up_to_the_whole_cost(system, result, plane):
    layers = result_layers(system, plane)
    cables, substations = (as_frame(name, layers[name], plane.crs) for name in ("cables", "substations"))
    assert substations[["circuits", "shore_m", "platform", "export"]].values.tolist() == [
        [2, 5000, 21.5e6, 9e6],
        [1, 4000, 20.5e6, 3.6e6],
    ]
    assert cables.lifecycle.sum() + 54.6e6 == pytest.approx(system.cost.total)
    assert result_layers(result, plane)["substations"].rows[0][5:] == (None, None, 0, 0)


def test_the_report_has_each_substations_figures_and_position(system, plane):
    rows = cells(substations_section(system, plane))
    assert rows[1] == ["OSS1", "1", "3", "15", "5.00", "2", "21.50", "9.00"]
    easting, northing, latitude, longitude = (float(cell.replace(",", "")) for cell in rows[4][1:])
    assert (longitude, latitude) == pytest.approx((plane.longitude, plane.latitude), abs=1e-6)
    assert (easting, northing) == pytest.approx(pyproj.Proj(plane.crs)(longitude, latitude), abs=0.2)


def test_the_arrays_own_cost_stands_apart_only_where_there_is_more(system, result):
    amounts = {row[0]: float(row[3]) for row in cells(cost_table(system))[1:]}
    assert list(amounts)[-4:] == ["The array", "Export", "Substations", "Total"]
    assert amounts["Total"] - amounts["The array"] == pytest.approx(54.6, abs=0.011)
    assert "the array" in result_html(system) and "The array" not in cost_table(result)


def test_each_other_number_of_substations_has_its_cost(system):
    tried = replace(system, substation_counts=((3, system.objective + 7e6), (1, None), (2, system.objective)))
    one, two, three = cells(counts_section(tried))[1:]
    assert (one[1], two[0], three[2]) == ("No layout was found", "2 (chosen)", "+7.00")
    assert counts_section(system) is None


@pytest.mark.parametrize(("converged", "said"), [(None, 0), (True, 0), (False, 1)])
def test_a_search_that_did_not_converge_says_so_beside_the_verdict(system, converged, said):
    box = re.search(r'<p class="box.*?</p>', result_html(replace(system, converged=converged)))[0]
    assert box.count("did not converge") == said
