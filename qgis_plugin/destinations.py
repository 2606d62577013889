"""Where a run's outputs go: checked before the search, and written together after it."""

import os
import re
from collections.abc import Collection, Iterable
from contextlib import ExitStack
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsDataSourceUri,
    QgsProcessing,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
)

from core.errors import InputError
from core.output.files import PathText, check_output, is_geopackage, split_source
from core.output.geopackage import drafted, stored_fields, taken_tables
from core.output.layers import FIELDS
from core.output.replacing import layers_to_write
from core.output.styles import style_file

from .sheets import Sheet, Styler
from .writing import driver_for, write_sheet


@dataclass(frozen=True)
class Target:
    """A file for one sheet or text. `table` is its name in a GeoPackage, and `named` if by the user."""

    content: str
    path: Path
    table: str = ""
    named: bool = False

    @property
    def uri(self) -> str:
        return f"{self.path}|layername={self.table}" if self.table else str(self.path)


class Destinations:
    """`contents` names, for each output parameter of the algorithm, the sheet or text that goes there."""

    def __init__(
        self, algorithm: Any, entered: dict[str, Any], context: Any, contents: dict[str, str]
    ) -> None:
        self._algorithm, self._entered, self._context = algorithm, entered, context
        self._files: dict[str, Target] = {}
        self._sinks: dict[str, str] = {}  # memory layers and databases, which QGIS fills
        self._extras: list[Target] = []
        for name, content in contents.items():
            if name not in entered:
                continue
            if algorithm.parameterDefinition(name).type() != "sink":
                path = algorithm.parameterAsFileOutput(entered, name, context)
                self._files[name] = Target(content, Path(path).absolute())
            elif target := _file_target(content, entered[name], context):
                self._files[name] = target
            else:
                self._sinks[name] = content

    def path_of(self, parameter: str) -> Path | None:
        return self._files[parameter].path if parameter in self._files else None

    def add(self, targets: Iterable[Target]) -> None:
        self._extras.extend(targets)

    def add_beside_cables(self, layers: Collection[str]) -> None:
        """The cables' GeoPackage gets these layers too, as on the command line."""
        cables = self._files.get("OUTPUT")
        if cables is None or cables.named or not cables.table:
            return
        listed = {target.table.lower() for target in self._files.values() if target.path == cables.path}
        for layer in layers_to_write(cables.path, set(layers) - listed, taken_tables(cables.path)):
            if layer not in listed:
                self._extras.append(replace(cables, content=layer, table=layer))

    def check(self, inputs: list[PathText]) -> None:
        for name in self._sinks:
            if table := _database_table(self._entered[name], self._context):
                at_risk = [
                    source for source in inputs if _at_risk(source, table, {table.table.lower(): set()})
                ]
                check_output(table.path, at_risk)
        taken: set[tuple[str, str]] = set()
        for target in self._targets():
            place = os.path.normcase(target.path.resolve()), target.table.lower()
            if place in taken:
                raise InputError(f"Two outputs would go to {target.uri}. Give each a name of its own.")
            taken.add(place)
            stored = stored_fields(target.path) if target.table else {}
            check_output(target.path, [source for source in inputs if _at_risk(source, target, stored)])
            if target.table in FIELDS and not target.named:
                layers_to_write(target.path, [target.table], taken_tables(target.path))

    def check_crs(self, system: Any) -> None:
        """GeoJSON names a CRS only by its code, and without one would pass for degrees."""
        for target in self._files.values():
            uncoded = not system.authid() or system.authid().startswith("USER:")
            if uncoded and target.content in FIELDS and target.path.suffix.lower() == ".geojson":
                raise InputError(
                    f"{target.path.name} cannot state the turbines' CRS. Write a GeoPackage instead."
                )

    def write(self, contents: dict[str, Sheet | str]) -> dict[str, str]:
        """Returns each output parameter's value."""
        values = {name: target.uri for name, target in self._files.items()}
        with ExitStack() as stack:
            drafts: dict[Path, Path] = {}
            for target in self._targets():
                path, content = target.path.resolve(), contents[target.content]
                if path not in drafts:
                    drafts[path] = stack.enter_context(drafted(path))
                if isinstance(content, str):
                    drafts[path].write_bytes(content.encode())
                else:
                    write_sheet(content, drafts[path], target.table)
                    styled = content.styles and path.suffix.lower() == ".shp"
                    if styled and (qml := style_file(path.with_suffix(".qml"), content.styles)):
                        drafts[path].with_suffix(".qml").write_bytes(qml)
            for name, key in self._sinks.items():
                if isinstance(sheet := contents[key], Sheet):
                    values[name] = self._fill_sink(name, sheet)
        for name, target in self._files.items():
            if isinstance(sheet := contents[target.content], Sheet):
                self._load_afterwards(name, target)
                self._style_afterwards(target.uri, sheet)
        return values

    def _targets(self) -> list[Target]:
        return [*self._files.values(), *self._extras]

    def _fill_sink(self, name: str, sheet: Sheet) -> str:
        sink, identity = self._algorithm.parameterAsSink(
            self._entered, name, self._context, sheet.fields, sheet.wkb_type, sheet.crs
        )
        if sink is None or not sink.addFeatures(sheet.features):
            raise InputError(f"QGIS cannot write the output {name}. Choose a file or a temporary layer.")
        if not getattr(self._entered[name], "useRemapping", bool)():  # a layer appended to keeps its look
            self._style_afterwards(identity, sheet)
        return str(identity)

    def _load_afterwards(self, name: str, target: Target) -> None:
        value = self._entered[name]
        if isinstance(value, QgsProcessingOutputLayerDefinition) and value.destinationProject:
            title = value.destinationName or self._algorithm.parameterDefinition(name).description()
            details = QgsProcessingContext.LayerDetails(
                title, value.destinationProject, name, QgsProcessingUtils.LayerHint.Vector
            )
            self._context.addLayerToLoadOnCompletion(target.uri, details)

    def _style_afterwards(self, identity: str, sheet: Sheet) -> None:
        if sheet.styles and self._context.willLoadLayerOnCompletion(identity):
            self._context.layerToLoadOnCompletionDetails(identity).setPostProcessor(Styler(sheet.styles))


def _sink_text(value: Any, context: Any) -> str:
    """Empty for a layer that is appended to."""
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        return "" if value.useRemapping() else str(value.sink.valueAsString(context.expressionContext())[0])
    return str(value)


def _database_table(value: Any, context: Any) -> Target | None:
    """The table that QGIS would replace in a database file, such as SpatiaLite."""
    uri = QgsDataSourceUri(_sink_text(value, context).partition(":")[2].removeprefix("//"))
    if not os.path.isfile(uri.database()):
        return None
    return Target("", Path(uri.database()).absolute(), uri.table(), named=bool(uri.table()))


def _file_target(content: str, value: Any, context: Any) -> Target | None:
    if not (value := _sink_text(value, context)):
        return None
    if value.startswith("ogr:"):
        uri = QgsDataSourceUri(value.removeprefix("ogr:"))
        path, table = Path(uri.database()), uri.table() or None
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


def _at_risk(source: PathText, target: Target, stored: dict[str, set[str]]) -> bool:
    """A layer that the user has named may join the inputs in their GeoPackage, but never replace one."""
    if not target.named:
        return True
    layer = split_source(source)[1]
    return target.table.lower() in (stored if layer is None else [layer.lower()])
