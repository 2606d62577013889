"""A project's layer as it was when a run began."""

from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayerFeatureSource


class VectorSnapshot:
    """Any thread may read this, while reading the layer itself crashes QGIS if the user edits it meanwhile.

    Make it on the layer's own thread. Its methods are named as those of a layer are.

    Args:
        features: The ids of the only features to read.
    """

    def __init__(self, layer: Any, features: tuple[int, ...] | None = None) -> None:
        self._source = QgsVectorLayerFeatureSource(layer)
        self._features = features
        self._count = layer.featureCount() if features is None else len(features)
        self._fields = layer.fields()
        self._crs = layer.sourceCrs()
        self._wkb_type = layer.wkbType()

    def getFeatures(self, request: Any) -> Any:
        if self._features is not None:
            request = QgsFeatureRequest(request).setFilterFids(list(self._features))
        return self._source.getFeatures(request)

    def featureCount(self) -> int:
        return int(self._count)

    def fields(self) -> Any:
        return self._fields

    def sourceCrs(self) -> Any:
        return self._crs

    def wkbType(self) -> Any:
        return self._wkb_type


def raster_snapshot(layer: Any) -> Any:
    """Return a copy of a raster layer. QGIS's `clone` leaves out the project's no-data values."""
    copy = layer.clone()
    provider = layer.dataProvider()
    for band in range(1, layer.bandCount() + 1):
        copy.dataProvider().setUserNoDataValue(band, provider.userNoDataValues(band))
        copy.dataProvider().setUseSourceNoDataValue(band, provider.useSourceNoDataValue(band))
    return copy
