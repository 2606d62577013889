"""A windIO plant as the values of a study. Layers and tables stay in memory, and `intake` checks them."""

import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ...equipment.turbines import load_turbine
from ...errors import InputError
from ...formats.layers import RawLayer
from ...formats.sources import split_source
from ...geometry.arrays import Floats
from ...projection.local import LOCAL_WARNING, asks_for_local, local_crs
from ...remarks import Remarks
from ...settings import Settings
from ...settings.checking import make_settings
from ...wording import listed
from ..backend.reading import ScriptGis
from .bathymetry import read_bathymetry
from .cables import read_cable_types, read_edges
from .document import Node, faults, files_of, load
from .resource import read_resource
from .turbine import TurbineType, read_turbines

_ARC_PIECES = 64  # to a quarter circle
ANY_WIND = {
    "name": "",
    "wind_resource": {"probability": {"data": 1}},
}  # a long series takes seconds to validate


class Plant:
    """One layout of one farm: that of `plant.yaml|layername=N`, or the first.

    `crs` is for coordinates that state none. Without any, they are local: `placed` is false.
    """

    def __init__(self, source: str | os.PathLike[str], crs: str | None) -> None:
        path, wanted = split_source(os.path.expanduser(source))
        self.system, self.files, self.remarks = load(path), files_of(path), Remarks()
        if not isinstance(self.system.value, list) and self.system.get("wind_farm"):
            farms, self.site = self.system["wind_farm"], self.system.get("site")
        else:
            farms, self.site = self.system, None
        self.farm, self.layout = _choose(farms, wanted, self.remarks)
        self.turbines_xy = self.layout["coordinates"].xy()
        self._substations = [
            node.get("electrical_substation") or node
            for node in (self.farm.get("electrical_substations") or Node([], "")).each()
        ]
        stated = [self.layout["coordinates"], *(node["coordinates"] for node in self._substations)]
        own = next(
            (str(node["crs"].value) for node in stated if node.get("crs")),
            None if asks_for_local(crs) else crs,
        )
        self.placed = own is not None
        self.crs = own or local_crs(self.turbines_xy)
        self.given: dict[str, Any] = {}

    def study_values(self, overrides: Mapping[str, Any]) -> dict[str, Any]:
        """Return the plant's values, which are also kept as `given`. What `overrides` replace is not read."""
        settings, values, remarks = make_settings(overrides), self.given, self.remarks
        self._validate()
        values["turbines"], values["id_field"] = self._turbines(), "id"
        if "turbines" in overrides:
            del values["id_field"]
        types: list[TurbineType] = []
        if not overrides.keys() & {"curve", "rated_power_kw"}:
            types = read_turbines(self.farm, self.layout, len(self.turbines_xy))
        if types:
            usual = max(dict.fromkeys(types), key=types.count)
            values |= usual.values(remarks)
            if len(set(types)) > 1 and "turbines" not in overrides:
                values["turbines"].fields["rated_kw"] = [kind.rated_kw for kind in types]
                values["rating_field"] = "rated_kw"
        if "substations" not in overrides and (substations := self.substations()):
            values["substations"] = substations
            if any(substations.fields["capacity_mw"]) and "substation_capacity_mw" not in overrides:
                values["capacity_field"] = "capacity_mw"
        array = self.farm.get("electrical_collection_array")
        if array and array.get("cables") and "cables" not in overrides:
            rated_kw = usual.rated_kw if types else self._rated_kw(settings)
            values["cables"] = read_cable_types(array["cables"], rated_kw, settings, remarks)
        if self.site:
            self._read_site(self.site, overrides, settings)
        if not self.placed:
            remarks.warnings.append(
                f"{self.system.file} states no CRS, so its {LOCAL_WARNING} "
                "If the coordinates have a CRS, set site.crs."
            )
            values["crs"] = self.crs
        for key in overrides.keys() - {"crs"}:
            values.pop(key, None)
        return dict(values)

    def substations(self) -> RawLayer | None:
        points, capacities = [], []
        for node in self._substations:
            xy, capacity = self._in_own_crs(node["coordinates"]), node.get("capacity")
            points += list(shapely.points(xy))
            capacities += [capacity.number() if capacity else None] * len(xy)
        fields: dict[str, list[Any]] = {
            "id": [f"OSS{row + 1}" for row in range(len(points))],
            "capacity_mw": capacities,
        }
        name = f"{self.system.file} (electrical_substations)"
        return RawLayer(name, self.crs, np.array(points), fields) if points else None

    def cables(self, remarks: Remarks) -> RawLayer:
        """Return the collection array, as straight lines."""
        array = self.farm.get("electrical_collection_array")
        if array is None or array.get("edges") is None:
            raise InputError(
                f"{self.system.file} has no electrical_collection_array with edges. Give a layout as a line "
                "layer, or lay one with `windcable optimize`."
            )
        substations = self.substations()
        substations_xy = shapely.get_coordinates(substations.geometries if substations else [])
        ids = self._turbines().fields["id"]
        lines, types = read_edges(array, self.turbines_xy, ids, substations_xy, remarks)
        return RawLayer(array.name, self.crs, lines, {"cable_type": types})

    def _turbines(self) -> RawLayer:
        count, names = len(self.turbines_xy), self.layout.get("turbine_identifiers")
        if names and len(names.each()) != count:
            raise names.error(f"has {len(names.each())} values for {count} turbines.")
        ids = [str(name.value) for name in names.each()] if names else [f"T{row}" for row in range(count)]
        return RawLayer(
            f"{self.system.file} (layouts)", self.crs, shapely.points(self.turbines_xy), {"id": ids}
        )

    def _rated_kw(self, settings: Settings) -> float:
        """Return the rated power of the turbines that the plant's cables were rated for."""
        types = read_turbines(self.farm, self.layout, len(self.turbines_xy))
        return max(kind.rated_kw for kind in types) if types else load_turbine(settings, Remarks()).rated_kw

    def _read_site(self, site: Node, overrides: Mapping[str, Any], settings: Settings) -> None:
        values = self.given
        if "boundary" not in overrides and (node := site.get("boundaries")):
            values["boundary"] = self._joined(self._areas(node), values.get("substations"))
        if "exclusions" not in overrides and (node := site.get("exclusions")):
            values["exclusions"] = [self._areas(node)]
        if "depth" not in overrides and (node := site.get("bathymetry")):
            coordinates = node.get("coordinates") or node
            crs = str(coordinates["crs"].value) if coordinates.get("crs") else self.crs
            turbines_xy = _projected(self.turbines_xy, self.crs, crs)
            values["depth"] = read_bathymetry(node, crs, turbines_xy, self.remarks)
        if "climate" not in overrides and (node := site.get("energy_resource")):
            hub_m = settings.climate_height_m or settings.hub_height_m or values.get("hub_height_m")
            values |= read_resource(node["wind_resource"], self.turbines_xy.mean(axis=0), hub_m, self.remarks)

    def _areas(self, node: Node) -> RawLayer:
        shapes = []
        for polygon in node["polygons"].each() if node.get("polygons") or not node.get("circle") else ():
            if len(xy := self._in_own_crs(polygon)) < 3:
                raise polygon.error("has fewer than three corners.")
            shapes.append(shapely.Polygon(xy))
        for circle in node["circle"].each() if node.get("circle") else ():
            if (radius_m := circle["radius"].number()) <= 0:
                raise circle["radius"].error("should be above 0.")
            # The chords lie outside the circle, so that a turbine on it is within a boundary.
            radius_m /= np.cos(np.pi / (4 * _ARC_PIECES))
            centre = shapely.Point(self._in_own_crs(circle["center"])[0])
            shapes.append(centre.buffer(radius_m, quad_segs=_ARC_PIECES))
        return RawLayer(node.name, self.crs, np.array(shapes))

    def _joined(self, boundary: RawLayer, substations: RawLayer | None) -> RawLayer:
        """Return a boundary in which every turbine can be reached.

        windIO's boundaries are for turbines, and may be parcels that no cable could run between.
        """
        whole = shapely.union_all(shapely.make_valid(boundary.geometries))
        parcels = shapely.STRtree(shapely.get_parts(whole))
        with_turbines = set(parcels.nearest(shapely.points(self.turbines_xy)))
        served = set(parcels.nearest(substations.geometries)) if substations else set()
        if len(with_turbines | served) == 1 or with_turbines <= served:
            return boundary
        self.remarks.warnings.append(
            f"The farm stands on {len(with_turbines | served)} separate parts of {boundary.name}. Cables "
            "must run between those, so their convex hull is the boundary. To keep cables or placed "
            "substations out of a gap, set site.boundary or site.substation_area."
        )
        return replace(boundary, geometries=np.array([whole.convex_hull]))

    def _in_own_crs(self, node: Node) -> Floats:
        return _projected(node.xy(), str(node["crs"].value) if node.get("crs") else self.crs, self.crs)

    def _validate(self) -> None:
        """Few plants keep to the schema, so this only warns: above all of a misspelt key that is not read."""
        found = faults(self.farm.value, "wind_farm")
        if self.site and isinstance(self.site.value, dict):
            # The first is slow to validate, and in the second the strict validator takes x for unknown.
            left_out = ("bathymetry", "exclusions")
            site = {key: value for key, value in self.site.value.items() if str(key).lower() not in left_out}
            found += faults(site | {"energy_resource": ANY_WIND}, "site")
        if found:
            self.remarks.warnings.append(
                f"{self.system.file} departs from windIO's current schema at {', '.join(found[:8])}. "
                "Older keys are read, and unknown ones are not."
            )
        if isinstance(self.system.value, dict) and self.system.get("attributes"):
            self.remarks.notes.append(
                f"The attributes of {self.system.file}, such as its wake model, are not used."
            )


def _choose(farms: Node, wanted: str | None, remarks: Remarks) -> tuple[Node, Node]:
    choices = []
    for farm in farms.each():
        if (layouts := farm.get("layouts")) is None:
            raise farm.error("has no layouts. Give a windIO wind energy system, or a wind farm.")
        if isinstance(layouts.value, dict) and not layouts.get("coordinates"):  # older plants name theirs
            choices += [(str(name), farm, layouts[name]) for name in layouts.value]
        else:
            name = str(farm["name"].value) if farm.get("name") else ""
            choices += [(name, farm, layout) for layout in layouts.each()]
    names = listed(f"{number} ({name})" for number, (name, _, _) in enumerate(choices, 1))
    for number, (name, farm, layout) in enumerate(choices, 1):
        if wanted is None and len(choices) > 1:
            remarks.warnings.append(
                f"{farms.file} has {len(choices)} layouts, and only the first is read: {names}. "
                f'Choose another with "{farms.file}|layername=2".'
            )
        if wanted in (None, str(number), name):
            return farm, layout
    raise InputError(f'{farms.file} has no layout "{wanted}". Its layouts: {names}.')


def _projected(xy: Floats, source_crs: str, target_crs: str) -> Floats:
    return xy if source_crs == target_crs else ScriptGis({}).transform(xy, source_crs, target_crs)
