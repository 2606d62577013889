"""Features as a file holds them."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from numpy.typing import NDArray

WGS84 = "EPSG:4326"
PLANT_ENDINGS = (".yaml", ".yml")  # windIO, which only the front ends outside QGIS read


@dataclass(frozen=True, eq=False)
class RawLayer:
    """A raw layer holds features as they are stored. `name` is for messages.

    `geometries` is an object array of shapely geometries, with None where a feature has none. Z and M may
    stay; curves are made of straight pieces. `fields` holds plain Python values, with None for null.
    `from_table` says that the geometry was made from a table's columns.
    """

    name: str
    crs: str | None
    geometries: NDArray[Any]
    fields: dict[str, list[Any]] = field(default_factory=dict)
    from_table: bool = False

    def only(self, rows: Sequence[int]) -> "RawLayer":
        fields = {name: [values[row] for row in rows] for name, values in self.fields.items()}
        return replace(self, geometries=self.geometries[list(rows)], fields=fields)
