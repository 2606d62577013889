"""Windows of a raster, through QGIS's own provider."""

from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import Qgis, QgsRectangle

from core.errors import InputError
from core.intake.door import Raster
from core.model.arrays import Floats


def read_raster(name: str, layer: Any, crs: str | None) -> Raster:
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

        def band(number: int) -> Floats:
            block = provider.block(number, window, width, height)
            if not block.isValid() or not block.convert(Qgis.DataType.Float64):
                raise InputError(f"QGIS cannot read the cells of {name}. Check that the file is whole.")
            cells = np.frombuffer(bytes(block.data()), float).reshape(height, width).copy()
            if block.hasNoDataValue():
                # The cells may have been single precision, and the value is not.
                cells[np.isclose(cells, block.noDataValue(), rtol=1e-7, atol=0)] = np.nan
            elif block.hasNoData():
                marked = [block.isNoData(index) for index in range(cells.size)]
                cells[np.reshape(marked, cells.shape)] = np.nan
            return cells

        cells, last = band(1), provider.bandCount()
        # QGIS shows a mask as one more band.
        if last > 1 and "alpha" in provider.colorInterpretationName(last).lower():
            cells[band(last) == 0] = np.nan
        return cells

    red = provider.colorInterpretationName(1).lower() == "red"
    grid = (west, step_x, 0.0, north, 0.0, -step_y)
    return Raster(name, crs, columns, rows, grid, read, red, _stated_unit(layer))


def _stated_unit(layer: Any) -> str:
    """QGIS does not pass a band's unit on, so this asks the GDAL that QGIS runs on."""
    if layer.providerType() != "gdal":
        return ""
    try:
        dataset = gdal.Open(layer.source().partition("|")[0])
    except RuntimeError:  # or None, as another plugin may have set it
        return ""
    return str(dataset.GetRasterBand(1).GetUnitType()) if dataset and dataset.RasterCount else ""
