"""Reading cost zones, lines to cross and slopes."""

import numpy as np
import pytest
import shapely
from layer_files import SCALE, in_plane, layer, load, said, substation, write_raster
from windcable import InputError
from windcable.intake.rasters import slopes

SQUARE = shapely.box(200, 200, 700, 700)
NORTH = shapely.LineString([(500, -3000), (500, 3000)])


def line(*xy):
    return shapely.LineString(xy)


def test_factors_come_from_a_field_or_the_constant_in_any_crs():
    rock = layer(SQUARE, SQUARE, SQUARE, Factor=["2,5", None, 1]).to_crs(4326)
    bow_tie = layer(shapely.Polygon([(0, 0), (100, 100), (100, 0), (0, 100)]))
    study = load(cost_zones=[rock, bow_tie], cost_factor=4).study
    zones = study.site.cost_zones
    assert zones.factors.tolist() == [2.5, 4, 4, 4]
    assert shapely.area(zones.polygons) * SCALE**2 == pytest.approx([250_000] * 2 + [2500] * 2, rel=1e-5)
    assert said(study.notes, "feature 2", "cost_factor = 4") and said(study.warnings, "repaired")


@pytest.mark.parametrize(
    ("fields", "settings", "words"),
    [
        ({"kind": ["rock"]}, {}, 'no field "factor".*kind.*site.cost_factor'),
        ({"factor": [None]}, {}, r"no cost factor for feature 1 \(Reef\)"),
        ({"factor": [0.5]}, {}, r'\(Reef\) has the cost factor "0.5"'),
        ({"factor": [1e9]}, {"cost_factor": 2}, "from 1 to 1000"),
        ({"factor": ["hard"]}, {}, '"hard"'),
        ({"factor": [2]}, {"cost_factor_field": "k", "cost_factor": 2}, "no layer of cost zones has"),
    ],
)
def test_a_missing_or_absurd_factor_is_named(fields, settings, words):
    with pytest.raises(InputError, match=words):
        load(cost_zones=layer(SQUARE, name=["Reef"], **fields), **settings)


def test_only_what_lies_near_the_farm_is_read_or_checked():
    far = shapely.box(200_000, 0, 201_000, 1000)
    study = load(
        cost_zones=[layer(far, SQUARE, factor=[-1, 150]), layer(far), layer(far)[:0]],
        crossings=layer(line((500, -300_000), (500, 300_000))),
    ).study
    assert study.site.cost_zones.factors.tolist() == [150]
    assert study.site.lines.pieces[0].length < 22_000
    for words in ("percentage", "check its CRS", "has no features", "cost nothing"):
        assert said(study.warnings, words)


def test_prices_and_names_of_lines():
    pipes = layer(NORTH, line((1500, -3000), (1500, 3000)), name=["Gas", None], fee=["1 000", None])
    study = load(crossings=pipes.to_crs(4326), crossing_price_field="fee", crossing_price=70).study
    assert study.site.lines.prices.tolist() == [1000, 70]
    assert study.site.lines.names[0] == "Gas" and study.site.lines.names[1].endswith("feature 2")
    assert said(study.warnings, "feature 2", "crossing_price = 70")
    with pytest.raises(InputError, match='crossing price "Gas"'):
        load(crossings=pipes, crossing_price_field="name")
    with pytest.raises(InputError, match="no layer of lines to cross has"):
        load(crossings=pipes, crossing_price_field="cost")
    with pytest.raises(InputError, match="needs lines"):
        load(crossings=layer(SQUARE))


@pytest.mark.parametrize(
    ("others", "names", "expected"),
    [
        ([line((500, 3000), (500, 501))], "AB", [0, 0]),
        ([line((500, 470), (500, 3000))], "AB", [0, 0]),
        ([line((500, 500), (3000, 500))], "AA", [0, 0]),
        ([line((500, 500), (3000, 500))], "AB", [0, 1]),
        ([line((500, 500), (3000, 500)), line((500, 500), (500, 3000))], "AAA", [0, 1, 0]),
        ([line((500, 500), (500, -3000))], "AA", [0, 0]),
        ([line((500, 600), (500, 3000))], "AA", [0, 1]),
    ],
)
def test_pieces_that_continue_one_another_are_one_line(others, names, expected):
    pipes = layer(line((500, -3000), (500, 500)), *others, name=list(names))
    assert load(crossings=pipes).study.site.lines.line.tolist() == expected


def test_a_structure_in_a_corridor_is_named_with_the_remedy():
    pipe = layer(line((-1030, -3000), (-1030, 3000)), name=["Gas"])
    with pytest.raises(InputError, match="Hub is 30.0 m from Gas.*crossing_corridor_m to 30,"):
        load(crossings=pipe, substations=substation())
    assert load(crossings=pipe, substations=substation(), crossing_corridor_m=30).study.site.lines


def test_slopes_of_a_plane_hold_beside_gaps():
    heights = np.add.outer(4.0 * np.arange(7), 1.5 * np.arange(7))
    heights[0], heights[3, 3] = np.nan, np.nan
    expected = np.full((5, 5), np.degrees(np.arctan(0.5)))
    np.testing.assert_allclose(slopes.slopes_deg(heights, np.array([5.0, 10.0])), expected)


@pytest.mark.parametrize("seed", range(3))
def test_the_steep_area_is_the_steep_cells(tmp_path, monkeypatch, seed):
    monkeypatch.setattr(slopes, "_STRIP_CELLS", 500)
    z = np.random.default_rng(seed).uniform(20, 50, (100, 100)).astype("float32")
    east = sum(w * (z[r : r + 98, 2:] - z[r : r + 98, :-2]) for r, w in enumerate((1, 2, 1))) / 800
    south = sum(w * (z[2:, c : c + 98] - z[:-2, c : c + 98]) for c, w in enumerate((1, 2, 1))) / 800
    expected = (np.hypot(east, south) > np.tan(np.radians(3)))[29:59, 39:79]
    loaded = load(depth=write_raster(tmp_path / "sea.tif", z), max_slope_deg=3)
    rows, columns = np.mgrid[30:60, 40:80]
    for within in (0.002, 0.998):
        xy = np.c_[100 * (columns.ravel() + within) - 5000, 5000 - 100 * (rows.ravel() + within)]
        steep = shapely.contains_xy(loaded.study.site.steep, in_plane(loaded, *xy))
        np.testing.assert_array_equal(steep, expected.ravel())


def test_slopes_in_degrees_of_latitude_are_taken_on_the_ground(tmp_path):
    # 0.001° of latitude is 111.3 m here, so 5 m a row is 2.57°.
    ramp = np.tile(10 + 5 * np.arange(200, dtype="float32")[:, None], 300)
    path = write_raster(tmp_path / "sea.tif", ramp, west=8.85, north=55.15, cell=0.001, crs="EPSG:4326")
    assert load(depth=path, max_slope_deg=2.6).study.site.steep is None
    study = load(depth=path, max_slope_deg=2.55).study
    assert shapely.contains_xy(study.site.steep, study.site.turbines_xy).all()
    assert said(study.notes, "not in true metres")


def test_too_many_steep_cells_are_merged_and_none_is_lost(tmp_path, monkeypatch):
    path = write_raster(tmp_path / "sea.tif", np.random.default_rng(0).uniform(20, 50, (100, 100)))
    exact = load(depth=path, max_slope_deg=5).study.site.steep
    monkeypatch.setattr(slopes, "_MOST_CORNERS", 30)
    study = load(depth=path, max_slope_deg=5).study
    assert study.site.steep.buffer(0.05).covers(exact) and said(study.warnings, "too fine")


def test_a_slope_limit_needs_a_raster():
    with pytest.raises(InputError, match="needs a raster"):
        load(depth=30, max_slope_deg=5)
