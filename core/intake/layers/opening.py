"""From a path or a front end's object to one layer with a CRS."""

import json
import os
import re
import tempfile
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from ...errors import InputError
from ...formats.decoding import decode
from ...formats.kml import read_kml
from ...formats.layers import PLANT_ENDINGS
from ...formats.shapefiles import (
    copy_as_bytes,
    open_zip,
    recoded,
    shapefile_encoding,
    unzip_layer,
    zipped_layers,
)
from ...formats.sources import source_options, split_source
from ...formats.spelling import normalise
from ...formats.tables import Table
from ...projection.backend import Gis, LayerFile, Near, RawLayer
from ...projection.local import has_origin_at_farm
from ...remarks import Remarks
from ...wording import listed
from .axes import axis_of
from .cad import CAD_LAYER_FIELD, in_model_space, is_cad, without_labels
from .point_tables import read_point_table, table_layer
from .subsets import of_geometry_type, passing

KINDS = ("point", "line", "polygon")  # by dimension
_TABLES = (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".xls")
_CAD = (".dxf", ".dwg")
_ALL_ENTITIES = "entities"  # GDAL's name for a whole drawing
_LABELS = re.compile("(?i)label|text|anno")
_FORMATS = (
    "Layers are read from shapefiles (also zipped), GeoPackage, GeoJSON, FlatGeobuf, KML, KMZ, CSV, XLSX "
    "and the other vector formats of GDAL."
)
_READ_WHOLE_BYTES = 50 * 2**20  # a smaller file is read whole, so that all its faults can be named
_NO_CRS = re.compile(r'\s*(LOCAL_CS|ENGCRS|\w+\["(GCS_)?Undefined)', re.IGNORECASE)


@dataclass(frozen=True)
class Role:
    """A role is what a layer is used for.

    `words` is a pattern for the names that mark it among a file's layers.
    """

    key: str
    kinds: tuple[str, ...]
    words: str


TURBINES = Role("site.turbines", ("point",), "turbine|wtg|风机|机位")
SUBSTATIONS = Role("site.substations", ("point",), "substation|^oss|^osp|升压站")
BOUNDARY = Role("site.boundary", ("polygon",), "boundar|border|lease|边界")
EXCLUSIONS = Role("site.exclusions", KINDS, "exclu|obstacle|nogo|禁")
SUBSTATION_AREA = Role("site.substation_area", ("polygon",), "substation|^oss|升压站")
CABLES = Role("the layout", ("line",), "cable|海缆|电缆")


@dataclass(frozen=True)
class Opener:
    """An opener reads layers through a front end's `Gis`.

    `crs` is the user's `site.crs`, for layers that have none.
    """

    gis: Gis
    crs: str | None
    remarks: Remarks

    def open(self, source: Any, role: Role, near: Near | None = None) -> RawLayer:
        """Read a layer, with its CRS filled in and its geometry flat.

        Args:
            source: A path with any options, a `Table`, or an object of the front end.
            role: What the layer is for, which chooses among a file's layers.
            near: Gives the box that matters. A large layer may be read only there.
        """
        if isinstance(source, Table):
            layer = table_layer(source, self.crs, self.gis, self.remarks)
        elif isinstance(source, str | os.PathLike):
            layer = self._open_source(source, role, near)
        else:
            layer = self._ready(self.gis.open_layer(source, near), None, role)
        layer = replace(layer, crs=self.crs_of(layer.name, layer.crs), geometries=_flat(layer.geometries))
        return self._without_zone_number(layer)

    def _open_source(self, source: str | os.PathLike[str], role: Role, near: Near | None) -> RawLayer:
        path = existing(split_source(source)[0], role.key)
        options = source_options(source)
        name = options.get("layername")
        subset = options.get("subset")
        if "layerid" in options and name is None:
            layers = list(self.gis.list_layers(str(path)))
            if len(layers) > 1:
                raise InputError(f"Choose the layer of {path.name} with |layername=NAME: {listed(layers)}.")
        try:
            if path.suffix.lower() == ".gpkg":  # here a filter may use all of SQLite, and the field fid
                layer = self._open_file(path, path.name, name, role, near, subset)
            else:
                layer = self._open_path(path, name, role, near)
                layer = passing(layer, subset, self.gis) if subset else layer
        except OSError as error:
            raise InputError(f"Cannot read {path} ({role.key}): {error.strerror or error}.") from None
        if subset:
            layer = replace(layer, name=f"{layer.name} (where {subset})")
        if "geometrytype" in options:
            layer = of_geometry_type(layer, options["geometrytype"])
        return self._ready(layer, name if path.suffix.lower() in _CAD else None, role)

    def _ready(self, layer: RawLayer, cad_layer: str | None, role: Role) -> RawLayer:
        """Sort out a CAD drawing, and give a plain table its points, however the layer came."""
        if is_cad(layer):
            whole = in_model_space(layer)
            name = None if cad_layer == _ALL_ENTITIES else cad_layer
            part = self._part(whole, CAD_LAYER_FIELD, "CAD layer", name, role)
            part = without_labels(part, whole, role.kinds == ("point",), self.remarks)
            drawn = dict.fromkeys(part.fields[CAD_LAYER_FIELD])
            if len(drawn) > 1:
                self.remarks.warnings.append(
                    f"All CAD layers of {layer.name} are read as {role.key}: {listed(drawn)}. "
                    "Choose one with |layername=NAME."
                )
            return part
        if shapely.is_missing(layer.geometries).all() and sum(map(bool, map(axis_of, layer.fields))) > 1:
            rows = [list(row) for row in zip(*layer.fields.values(), strict=True)]
            if rows and not layer.from_table:
                return table_layer(
                    Table(layer.name, list(layer.fields), rows), self.crs, self.gis, self.remarks
                )
        return layer

    def _without_zone_number(self, layer: RawLayer) -> RawLayer:
        """Remove a zone's number from the eastings.

        German and Chinese surveys write the zone's number before the easting, as in 32401000.
        """
        info = self.gis.describe_crs(str(layer.crs))
        zone = re.search(r"UTM zone (\d+)[NS]$", info.name)
        west, _, east, _ = shapely.total_bounds(layer.geometries) if len(layer.geometries) else (0,) * 4
        if not (zone and west // 1e6 == east // 1e6 == int(zone[1])):
            return layer
        self.remarks.notes.append(
            f"The eastings of {layer.name} have the zone's number in front, which is dropped."
        )
        return replace(
            layer, geometries=shapely.transform(layer.geometries, lambda xy: xy - [1e6 * int(zone[1]), 0])
        )

    def crs_of(self, name: str, stated: str | None) -> str:
        if stated and not _NO_CRS.match(stated):
            return stated
        if self.crs is None:
            raise InputError(
                f"{name} has no CRS. Give it with site.crs: for example EPSG:25832, EPSG:4326 for degrees, "
                'or "local" for metres from an origin of your own.'
            )
        self.remarks.notes.append(
            f"{name} has no CRS: site.crs gives {self.gis.describe_crs(self.crs).name}."
        )
        return self.crs

    def _open_path(self, path: Path, name: str | None, role: Role, near: Near | None) -> RawLayer:
        suffix = path.suffix.lower()
        if suffix in _TABLES:
            return table_layer(read_point_table(path, name, role.words), self.crs, self.gis, self.remarks)
        if suffix in (".kml", ".kmz"):
            return self._part(read_kml(path, self.remarks), "folder", "folder", name, role)
        if suffix in (".dbf", ".shx", ".prj", ".cpg"):
            raise InputError(f"{path.name} is a part of a shapefile. Give {path.stem}.shp as {role.key}.")
        if suffix in PLANT_ENDINGS:
            raise InputError(
                f"{path.name} is no layer, so it cannot be {role.key}. A windIO plant serves as the whole "
                f"study, outside QGIS: `windcable optimize {path.name} --save-study study.toml` also writes "
                "its layers."
            )
        if suffix != ".zip":
            return self._open_file(path, path.name, None if suffix in _CAD else name, role, near)
        with open_zip(path) as archive, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            files = {}
            for count, (member, stem) in enumerate(zipped_layers(archive).items()):
                files[member if stem in files else stem] = unzip_layer(
                    archive, member, Path(folder, str(count))
                )
            if not files:
                raise InputError(
                    f"{path.name} holds no shapefile, GeoPackage, GeoJSON or FlatGeobuf. "
                    f"Unpack it, and give the layer itself as {role.key}. {_FORMATS}"
                )
            if len(files) == 1 and (only := next(iter(files.values()))).suffix == ".gpkg":
                return self._open_file(only, path.name, name, role, near)
            kinds = {
                stem: next(iter(self.gis.list_layers(str(file)).values()), "") for stem, file in files.items()
            }
            chosen = self._choose(kinds, name, role, path.name)
            return self._open_file(files[chosen], f"{path.name} (layer {chosen})", None, role, near)

    def _open_file(
        self,
        path: Path,
        label: str,
        name: str | None,
        role: Role,
        near: Near | None,
        subset: str | None = None,
    ) -> RawLayer:
        suffix = path.suffix.lower()
        near = near if path.stat().st_size > _READ_WHOLE_BYTES or path.is_dir() else None
        if suffix in (".geojson", ".json"):
            return self._open_geojson(path, label, near)
        if suffix == ".shp":
            encoding = shapefile_encoding(path, label, self.remarks)
            if encoding is None:
                return replace(self.gis.open_layer(LayerFile(str(path)), near), name=label)
            with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
                layer = self.gis.open_layer(LayerFile(str(copy_as_bytes(path, Path(folder)))), near)
            return replace(recoded(layer, encoding), name=label)
        try:
            kinds = self.gis.list_layers(str(path))
        except InputError as error:
            raise InputError(f"{error} {_FORMATS}") from None
        source = LayerFile(str(path), self._choose(kinds, name, role, label), subset)
        label = f"{label} (layer {source.layer})" if len(kinds) > 1 else label
        return replace(self.gis.open_layer(source, near), name=label)

    def _open_geojson(self, path: Path, label: str, near: Near | None) -> RawLayer:
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
            text = ""
            if path.stat().st_size <= _READ_WHOLE_BYTES:  # GDAL reads UTF-8 alone
                text, warnings = decode(path.read_bytes(), label)
                self.remarks.warnings.extend(warnings)
                path = Path(folder, path.name)
                path.write_bytes(text.strip().encode())
            layer = replace(self.gis.open_layer(LayerFile(str(path)), near), name=label)
        # GDAL skips a faulty feature without a word. Counting is slow, so the keys first show if it may have.
        most = max(text.count('"geometry"'), text.count('"properties"'))
        if len(layer.geometries) < most and len(layer.geometries) < (stated := _feature_count(text)):
            raise InputError(
                f"Only {len(layer.geometries)} of the {stated} features of {label} can be read. "
                'Each needs "type": "Feature", spelled just so.'
            )
        # GeoJSON that states no CRS is WGS 84 by its standard, which many writers of metres ignore.
        if self.crs and layer.crs and self.gis.describe_crs(layer.crs).geographic:
            xy = shapely.get_coordinates(layer.geometries)
            sizes = np.abs(xy).max(axis=1)
            if len(xy) and ((sizes > 360).all() or has_origin_at_farm(self.crs, self.gis)):
                return replace(layer, crs=None)
        return layer

    def _part(self, layer: RawLayer, field: str, noun: str, name: str | None, role: Role) -> RawLayer:
        """Return one folder of a KML or one layer of a CAD drawing, as this field of each feature gives it.

        They may also be just the rows of a farm, so all are read unless one is named, or named for the role.
        """
        parts = [part or "" for part in layer.fields.get(field, [])]
        kinds = dict.fromkeys(parts, "")
        if name is None:
            dimensions = shapely.get_dimensions(layer.geometries).tolist()
            # A closed line may stand for the area inside it.
            closed = shapely.is_closed(layer.geometries) & (role.kinds == ("polygon",))
            found = [
                (p, KINDS[2 if c else d])
                for p, d, c in zip(parts, dimensions, closed, strict=False)
                if d >= 0
            ]
            kinds = dict(found) | {part: "" for part, kind in found if kind in role.kinds}
            kinds = {part: kind for part, kind in kinds.items() if not _LABELS.search(part)}
            if len(kinds) < 2 or len(_named_for(role, kinds)) != 1:
                return layer
        chosen = self._choose(kinds, name, role, layer.name)
        rows = [row for row, part in enumerate(parts) if part == chosen]
        return replace(layer.only(rows), name=f"{layer.name} ({noun} {chosen})")

    def _choose(self, kinds: dict[str, str], name: str | None, role: Role, file: str) -> str:
        if not kinds:
            raise InputError(
                f"{file} holds no layer with geometry. Give another file as {role.key}. {_FORMATS}"
            )
        if name is not None:
            same = (
                [name] if name in kinds else [other for other in kinds if other.casefold() == name.casefold()]
            )
            if not same:
                raise InputError(f'{file} has no layer "{name}". Its layers: {listed(kinds)}.')
            return same[0]
        if len(kinds) == 1:
            return next(iter(kinds))
        fitting = [layer for layer, kind in kinds.items() if kind in ("", *role.kinds)]
        named = _named_for(role, kinds)
        exact = [layer for layer in named if layer.casefold() in (role.key.partition(".")[2], "cables")]
        chosen = exact or named or fitting
        if len(chosen) != 1:
            raise InputError(
                f"{file} has several layers ({listed(kinds)}), and it is not clear which is {role.key}. "
                f'Name it: "{file}|layername={(chosen or list(kinds))[0]}".'
            )
        others = [layer for layer in fitting if layer != chosen[0]]
        remark = f'The layer "{chosen[0]}" of {file} is read as {role.key}'
        if others and (role is EXCLUSIONS or len(named) > 1 or not exact):
            self.remarks.warnings.append(f"{remark}, and not {listed(others)}. Choose with |layername=NAME.")
        else:
            self.remarks.notes.append(f"{remark}.")
        return chosen[0]


def _named_for(role: Role, kinds: dict[str, str]) -> list[str]:
    named = [layer for layer in kinds if re.search(role.words, normalise(layer))]
    fitting = [layer for layer in named if kinds[layer] in ("", *role.kinds)]
    if role is SUBSTATIONS and not fitting:  # they may be drawn as outlines
        return [
            layer for layer in named if kinds[layer] == "polygon" and not re.search("(?i)area|zone", layer)
        ]
    return fitting


def existing(path: Path, key: str) -> Path:
    if not os.path.exists(path):
        raise InputError(f"{path} ({key}) does not exist. Check the path.")
    return path.absolute()


def _feature_count(text: str) -> int:
    try:
        # Dropping each feature as it is parsed saves the time and the memory that its coordinates take.
        collection = json.loads(
            text, strict=False, object_hook=lambda own: own if "features" in own else None
        )
        return len(collection["features"])
    except (ValueError, TypeError, KeyError, RecursionError):
        return 0  # no collection, or a fault that GDAL forgives or names


def _flat(geometries: Any) -> Any:
    """Return the geometries without Z and M, and with None for each that is empty."""
    geometries = shapely.force_2d(np.asarray(geometries, object))
    geometries[shapely.is_empty(geometries)] = None
    return geometries
