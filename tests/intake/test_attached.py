"""Lines that end on a structure: moorings among the exclusions, and export cables among the crossings."""

import numpy as np
import pytest
import shapely
from layer_files import SCALE, SUBSTATION_XY, in_plane, layer, load, said, strings, substation, turbines
from windcable import InputError, evaluate


def ray(start, degrees, length_m=400, from_m=0):
    heading = np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees))])
    return shapely.LineString([start + from_m * heading, start + length_m * heading])


def excluded(loaded, xy):
    return shapely.intersects_xy(loaded.study.site.exclusions, in_plane(loaded, *xy))


@pytest.mark.parametrize("angle_deg", [5, 30, 60, 89])
@pytest.mark.parametrize("reverse", [False, True])
def test_the_zone_is_the_buffer_less_the_disc_outside_the_wedge(angle_deg, reverse):
    line = ray((0, 0), 0)
    moorings = layer(line.reverse() if reverse else line)
    loaded = load(exclusions=moorings, exclusion_buffer_m=30, attachment_angle_deg=angle_deg)
    xy = np.random.default_rng(angle_deg).uniform([-50, -50], [380, 50], (4000, 2))
    x, y = xy.T / SCALE
    inside_m = np.minimum(
        30 - abs(y), x * np.sin(np.radians(angle_deg)) - abs(y) * np.cos(np.radians(angle_deg))
    )
    clear = abs(inside_m) > 0.05
    np.testing.assert_array_equal(excluded(loaded, xy)[clear], inside_m[clear] > 0)
    assert not excluded(loaded, [(0, 0)]).any() and excluded(loaded, [(429, 0)]).all()


def test_a_line_may_start_at_a_fairlead_or_join_two_structures():
    lines = layer(ray((0, 0), 270, from_m=25), ray((1000, 0), 90, 1000), ray((2000, 0), 0, 20))
    loaded = load(exclusions=lines, exclusion_buffer_m=30)
    assert excluded(loaded, [(0, -5), (1000, 5), (1000, 995), (1029, 500), (2045, 0)]).all()
    assert not excluded(loaded, [(10, -10), (1010, 10), (1010, 990), (1990, 0)]).any()
    assert said(loaded.study.notes, "attached to 4 structures", "4 ends")


def test_a_line_to_cross_keeps_its_corridor_beyond_the_wedge():
    export = layer(ray(SUBSTATION_XY, 180, 5000), ray(SUBSTATION_XY, 90, 60), name=["Export", "Landing"])
    loaded = load(crossings=export, substations=substation())
    site = loaded.study.site
    assert site.lines.names == ("Export",)
    assert site.lines.pieces[0].distance(shapely.Point(site.substations_xy[0])) == pytest.approx(
        100, abs=0.01
    )
    assert excluded(loaded, [(-1002, 500), (-1090, 549), (-1000, 590)]).all()
    assert not excluded(loaded, [(-1101, 500), (-1030, 520), SUBSTATION_XY]).any()


@pytest.mark.parametrize("key", ["exclusions", "crossings"])
@pytest.mark.parametrize(("apart_deg", "valid"), [(31, True), (29, False)])
def test_a_cable_keeps_the_angle_from_an_attached_line(key, apart_deg, valid):
    lines = {key: layer(ray((2000, 0), 180 + apart_deg))}
    result = evaluate(turbines(), strings(), substations=substation(), exclusion_buffer_m=50, **lines)
    assert result.valid == valid


def test_a_structure_with_no_free_sector_is_named():
    moorings = layer(*(ray((0, 0), degrees) for degrees in (0, 120, 240)), name=["M1", "M2", "M3"])
    others = layer(*(ray((0, 0), degrees) for degrees in (60, 180, 298)), name=["X1", "X2", "X3"])
    assert load(exclusions=moorings, crossings=others, exclusion_buffer_m=30).study.site.exclusions
    with pytest.raises(InputError, match="reach turbine A1.*M1.*X3.*attachment_angle_deg to 30 "):
        load(exclusions=moorings, crossings=others, exclusion_buffer_m=30, attachment_angle_deg=32)


@pytest.mark.parametrize("key", ["exclusions", "crossings"])
def test_a_line_that_passes_another_structure_is_refused(key):
    with pytest.raises(InputError, match="turbine A2.*attached"):
        load(exclusion_buffer_m=30, **{key: layer(ray((0, 0), 0, 1500))})
    with pytest.raises(InputError, match="turbine A2"):  # here it stands in the wedge
        load(exclusion_buffer_m=30, attachment_angle_deg=1, **{key: layer(ray((0, 0), 0, 1500))})
