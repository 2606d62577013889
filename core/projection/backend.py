"""What a front end supplies. It opens and projects layers; `intake` checks them, and makes any guesses.

A CRS is text that PROJ knows: WKT, `EPSG:25832` or `+proj=...`. Coordinates are always east, then north.
A source is a path (`str` or `os.PathLike`, perhaps ending in `|layername=NAME`) or a front end's object.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

from ..formats.layers import WGS84, RawLayer
from ..geometry.arrays import Floats

__all__ = ["WGS84", "Box", "CrsInfo", "Gis", "LayerFile", "Near", "Raster", "RawLayer"]

Box = tuple[float, float, float, float]  # west, south, east, north
Near = Callable[[str | None], Box | None]  # from a layer's CRS to the box that matters in it, or None for all


@dataclass(frozen=True)
class LayerFile:
    """One layer of a file that exists. `layer` is None for a file's only layer.

    `subset` is a filter on its fields, in the SQL that GDAL takes for that format.
    """

    path: str
    layer: str | None = None
    subset: str | None = None


@dataclass(frozen=True)
class CrsInfo:
    """`area` is where the CRS is meant for, in degrees, if known. Across 180°, west exceeds east.

    `unit_m` is the length of a projected CRS's unit.
    """

    name: str
    geographic: bool
    area: Box | None = None
    unit_m: float = 1.0


@dataclass(frozen=True, eq=False)
class Raster:
    """One band of a raster.

    `geotransform` is GDAL's: x = g[0] + column * g[1] + row * g[2], y = g[3] + column * g[4] + row * g[5].
    `read(column, row, width, height)` gives that window at full resolution as floats, rows first, with scale
    and offset applied and NaN for no data. The window always lies within the raster.
    `holds_colours` marks a picture, whose first band is a part of a colour or an index to a palette.
    `unit` is the band's unit as the file spells it, or empty. The values are not converted.
    `band_names` describe all the raster's bands, with an empty text for one that has no name.
    """

    name: str
    crs: str | None
    width: int
    height: int
    geotransform: tuple[float, ...]
    read: Callable[[int, int, int, int], Floats]
    holds_colours: bool
    unit: str
    source: str = ""  # GDAL's name for it, if it has one
    band_names: tuple[str, ...] = ()


class Gis(Protocol):
    """Each method raises `InputError` for what it cannot read."""

    def list_layers(self, path: str) -> dict[str, str]:
        """Return a file's layers that have geometry: name -> "point", "line", "polygon" or "" (mixed or
        unknown).
        """
        ...

    def open_layer(self, source: Any, near: Near | None = None) -> RawLayer:
        """Read a `LayerFile` or a front end's object. Features that miss `near(crs)` may be left out."""
        ...

    def open_raster(self, source: Any, band: int = 1) -> Raster:
        """Open a path (a `str`) or a front end's object, without reading its cells."""
        ...

    def list_variables(self, path: str) -> list[str]:
        """Return the names of a NetCDF file's grids. Empty for any other file."""
        ...

    def open_variable(self, path: str, name: str) -> Raster:
        """Open a NetCDF variable with its rows in the file's order, which GDAL may otherwise turn over."""
        ...

    def band_tags(self, source: str) -> dict[str, str]:
        """Return the metadata of the first band of what GDAL knows by this name.

        Empty if it cannot be opened.
        """
        ...

    def open_table(self, source: Any) -> Any:
        """Return a front end's table as a `formats.tables.Table`."""
        ...

    def describe_crs(self, crs: str) -> CrsInfo: ...

    def transform(self, xy: Floats, source_crs: str, target_crs: str) -> Floats:
        """Take an (n, 2) array to another CRS. A point that cannot be taken there gets inf or NaN."""
        ...
