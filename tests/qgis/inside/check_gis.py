"""The plugin's reading and projecting."""

import os
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from osgeo import gdal
from project import EAST, NORTH, layer, new_context, stored
from qgis.core import QgsRasterLayer, QgsRasterRange
from windcable_qgis.core.errors import InputError
from windcable_qgis.core.projection.backend import LayerFile
from windcable_qgis.reading.gis import QgisGis
from windcable_qgis.reading.sources import raster_source, vector_source

GRID = (EAST + 0.1, 33.3, 0, NORTH + 0.7, 0, -21.1)


@pytest.fixture
def gis():
    return QgisGis(new_context().transformContext())


def tiff(path, cells, kind, no_data=None, scale=1.0, offset=0.0, mask=None):
    dataset = gdal.GetDriverByName("GTiff").Create(str(path), cells.shape[1], cells.shape[0], 1, kind)
    dataset.SetGeoTransform(GRID)
    dataset.SetProjection("EPSG:32632")
    band = dataset.GetRasterBand(1)
    band.WriteArray(cells)
    band.SetScale(scale)
    band.SetOffset(offset)
    if no_data is not None:
        band.SetNoDataValue(no_data)
    if mask is not None:
        dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
        band.GetMaskBand().WriteArray(mask)
    dataset.FlushCache()
    return str(path)


def test_a_million_points_match_the_formula_of_web_mercator(gis):
    degrees = np.random.default_rng(1).uniform((-179, -80), (179, 80), (1_000_000, 2))
    east, north = np.radians(degrees).T
    expected = 6378137 * np.column_stack([east, np.log(np.tan(np.pi / 4 + north / 2))])
    assert np.abs(gis.transform(degrees, "EPSG:4326", "EPSG:3857") - expected).max() < 1e-6


def test_a_point_off_the_earth_spoils_only_itself(gis):
    moved = gis.transform(np.array([[9, 0], [9, 500], [9, 0]]), "EPSG:4326", "EPSG:32632")
    assert moved[[0, 2]] == pytest.approx(np.array([[500_000, 0], [500_000, 0]]), abs=1e-6)
    assert not np.isfinite(moved[1]).any()
    assert not np.isfinite(gis.transform(np.array([[9, 500]]), "EPSG:4326", "EPSG:32632")).any()


def test_crs_descriptions(gis):
    assert gis.describe_crs("EPSG:32632").area == (6, 0, 12, 84)
    assert gis.describe_crs("EPSG:4326").geographic
    west, _, east, _ = gis.describe_crs("EPSG:3832").area  # the Pacific
    assert west > east
    assert gis.describe_crs("+proj=tmerc +lon_0=7.123 +datum=WGS84").area is None
    with pytest.raises(InputError, match="EPSG:99999999"):
        gis.describe_crs("EPSG:99999999")


@pytest.mark.parametrize(
    ("kind", "no_data", "scale", "offset"),
    [
        (gdal.GDT_Int16, -32768, 0.1, -50),
        (gdal.GDT_Float32, -3.4e38, 1, 0),
        (gdal.GDT_Float64, -9999, 2, 1),
        (gdal.GDT_Int16, -1, 0.5, -21),  # a true cell of 40 is scaled to the value that stands for no data
    ],
)
def test_any_window_of_a_raster_has_its_own_cells(gis, tmp_path, kind, no_data, scale, offset):
    random = np.random.default_rng(2)
    cells = random.integers(0, 400, (37, 53)).astype(float)
    voids = random.random(cells.shape) < 0.1
    path = tiff(tmp_path / "depth.tif", np.where(voids, no_data, cells), kind, no_data, scale, offset)
    raster = gis.open_raster(path)
    assert (raster.crs, raster.width, raster.height) == ("EPSG:32632", 53, 37)
    assert raster.geotransform == pytest.approx(GRID)
    expected = np.where(voids, np.nan, cells * scale + offset)
    for _ in range(40):
        (left, right), (top, bottom) = (sorted(map(int, random.choice(n, 2, False))) for n in (54, 38))
        window = raster.read(left, top, right - left, bottom - top)
        np.testing.assert_allclose(window, expected[top:bottom, left:right], atol=1e-4)


def test_a_mask_and_the_projects_no_data_are_voids(gis, tmp_path):
    cells = np.array([[10, 20], [30, 40]])
    masked = tiff(tmp_path / "masked.tif", cells, gdal.GDT_Float32, mask=np.array([[255, 0], [255, 255]]))
    np.testing.assert_equal(gis.open_raster(masked).read(0, 0, 2, 2), [[10, np.nan], [30, 40]])
    held = QgsRasterLayer(tiff(tmp_path / "plain.tif", cells, gdal.GDT_Int16))
    held.dataProvider().setUserNoDataValue(1, [QgsRasterRange(30, 30)])
    raster = gis.open_raster(raster_source(held, new_context()))
    np.testing.assert_equal(raster.read(0, 0, 2, 2), [[10, 20], [np.nan, 40]])


def test_a_rasters_unit_is_read_from_a_file_and_from_a_layer(gis, tmp_path):
    path = tiff(tmp_path / "depth.tif", np.array([[10, 20], [30, 40]]), gdal.GDT_Int16)
    assert gis.open_raster(path).unit == ""
    dataset = gdal.Open(path, gdal.GA_Update)
    dataset.GetRasterBand(1).SetUnitType("ft")
    del dataset
    assert gis.open_raster(path).unit == "ft"
    assert gis.open_raster(raster_source(QgsRasterLayer(path), new_context())).unit == "ft"


def test_a_picture_is_told_from_depths(gis, tmp_path):
    path = tiff(tmp_path / "depth.tif", np.array([[10, 20], [30, 40]]), gdal.GDT_Byte)
    gdal.Translate(str(tmp_path / "chart.tif"), path, options="-b 1 -b 1 -b 1 -colorinterp red,green,blue")
    assert gis.open_raster(str(tmp_path / "chart.tif")).holds_colours
    assert not gis.open_raster(path).holds_colours


def test_curves_measures_nulls_and_invalid_shapes_come_through(gis):
    rows = [
        ("CURVEPOLYGON(CIRCULARSTRING(0 0, 200 0, 0 0))", 1.5),
        ("POLYGON((0 0, 10 10, 10 0, 0 10, 0 0))", None),
        *[("POLYGON((9000 0, 9010 0, 9010 10, 9000 0))", 3)] * 10_001,  # far from the farm
    ]
    source = vector_source(layer("zones", "CurvePolygonZM", ["buffer:double"], rows), new_context())
    read = gis.open_layer(source, lambda crs: (EAST - 500, NORTH - 500, EAST + 500, NORTH + 500))
    assert read.fields == {"buffer": [1.5, None]}
    assert read.geometries[0].area == pytest.approx(np.pi * 100**2, rel=1e-3)
    assert not read.geometries[1].is_valid


def test_files(gis, tmp_path):
    points = layer("points", "Point", ["name:string"], [("POINT(0 0)", "风机")])
    stored(points, tmp_path / "farm.gpkg", "wtg")
    stored(layer("lines", "LineString", [], []), tmp_path / "farm.gpkg", "routes")
    assert gis.list_layers(str(tmp_path / "farm.gpkg")) == {"wtg": "point", "routes": "line"}
    assert gis.open_layer(LayerFile(str(tmp_path / "farm.gpkg"), "wtg")).fields == {"name": ["风机"]}

    shapefile = tmp_path / "old.shp"
    gdal.VectorTranslate(str(shapefile), str(tmp_path / "farm.gpkg"), options="-lco ENCODING=UTF-8 wtg")
    shapefile.with_suffix(".prj").unlink()
    read = gis.open_layer(LayerFile(str(shapefile)))
    assert (read.crs, read.fields) == (None, {"name": ["风机"]})
    gdal.VectorTranslate(str(tmp_path / "bare.gpkg"), str(shapefile))
    assert gis.open_layer(LayerFile(str(tmp_path / "bare.gpkg"))).crs is None


def test_a_plane_outlives_the_thread_that_first_made_it():
    """Runs take turns on the threads of a pool, and an idle one ends after half a minute."""
    plane = "+proj=tmerc +lat_0=0 +lon_0=9 +k=1 +x_0=123 +y_0=0 +datum=WGS84 +units=m +no_defs"
    first, second, third = (ThreadPoolExecutor(1) for _ in range(3))
    context = new_context().transformContext()
    searching = QgisGis(context)

    def origin(gis, source="EPSG:4326", xy=(9, 0)):
        return gis.transform(np.array([xy], float), source, plane)[0].tolist()

    assert first.submit(origin, QgisGis(context)).result() == pytest.approx([123, 0], abs=1e-6)
    assert second.submit(origin, searching).result() == pytest.approx([123, 0], abs=1e-6)
    ended = f"/proc/self/task/{first.submit(threading.get_native_id).result()}"
    first.shutdown()
    while os.path.exists(ended):
        time.sleep(0.01)
    assert third.submit(origin, QgisGis(context)).result() == pytest.approx([123, 0], abs=1e-6)
    after_search = second.submit(origin, searching, "EPSG:32632", (500_000, 0))
    assert after_search.result() == pytest.approx([123, 0], abs=1e-6)


def test_a_crs_that_qgis_cannot_reach_is_refused(gis):
    with pytest.raises(InputError, match="no way from"):
        gis.transform(np.zeros((1, 2)), "+proj=longlat +a=3396190 +b=3376200", "EPSG:32632")
