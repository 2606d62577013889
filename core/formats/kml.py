"""KML and KMZ, read here because GDAL's drivers for them differ between installations."""

import re
from collections.abc import Iterator
from pathlib import Path
from xml.etree.ElementTree import Element  # nosec B405  # only the type

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..limits import MAX_XML_BYTES, MIB
from .layers import WGS84, RawLayer
from .shapefiles import open_zip
from .tables import parse_xml


def read_kml(path: Path) -> RawLayer:
    """Every placemark, with its `name`, `description`, `folder` and extended data as fields."""
    root = parse_xml(_document(path), path.name)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    rows: list[dict[str, str]] = []
    geometries = []
    for placemark, folder in _placemarks(root, ""):
        row = {key: placemark.findtext(key, "").strip() for key in ("name", "description")} | {
            "folder": folder
        }
        row |= {data.get("name", ""): data.findtext("value", "") for data in placemark.iter("Data")}
        row |= {data.get("name", ""): data.text or "" for data in placemark.iter("SimpleData")}
        try:
            geometries.append(_geometry(placemark))
        except (ValueError, shapely.errors.ShapelyError):
            raise InputError(
                f"Placemark {len(rows) + 1} ({row['name']}) of {path.name} has broken coordinates. "
                "Each position is longitude,latitude with decimal points; spaces part the positions."
            ) from None
        rows.append(row)
    if not rows and root.find(".//NetworkLink") is not None:
        raise InputError(f"{path.name} only links to other files. Save the placemarks themselves as KML.")
    keys = dict.fromkeys(key for row in rows for key in row)
    fields = {key: [row.get(key) or None for row in rows] for key in keys}
    return RawLayer(path.name, WGS84, np.array(geometries, object), fields)


def _document(path: Path) -> bytes:
    if path.suffix.lower() == ".kml":
        with path.open("rb") as file:
            data = file.read(MAX_XML_BYTES + 1)
    else:
        with open_zip(path) as archive:
            names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
            if not names:
                raise InputError(f"{path.name} holds no KML file. Export it again.")
            with archive.open(min(names, key=lambda name: (name != "doc.kml", name.count("/")))) as packed:
                data = packed.read(MAX_XML_BYTES + 1)
    if len(data) > MAX_XML_BYTES:
        raise InputError(
            f"{path.name} holds over {MAX_XML_BYTES // MIB} MiB of KML. Save it as a GeoPackage."
        )
    return data


def _placemarks(parent: Element, folder: str) -> Iterator[tuple[Element, str]]:
    for child in parent:
        if child.tag == "Placemark":
            yield child, folder
        elif child.tag in ("Folder", "Document"):
            yield from _placemarks(child, child.findtext("name", "").strip() or folder)


def _geometry(placemark: Element) -> BaseGeometry | None:
    parts = list(_parts(placemark))
    if len(parts) < 2:
        return parts[0] if parts else None
    if all(part.geom_type == "LineString" for part in parts):
        return shapely.MultiLineString(parts)
    # A point that comes with a line or an area only carries its label.
    return shapely.GeometryCollection([part for part in parts if part.geom_type != "Point"] or parts)


def _parts(parent: Element) -> Iterator[BaseGeometry]:
    for child in parent:
        if child.tag == "MultiGeometry":
            yield from _parts(child)
        elif child.tag == "Model" and (place := child.find("Location")) is not None:
            yield shapely.Point(*(float(place.findtext(axis, "")) for axis in ("longitude", "latitude")))
        elif child.tag == "Polygon" and (shell := _positions(child.find("outerBoundaryIs/LinearRing"))):
            yield shapely.Polygon(shell, list(map(_positions, child.findall("innerBoundaryIs/LinearRing"))))
        elif child.tag == "Point" and (positions := _positions(child)):
            (position,) = positions
            yield shapely.Point(position)
        elif child.tag in ("LineString", "LinearRing") and (positions := _positions(child)):
            yield shapely.LineString(positions)


def _positions(element: Element | None) -> list[tuple[float, float]]:
    text = "" if element is None else element.findtext("coordinates", "")
    positions = []
    for position in re.sub(r" *, *", ",", " ".join(text.split())).split():
        longitude, latitude, *height = map(float, position.split(","))
        if len(height) > 1:
            raise ValueError(position)
        positions.append((longitude, latitude))
    return positions
