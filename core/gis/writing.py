"""Result layers as GeoDataFrames and as files."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pyproj
from pyogrio.errors import DataLayerError, DataSourceError

from ..errors import InputError, WindcableError
from ..formats.sources import PathText, is_geopackage, path_beside
from ..model.farm.study import Study
from ..model.result import Result
from ..output.files import check_output, staged, write_whole
from ..output.geopackage import check_closed, finish_table, taken_tables
from ..output.layers import FIELDS, OutputLayer, result_layers
from ..output.own_settings import given_values, record_beside, settings_record
from ..output.replacing import ALWAYS_WRITTEN, is_ours, layers_to_write
from ..output.rescue import rescuing
from ..output.styles import layer_styles, style_file
from ..output.summary import csv_cell
from ..projection.plane import Plane
from .drawings import DRAWINGS

_DRIVERS = {
    ".gpkg": "GPKG",
    ".shp": "ESRI Shapefile",
    ".geojson": "GeoJSON",
    ".csv": "CSV",
}
_OPTIONS: dict[str, dict[str, object]] = {
    "GPKG": {"dataset_options": {"VERSION": "1.2"}},  # older GDALs warn of later versions
    "ESRI Shapefile": {"encoding": "UTF-8"},
}
_DTYPES = {str: object, int: "Int32", float: float}


def as_frame(name: str, layer: OutputLayer, crs: str) -> gpd.GeoDataFrame:
    columns = {}
    for index, field in enumerate(FIELDS[name]):
        values = [row[index] for row in layer.rows]
        plain_integers = field.type is int and None not in values
        columns[field.name] = pd.Series(values, dtype="int32" if plain_integers else _DTYPES[field.type])
    return gpd.GeoDataFrame(columns, geometry=gpd.GeoSeries(layer.geometries, crs=crs))


def layer_paths(path: Path) -> dict[str, Path]:
    """Return each layer's file.

    A GeoPackage or a drawing is one file. In other formats the cables take the name, and the rest lie beside.
    """
    endings = [*_DRIVERS, *DRAWINGS]
    if path.suffix.lower() not in endings:
        raise InputError(
            f"Cannot tell the format of {path}. End its name in one of {', '.join(endings)}, .yaml."
        )
    if is_geopackage(path) or path.suffix.lower() in DRAWINGS:
        return dict.fromkeys(FIELDS, path)
    if path.suffix.lower() == ".shp":
        path = path.with_suffix(".shp")  # GDAL writes no other case
    return {name: path if name == "cables" else path_beside(path, name) for name in FIELDS}


def check_layers_output(path: Path, inputs: Iterable[PathText]) -> None:
    inputs = list(inputs)
    for file in dict.fromkeys(layer_paths(path).values()):
        check_output(file, inputs)
    layers_to_write(path, ALWAYS_WRITTEN, _taken(path))


def check_format_holds(path: Path, crs: str) -> None:
    """GeoJSON names a CRS only by its code, and without one would pass for degrees."""
    system = pyproj.CRS(crs)
    if path.suffix.lower() == ".geojson" and not (system.equals("OGC:CRS84") or system.to_epsg()):
        raise InputError(f"GeoJSON cannot state the turbine layer's CRS. Write {path.stem}.gpkg instead.")


def write_result(
    result: Result,
    plane: Plane,
    path: Path | None,
    others: Mapping[Path, Callable[[], str | bytes]] | None = None,
) -> list[Path]:
    """Write a result's layers, then its other files. Whatever fails, the error says where the layout is.

    Args:
        result: The result.
        plane: The plane that it lies in.
        path: Where the layers go, if anywhere.
        others: For each other file, such as the report, the function that makes its content. One that fails
            does not keep the rest from being written.

    Returns:
        The files that were written.
    """

    def save(file: Path) -> list[Path]:
        if draw := DRAWINGS.get(file.suffix.lower()):
            with _drafting(file) as draft:
                draw(result, plane, draft)
            return [file]
        return _write_layers(file, result_layers(result, plane), plane.crs, result.study)

    files = []
    failures = []
    with rescuing(save, result, plane) as rescue:
        if path:
            files = save(path)
            rescue.saved_in = files[0]
        for file, make in (others or {}).items():
            try:
                write_whole(file, make())
                files.append(file)
            except Exception as error:
                failures.append((file, error))
        if failures:
            raise _first_failure(failures)
    return files


def _first_failure(failures: list[tuple[Path, Exception]]) -> Exception:
    """Return the first error. Where several files failed, a user must learn of each."""
    (_, first), *later = failures
    if later and isinstance(first, WindcableError):
        names = ", ".join(str(file) for file, _ in later)
        first.args = (f"{first.args[0]} Also not written: {names}.",)
    return first


def write_layers(path: Path, layers: dict[str, OutputLayer], crs: str, study: Study) -> list[Path]:
    """Write the layers, and return the files. An empty layer only replaces that of an earlier run."""
    with rescuing_layers(layers, crs, study):
        return _write_layers(path, layers, crs, study)


def rescuing_layers(layers: dict[str, OutputLayer], crs: str, study: Study) -> AbstractContextManager[object]:
    """Whatever fails within this, the layers are saved somewhere and the error says where."""
    return rescuing(lambda path: _write_layers(path, layers, crs, study))


def _write_layers(path: Path, layers: dict[str, OutputLayer], crs: str, study: Study) -> list[Path]:
    paths = layer_paths(path)
    names = layers_to_write(path, [name for name in layers if layers[name].rows], _taken(path))
    record = settings_record(given_values(study.settings), path.parent)
    with _drafting(path) as draft:
        for name in names:
            file = draft if is_geopackage(path) else draft.with_name(paths[name].name)
            _write(file, name, layers[name], crs, path)
            styles = layer_styles(name, study.catalogue, study.settings.currency, layers[name].rows)
            if is_geopackage(path):
                finish_table(file, name, styles, record if name == "cables" else "")
            elif file.suffix == ".shp" and (qml := style_file(paths[name].with_suffix(".qml"), styles)):
                file.with_suffix(".qml").write_bytes(qml)
        if not is_geopackage(path):
            record_beside(draft.with_name(paths["cables"].name)).write_bytes(record.encode())
    return list(dict.fromkeys(paths[name] for name in names))


@contextmanager
def _drafting(path: Path) -> Iterator[Path]:
    """Give a draft for GDAL to write, and turn GDAL's errors into ours."""
    try:
        with staged(path) as draft, warnings.catch_warnings(action="ignore"):
            yield draft
    except (DataSourceError, DataLayerError) as error:
        raise InputError(f"Cannot write {path}: {error}. Choose another file.") from None


def _write(file: Path, name: str, layer: OutputLayer, crs: str, path: Path) -> None:
    frame = as_frame(name, layer, crs)
    driver = _DRIVERS[path.suffix.lower()]
    if driver == "CSV":
        table = frame.to_wkt(rounding_precision=-1).rename(columns={"geometry": "WKT"})
        for field in FIELDS[name]:
            if field.type is str:
                table[field.name] = table[field.name].map(csv_cell)
        table.to_csv(file, index=False, encoding="utf-8-sig")
        return
    options = _OPTIONS.get(driver, {})
    pyogrio.write_dataframe(frame, file, layer=name, driver=driver, geometry_type=layer.kind, **options)


def _taken(path: Path) -> dict[str, bool]:
    """Return which of our layers' places are taken, and whether each may be replaced."""
    if path.suffix.lower() in DRAWINGS:
        return {}
    if is_geopackage(path):
        check_closed(path)
        return taken_tables(path)
    files = {name: file for name, file in layer_paths(path).items() if file.exists()}
    # The user named the cables' file, but not those beside it.
    return {name: name == "cables" or _holds_our_layer(file, name) for name, file in files.items()}


def _holds_our_layer(file: Path, name: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            info = pyogrio.read_info(file)
    except (DataSourceError, DataLayerError, ValueError, IndexError):
        return False
    found = set(info["fields"])
    emptied_geojson = not found and info["features"] == 0
    return emptied_geojson or is_ours(name, found)
