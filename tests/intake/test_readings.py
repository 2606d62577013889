"""Units in fields, vertex lists, filters, CAD drawings, soundings and local metres."""

import geopandas as gpd
import numpy as np
import pandas as pd
import pytest
import rasterio
import shapely
from layer_files import (
    NAMES,
    ORIGIN,
    SCALE,
    SUBSTATION_XY,
    TURBINES_XY,
    UTM,
    in_plane,
    layer,
    load,
    said,
    strings,
    substation,
    turbines,
)
from windcable import InputError, evaluate

PIPE = shapely.LineString([(500, -3000), (500, 3000)])
SQUARE = [(200, 200), (700, 200), (700, 700), (200, 700)]


def table(xy, **columns):
    east, north = (np.array(xy, float) + ORIGIN).T
    return pd.DataFrame({**columns, "easting": east, "northing": north})


def excluded(loaded, *xy):
    return shapely.intersects_xy(loaded.study.site.exclusions, in_plane(loaded, *xy)).tolist()


def test_fields_are_read_in_their_units():
    site = load(
        exclusions=layer((500, -900), (1500, -900), **{"Radius (km)": [0.2, "0.25 nm"]}),
        exclusion_buffer_field="Radius (km)",
        crossings=layer(PIPE, fee_keur=[600]),
        crossing_price_field="fee_keur",
        currency="EUR",
        cost_zones=layer(shapely.Polygon(SQUARE), **{"factor (%)": [150]}),
        substations=substation().assign(cap_gw=1.2),
        capacity_field="cap_gw",
    ).study.site
    radii_m = np.sqrt(shapely.area(shapely.get_parts(site.exclusions)) / np.pi)
    assert radii_m == pytest.approx([200, 463], rel=0.011)
    assert (site.lines.prices[0], site.cost_zones.factors[0]) == (600_000, 1.5)
    assert site.capacities_mw == {"Hub": 1200}
    assert load(turbines(power_w=[8e6] * 6), rating_field="power_w").study.rated_kw.tolist() == [8000] * 6


def test_a_unit_that_does_not_fit_is_refused():
    with pytest.raises(InputError, match="states the unit deg"):
        load(exclusions=layer((500, 500), r_deg=[0.01]), exclusion_buffer_field="r_deg")
    with pytest.raises(InputError, match="is in gbp, but the study in EUR"):
        load(crossings=layer(PIPE, fee_gbp=[5e5]), crossing_price_field="fee_gbp", currency="EUR")


@pytest.mark.parametrize(("unit", "metres"), [("km", 1000), ("ft", 0.3048), ("m", 1)])
def test_coordinates_are_read_in_the_unit_of_their_headings(unit, metres):
    points = (table(TURBINES_XY) / metres).add_suffix(f" ({unit})")
    np.testing.assert_allclose(
        load(points, crs=UTM).study.site.turbines_xy, load().study.site.turbines_xy, atol=1e-4
    )


def test_kilometres_without_a_unit_are_named():
    with pytest.raises(InputError, match="kilometres"):
        load(table(TURBINES_XY) / 1000, crs=UTM)


@pytest.mark.parametrize(
    ("columns", "inside", "on_closing_edge"),
    [
        ({"Corner": [1, 2, 3, 4]}, True, True),
        ({"vertex_index": [0, 1, 2, 3]}, True, True),
        ({"KP": [0, 0.5, 1, 1.5]}, False, False),
        ({"Route": "A", "Vertex": [1, 2, 3, 4]}, False, False),
    ],
)
def test_the_vertices_of_an_exclusion_are_joined(columns, inside, on_closing_edge):
    loaded = load(exclusions=table(SQUARE, **columns), exclusion_buffer_m=20, crs=UTM)
    assert excluded(loaded, (450, 190), (450, 450), (190, 450)) == [True, inside, on_closing_edge]
    assert said(loaded.study.warnings, "joined as the vertices")


def test_points_that_may_be_vertices_are_discs_with_a_warning_unless_they_have_no_buffer():
    points = table(SQUARE, Point=[1, 2, 3, 4])
    loaded = load(exclusions=points, exclusion_buffer_m=20, crs=UTM)
    assert excluded(loaded, (210, 200), (450, 200)) == [True, False]
    assert said(loaded.study.warnings, "only the disc")
    assert excluded(load(exclusions=points, crs=UTM), (450, 450)) == [True]
    wrecks = load(
        exclusions=table([SQUARE[i] for i in (0, 2, 1, 3)], name=list("abcd")), exclusion_buffer_m=20, crs=UTM
    )
    assert not said(wrecks.study.warnings, "disc")


@pytest.mark.parametrize(
    "columns",
    [{"Zone": list("AAAABBBB")}, {"Zone": ["A", "", "", "", "B", "", "", ""]}, {"Point": [1, 2, 3, 4] * 2}],
)
def test_a_list_holds_several_shapes(columns):
    corners = table([*SQUARE, *np.add(SQUARE, [1000, 0])], factor=[2] * 4 + [3] * 4, **columns)
    zones = load(cost_zones=corners, crs=UTM).study.site.cost_zones
    assert zones.factors.tolist() == [2, 3]
    assert shapely.area(zones.polygons) * SCALE**2 == pytest.approx([250_000] * 2, rel=1e-4)


def test_vertices_are_sorted_by_their_numbers_and_a_tangle_is_refused():
    tangle = [SQUARE[index] for index in (0, 2, 1, 3)]
    assert load(cost_zones=table(tangle, vertex=[1, 3, 2, 4]), cost_factor=2, crs=UTM).study.site.cost_zones
    with pytest.raises(InputError, match="crosses itself"):
        load(cost_zones=table(tangle), cost_factor=2, crs=UTM)


def test_a_layout_and_a_pipeline_as_position_lists():
    xy = [SUBSTATION_XY, *TURBINES_XY[:3], SUBSTATION_XY, *TURBINES_XY[3:]]
    listed = evaluate(
        turbines(),
        table(xy, cable=list("AAAABBBB")),
        substations=substation(),
        crossings=table(PIPE.coords, KP=[0, 6]),
        crs=UTM,
    )
    drawn = evaluate(turbines(), strings(), substations=substation(), crossings=layer(PIPE))
    assert listed.valid and listed.cost.total == pytest.approx(drawn.cost.total)


@pytest.mark.parametrize("file", ["farm.gpkg", "farm.geojson", "farm.shp", "farm.csv"])
def test_a_filter_picks_features(tmp_path, file):
    farm = layer(
        *TURBINES_XY, SUBSTATION_XY, name=[*NAMES, "Hub"], kind=["wtg"] * 6 + ["oss"], mw=[9] * 6 + [600]
    )
    if file.endswith("csv"):
        pd.DataFrame(farm.to_wkt()).to_csv(tmp_path / file, index=False)
    else:
        farm.to_file(tmp_path / file)
    path = tmp_path / file
    site = load(f"{path}|subset=mw < 10", substations=f"{path}|subset=\"kind\" = 'oss'", crs=UTM).study.site
    assert site.structure_ids == (*NAMES, "Hub")
    with pytest.raises(InputError, match="sort"):
        load(f"{path}|subset=sort != 'oss'", crs=UTM)
    with pytest.raises(InputError, match="where mw < 1.* has no features"):
        load(f"{path}|subset=mw < 1", crs=UTM)


def write_dxf(path, entities):
    """Each entity is its kind, its CAD layer, a position and further group codes."""
    lines = ["0", "SECTION", "2", "ENTITIES"]
    for number, (kind, cad_layer, xy, *more) in enumerate(entities):
        x, y = ORIGIN + xy
        lines += [
            0,
            kind.upper(),
            5,
            number + 1,
            100,
            "AcDbEntity",
            8,
            cad_layer,
            100,
            f"AcDb{kind}",
            10,
            x,
            20,
            y,
            *more,
        ]
    path.write_text("\n".join(map(str, [*lines, 0, "ENDSEC", 0, "EOF", ""])))
    return path


@pytest.mark.parametrize("symbol", [("Point",), ("Circle", 40, 50)])
def test_a_cad_drawing_gives_each_role_its_layer_and_the_labels_as_names(tmp_path, symbol):
    entities = [(symbol[0], "WTG", xy, *symbol[1:]) for xy in TURBINES_XY] + [("Point", "OSS", SUBSTATION_XY)]
    places = zip([*TURBINES_XY, SUBSTATION_XY], [*NAMES, "Hub"], strict=True)
    entities += [("Text", "WTG_LABELS", np.add(xy, 80), 1, name) for xy, name in places]
    path = write_dxf(tmp_path / "site.dxf", entities)
    site = load(f"{path}|layername=wtg", substations=path, crs=UTM).study.site
    assert site.structure_ids == (*NAMES, "Hub")
    np.testing.assert_allclose(site.turbines_xy, load().study.site.turbines_xy, atol=0.01)
    with pytest.raises(InputError, match='no layer "cables". Its layers: WTG, OSS'):
        load(f"{path}|layername=cables", crs=UTM)


AXIS = np.arange(-4000, 6001, 500.0)
X, Y = np.meshgrid(AXIS, AXIS)
DEPTH = 30 + X / 500 + Y / 2000


def assert_has_the_slope(source, **settings):
    loaded = load(depth=source, **{"crs": UTM} | settings)
    np.testing.assert_allclose(
        loaded.study.site.depth.at(in_plane(loaded, (0, 1000), (2000, 0))), [30.5, 34], atol=0.08
    )
    return loaded.study


@pytest.mark.parametrize("scatter_m", [0, 150])
@pytest.mark.parametrize("form", ["bare", "feet", "degrees", "frame", "points", "workbook's order"])
def test_soundings(tmp_path, scatter_m, form):
    xy = np.c_[X.ravel(), Y.ravel()] + np.random.default_rng(0).uniform(-scatter_m, scatter_m, (X.size, 2))
    depth = 30 + xy @ [1 / 500, 1 / 2000]
    source = tmp_path / "survey.txt"
    if form == "bare":
        np.savetxt(source, np.c_[xy + ORIGIN, -depth])
    elif form == "feet":
        table(xy, **{"Depth uncertainty": 1, "Depth (ft)": depth / 0.3048}).to_csv(source, index=False)
    elif form == "degrees":
        np.savetxt(source, np.c_[layer(*map(tuple, xy)).to_crs(4326).get_coordinates(), depth], delimiter=",")
    elif form == "frame":
        source = table(xy, z=depth)
    elif form == "points":
        layer(*map(tuple, xy), quality=1, depth=depth).to_file(source := tmp_path / "survey.gpkg")
    else:
        table(xy, Depth=depth)[["Depth", "northing", "easting"]].to_csv(
            source, index=False, sep=";", decimal=","
        )
    assert_has_the_slope(source)


def test_soundings_with_no_column_named_for_depth_are_refused():
    with pytest.raises(InputError, match="which field.*: it has a, b"):
        load(depth=table(SQUARE, a=1, b=2), crs=UTM)


@pytest.mark.parametrize(
    ("names", "choice"), [(("Std dev", "Depth (cm)"), ""), (("a", "b (cm)"), "|layername=2")]
)
def test_a_band_is_chosen_by_name_or_number(tmp_path, names, choice):
    grid = rasterio.Affine(500, 0, ORIGIN[0] - 4250, 0, -500, ORIGIN[1] + 6250)
    with rasterio.open(tmp_path / "sea.tif", "w", "GTiff", 21, 21, 2, UTM, grid, "float32") as file:
        file.write(np.stack([np.ones_like(DEPTH), 100 * DEPTH[::-1]]))
        file.descriptions = names
    assert_has_the_slope(f"{tmp_path}/sea.tif{choice}")


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
@pytest.mark.parametrize("dimensions", [("x", "y"), ("y", "x")])
@pytest.mark.parametrize("conventions", [False, True])
def test_a_square_netcdf_grid_is_read_by_the_names_of_its_dimensions(tmp_path, kind, dimensions, conventions):
    xr = pytest.importorskip("xarray")  # it comes with windIO, which the oldest libraries do without
    grid = xr.Dataset({"depth": (("y", "x"), DEPTH)}, {"x": AXIS + ORIGIN[0], "y": AXIS + ORIGIN[1]})
    for axis in "xy" if conventions else "":
        grid[axis].attrs = {
            "axis": axis.upper(),
            "standard_name": f"projection_{axis}_coordinate",
            "units": "m",
        }
    grid.transpose(*dimensions).to_netcdf(tmp_path / "sea.nc", format=kind)
    assert not said(assert_has_the_slope(tmp_path / "sea.nc").warnings, "square")


@pytest.mark.parametrize("offset", [(1000, -500), (500_000, 6_100_000)])
def test_local_metres(tmp_path, offset):
    def local(frame):
        return gpd.GeoDataFrame(geometry=frame.translate(*(offset - ORIGIN))).set_crs(
            None, allow_override=True
        )

    points = pd.DataFrame(np.add(TURBINES_XY, offset), columns=["x", "y"])
    local(substation()).to_file(tmp_path / "oss.geojson")
    result = evaluate(points, local(strings()), substations=tmp_path / "oss.geojson", crs="local")
    assert result.valid and result.length_m == pytest.approx(4000 + 2 * np.hypot(1000, 500), abs=0.01)
    assert said(result.warnings, "0°N 0°E")
    with pytest.raises(InputError, match='"local", but .* has the CRS'):
        load(crs="local")


@pytest.mark.parametrize("hubs", [1, 2])
def test_a_drawn_layout_has_any_number_of_substations_where_that_is_free(hubs):
    places = [(1000, -900), (1000, 1900)] if hubs == 2 else [(500, 500)] * 2
    lines = [shapely.LineString([places[row // 3], xy]) for row, xy in enumerate(TURBINES_XY)]
    result = evaluate(turbines(), layer(*lines), place_substations="auto", substation_price=1e7)
    assert len(result.substations) == hubs and result.cost.substations == pytest.approx(hubs * 1e7)


def test_locks_need_not_reach_every_structure_and_messages_name_a_cable_by_its_ends():
    past_a2 = layer(shapely.LineString([(0, 0), (1000, 150), (2000, 0)]))
    assert not said(load(locked_cables=past_a2).study.warnings, "just miss")
    with pytest.raises(InputError, match=r"of A1 to A3 \(feature 1\) is not in the catalogue"):
        load(locked_cables=past_a2.assign(cable_type="big"))


@pytest.mark.parametrize("order", ["Eckpunkt", "corner"])
def test_corners_in_any_language_make_an_area(order):
    loaded = load(exclusions=table(SQUARE, **{order: [1, 2, 3, 4]}), exclusion_buffer_m=10, crs=UTM)
    assert excluded(loaded, (450, 450)) == [True]


@pytest.mark.parametrize(("field", "warns"), [("id", True), ("wreck", False)])
def test_points_that_trace_an_outline_get_a_warning_unless_they_are_named_as_objects(field, warns):
    loaded = load(exclusions=table(SQUARE, **{field: [1, 2, 3, 4]}), exclusion_buffer_m=10, crs=UTM)
    assert said(loaded.study.warnings, "only the disc") == warns


def test_a_row_of_units_holds_for_every_column(tmp_path):
    east, north = ORIGIN
    (tmp_path / "wrecks.csv").write_text(f"x,y,radius\nm,m,nm\n{east + 500},{north - 900},0.25\n")
    rows = [f"{east + x},{north + y},100" for x in (-9000, 9000) for y in (-9000, 9000)]
    (tmp_path / "sea.csv").write_text("\n".join(["x,y,depth", "[m],[m],[ft]", *rows]))
    loaded = load(
        exclusions=tmp_path / "wrecks.csv",
        exclusion_buffer_field="radius",
        depth=tmp_path / "sea.csv",
        crs=UTM,
    )
    assert np.sqrt(loaded.study.site.exclusions.area / np.pi) == pytest.approx(463, rel=0.011)
    assert said(loaded.study.notes, "30.5 to 30.5 m deep")


def test_a_letter_with_a_unit_names_an_axis():
    east, north = (np.array(TURBINES_XY, float) + ORIGIN).T / 1000
    site = load(pd.DataFrame({"E [km]": east, "N [km]": north}), crs=UTM).study.site
    assert site.turbines_xy == pytest.approx(load().study.site.turbines_xy, abs=0.01)
