"""A plant's values as files beside a study file, which QGIS opens without windIO."""

import csv
import io
import tempfile
import warnings
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyogrio

from ...errors import InputError
from ...formats.layers import RawLayer
from ...formats.tables import Table
from ...output.summary import csv_cell
from ...projection.backend import Raster
from ...remarks import Remarks
from ...settings.study_file import study_file_text
from .plant import Plant

_ENDINGS = {"depth": "depth.tif", "curve": "curve.csv", "climate": "climate.csv", "cables": "catalogue.csv"}


def study_files(plant: Plant, values: Mapping[str, Any], study: Path) -> dict[Path, bytes]:
    """Return the study file and those that it names. The plant's own cables join the layers, as `cables`."""
    site, values, files = study.with_name(f"{study.stem}_site.gpkg"), dict(values), {}
    layers: dict[str, RawLayer] = {}
    for key, given in plant.given.items():
        source = given[0] if key == "exclusions" else given
        if isinstance(source, RawLayer):
            layers[key], values[key] = source, f"{site}|layername={key}"
        elif isinstance(source, Table | Raster):
            values[key] = path = study.with_name(f"{study.stem}_{_ENDINGS[key]}")
            files[path] = _csv(source) if isinstance(source, Table) else _geotiff(source)
    with suppress(InputError):  # the plant has none, or none that this run needs
        layers["cables"] = plant.cables(Remarks())
    if layers:
        files[site] = _geopackage(layers)
    earlier = study.read_text("utf-8", "replace") if study.is_file() else ""
    for path in files:
        if path.exists() and path.name not in earlier:
            raise InputError(f"Saving {study.name} would replace {path}. Choose another name for the study.")
    # A study file has no place for what had to be assumed in converting, but it must not be forgotten.
    said = "".join(f"# {' '.join(line.split())}\n" for line in plant.remarks.warnings)
    text = f"# Converted from {plant.system.file}.\n{said}\n{study_file_text(values, study.parent)}"
    return {study: text.encode(), **files}


def _csv(table: Table) -> bytes:
    text = io.StringIO()
    if table.title:
        text.write(f"# {table.title.replace(',', '')}\n")
    rows = [[csv_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows]
    csv.writer(text, lineterminator="\n").writerows([table.header, *rows])
    return text.getvalue().encode()


def _geotiff(raster: Raster) -> bytes:
    import rasterio

    size = {"width": raster.width, "height": raster.height, "count": 1, "dtype": "float32"}
    place = {"crs": raster.crs, "transform": rasterio.Affine.from_gdal(*raster.geotransform)}
    with rasterio.MemoryFile() as memory:
        with memory.open(driver="GTiff", nodata=np.nan, compress="deflate", **size, **place) as dataset:
            dataset.write(raster.read(0, 0, raster.width, raster.height).astype("float32"), 1)
        return bytes(memory.read())


def _geopackage(layers: dict[str, RawLayer]) -> bytes:
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder, "site.gpkg")
        for name, layer in layers.items():
            frame = gpd.GeoDataFrame(layer.fields, geometry=layer.geometries, crs=layer.crs)
            pyogrio.write_dataframe(frame, path, layer=name, dataset_options={"VERSION": "1.2"})
        return path.read_bytes()
