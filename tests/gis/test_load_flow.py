"""Our currents, voltages and losses against pandapower's load flow. `pytest -s` prints the differences."""

import re
import sys

import numpy as np
import pandapower as pp
import pytest
import shapely
import windcable
from layer_files import SUBSTATION_XY, TURBINES_XY, layer, said, substation, turbines
from windcable.formats.tables import Table
from windcable.model.charging import charging_warnings, load_flow_currents_a
from windcable.model.costs.network import trace_network

# Every turbine runs at rated power all year, so our yearly losses are those of one load flow.
GALE = Table("gale", ["direction_deg", "speed_ms", "probability"], [[45, 20, 1]])


def two_strings(basis, length, **settings):
    """Made-up: two strings of this many turbines, 1.6 km apart and 5 km from the substation."""
    rows = [[(5000 + 1600 * place, y) for place in range(length)] for y in (-1000, 1000)]
    lines = layer(*(shapely.LineString([(0, 0), *row]) for row in rows))
    study = {"basis": basis, "climate": GALE, "depth": 40, "substations": layer((0, 0))}
    return windcable.evaluate(layer(*rows[0], *rows[1]), lines, **study | settings)


def solved(net):
    pp.runpp(net, numba=False)
    return net


def excess_pct(result, net):
    """How far ours lie above the load flow's: each current, each turbine's drop, and the farm's losses."""
    currents = result.cables.current_a.to_numpy() / (1000 * net.res_line.i_ka.to_numpy())
    drops = result.turbines.drop_pct.to_numpy() / (100 * (net.res_bus.vm_pu.to_numpy()[net.sgen.bus] - 1))
    losses = result.cables.loss_mwh.sum() / (8760 * net.res_line.pl_mw.sum())
    return [100 * (ratio - 1) for ratio in (currents, drops, losses)]


@pytest.mark.parametrize(
    ("basis", "length", "power_factor", "currents", "drops", "losses"),
    [
        ("song-2022", 3, 0.95, (1.0, 1.3), (1.1, 1.2), 2.2),
        ("fixed-66kv", 5, 0.95, (-0.9, 0.4), (-4.2, -2.8), -0.1),
        ("fixed-66kv", 5, 1.0, (0.5, 0.8), (-8.3, -5.4), 1.3),
        ("fixed-132kv", 8, 0.95, (-2.8, -1.0), (-11.6, -8.0), -2.9),
    ],
)
def test_the_differences_are_those_that_the_manual_states(
    basis, length, power_factor, currents, drops, losses
):
    result = two_strings(basis, length, power_factor=power_factor)
    assert result.valid
    found = excess_pct(result, solved(result.to_pandapower()))
    ranges = [f"{np.min(each):+.1f} to {np.max(each):+.1f} %" for each in found]
    print(basis, power_factor, *ranges, f"greatest drop {result.turbines.drop_pct.max():.2f} %", sep="; ")
    for each, stated in zip(found, (currents, drops, (losses, losses)), strict=True):
        assert (np.min(each), np.max(each)) == pytest.approx(stated, abs=0.06)


def test_the_differences_vanish_with_the_charging_current_and_the_voltages_rise():
    result = two_strings("fixed-66kv", 5)
    net = result.to_pandapower()
    net.line["c_nf_per_km"], net.sgen["scaling"] = 0.0, 0.01
    solved(net)
    net.res_line[["i_ka", "pl_mw"]] *= [100, 100**2]
    net.res_bus["vm_pu"] = 1 + 100 * (net.res_bus.vm_pu - 1)
    for each in excess_pct(result, net):
        assert np.abs(each).max() < 0.1


def test_a_tie_is_an_open_switch_that_feeds_a_string_once_closed():
    rows = [[SUBSTATION_XY, *TURBINES_XY[:3]], [SUBSTATION_XY, *TURBINES_XY[3:]], TURBINES_XY[2::3]]
    drawn = layer(*map(shapely.LineString, rows), open=[0, 0, 1])
    rated = turbines(rated_mw=[15, 15, 15, 10, 10, 10])
    study = {"basis": "fixed-66kv", "rating_field": "rated_mw", "allow_ties": True}
    result = windcable.evaluate(rated, drawn, substations=substation(), **study)
    net = solved(result.to_pandapower())
    assert net.bus.name.tolist() == [*result.turbines.id, "Hub"]
    assert net.line.std_type.tolist() == result.cables.cable_type.tolist()
    np.testing.assert_allclose(1000 * net.line.length_km, result.cables.cable_m, atol=0.01)
    ((line, closed),) = net.switch[["element", "closed"]].to_numpy()
    assert result.cables.open[line] and not closed
    # The open tie only charges: U / √3 · ω · C.
    farads = 1e-9 * net.line.c_nf_per_km[line] * net.line.length_km[line]
    assert 0.1e-6 < farads < 0.5e-6
    assert net.res_line.i_ka[line] == pytest.approx(66 / 3**0.5 * 100 * np.pi * farads, rel=0.02)
    net.switch["closed"], net.line.loc[0, "in_service"] = True, False
    assert solved(net).res_ext_grid.p_mw[0] == pytest.approx(-75, rel=0.01)
    assert net.res_line.p_from_mw.abs()[line] == pytest.approx(45, rel=0.01)


def test_each_substation_is_a_grid_and_the_network_can_be_saved_and_mapped():
    stations = layer((-1000, 0), (-1000, 1000))
    lines = layer(*(shapely.LineString([(x, y) for x in (-1000, 0, 1000, 2000)]) for y in (0, 1000)))
    result = windcable.evaluate(turbines(), lines, substations=stations, basis="fixed-66kv")
    net = solved(pp.from_json_string(pp.to_json(result.to_pandapower())))
    np.testing.assert_allclose(net.res_ext_grid.p_mw, [-45, -45], rtol=0.01)
    for table, own in ((net.bus[:6], result.turbines), (net.line, result.cables)):
        assert shapely.equals_exact(shapely.from_geojson(table.geo), own.to_crs(4326).geometry, 1e-7).all()


def test_what_the_catalogue_lacks_is_said(caplog):
    for basis, lacks in (("song-2022", True), ("fixed-66kv", False)):
        caplog.clear()
        two_strings(basis, 1).to_pandapower()
        for column in ("reactance_ohm_km", "capacitance_uf_km"):
            assert said(caplog.messages, f"no {column}") == lacks


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "pandapower", None)
    with pytest.raises(windcable.WindcableError, match=r"windcable\[pandapower\]"):
        two_strings("fixed-66kv", 1).to_pandapower()


def charging_of(result):
    core = result._result
    parts = core.study, trace_network(core.layout, core.study.count), core.cables
    return load_flow_currents_a(*parts), charging_warnings(*parts)


@pytest.mark.parametrize(("basis", "power_factor"), [("fixed-66kv", 1.0), ("fixed-132kv", 0.95)])
def test_our_currents_with_charging_are_the_load_flows(basis, power_factor):
    rows = TURBINES_XY[:3], TURBINES_XY[3:]
    lines = [*(shapely.LineString([SUBSTATION_XY, *row]) for row in rows)]
    ring = layer(*lines, shapely.LineString([rows[0][-1], rows[1][-1]]), open=[0, 0, 1])
    settings = {"basis": basis, "power_factor": power_factor, "climate": GALE, "allow_ties": True}
    tied = windcable.evaluate(turbines(), ring, substations=substation(), **settings)
    for result in (tied, two_strings(basis, 5, power_factor=power_factor)):
        amps = 1000 * solved(result.to_pandapower()).res_line.i_ka
        assert charging_of(result)[0] == pytest.approx(amps.tolist(), rel=1e-5)


def test_the_margin_that_the_warning_names_ends_the_overload():
    """Eight turbines of 22 MW draw 810.3 A by design, and a little more with the charging current."""
    header = [
        "name",
        "section_mm2",
        "resistance_ohm_km",
        "ampacity_a",
        "price_per_m",
        "cores",
        "capacitance_uf_km",
    ]
    types = [["tight", 800, 0.03, 812, 800, 3, 0.25], ["roomy", 1000, 0.025, 900, 9000, 3, 0.27]]
    settings = {"cables": Table("made up", header, types), "currency": "USD", "voltage_kv": 132}
    result = two_strings("fixed-132kv", 8, ampacity_margin=1.0, **settings)
    loading = solved(result.to_pandapower()).res_line.loading_percent
    (warning,) = charging_of(result)[1]
    assert result.valid and (loading > 100).sum() == 2 and "2 cables would be overloaded" in warning
    assert float(re.search(r"at ([\d.]+) %", warning)[1]) == pytest.approx(loading.max(), abs=0.1)

    margin = float(re.search(r"ampacity_margin = ([\d.]+)", warning)[1])
    mended = two_strings("fixed-132kv", 8, ampacity_margin=margin, **settings)
    assert 1 < margin < 1.1 and mended.valid and not charging_of(mended)[1]
    assert solved(mended.to_pandapower()).res_line.loading_percent.max() < 100
