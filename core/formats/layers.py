"""Features as a file holds them."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

WGS84 = "EPSG:4326"
PLANT_ENDINGS = (".yaml", ".yml")  # windIO, which only the doors outside QGIS read


@dataclass(frozen=True, eq=False)
class RawLayer:
    """Features as they are stored. `name` is for messages.

    `geometries` is an object array of shapely geometries, with None where a feature has none. Z and M may
    stay; curves are made of straight pieces. `fields` holds plain Python values, with None for null.
    """

    name: str
    crs: str | None
    geometries: NDArray[Any]
    fields: dict[str, list[Any]] = field(default_factory=dict)
