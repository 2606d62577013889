"""The file, and the table in it, that an output parameter names."""

import os
import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import QgsDataSourceUri, QgsProcessing, QgsProcessingOutputLayerDefinition, QgsVectorLayer

from core.errors import InputError
from core.formats.sources import PathText, is_geopackage, path_beside, split_source
from core.output.merging import stored_fields
from core.output.replacing import is_ours

from .files import driver_for

_KEEPS_COMPANY = (".gpkg", ".shp", ".geojson", ".fgb")  # formats that load as they were written


@dataclass(frozen=True)
class Target:
    """A file for one layer or text. `table` is its name in a GeoPackage, and `named` if by the user.

    `follows` marks a name that is made from that of the cables' file or table.
    """

    content: str
    path: Path
    table: str = ""
    named: bool = False
    follows: bool = False

    @property
    def uri(self) -> str:
        return f"{self.path}|layername={self.table}" if self.table else str(self.path)

    def beside(self, layer: str) -> "Target | None":
        """Where another layer of the same result goes."""
        if self.path.suffix.lower() not in _KEEPS_COMPANY:
            return None
        if not self.table:
            return Target(layer, path_beside(self.path, layer), follows=True)
        table = f"{self.table}_{layer}" if self.named else layer
        return replace(self, content=layer, table=table, follows=self.named)

    def holds_ours(self) -> bool | None:
        """Whether windcable wrote what is there, or None where nothing is."""
        fields = stored_fields(self.path).get(self.table.lower()) if self.table else None
        if not self.table and self.path.exists():
            layer = QgsVectorLayer(str(self.path))
            if layer.isValid() and not layer.fields().count() and not layer.featureCount():
                return True  # an emptied GeoJSON
            fields = set(layer.fields().names())
        return None if fields is None else is_ours(self.content, fields)

    def replacement_warning(self) -> str:
        if not self.holds_ours():
            return ""
        return f"{self.path.name} holds an earlier layout, which this run replaces."

    def endangers(self, source: PathText, stored: dict[str, Any]) -> bool:
        """A layer that the user has named may join the inputs in their GeoPackage, but never replace one."""
        if not self.named:
            return True
        layer = split_source(source)[1]
        return self.table.lower() in (stored if layer is None else [layer.lower()])


def replaced_layout(cables: Any, context: Any) -> str:
    """A sentence that says so where the cables' output holds an earlier layout, and otherwise nothing."""
    try:
        target = file_target("cables", cables or "", context)
        return target.replacement_warning() if target else ""
    except InputError:  # the run says what is wrong with it
        return ""


def is_temporary_layer(value: Any, context: Any) -> bool:
    """As a dialog asks for one. A script that asks for a memory layer gets one."""
    return will_load(value) and _sink_text(value, context) == QgsProcessing.TEMPORARY_OUTPUT


def will_load(value: Any) -> bool:
    return isinstance(value, QgsProcessingOutputLayerDefinition) and bool(value.destinationProject)


def _sink_text(value: Any, context: Any) -> str:
    """Empty for a layer that is appended to."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        return "" if value.useRemapping() else str(value.sink.valueAsString(context.expressionContext())[0])
    return str(value)


def database_table(value: Any, context: Any) -> Target | None:
    """The table that QGIS would replace in a database file, such as SpatiaLite."""
    uri = QgsDataSourceUri(_sink_text(value, context).partition(":")[2].removeprefix("//"))
    if not os.path.isfile(uri.database()):
        return None
    return Target("", Path(uri.database()).absolute(), uri.table(), named=bool(uri.table()))


def file_target(content: str, value: Any, context: Any) -> Target | None:
    if not (value := _sink_text(value, context)):
        return None
    if value.startswith("ogr:"):
        uri = QgsDataSourceUri(value.removeprefix("ogr:"))
        path = Path(uri.database())
        table = uri.table() or None
        if not uri.database() or not is_geopackage(path):
            return None
    elif value == QgsProcessing.TEMPORARY_OUTPUT or re.match(r"[a-z]{2,}:", value):
        return None
    else:
        path, table = split_source(value)
    if not path.suffix and not path.is_dir():
        path = path.with_suffix(".gpkg")
    if path.suffix.lower() == ".shp":
        path = path.with_suffix(".shp")  # GDAL writes no other case
    if not is_geopackage(path):
        driver_for(path)
        return Target(content, path.absolute())
    return Target(content, path.absolute(), table or content, named=table is not None)
