"""A parameter's value as something that the core can read: a path, or a layer of QGIS."""

import os
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsMapLayer,
    QgsProcessingFeatureSource,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingUtils,
    QgsProviderRegistry,
    QgsRasterLayer,
    QgsVectorLayer,
    QgsWkbTypes,
)

from core.errors import InputError
from core.formats.sources import is_geopackage, split_source
from core.intake.loading import substations_beside
from core.projection.backend import Gis

from ..shared.properties import SUBSTATIONS
from .snapshot import VectorSnapshot, raster_snapshot

_READ_ALIKE = {".shp", ".gpkg", ".geojson", ".fgb"}  # by QGIS and by the command line
_CORE_TABLES = {".csv", ".tsv", ".txt", ".xlsx", ".xlsm"}
_GIS_TABLES = {".gpkg", ".sqlite", ".dbf", ".ods", ".xls"}  # the core reads text and XLSX


@dataclass(frozen=True, eq=False)
class ProjectLayer:
    """A layer that QGIS holds. `data` is a `VectorSnapshot`, or a copy of a raster layer.

    `file` is where it is stored, if in a file. With `as_stored`, reading that file gives the same.
    `changes` says what the project makes of it, such as a filter. `features` are the ids of a selection.
    """

    name: str
    data: Any
    file: str | None
    as_stored: bool
    changes: tuple[str, ...] = ()
    layer_id: str | None = None
    features: tuple[int, ...] | None = None
    properties: dict[str, str] = field(default_factory=dict)  # what windcable noted on a result

    @property
    def is_table(self) -> bool:
        return (
            not isinstance(self.data, QgsRasterLayer) and self.data.wkbType() == QgsWkbTypes.Type.NoGeometry
        )

    def __str__(self) -> str:
        return self.name


def vector_source(value: Any, context: Any) -> ProjectLayer | str:
    """A CSV or XLSX that the project holds as a plain table is read from its file, like any other."""
    source = value if isinstance(value, ProjectLayer) else _layer_or_path(value, context)
    if isinstance(source, ProjectLayer) and source.is_table and source.as_stored and source.file:
        return source.file
    return source


def layout_substations(layout: Any, context: Any, gis: Gis) -> ProjectLayer | str | None:
    """Those that lie beside a layout's file, with any edits that the project holds."""
    file = layout.file if isinstance(layout, ProjectLayer) else layout
    if not (file and _is_file(file) and (beside := _named_after(file, gis) or substations_beside(file, gis))):
        noted = layout.properties.get(SUBSTATIONS) if isinstance(layout, ProjectLayer) else None
        partner = held_layer(noted, context)
        return None if partner is None else vector_source(partner, context)
    if split_source(beside)[0].suffix.lower() not in _READ_ALIKE:
        return beside if isinstance(layout, str) else None
    edited = next((layer for layer in layers_of(beside, context) if layer.isModified()), None)
    if edited is None and isinstance(layout, str):
        return beside
    return _project_vector(beside, edited or beside, context, whole=True)


def held_layer(identity: str | None, context: Any) -> Any:
    """The project's or the model's layer with this id or source, or None."""
    layer = QgsProcessingUtils.mapLayerFromString(identity or "", context, allowLoadingNewLayers=False)
    return layer if layer is not None and layer.isValid() else None


def passed_over(file: str, context: Any) -> list[str]:
    """Warnings for a file that is read as saved, while the map shows something else."""
    return [
        f"{Path(file).name} is read as it is saved, without what the project's layer {layer.name()} has: "
        f"{', '.join(changes)}. To use that, choose the layer itself."
        for layer in layers_of(file, context)
        if (changes := _changes(layer))
    ]


def table_source(value: Any, context: Any) -> ProjectLayer | str:
    source = _layer_or_path(value, context)
    if isinstance(source, str) and split_source(source)[0].suffix.lower() in _GIS_TABLES:
        return _project_vector(source, source, context, whole=True)
    return source


def depth_source(layer: Any, context: Any) -> ProjectLayer | str:
    """A layer of the project as the depth: either a raster or soundings."""
    return (raster_source if isinstance(layer, QgsRasterLayer) else vector_source)(layer, context)


def raster_source(value: Any, context: Any) -> ProjectLayer | str:
    layer = _held(value, context)
    if layer is None and _is_file(value):
        return _absolute(value)
    layer = layer or QgsProcessingUtils.mapLayerFromString(str(value), context)
    if layer is None:
        return str(value)  # the core says what is wrong with it
    if not isinstance(layer, QgsRasterLayer) or not layer.isValid():
        raise InputError(f"{layer.name()} is not a raster that QGIS can read. Choose a raster of depths.")
    file = file_of(layer)
    changes = _changes(layer)
    as_stored = _lasts(file) and os.path.isfile(layer.source()) and not changes
    return ProjectLayer(layer.name(), raster_snapshot(layer), file, as_stored, changes, layer.id())


def _named_after(cables: str, gis: Gis) -> str | None:
    """The substations of cables that have a name of the user's in a GeoPackage."""
    path, table = split_source(cables)
    there = table and is_geopackage(path) and f"{table}_substations" in gis.list_layers(str(path))
    return f"{cables}_substations" if there else None


def _layer_or_path(value: Any, context: Any) -> ProjectLayer | str:
    """A file that is not in the project stays a path, so that it is read just as on the command line."""
    part = isinstance(value, QgsProcessingFeatureSourceDefinition)
    named = value.source.value(context.expressionContext())[0] if part else value
    whole = not part or not (
        value.selectedFeaturesOnly or value.featureLimit != -1 or getattr(value, "filterExpression", "")
    )
    layer = _held(named, context)
    if layer is None and whole and _is_file(named):
        return _absolute(named)
    return _project_vector(value, named, context, whole)


def _project_vector(value: Any, named: Any, context: Any, whole: bool) -> ProjectLayer | str:
    layer = _held(named, context) or QgsProcessingUtils.mapLayerFromString(str(named), context)
    if layer is None:
        return str(named)  # the core says what is wrong with it
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        raise InputError(f"{layer.name()} is not a vector layer that QGIS can read. Check its data source.")
    file = file_of(layer)
    changes = _changes(layer) + (() if whole else ("a selection of its features",))
    suffix = split_source(file or "")[0].suffix.lower()
    read_alike = (
        suffix in _READ_ALIKE and _is_file(layer.source()) if layer.isSpatial() else suffix in _CORE_TABLES
    )
    as_stored = (
        not changes
        and _lasts(file)
        and read_alike
        and layer.fields().names() == layer.dataProvider().fields().names()
    )
    features = None
    if not whole:
        source = QgsProcessingUtils.variantToSource(value, context)
        unchecked = QgsProcessingFeatureSource.Flag.FlagSkipGeometryValidityChecks
        features = tuple(feature.id() for feature in source.getFeatures(QgsFeatureRequest(), unchecked))
    noted = {key: str(layer.customProperty(key)) for key in layer.customPropertyKeys() if "windcable/" in key}
    snapshot = VectorSnapshot(layer, features)
    return ProjectLayer(layer.name(), snapshot, file, as_stored, changes, layer.id(), features, noted)


def _changes(layer: Any) -> tuple[str, ...]:
    provider = layer.dataProvider()
    crs = layer.crs()
    changes = {f"an assigned CRS ({crs.authid() or 'custom'})": crs != provider.crs()}
    if isinstance(layer, QgsRasterLayer):
        changes["further no-data values"] = bool(provider.userNoDataValues(1))
    else:
        changes[f"the filter {layer.subsetString()}"] = bool(layer.subsetString())
        changes["unsaved edits"] = layer.isModified()
    return tuple(change for change, made in changes.items() if made)


def layers_of(file: str, context: Any) -> list[Any]:
    """The project's layers that show this file, or this layer of it."""
    layers = context.project().mapLayers().values() if context.project() else ()
    readable = [one for one in layers if isinstance(one, QgsVectorLayer | QgsRasterLayer) and one.isValid()]
    return [layer for layer in readable if (own := file_of(layer)) and is_same_layer(own, file)]


def is_same_layer(first: str, second: str) -> bool:
    """Whether two sources name one file, and do not name different layers in it."""
    (path, name) = split_source(first)
    (other_path, other_name) = split_source(second)
    return path.resolve() == other_path.resolve() and (None in (name, other_name) or name == other_name)


def _held(value: Any, context: Any) -> Any:
    """The layer that a value is, or names in the project or among a model's results."""
    if isinstance(value, QgsMapLayer):
        return value
    layer = QgsProcessingUtils.mapLayerFromString(str(value), context, allowLoadingNewLayers=False)
    if layer is None or (context.project() and context.project().mapLayer(layer.id())):
        return layer
    # qgis_process opens each file to check it, as its first layer and without columns of coordinates.
    return None if _is_file(value) and _lasts(_absolute(value)) else layer


def file_of(layer: Any) -> str | None:
    """The file that a layer is stored in, with its name in there, or None."""
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    if not os.path.isfile(parts.get("path") or ""):
        return None
    return _absolute(parts["path"] + (f"|layername={parts['layerName']}" if parts.get("layerName") else ""))


def _lasts(file: str | None) -> bool:
    """QGIS deletes its temporary results on exit."""
    return file is not None and not Path(file).is_relative_to(QgsProcessingUtils.tempFolder())


def _is_file(value: Any) -> bool:
    """False for a source with further options, such as a filter, which only QGIS understands."""
    path, layer = split_source(str(value))
    return os.path.exists(path) and "|" not in (layer or "")


def _absolute(value: Any) -> str:
    path, layer = split_source(str(value))
    return os.path.abspath(path) + (f"|layername={layer}" if layer else "")
