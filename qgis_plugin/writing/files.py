"""Writes prepared layers to files."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateTransformContext, QgsFeature, QgsFields, QgsVectorFileWriter

from core.errors import InputError
from core.formats.sources import is_geopackage
from core.output.files import staged
from core.output.geopackage import finish_table, taken_tables
from core.output.own_settings import record_beside, settings_record
from core.output.replacing import layers_to_write
from core.output.summary import csv_cell

from ..shared.formats import FORMATS
from .prepared_layers import PreparedLayer

_SHAPEFILE_TEXT_BYTES = 254


def driver_for(path: Path) -> str:
    driver = QgsVectorFileWriter.driverForExtension(path.suffix)
    if not driver or path.suffix[1:].lower() not in FORMATS:
        raise InputError(f"Cannot write a layer to {path}. End the name in one of .{', .'.join(FORMATS)}.")
    return str(driver)


def write_layer(prepared: PreparedLayer, draft: Path, table: str, folder: Path) -> None:
    """`folder` is where the draft will end up."""
    options = QgsVectorFileWriter.SaveVectorOptions()
    options.driverName = driver_for(draft)
    options.fileEncoding = "UTF-8"
    options.datasourceOptions = QgsVectorFileWriter.defaultDatasetOptions(options.driverName)
    options.layerOptions = QgsVectorFileWriter.defaultLayerOptions(options.driverName)
    if is_geopackage(draft):
        options.layerName = table
        if prepared.fields.lookupField("fid") >= 0:  # a user's field of that name need not be unique
            options.layerOptions = ["FID=row_number"]
        if draft.exists():
            options.actionOnExistingFile = QgsVectorFileWriter.ActionOnExistingFile.CreateOrOverwriteLayer
    fields = QgsFields()
    for field in prepared.fields.toList():
        if options.driverName == "ESRI Shapefile" and not field.isNumeric():
            field.setLength(_SHAPEFILE_TEXT_BYTES)  # QGIS would ask for one more, and GDAL warn
        fields.append(field)
    features = list(map(_inert, prepared.features)) if options.driverName == "CSV" else prepared.features
    writer = QgsVectorFileWriter.create(
        str(draft), fields, prepared.wkb_type, prepared.crs, QgsCoordinateTransformContext(), options
    )
    opened = writer.hasError() == QgsVectorFileWriter.WriterError.NoError
    written = opened and writer.addFeatures(features) and writer.flushBuffer()
    problem = writer.errorMessage()
    del writer  # closes the file
    if not written:
        raise InputError(f"Cannot write {draft.name}: {problem}. Choose another place or format.")
    record = "" if prepared.settings is None else settings_record(prepared.settings, folder)
    if is_geopackage(draft):
        finish_table(draft, table, prepared.styles, record)
    elif record:
        record_beside(draft).write_bytes(record.encode())


def write_package(prepared_layers: Mapping[str, PreparedLayer], path: Path) -> dict[str, str]:
    """Write a result's layers that have features into a GeoPackage, and return each one's source."""
    names = layers_to_write(
        path, [name for name, prepared in prepared_layers.items() if prepared.features], taken_tables(path)
    )
    with staged(path) as draft:
        for name in names:
            write_layer(prepared_layers[name], draft, name, path.parent)
    return {name: f"{path}|layername={name}" for name in names if prepared_layers[name].features}


def _inert(feature: Any) -> Any:
    copy = QgsFeature(feature)
    copy.setAttributes([csv_cell(value) for value in feature.attributes()])
    return copy
