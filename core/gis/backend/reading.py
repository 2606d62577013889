"""Reading and projecting with pyogrio, rasterio and pyproj."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from functools import lru_cache
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ...errors import InputError
from ...formats.tables import Table
from ...geometry.arrays import Floats
from ...projection.backend import CrsInfo, LayerFile, Near, Raster, RawLayer

_KINDS = {"Point": "point", "LineString": "line", "Curve": "line", "Polygon": "polygon", "Surface": "polygon"}


class ScriptGis:
    """The core's `Gis`. Its own objects are GeoDataFrames, GeoSeries, DataFrames and open rasters.

    `names` says what messages call those objects, by their `id`.
    """

    def __init__(self, names: dict[int, str]) -> None:
        self._names = names

    def list_layers(self, path: str) -> dict[str, str]:
        with _reading(path):
            layers = pyogrio.list_layers(path)
        return {
            name: next((kind for word, kind in _KINDS.items() if word in shape), "")
            for name, shape in layers
            if shape is not None
        }

    def open_layer(self, source: Any, near: Near | None = None) -> RawLayer:
        if isinstance(source, LayerFile):
            return _read_file(source, near)
        if isinstance(source, RawLayer):
            return source
        name = self._name(source)
        if isinstance(source, shapely.Geometry):
            return RawLayer(name, None, np.array([source]))
        if isinstance(source, gpd.GeoSeries):
            source = gpd.GeoDataFrame(geometry=source)
        if not isinstance(source, gpd.GeoDataFrame) or source.active_geometry_name not in source.columns:
            raise InputError(f"{name} is not a layer with geometry. Give a GeoDataFrame or a file's path.")
        table = self.open_table(source.drop(columns=source.active_geometry_name))
        fields = {column: table.cells(column) for column in table.header}
        crs = None if source.crs is None else source.crs.to_string()
        return RawLayer(name, crs, np.array(source.geometry.array, object), fields)

    def list_variables(self, path: str) -> list[str]:
        with _quietly_opened(path) as dataset:
            if dataset is not None and dataset.driver == "netCDF":
                names = [name.rpartition(":")[2] for name in dataset.subdatasets]
                return [dataset.tags(1)["NETCDF_VARNAME"]] if dataset.count else names
        return []

    def open_variable(self, path: str, name: str) -> Raster:
        return self.open_raster(f'NETCDF:"{path}":{name}', GDAL_NETCDF_BOTTOMUP="NO")

    def open_raster(self, source: Any, band: int = 1, **options: str) -> Raster:
        import rasterio  # slow to load, and most studies need none

        if isinstance(source, Raster):
            return source
        is_path = isinstance(source, str)
        if not is_path and (not isinstance(source, rasterio.io.DatasetReaderBase) or source.closed):
            raise InputError(
                f"{self._name(source)} is no depth. Give a number, a path or an open rasterio dataset."
            )
        name = Path(source if is_path else source.name).name

        @contextmanager
        def opened() -> Iterator[Any]:
            try:
                with (
                    warnings.catch_warnings(action="ignore"),
                    rasterio.Env(**options),
                    rasterio.open(source) if is_path else nullcontext(source) as dataset,
                ):
                    yield dataset
            except (rasterio.errors.RasterioError, OSError) as error:
                raise InputError(
                    f"{name} cannot be read as a raster ({error}). Give a GeoTIFF of depths, or a number."
                ) from None

        def read(column: int, row: int, width: int, height: int) -> Floats:
            with opened() as dataset:
                cells = dataset.read(
                    band, window=((row, row + height), (column, column + width)), masked=True
                )
                return (
                    cells.astype(float).filled(np.nan) * dataset.scales[band - 1] + dataset.offsets[band - 1]
                )

        with opened() as dataset:
            if not dataset.count:
                raise InputError(f"{name} holds several rasters. Save the one of depths as a GeoTIFF.")
            crs = dataset.crs.to_wkt() if dataset.crs else None
            colours = dataset.colorinterp[0].name in ("palette", "red", "green", "blue")
            size = dataset.width, dataset.height
            unit = dataset.units[band - 1] or ""
            bands = tuple(description or "" for description in dataset.descriptions)
            return Raster(
                name, crs, *size, dataset.transform.to_gdal(), read, colours, unit, dataset.name, bands
            )

    def band_tags(self, source: str) -> dict[str, str]:
        with _quietly_opened(source) as dataset:
            return dict(dataset.tags(1)) if dataset is not None and dataset.count else {}

    def open_table(self, source: Any) -> Table:
        name = self._name(source)
        if not isinstance(source, pd.DataFrame):
            raise InputError(f"{name} is not a table. Give a DataFrame, a file's path or a preset's name.")
        index = source.index
        if (any(index.names) or index.inferred_type == "string") and not set(index.names) & set(
            source.columns
        ):
            label = index.name or "name"
            source = source.reset_index(names=None if index.nlevels > 1 else label, allow_duplicates=True)
        cells = pd.DataFrame(source).astype(object)
        return Table(
            name, list(map(str, source.columns)), cells.where(cells.notna(), None).to_numpy().tolist()
        )

    def describe_crs(self, crs: str) -> CrsInfo:
        system = _system(crs)
        name = system.name if system.name != "unknown" else crs[:80]
        area = system.area_of_use.bounds if system.area_of_use else None
        return CrsInfo(name, system.is_geographic, area, system.axis_info[0].unit_conversion_factor)

    def transform(self, xy: Floats, source_crs: str, target_crs: str) -> Floats:
        # Lists, as pyproj takes an array of one number for a scalar.
        x, y = xy.T.tolist() if len(xy) == 1 else xy.T
        return np.column_stack(_transformer(source_crs, target_crs).transform(x, y))

    def _name(self, source: Any) -> str:
        return self._names.get(id(source), f"the {type(source).__name__}")


@lru_cache(maxsize=64)
def _system(crs: str) -> pyproj.CRS:
    try:
        system = pyproj.CRS(crs)
    except pyproj.exceptions.CRSError:
        raise InputError(f'The CRS "{crs[:80]}" is not known. Give a code such as EPSG:25832.') from None
    if not (system.is_geographic or system.is_projected):
        raise InputError(f"The CRS {system.name} gives no place on a map. Give one such as EPSG:25832.")
    return system


@lru_cache(maxsize=64)
def _transformer(source_crs: str, target_crs: str) -> pyproj.Transformer:
    source, target = _system(source_crs), _system(target_crs)
    try:
        return pyproj.Transformer.from_crs(source, target, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise InputError(
            f"No way is known from {source.name} to {target.name}. Check the layers' CRSs."
        ) from None


@contextmanager
def _quietly_opened(source: str) -> Iterator[Any]:
    """Gives a raster, or None if it is none."""
    import rasterio

    with warnings.catch_warnings(action="ignore"):
        try:
            dataset = rasterio.open(source)
        except (rasterio.errors.RasterioError, OSError):
            dataset = None
        with nullcontext() if dataset is None else dataset:
            yield dataset


@contextmanager
def _reading(path: str) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (DataSourceError, DataLayerError, UnicodeError, ValueError, IndexError) as error:
        if isinstance(error, InputError):
            raise
        reason = str(error).replace(path, Path(path).name).partition("It might help")[0].strip(" ;.")
        raise InputError(
            f"{Path(path).name} cannot be read as a vector layer ({reason}). Check that it is whole, "
            "or save it as a GeoPackage."
        ) from None


def _read_file(file: LayerFile, near: Near | None) -> RawLayer:
    with _reading(file.path):
        box = near(pyogrio.read_info(file.path, layer=file.layer)["crs"]) if near else None
        meta, _, wkb, columns = pyogrio.raw.read(
            file.path,
            layer=file.layer,
            bbox=box,
            where=file.subset,
            force_2d=True,
            datetime_as_string=True,
        )
        name = Path(file.path).name
        if wkb is None:
            raise InputError(f"{name} has no geometry. Give a layer with points, lines or polygons.")
        # Shapely before 2.1 cannot close an open ring; the feature is then named as empty.
        mend = "ignore" if shapely.__version__.startswith("2.0") else "fix"
        geometries = shapely.from_wkb(wkb, on_invalid=mend)
    fields = {
        field: [None if isinstance(value, float) and np.isnan(value) else value for value in column.tolist()]
        for field, column in zip(meta["fields"], columns, strict=True)
    }
    return RawLayer(name, meta["crs"], geometries, fields)
