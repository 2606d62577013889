"""Files that QGIS and the command line's libraries would read differently."""

import numpy as np
import pytest
from osgeo import gdal, ogr
from project import new_context
from qgis.core import QgsRasterLayer
from scipy.io import netcdf_file
from windcable_qgis.core.errors import InputError
from windcable_qgis.core.intake.layers.opening import TURBINES, Opener
from windcable_qgis.core.intake.rasters.opening import open_depth
from windcable_qgis.core.remarks import Remarks
from windcable_qgis.reading.gis import QgisGis
from windcable_qgis.reading.sources import raster_source


@pytest.fixture
def opener():
    return Opener(QgisGis(new_context().transformContext()), "EPSG:25832", Remarks())


@pytest.mark.parametrize("names", [["depth"], ["stdev", "depth"]])
@pytest.mark.parametrize("in_project", [False, True])
def test_a_netcdf_grid_is_placed_by_its_bare_axes(opener, tmp_path, names, in_project):
    source, cells = str(tmp_path / "sea.nc"), np.arange(6.0).reshape(2, 3)
    with netcdf_file(source, "w") as file:
        for name, values in {"y": [6000000, 6000100], "x": [400000, 400050, 400100]}.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "d", (name,))[:] = values
        for name in names:
            file.createVariable(name, "d", ("y", "x"))[:] = cells * (name == "depth")
    if in_project:
        layer = QgsRasterLayer(f'NETCDF:"{source}":depth' if len(names) > 1 else source)
        source = raster_source(layer, new_context())
    raster = open_depth(source, opener)
    assert raster.geotransform == (399975, 50, 0, 5999950, 0, 100)
    np.testing.assert_equal(raster.read(0, 0, 3, 2), cells)


def test_a_paletted_picture_is_refused(opener, tmp_path):
    dataset = gdal.GetDriverByName("GTiff").Create(str(tmp_path / "chart.tif"), 2, 2, 1, gdal.GDT_Byte)
    palette = gdal.ColorTable()
    palette.SetColorEntry(0, (0, 90, 200, 255))
    dataset.GetRasterBand(1).SetColorTable(palette)
    del dataset
    with pytest.raises(InputError, match="is a picture"):
        open_depth(tmp_path / "chart.tif", opener)


@pytest.mark.parametrize(
    ("encoding", "stated"), [("GBK", "ANSI 936"), ("GBK", "936"), ("GBK", ""), ("UTF-8", "UTF-8")]
)
def test_a_shapefiles_text(opener, tmp_path, encoding, stated):
    dataset = ogr.GetDriverByName("ESRI Shapefile").CreateDataSource(str(tmp_path / "farm.shp"))
    points = dataset.CreateLayer("farm", geom_type=ogr.wkbPoint, options=["ENCODING=UTF-8"])
    points.CreateField(ogr.FieldDefn("编号"))
    feature = ogr.Feature(points.GetLayerDefn())
    feature.SetField(0, "风机入堠")
    feature.SetGeometry(ogr.CreateGeometryFromWkt("POINT (400000 6000000)"))
    points.CreateFeature(feature)
    del points, dataset
    data = (tmp_path / "farm.dbf").read_bytes()
    for word, padding in (("编号", b"\0"), ("风机入堠", b" ")):
        data = data.replace(word.encode(), word.encode(encoding).ljust(len(word.encode()), padding))
    (tmp_path / "farm.dbf").write_bytes(data)
    (tmp_path / "farm.cpg").write_text(stated)
    assert opener.open(tmp_path / "farm.shp", TURBINES).fields == {"编号": ["风机入堠"]}
