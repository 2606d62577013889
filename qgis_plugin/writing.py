"""Sheets into files. Each file is drafted apart and put in place only when all is well."""

import sqlite3
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsFields, QgsVectorFileWriter

from core.errors import InputError
from core.output.files import staged
from core.output.styles import store_styles
from core.output.summary import csv_cell

from .formats import FORMATS
from .sheets import Sheet

_SHAPEFILE_TEXT_BYTES = 254
_PATIENCE_S = 5  # for another program's lock on a GeoPackage


def is_geopackage(path: Path) -> bool:
    return path.suffix.lower() == ".gpkg"


def driver_for(path: Path) -> str:
    driver = QgsVectorFileWriter.driverForExtension(path.suffix)
    if not driver or path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"Cannot write a layer to {path}. End the name in one of .{', .'.join(FORMATS)}.")
    return str(driver)


def stored_fields(path: Path) -> dict[str, set[str]]:
    """The tables of a GeoPackage, if it exists, and their columns, in lower case."""
    if not _has_content(path):
        return {}
    with _database(path) as database:
        tables = [name for (name,) in database.execute("SELECT table_name FROM gpkg_contents")]
        columns = "SELECT lower(name) FROM pragma_table_info(?)"
        return {table.lower(): {name for (name,) in database.execute(columns, [table])} for table in tables}


@contextmanager
def drafted(path: Path) -> Iterator[Path]:
    """A path to write to. For a GeoPackage that exists, it is a copy with all its layers.

    The project may have that GeoPackage open, so SQLite moves the draft back, in one transaction.
    """
    if not (is_geopackage(path) and _has_content(path)):
        with staged(path) as draft:
            yield draft
        return
    with tempfile.TemporaryDirectory() as folder, _database(path) as original:
        draft = Path(folder, path.name)
        with closing(sqlite3.connect(draft)) as copy:
            _copy(original, copy)
        yield draft
        with closing(sqlite3.connect(draft)) as copy:
            _copy(copy, original)


def write_sheet(sheet: Sheet, draft: Path, table: str) -> None:
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName, options.fileEncoding = driver_for(draft), "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
    if is_geopackage(draft):
        options.layerName = table
        if sheet.fields.lookupField("fid") >= 0:  # a user's field of that name need not be unique
            options.layerOptions = ["FID=row_number"]
        if draft.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    fields = QgsFields()
    for field in sheet.fields.toList():
        if options.driverName == "ESRI Shapefile" and not field.isNumeric():
            field.setLength(_SHAPEFILE_TEXT_BYTES)  # QGIS would ask for one more, and GDAL warn
        fields.append(field)
    features = list(map(_inert, sheet.features)) if options.driverName == "CSV" else sheet.features
    writer = QgsVectorFileWriter.create(
        str(draft), fields, sheet.wkb_type, sheet.crs, QgsCoordinateTransformContext(), options
    )
    opened = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
    written = opened and writer.addFeatures(features) and writer.flushBuffer()
    problem = writer.errorMessage()
    del writer  # closes the file
    if not written:
        raise InputError(f"Cannot write {draft.name}: {problem}. Choose another place or format.")
    if is_geopackage(draft) and sheet.styles:
        with _database(draft) as package, package:
            store_styles(package, table, sheet.styles)


def _inert(feature: Any) -> Any:
    copy = QgsFeature(feature)
    copy.setAttributes([csv_cell(value) for value in feature.attributes()])
    return copy


def _copy(source: sqlite3.Connection, target: sqlite3.Connection) -> None:
    deadline = time.monotonic() + _PATIENCE_S

    def give_up(status: int, remaining: int, total: int) -> None:
        if status in (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_LOCKED) and time.monotonic() > deadline:
            raise sqlite3.OperationalError("another program has locked it")

    source.backup(target, progress=give_up)


@contextmanager
def _database(path: Path) -> Iterator[sqlite3.Connection]:
    try:
        with closing(sqlite3.connect(path, timeout=_PATIENCE_S)) as database:
            yield database
    except sqlite3.Error as error:
        raise InputError(f"Cannot add to the GeoPackage {path.name}: {error}. Choose another name.") from None


def _has_content(path: Path) -> bool:
    return path.is_file() and path.stat().st_size > 0
