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
    extent = provider.extent()
    columns = provider.xSize()
    rows = provider.ySize()
    west = extent.xMinimum()
    north = extent.yMaximum()
    step_x = extent.width() / columns
    step_y = extent.height() / rows
    source = layer.source().partition("|")[0] if layer.providerType() == "gdal" else ""
    # QGIS does not pass a band's unit or name on, so this asks the GDAL that QGIS runs on.
    dataset = open_dataset(source) if source else None
    bands = [dataset.GetRasterBand(index + 1) for index in range(dataset.RasterCount)] if dataset else []
    # QGIS scales the cells but not the value that stands for no data, so it takes some true cells for voids.
    is_scaled = (provider.bandScale(band), provider.bandOffset(band)) != (1, 0)
    reads_with_gdal = is_scaled and bool(bands) and _is_north_up(dataset)

    def read(column: int, row: int, width: int, height: int) -> Floats:
        left = west + column * step_x
        top = north - row * step_y
        window = QgsRectangle(left, top - height * step_y, left + width * step_x, top)
        if reads_with_gdal:
            cells = _read_with_gdal(dataset, band, (column, row, width, height), name)
            for voids in provider.userNoDataValues(band):
                cells[(voids.min() <= cells) & (cells <= voids.max())] = np.nan
        else:
            cells = _cells_of(provider.block(band, window, width, height), name)
        last = provider.bandCount()
        if last > 1 and _is(provider, last, "AlphaBand"):  # QGIS shows a mask as one more band
            cells[_cells_of(provider.block(last, window, width, height), name) == 0] = np.nan
        return cells

    colours = _is(provider, 1, "PaletteIndex", "RedBand", "GreenBand", "BlueBand")
    grid = (west, step_x, 0.0, north, 0.0, -step_y)
    unit = str(bands[band - 1].GetUnitType()) if bands else ""
    names = tuple(str(own.GetDescription()) for own in bands)
    return Raster(name, crs, columns, rows, grid, read, colours, unit, source, names)


def _cells_of(block: Any, name: str) -> Floats:
    """Return a block's cells, rows first, with NaN for no data."""
    if not block.isValid() or not block.convert(Qgis.DataType.Float64):
        raise InputError(f"QGIS cannot read the cells of {name}. Check that the file is whole.")
    cells = np.frombuffer(bytes(block.data()), float).reshape(block.height(), block.width()).copy()
    if block.hasNoDataValue():
        cells[_equals(cells, block.noDataValue())] = np.nan
    elif block.hasNoData():
        marked = [block.isNoData(index) for index in range(cells.size)]
        cells[np.reshape(marked, cells.shape)] = np.nan
    return cells


def _read_with_gdal(dataset: Any, number: int, window: tuple[int, int, int, int], name: str) -> Floats:
    """Return the scaled cells of a band. `window` is the first column and row, the width and the height."""
    band = dataset.GetRasterBand(number)
    data = band.ReadRaster(*window, buf_type=gdal.GDT_Float64)
    if data is None:
        raise InputError(f"QGIS cannot read the cells of {name}. Check that the file is whole.")
    cells = np.frombuffer(data, float).reshape(window[3], window[2]).copy()
    if band.GetNoDataValue() is not None:
        cells[_equals(cells, band.GetNoDataValue())] = np.nan
    return cells * float(band.GetScale() or 1) + float(band.GetOffset() or 0)


def _equals(cells: Floats, value: float) -> Flags:
    """The cells may have been single precision, and the value is not."""
    return np.isclose(cells, value, rtol=1e-7, atol=0)


def _is_north_up(dataset: Any) -> bool:
    """QGIS resamples any other grid, so that its cells are not those of the file."""
    _, _, skew_x, _, skew_y, step_y = dataset.GetGeoTransform()
    return bool(skew_x == skew_y == 0 and step_y < 0)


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
        return _read_with_gdal(dataset, 1, (column, row, width, height), path)

    size = (dataset.RasterXSize, dataset.RasterYSize)
    unit = dataset.GetRasterBand(1).GetUnitType()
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
