"""KML and KMZ, read here because GDAL's drivers for them differ between installations."""

import posixpath
import re
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from pathlib import Path
from urllib.parse import unquote
from xml.etree.ElementTree import Element  # nosec B405  # only the type
from zipfile import ZipFile

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ..errors import InputError
from ..limits import MAX_XML_BYTES, MIB
from ..remarks import Remarks
from .layers import WGS84, RawLayer
from .safe_xml import parse_xml
from .shapefiles import member_names, open_zip


def read_kml(path: Path, remarks: Remarks) -> RawLayer:
    """Return every placemark, with its `name`, `description`, `folder` and extended data as fields."""
    with ExitStack() as stack:
        with path.open("rb") as file:
            zipped = file.read(2) == b"PK"
        reader = _Reader(path, stack.enter_context(open_zip(path)) if zipped else None)
        placemarks = list(reader.document(reader.first, ""))
    if reader.elsewhere and not placemarks:
        raise InputError(f"{path.name} only links to other files. Save the placemarks themselves as KML.")
    if reader.elsewhere:
        remarks.warnings.append(
            f"Links that lead out of {path.name} are not followed: {', '.join(reader.elsewhere[:4])}."
        )
    rows: list[dict[str, str]] = []
    geometries = []
    for placemark, folder in placemarks:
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
    keys = dict.fromkeys(key for row in rows for key in row)
    fields = {key: [row.get(key) or None for row in rows] for key in keys}
    return RawLayer(path.name, WGS84, np.array(geometries, object), fields)


class _Reader:
    """Walks a KML file, or the documents of a KMZ that its first one links to, each once."""

    def __init__(self, path: Path, archive: ZipFile | None) -> None:
        self.path, self.archive, self.bytes_left = path, archive, MAX_XML_BYTES
        self.elsewhere: list[str] = []
        self.seen: set[str] = set()
        self.members = (
            {name.casefold(): member for member, name in member_names(archive).items()} if archive else {}
        )
        names = [name for name in self.members if name.endswith(".kml")]
        if archive and not names:
            raise InputError(f"{path.name} holds no KML file. Export it again.")
        self.first = min(names, key=lambda name: (name.count("/"), not name.endswith("doc.kml")), default="")

    def document(self, name: str, folder: str) -> Iterator[tuple[Element, str]]:
        self.seen.add(name)
        with self.archive.open(self.members[name]) if self.archive else self.path.open("rb") as file:
            data = file.read(self.bytes_left + 1)
        self.bytes_left -= len(data)
        if self.bytes_left < 0:
            raise InputError(
                f"{self.path.name} holds over {MAX_XML_BYTES // MIB} MiB of KML. Save it as a GeoPackage."
            )
        root = parse_xml(data, self.path.name, namespaces=False)
        for element in root.iter():
            element.tag = element.tag.rpartition(":")[2]
        yield from self._within([root], name, folder)

    def _within(self, parent: Iterable[Element], name: str, folder: str) -> Iterator[tuple[Element, str]]:
        for child in parent:
            inner = child.findtext("name", "").strip() or folder
            if child.tag == "Placemark":
                yield child, folder
            elif child.tag in ("kml", "Folder", "Document"):
                yield from self._within(child, name, inner)
            elif child.tag == "NetworkLink":
                link = child.findtext("*/href", "").strip()
                target = unquote(link.partition("#")[0]).replace("\\", "/").casefold()
                places = posixpath.normpath(posixpath.join(posixpath.dirname(name), target)), target
                member = next((p for p in places if p in self.members and p.endswith(".kml")), None)
                if member is None:
                    self.elsewhere.append(link)
                elif member not in self.seen:
                    yield from self.document(member, inner)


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
        if child.tag in ("MultiGeometry", "MultiTrack", "MultiPoint", "MultiLineString", "MultiPolygon"):
            yield from _parts(child)
        elif child.tag == "Track" and (steps := [(c.text or "").split()[:2] for c in child.findall("coord")]):
            yield shapely.LineString(np.array(steps, float))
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
    words = re.sub(r" *, *", ",", " ".join(text.split())).strip(",").split()
    if "," not in text and len(words) in (2, 3):  # one position, parted by spaces
        words = [",".join(words)]
    positions = []
    for word in words:
        values = word.split(",")
        # Some writers part positions by commas too. Decimal commas must not pass for that.
        if len(values) > 3 and (len(values) % 3 or not all("." in value for value in values[::3])):
            raise ValueError(word)
        for start in range(0, len(values), 3):
            longitude, latitude = map(float, values[start : start + 2])
            positions.append((longitude, latitude))
    return positions
