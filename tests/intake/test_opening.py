"""Every kind of file gives the same farm, or a message that names the cause."""

import codecs
import json
import zipfile

import geopandas as gpd
import numpy as np
import openpyxl
import pandas as pd
import pytest
import shapely
from layer_files import NAMES, UTM, layer, load, said, strings, substation, turbines
from windcable import InputError

CHINESE = ["风机一", "风机二", "风机三", "风机四", "风机五", "风机六"]
WESTERN = ["Rødsand 1", "Süd 2", "Côte 3", "Größe 4", "Ærø 5", "É6"]
DEGREES = shapely.get_coordinates(turbines().to_crs(4326).geometry)


def assert_same_farm(loaded, ids=NAMES):
    assert loaded.study.site.turbine_ids == tuple(ids)
    assert loaded.study.site.turbines_xy == pytest.approx(load().study.site.turbines_xy, abs=0.05)


def kml(*folders):
    body = "".join(f"<Folder><name>{name}</name>{''.join(marks)}</Folder>" for name, marks in folders)
    return (
        f'<?xml version="1.0"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>{body}</Document></kml>'
    )


def placemark(name, position):
    return f"<Placemark><name>{name}</name><Point><coordinates>{position}</coordinates></Point></Placemark>"


MARKS = [placemark(name, f"\n {x}, {y},0 ") for name, (x, y) in zip(NAMES, DEGREES, strict=True)]


@pytest.mark.parametrize("ending", ["shp", "gpkg", "geojson"])
def test_formats_in_a_folder_with_spaces_and_chinese(tmp_path, ending):
    path = tmp_path / "海上 风电" / f"风机 位置.{ending}"
    path.parent.mkdir()
    turbines().to_file(path)
    assert_same_farm(load(path))


@pytest.mark.parametrize("zipped", [False, True])
@pytest.mark.parametrize(("encoding", "names"), [("GBK", CHINESE), ("CP1252", WESTERN), ("UTF-8", CHINESE)])
def test_shapefile_that_does_not_state_its_encoding(tmp_path, encoding, names, zipped):
    path = tmp_path / "farm.shp"
    turbines().assign(name=names).to_file(path, encoding=encoding)
    path.with_suffix(".cpg").unlink()
    if zipped:
        parts, path = list(tmp_path.iterdir()), tmp_path / "farm.zip"
        with zipfile.ZipFile(path, "w") as archive:
            for part in parts:
                archive.write(part, f"GIS/风场{part.suffix}")
                archive.writestr(f"__MACOSX/GIS/._风场{part.suffix}", "")
    loaded = load(path)
    assert_same_farm(loaded, names)
    assert said(loaded.study.notes, f"read as {encoding}")


def test_shapefile_with_parts_missing(tmp_path):
    path = tmp_path / "farm.shp"
    turbines().to_file(path)
    path.with_suffix(".prj").unlink()
    with pytest.raises(InputError, match="farm.shp has no CRS.*site.crs"):
        load(path)
    assert_same_farm(load(path, crs=UTM))
    path.with_suffix(".dbf").write_bytes(path.with_suffix(".dbf").read_bytes()[:-100])
    with pytest.raises(InputError, match="cut short"):
        load(path)
    path.with_suffix(".shx").unlink()
    with pytest.raises(InputError, match="lacks its .shx"):
        load(path)


def test_geopackage_layers_are_chosen_by_kind_and_name(tmp_path):
    path = tmp_path / "farm.gpkg"
    for name, frame in {"routes": strings(), "OSS": substation(), "WTG positions": turbines()}.items():
        frame.to_file(path, layer=name)
    loaded = load(path, substations=path)
    assert_same_farm(loaded)
    assert loaded.study.site.substation_ids == ("Hub",)
    turbines().iloc[:2].to_file(path, layer="WTG old")
    with pytest.raises(InputError, match=r"not clear which is site.turbines.*\|layername="):
        load(path)
    assert load(f"{path}|layername=wtg old").study.count == 2
    with pytest.raises(InputError, match='no layer "nothing". Its layers: routes, OSS'):
        load(f"{path}|layername=nothing")


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_geojson_in_other_encodings(tmp_path, encoding):
    path = tmp_path / "farm.geojson"
    path.write_bytes(
        turbines().assign(name=WESTERN).to_json(to_wgs84=True, ensure_ascii=False).encode(encoding)
    )
    assert_same_farm(load(path), WESTERN)


def test_geojson_in_metres_that_states_no_crs(tmp_path):
    path = tmp_path / "farm.geojson"
    path.write_text(json.dumps({k: v for k, v in json.loads(turbines().to_json()).items() if k != "crs"}))
    with pytest.raises(InputError, match="are not degrees.*site.crs"):
        load(path)
    assert_same_farm(load(path, crs=UTM))


def test_geojson_features_are_not_dropped_in_silence(tmp_path):
    (tmp_path / "farm.geojson").write_text(turbines().to_json().replace('"Feature"', '"feature"', 1))
    with pytest.raises(InputError, match="Only 5 of the 6 features"):
        load(tmp_path / "farm.geojson")


def test_kml_and_kmz(tmp_path):
    text = kml(("Row A", MARKS[:3]), ("Row B", MARKS[3:]))
    (tmp_path / "farm.kml").write_bytes(codecs.BOM_UTF8 + text.encode())
    assert_same_farm(load(tmp_path / "farm.kml"))
    with zipfile.ZipFile(tmp_path / "farm.kmz", "w") as archive:
        archive.writestr(
            "doc.kml", kml(("Turbines", MARKS), ("Substations", [placemark("Hub", "8.98,55.05")]))
        )
    loaded = load(tmp_path / "farm.kmz", substations=tmp_path / "farm.kmz")
    assert_same_farm(loaded)
    assert loaded.study.site.substation_ids == ("Hub",)


def test_kml_polygon_with_a_hole_and_extended_data(tmp_path):
    def ring(side, *box):
        xy = shapely.get_coordinates(layer(shapely.box(*box)).to_crs(4326).geometry)
        positions = " ".join(f"{x},{y}" for x, y in xy)
        return f"<{side}><LinearRing><coordinates>{positions}</coordinates></LinearRing></{side}>"

    rings = ring("outerBoundaryIs", 3000, 0, 4000, 1000) + ring("innerBoundaryIs", 3200, 200, 3700, 700)
    data = '<ExtendedData><Data name="safety"><value>0</value></Data></ExtendedData>'
    (tmp_path / "zone.kml").write_text(
        kml(("", [f"<Placemark>{data}<Polygon>{rings}</Polygon></Placemark>"]))
    )
    loaded = load(exclusions=tmp_path / "zone.kml", exclusion_buffer_m=99, exclusion_buffer_field="safety")
    assert loaded.study.site.exclusions.area == pytest.approx(750_000, rel=1e-3)


def test_kml_entities_and_decimal_commas_are_refused(tmp_path):
    path = tmp_path / "farm.kml"
    path.write_text('<!DOCTYPE kml [<!ENTITY a "b">]><kml>&a;</kml>')
    with pytest.raises(InputError, match="farm.kml"):
        load(path)
    path.write_text(kml(("", [placemark("A1", "8,98,55,05")])))
    with pytest.raises(InputError, match=r"Placemark 1 \(A1\).*broken coordinates"):
        load(path)


@pytest.mark.parametrize(
    "header",
    [
        "Longitude,Latitude",
        "LON (deg),LAT (deg)",
        "lng,lat",
        "Long_WGS84,Lat_WGS84",
        "经度,纬度",
        "Longitude °E,Latitude °N",
        "Lon NAD83,Lat NAD83",
    ],
)
def test_csv_of_degrees(tmp_path, header):
    rows = [f"{name},{x},{y}" for name, (x, y) in zip(NAMES, DEGREES, strict=True)]
    (tmp_path / "farm.csv").write_text("\n".join(["Made-up farm", "", f"Name,{header}", *rows]), "utf-8")
    assert_same_farm(load(tmp_path / "farm.csv"))


@pytest.mark.parametrize(
    "header",
    [
        "Y;X",
        "Northing (m);Easting (m)",
        "POINT_Y;POINT_X",
        "UTM32 N;UTM32 E",
        "UTMN;UTME",
        "Y Northing;X Easting",
        "y_epsg25832;x_epsg25832",
        "Northing UTM Zone 32N;Easting UTM Zone 32N",
    ],
)
def test_csv_of_metres_needs_a_crs(tmp_path, header):
    rows = [f"{p.y:.1f};{p.x:.1f};{name}".replace(".", ",") for name, p in turbines().itertuples(index=False)]
    (tmp_path / "farm.csv").write_text("\n".join([f"{header};WTG", *rows]))
    with pytest.raises(InputError, match="has no CRS"):
        load(tmp_path / "farm.csv")
    assert_same_farm(load(tmp_path / "farm.csv", crs="25832"))


def test_xlsx_wkt_and_dataframe(tmp_path):
    book = openpyxl.Workbook()
    for row in [
        ["Positions"],
        ["id", "lat", "lon"],
        *([n, y, x] for n, (x, y) in zip(NAMES, DEGREES, strict=True)),
    ]:
        book.active.append(row)
    book.save(tmp_path / "farm.xlsx")
    assert_same_farm(load(tmp_path / "farm.xlsx"))
    turbines().to_csv(tmp_path / "farm.csv", index=False)
    assert_same_farm(load(tmp_path / "farm.csv", crs=UTM))
    assert_same_farm(load(pd.DataFrame(DEGREES, columns=["lon", "lat"], index=NAMES)))


def test_degrees_minutes_and_seconds_read_back():
    rng = np.random.default_rng(0)
    forms = ["{d}°{m}'{s:.4f}\"{h}", "{h} {d}° {dm:.6f}′", "{d} {m} {s:.4f} {h}", "{sign}{d}:{m}:{s:.4f}"]
    for form in forms * 2:
        angles, cells = rng.uniform([-179, -70], [179, 70]), []
        for angle, sides in zip(angles, ("EW", "NS"), strict=True):
            d, dm = divmod(abs(angle) * 60, 60)
            side = int(angle < 0)
            cells.append(
                form.format(d=int(d), m=int(dm), dm=dm, s=dm % 1 * 60, h=sides[side], sign="-" * side)
            )
        plane = load(pd.DataFrame([cells], columns=["lon", "lat"])).plane
        assert (plane.longitude, plane.latitude) == pytest.approx(angles, abs=1e-6)
    with pytest.raises(InputError, match="not an angle of that axis"):
        load(pd.DataFrame([["55°N", "7°E"]], columns=["lon", "lat"]))


def test_tables_with_unclear_columns():
    with pytest.raises(InputError, match="no columns of coordinates.*Its columns: a, b"):
        load(pd.DataFrame({"a": [1], "b": [2]}))
    with pytest.raises(InputError, match="in ED50, not WGS 84"):
        load(pd.DataFrame({"lon (ED50)": [7.001], "lat (ED50)": [55.0]}))
    with pytest.raises(InputError, match="several columns for the longitude"):
        load(pd.DataFrame({"lon (ED50)": [7.001], "lon (WGS84)": [7.0], "lat": [55.0]}))


def test_multipoints_and_heights():
    raised = shapely.force_3d(turbines().geometry.array, 120)
    rows = gpd.GeoDataFrame({"name": ["A", "B"]}, geometry=shapely.multipoints(raised.reshape(2, 3)), crs=UTM)
    assert_same_farm(load(rows), ["A-1", "A-2", "A-3", "B-1", "B-2", "B-3"])


def test_measured_points(tmp_path):
    rows = [f'{name},"POINT ZM ({p.x} {p.y} 3 4)"' for name, p in turbines().itertuples(index=False)]
    (tmp_path / "farm.csv").write_text("\n".join(["name,WKT", *rows]))
    assert_same_farm(load(tmp_path / "farm.csv", crs=UTM))


@pytest.mark.parametrize("ending", ["gpkg", "geojson", "kml", "kmz", "zip", "csv"])
def test_damaged_files_load_or_are_named(tmp_path, ending):
    path = tmp_path / f"farm.{ending}"
    if ending in ("kmz", "zip"):
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr("doc.kml", kml(("", MARKS)))
            archive.writestr("farm.geojson", turbines().to_json())
    elif ending in ("kml", "csv"):
        table = pd.DataFrame(DEGREES, columns=["lon", "lat"])
        path.write_text(kml(("", MARKS)) if ending == "kml" else table.to_csv())
    else:
        turbines().to_file(path)
    whole, rng, refused = path.read_bytes(), np.random.default_rng(1), 0
    for _ in range(15):
        start = rng.integers(len(whole))
        path.write_bytes(whole[:start] + whole[start + rng.choice([1, 7, len(whole)]) :])
        try:
            assert load(path).study.count <= 6
        except InputError as error:
            assert "farm." in str(error)
            refused += 1
    assert refused


def test_a_missing_file_is_named(tmp_path):
    with pytest.raises(InputError, match=r"nowhere.shp \(site.boundary\) does not exist"):
        load(boundary=tmp_path / "nowhere.shp")


def test_a_zip_without_a_layer_says_what_is_read(tmp_path):
    with zipfile.ZipFile(tmp_path / "farm.zip", "w") as archive:
        archive.writestr("farm.kml", kml(("", MARKS)))
    with pytest.raises(InputError, match="holds no shapefile.*Unpack it"):
        load(tmp_path / "farm.zip")


def test_a_wide_title_a_row_of_units_and_numbers_as_ids(tmp_path):
    rows = [f"0{row + 1},{p.x},{p.y}" for row, p in enumerate(turbines().geometry)]
    top = ["Made-up farm,Rev B,final", "Turbine Number,POINT_X,POINT_Y"]
    (tmp_path / "farm.csv").write_text("\n".join([*top, "[-],[m],[m]", *rows]))
    assert_same_farm(load(tmp_path / "farm.csv", crs=UTM), ["01", "02", "03", "04", "05", "06"])
    for cells in ("km,km", "-,-", ","):
        (tmp_path / "farm.csv").write_text("\n".join([*top, f"00,{cells}", *rows]))
        with pytest.raises(InputError, match="row 3|no position for feature 1"):
            load(tmp_path / "farm.csv", crs=UTM)


def test_sheets_are_chosen_by_their_purpose(tmp_path):
    with pd.ExcelWriter(path := tmp_path / "farm.xlsx") as book:
        pd.DataFrame({"Project": ["made up"]}).to_excel(book, sheet_name="Cover")
        for name, frame in {"OSS": substation(), "Turbines": turbines()}.items():
            table = pd.DataFrame({"id": frame.name, "POINT_X": frame.geometry.x, "POINT_Y": frame.geometry.y})
            table.to_excel(book, sheet_name=name, index=False)
    loaded = load(path, substations=path, crs=UTM)
    assert_same_farm(loaded)
    assert loaded.study.site.substation_ids == ("Hub",)
    assert said(loaded.study.warnings, 'sheet "Turbines"', "not OSS")


@pytest.mark.parametrize(
    ("row", "centre"),
    [
        ({"Longitude (West)": 3.5, "Lat S": 54}, (-3.5, -54)),
        ({"Longitude (E or W)": 3.5, "Latitude (N/S)": 54}, (3.5, 54)),
        ({"经度": "113度30分36秒", "纬度": "22度15分"}, (113.51, 22.25)),
    ],
)
def test_hemispheres_in_headings_and_chinese_angles(row, centre):
    plane = load(pd.DataFrame([row])).plane
    assert (plane.longitude, plane.latitude) == pytest.approx(centre)


def test_a_grid_headed_with_another_datum_gets_a_warning():
    table = pd.DataFrame({"Easting_ED50": [500_000], "Northing_ED50": [6_100_000]})
    assert said(load(table, crs=UTM).study.warnings, "in ED50, but is read as ETRS89")
    assert not said(load(table, crs="EPSG:23032").study.warnings, "ED50")
