"""Reading and projecting with QGIS's own API. A second PROJ or GDAL in the process would crash it."""

from pathlib import Path
from typing import Any

import numpy as np
import shapely
from osgeo import gdal, ogr
from qgis.core import (
    NULL,
    Qgis,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeatureRequest,
    QgsGeometry,
    QgsRasterLayer,
    QgsRectangle,
    QgsUnitTypes,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QDate, QDateTime, Qt, QTime

from core.errors import InputError
from core.formats.tables import Table
from core.geometry.arrays import Floats
from core.projection.backend import CrsInfo, LayerFile, Near, Raster, RawLayer

from .rasters import band_tags, list_variables, open_dataset, read_raster, read_variable
from .sources import ProjectLayer

_KINDS = {
    ogr.wkbPoint: "point",
    ogr.wkbMultiPoint: "point",
    ogr.wkbLineString: "line",
    ogr.wkbMultiLineString: "line",
    ogr.wkbPolygon: "polygon",
    ogr.wkbMultiPolygon: "polygon",
}
_READ_WHOLE_FEATURES = 10_000  # so that the core can name every fault of a small layer
_LINE_HEADER_BYTES = 9  # of WKB: byte order, type, number of points


class QgisGis:
    """The core's `Gis`. `transform_context` holds the project's choice of datum transformations."""

    def __init__(self, transform_context: Any) -> None:
        self._transform_context = transform_context
        self._systems: dict[str, Any] = {}
        self._transforms: dict[tuple[str, str], Any] = {}

    def list_layers(self, path: str) -> dict[str, str]:
        """This asks GDAL, since QGIS's `querySublayers` deadlocks when two threads open the same file."""
        dataset = open_dataset(path, gdal.OF_VECTOR)
        if not dataset or not dataset.GetLayerCount():
            raise InputError(f"QGIS cannot read {path} as a vector file. Check that it is whole.")
        layers = (dataset.GetLayer(index) for index in range(dataset.GetLayerCount()))
        return {
            layer.GetName(): _KINDS.get(ogr.GT_Flatten(ogr.GT_GetLinear(layer.GetGeomType())), "")
            for layer in layers
            if layer.GetGeomType() != ogr.wkbNone
        }

    def open_layer(self, source: Any, near: Near | None = None) -> RawLayer:
        if isinstance(source, LayerFile):
            data = self._open_file(source)
            name = source.layer or Path(source.path).name
            file = source.path
        else:
            name = source.name
            data = source.data
            file = source.file or ""
            near = None if 0 <= data.featureCount() <= _READ_WHOLE_FEATURES else near
        crs = crs_text(data.sourceCrs())
        request = QgsFeatureRequest()
        if near is not None and (box := near(crs)) is not None:
            request.setFilterRect(QgsRectangle(*box))
        features = features_of(data, request)
        geometries = np.empty(len(features), dtype=object)
        geometries[:] = [_as_shapely(feature.geometry()) for feature in features]
        rows = [feature.attributes() for feature in features]
        fields = {
            field: [_plain(row[index]) for row in rows]
            for index, field in enumerate(data.fields().names())
            # QGIS shows a GeoPackage's row number as a field, and the other front ends do not.
            if not (index == 0 and field == "fid" and ".gpkg" in file.lower())
        }
        return RawLayer(name, crs, geometries, fields)

    def open_raster(self, source: Any, band: int = 1) -> Raster:
        if isinstance(source, ProjectLayer):
            if not isinstance(source.data, QgsRasterLayer):
                raise InputError(f"{source.name} is no raster.")
            return read_raster(source.name, source.data, crs_text(source.data.crs()), band)
        options = QgsRasterLayer.LayerOptions(False, self._transform_context)
        options.skipCrsValidation = True
        layer = QgsRasterLayer(source, source, "gdal", options)
        if not layer.isValid():
            raise InputError(f"QGIS cannot read {source} as a raster. Give a GeoTIFF of depths, or a number.")
        return read_raster(Path(source).name, layer, crs_text(layer.crs()), band)

    def band_tags(self, source: str) -> dict[str, str]:
        return band_tags(source)

    def list_variables(self, path: str) -> list[str]:
        return list_variables(path)

    def open_variable(self, path: str, name: str) -> Raster:
        return read_variable(path, name)

    def open_table(self, source: Any) -> Table:
        if not isinstance(source, ProjectLayer):
            raise InputError(f"{source!r} is not a table. Give a layer, a file or a preset's name.")
        rows = [[_plain(value) for value in row.attributes()] for row in features_of(source.data)]
        return Table(source.name, source.data.fields().names(), rows)

    def describe_crs(self, crs: str) -> CrsInfo:
        system = self.system(crs)
        box = system.bounds()
        area = (box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        known = bool(np.isfinite(area).all() and 0 < area[3] - area[1] <= 180)
        metre = getattr(getattr(Qgis, "DistanceUnit", None), "Meters", None)  # QGIS 3.30 moved it
        metre = QgsUnitTypes.DistanceUnit.DistanceMeters if metre is None else metre
        unit_m = QgsUnitTypes.fromUnitToUnitFactor(system.mapUnits(), metre)
        name = system.description() or system.toProj()
        return CrsInfo(name, system.isGeographic(), area if known else None, unit_m)

    def transform(self, xy: Floats, source_crs: str, target_crs: str) -> Floats:
        """The points cross to QGIS and back as one line's WKB, so no Python runs for each."""
        if source_crs == target_crs or not len(xy):
            return np.array(xy, dtype=float)
        if (source_crs, target_crs) not in self._transforms:
            systems = self.system(source_crs), self.system(target_crs)
            self._transforms[source_crs, target_crs] = QgsCoordinateTransform(
                *systems, self._transform_context
            )
        transform = self._transforms[source_crs, target_crs]
        if not transform.isValid():
            names = [self.describe_crs(crs).name for crs in (source_crs, target_crs)]
            raise InputError(
                f"QGIS finds no way from the CRS {names[0]} to {names[1]}. Check the layers' CRS."
            )
        header = b"\x01" + np.array([2, len(xy)], "<u4").tobytes()
        line = QgsGeometry()
        line.fromWkb(header + np.asarray(xy, "<f8").tobytes())
        failed = False
        try:
            line.transform(transform)
        except QgsCsException:
            failed = True
        moved = np.frombuffer(bytes(line.asWkb()), float, offset=_LINE_HEADER_BYTES).reshape(-1, 2).copy()
        # PROJ marks the points that it could not take. A failure without such marks spoils them all.
        return np.full_like(moved, np.nan) if failed and np.isfinite(moved).all() else moved

    def system(self, crs: str) -> Any:
        if crs not in self._systems:
            system = _uncached_system(crs)
            if not system.toWkt():  # it came from the cache, where its thread had emptied it
                QgsCoordinateTransform.invalidateCache()
                system = _uncached_system(crs)
            self._systems[crs] = system
        return self._systems[crs]

    def _open_file(self, file: LayerFile) -> Any:
        options = QgsVectorLayer.LayerOptions(self._transform_context, False)
        options.skipCrsValidation = True  # or QGIS would guess a missing CRS, or ask for one
        uri = file.path + (f"|layername={file.layer}" if file.layer else "")
        layer = QgsVectorLayer(uri, file.path, "ogr", options)
        if not layer.isValid():
            raise InputError(f"QGIS cannot read {uri} as a vector layer. Check that the file is whole.")
        if file.subset and not layer.setSubsetString(file.subset):
            raise InputError(f"QGIS cannot apply the filter {file.subset} to {uri}. Check the fields' names.")
        return layer


def _uncached_system(crs: str) -> Any:
    """When a thread ends, QGIS empties each cached CRS that it made, even one that another thread holds.

    Such a CRS still passes for valid, but projects nothing. Out of the cache, it is left alone.
    """
    system = QgsCoordinateReferenceSystem()
    if not (system.createFromProj(crs) if crs.startswith("+") else system.createFromUserInput(crs)):
        raise InputError(f"QGIS does not know the CRS {crs!r}. Give a code such as EPSG:25832.")
    QgsCoordinateReferenceSystem.invalidateCache()
    return system


def crs_text(system: Any) -> str | None:
    if not system.isValid() or system.description().lower().startswith("undefined"):
        return None  # a GeoPackage names a missing CRS "Undefined ..."
    if system.authid().startswith("EPSG:"):
        return str(system.authid())
    return str(system.toWkt(QgsCoordinateReferenceSystem.WktVariant.WKT_PREFERRED))


def features_of(data: Any, request: Any = None) -> list[Any]:
    """Invalid geometry is let through, whatever Processing's setting: the core repairs it."""
    return list(data.getFeatures(request or QgsFeatureRequest()))


def _as_shapely(geometry: Any) -> Any:
    if geometry.isNull():
        return None
    geometry.convertToStraightSegment()
    geometry.get().dropMValue()
    shape = shapely.from_wkb(bytes(geometry.asWkb()), on_invalid="ignore")
    if shape is None and not (repaired := geometry.makeValid()).isNull():  # such as a ring that is not closed
        shape = shapely.from_wkb(bytes(repaired.asWkb()), on_invalid="ignore")
    return shape


def _plain(value: Any) -> Any:
    if isinstance(value, str | int | float):
        return value
    if isinstance(value, QDate | QDateTime | QTime):
        return value.toString(Qt.DateFormat.ISODate) or None
    return None if value is None or value == NULL else str(value)
