"""A layer that is ready to be written."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import shapely
from qgis.core import (
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsWkbTypes,
)

from core.model.result import Result
from core.output.layers import FIELDS, Field, result_layers
from core.output.styles import layer_styles
from core.projection.plane import Plane

if Qgis.QGIS_VERSION_INT >= 33800:
    from qgis.PyQt.QtCore import QMetaType

    _TYPES = {str: QMetaType.Type.QString, int: QMetaType.Type.Int, float: QMetaType.Type.Double}
else:
    from qgis.PyQt.QtCore import QVariant

    _TYPES = {str: QVariant.String, int: QVariant.Int, float: QVariant.Double}


@dataclass(frozen=True, eq=False)
class PreparedLayer:
    """`styles` holds QML by the style's name, the default first. The cables carry the run's `settings`.

    `properties` are set on the layer if it is loaded into a project.
    """

    fields: Any
    features: list[Any]
    wkb_type: Any = QgsWkbTypes.Type.NoGeometry
    crs: Any = field(default_factory=QgsCoordinateReferenceSystem)
    styles: dict[str, str] = field(default_factory=dict)
    settings: dict[str, Any] | None = None
    properties: dict[str, str] = field(default_factory=dict)


def prepare_table(declared: Sequence[Field], rows: Iterable[Sequence[Any]], currency: str) -> PreparedLayer:
    fields = QgsFields()
    features = []
    for column in declared:
        made = QgsField(column.name, _TYPES[column.type])
        made.setAlias(column.label(currency))
        if column.type is float:  # a shapefile's own width leaves no room for a cost's digits
            made.setLength(22)
            made.setPrecision(6)
        fields.append(made)
    for row in rows:
        feature = QgsFeature(fields)
        feature.setAttributes([v if v is None else c.type(v) for c, v in zip(declared, row, strict=True)])
        features.append(feature)
    return PreparedLayer(fields, features)


def prepare_result(
    result: Result, plane: Plane, crs: Any, settings: dict[str, Any], styled: bool = True
) -> dict[str, PreparedLayer]:
    """A result's layers by name. `settings` are those that its cables record."""
    currency = result.study.settings.currency
    prepared_layers = {}
    for name, layer in result_layers(result, plane).items():
        table = prepare_table(FIELDS[name], layer.rows, currency)
        for feature, shape in zip(table.features, layer.geometries, strict=True):
            geometry = QgsGeometry()
            geometry.fromWkb(shapely.to_wkb(shape, output_dimension=2))
            feature.setGeometry(geometry)
        prepared_layers[name] = replace(
            table,
            wkb_type=QgsWkbTypes.parseType(layer.kind),
            crs=crs,
            styles=layer_styles(name, result.study.catalogue, currency, layer.rows) if styled else {},
            settings=settings if name == "cables" else None,
        )
    return prepared_layers
