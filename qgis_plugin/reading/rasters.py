"""Windows of a raster, through QGIS's own provider."""

from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsRaster, QgsRectangle

from core.errors import InputError
from core.geometry.arrays import Flags, Floats
from core.projection.backend import Raster


def read_raster(name: str, layer: Any, crs: str | None, band: int) -> Raster:
    held = layer.dataProvider()
    if not held.xSize() or not held.ySize():
        raise InputError(
            f"{name} is a picture without cells of its own. Give a file of depths, such as a GeoTIFF."
        )
    provider = held.clone()  # the layer's own may be drawing the map meanwhile
    provider.enableProviderResampling(False)
    extent, columns, rows = provider.extent(), provider.xSize(), provider.ySize()
    west, north = extent.xMinimum(), extent.yMaximum()
    step_x, step_y = extent.width() / columns, extent.height() / rows

    def read(column: int, row: int, width: int, height: int) -> Floats:
        left, top = west + column * step_x, north - row * step_y
        window = QgsRectangle(left, top - height * step_y, left + width * step_x, top)

        def cells_of(number: int) -> Floats:
            block = provider.block(number, window, width, height)
            if not block.isValid() or not block.convert(Qgis.DataType.Float64):
                raise InputError(f"QGIS cannot read the cells of {name}. Check that the file is whole.")
            cells = np.frombuffer(bytes(block.data()), float).reshape(height, width).copy()
            if block.hasNoDataValue():
                cells[_is_no_data(cells, block.noDataValue(), provider, number)] = np.nan
            elif block.hasNoData():
                marked = [block.isNoData(index) for index in range(cells.size)]
                cells[np.reshape(marked, cells.shape)] = np.nan
            return cells

        cells = cells_of(band)
        last = provider.bandCount()
        # QGIS shows a mask as one more band.
        if last > 1 and _is(provider, last, "AlphaBand"):
            cells[cells_of(last) == 0] = np.nan
        return cells

    colours = _is(provider, 1, "PaletteIndex", "RedBand", "GreenBand", "BlueBand")
    grid = (west, step_x, 0.0, north, 0.0, -step_y)
    source = layer.source().partition("|")[0] if layer.providerType() == "gdal" else ""
    # QGIS does not pass a band's unit or name on, so this asks the GDAL that QGIS runs on.
    dataset = open_dataset(source) if source else None
    bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)] if dataset else []
    unit = str(bands[band - 1].GetUnitType()) if bands else ""
    names = tuple(str(own.GetDescription()) for own in bands)
    return Raster(name, crs, columns, rows, grid, read, colours, unit, source, names)


def _is_no_data(cells: Floats, value: float, provider: Any, band: int) -> Flags:
    """QGIS has scaled the cells, but may have left the value that stands for no data as it is stored."""
    scaled = value * provider.bandScale(band) + provider.bandOffset(band)
    # The cells may have been single precision, and the values are not.
    return np.isclose(cells, value, rtol=1e-7, atol=0) | np.isclose(cells, scaled, rtol=1e-7, atol=0)


def band_tags(source: str) -> dict[str, str]:
    dataset = open_dataset(source)
    return dict(dataset.GetRasterBand(1).GetMetadata()) if dataset and dataset.RasterCount else {}


def list_variables(path: str) -> list[str]:
    dataset = open_dataset(path)
    if not dataset or dataset.GetDriver().ShortName != "netCDF":
        return []
    if dataset.RasterCount:
        return [dataset.GetRasterBand(1).GetMetadataItem("NETCDF_VARNAME")]
    return [name.rpartition(":")[2] for name, _ in dataset.GetSubDatasets()]


def read_variable(path: str, name: str) -> Raster:
    """Through GDAL itself, since QGIS shares open files and so would not heed the option."""
    option = "GDAL_NETCDF_BOTTOMUP"
    before = gdal.GetThreadLocalConfigOption(option, None)
    gdal.SetThreadLocalConfigOption(option, "NO")
    try:
        dataset = open_dataset(f'NETCDF:"{path}":{name}')
    finally:
        gdal.SetThreadLocalConfigOption(option, before)
    if not dataset or not dataset.RasterCount:
        raise InputError(f"QGIS cannot read the variable {name} of {path}. Check that the file is whole.")

    def read(column: int, row: int, width: int, height: int) -> Floats:
        band = dataset.GetRasterBand(1)
        data = band.ReadRaster(column, row, width, height, buf_type=gdal.GDT_Float64)
        if data is None:
            raise InputError(f"QGIS cannot read the cells of {path}. Check that the file is whole.")
        cells = np.frombuffer(data, float).reshape(height, width).copy()
        if band.GetNoDataValue() is not None:
            cells[np.isclose(cells, band.GetNoDataValue(), rtol=1e-7, atol=0)] = np.nan
        return cells * float(band.GetScale() or 1) + float(band.GetOffset() or 0)

    size, unit = (dataset.RasterXSize, dataset.RasterYSize), dataset.GetRasterBand(1).GetUnitType()
    return Raster(name, None, *size, dataset.GetGeoTransform(), read, False, unit)


def _is(provider: Any, band: int, *meanings: str) -> bool:
    """By the enum, as the names that QGIS shows are translated."""
    kinds = getattr(Qgis, "RasterColorInterpretation", None) or QgsRaster.ColorInterpretation
    return any(provider.colorInterpretation(band) == getattr(kinds, meaning) for meaning in meanings)


def open_dataset(source: str, kind: int = gdal.OF_RASTER) -> Any:
    """Open a source with the GDAL that QGIS runs on, or quietly return None."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        return gdal.OpenEx(source, kind)
    except RuntimeError:  # or None, as another plugin may have set it
        return None
    finally:
        gdal.PopErrorHandler()
