"""Result layers as GeoDataFrames and as files."""

import sqlite3
import warnings
from collections.abc import Iterable
from contextlib import closing
from pathlib import Path

import geopandas as gpd
import pandas as pd
import pyogrio
import pyproj
from pyogrio.errors import DataLayerError, DataSourceError

from ..errors import InputError
from ..model.study import Study
from ..output.files import PathText, check_output, path_beside, staged
from ..output.layers import FIELDS, OutputLayer
from ..output.styles import layer_styles, store_styles, style_file
from ..output.summary import csv_cell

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
    """A GeoPackage holds every layer. In other formats the cables take the name, and the rest lie beside."""
    if path.suffix.lower() not in _DRIVERS:
        raise InputError(f"Cannot tell the format of {path}. End its name in one of {', '.join(_DRIVERS)}.")
    if path.suffix.lower() == ".gpkg":
        return dict.fromkeys(FIELDS, path)
    if path.suffix.lower() == ".shp":
        path = path.with_suffix(".shp")  # GDAL writes no other case
    return {name: path if name == "cables" else path_beside(path, name) for name in FIELDS}


def check_layers_output(path: Path, inputs: Iterable[PathText]) -> None:
    inputs = list(inputs)
    for file in dict.fromkeys(layer_paths(path).values()):
        check_output(file, inputs)
    for name, ours in _stored_layers(path).items():
        if not ours and name != "violations":
            raise _not_ours(path, name)


def check_format_holds(path: Path, crs: str) -> None:
    """GeoJSON names a CRS only by its code, and without one would pass for degrees."""
    system = pyproj.CRS(crs)
    if path.suffix.lower() == ".geojson" and not (system.equals("OGC:CRS84") or system.to_epsg()):
        raise InputError(f"GeoJSON cannot state the turbine layer's CRS. Write {path.stem}.gpkg instead.")


def write_layers(path: Path, layers: dict[str, OutputLayer], crs: str, study: Study) -> list[Path]:
    """Returns the files. `violations` is written if there are any, and emptied if an earlier run had some."""
    paths, is_package = layer_paths(path), path.suffix.lower() == ".gpkg"
    stored = _stored_layers(path)
    if layers["violations"].rows and stored.get("violations") is False:
        raise _not_ours(path, "violations")
    names = [name for name in layers if layers[name].rows or stored.get(name)]
    try:
        with staged(path) as draft, warnings.catch_warnings(action="ignore"):
            if is_package and path.exists() and path.stat().st_size:
                draft.write_bytes(path.read_bytes())
            for name in names:
                _write(
                    draft if is_package else draft.with_name(paths[name].name), name, layers[name], crs, path
                )
                if path.suffix.lower() == ".shp":
                    _style_beside(paths[name].with_suffix(".qml"), draft.parent, name, study)
            if is_package:
                _store_styles(draft, names, study)
    except (DataSourceError, DataLayerError, sqlite3.Error) as error:
        raise InputError(
            f"Cannot write {path}: {error}. Check the free space, or choose another file."
        ) from None
    return list(dict.fromkeys(paths[name] for name in names))


def _not_ours(path: Path, name: str) -> InputError:
    file = layer_paths(path)[name]
    what = f'{path} has a layer "{name}"' if file == path else f"Beside {path} is a file {file.name}"
    return InputError(f"{what} that windcable did not write and would replace. Choose another name.")


def _write(file: Path, name: str, layer: OutputLayer, crs: str, path: Path) -> None:
    frame, driver = as_frame(name, layer, crs), _DRIVERS[path.suffix.lower()]
    if driver == "CSV":
        table = frame.to_wkt(rounding_precision=-1).rename(columns={"geometry": "WKT"})
        for field in FIELDS[name]:
            if field.type is str:
                table[field.name] = table[field.name].map(csv_cell)
        table.to_csv(file, index=False, encoding="utf-8-sig")
        return
    options = _OPTIONS.get(driver, {})
    pyogrio.write_dataframe(frame, file, layer=name, driver=driver, geometry_type=layer.kind, **options)


def _style_beside(path: Path, drafts: Path, name: str, study: Study) -> None:
    if qml := style_file(path, layer_styles(name, study.catalogue, study.settings.currency)):
        (drafts / path.name).write_bytes(qml)


def _stored_layers(path: Path) -> dict[str, bool]:
    """Which of our layers' places are taken, and whether each may be replaced."""
    if path.suffix.lower() != ".gpkg":  # the user named the cables' file, but not those beside it
        taken = {name: file for name, file in layer_paths(path).items() if file.exists()}
        return {name: name == "cables" or _holds_our_layer(file, name) for name, file in taken.items()}
    if not path.exists() or not path.stat().st_size:
        return {}
    try:
        with closing(sqlite3.connect(path)) as package:
            package.execute("SELECT 1 FROM gpkg_contents")
            query = "SELECT lower(name) FROM pragma_table_info(?)"
            columns = {name: {row[0] for row in package.execute(query, [name])} for name in FIELDS}
    except sqlite3.Error as error:
        raise InputError(
            f"{path} exists and cannot be used as a GeoPackage ({error}). Choose another name."
        ) from None
    if Path(f"{path.resolve()}-wal").exists():
        raise InputError(f"{path} is open in another program. Close it there, or choose another name.")
    return {name: {field.name for field in FIELDS[name]} <= found for name, found in columns.items() if found}


def _holds_our_layer(file: Path, name: str) -> bool:
    try:
        with warnings.catch_warnings(action="ignore"):
            info = pyogrio.read_info(file)
    except (DataSourceError, DataLayerError, ValueError, IndexError):
        return False
    found = set(info["fields"])
    emptied_geojson = not found and info["features"] == 0
    return emptied_geojson or {field.name for field in FIELDS[name]} <= found


def _store_styles(path: Path, names: list[str], study: Study) -> None:
    with closing(sqlite3.connect(path)) as package, package:
        for name in names:
            store_styles(package, name, layer_styles(name, study.catalogue, study.settings.currency))
        if package.execute("SELECT 1 FROM sqlite_master WHERE name = 'gpkg_ogr_contents'").fetchone():
            package.execute("DELETE FROM gpkg_ogr_contents WHERE table_name = 'layer_styles'")
