"""A layout as one drawing for a program that is no GIS: DXF for CAD, and KML for a virtual globe."""

import re
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyogrio
import shapely

from ..model.result import Result
from ..output.coordinates import grid_of, to_degrees, to_grid
from ..output.styles import cable_look
from ..output.words import verdict
from ..projection.backend import WGS84
from ..projection.plane import Plane

_TEXT_HEIGHT_M = 60
_INK = "#000000"  # CAD programs show this as white on a dark background
_NOT_IN_A_CAD_LAYER_NAME = re.compile(r"""[<>/\\":;?*|=,'`\s]+""")


def write_dxf(result: Result, plane: Plane, path: Path) -> None:
    """Write the cables with a CAD layer for each type, and the structures as points with their names.

    DXF cannot state a CRS, so a note in the drawing names it.
    """
    grid = grid_of(plane)
    look = cable_look(result.study.catalogue)
    entities = []
    for cable in result.cables:
        layer = _NOT_IN_A_CAD_LAYER_NAME.sub("_", f"{'ties' if cable.open else 'cables'}_{cable.kind.name}")
        line = shapely.LineString(to_grid(plane, cable.path_xy))
        entities.append((layer, f"PEN(c:{look[cable.kind.name][0]})", line))
    places = to_grid(plane, np.vstack([result.study.site.turbines_xy, result.layout.substations_xy]))
    for node, (name, place) in enumerate(zip(result.study.site.structure_ids, places, strict=True)):
        layer = "turbines" if node < result.study.count else "substations"
        entities.append((layer, f"PEN(c:{_INK})", shapely.Point(place)))
        entities.append(("names", _label(name), shapely.Point(place)))
    note = f"Eastings and northings in {grid.name}. {verdict(result)}"
    entities.append(("notes", _label(note), shapely.Point(places.min(axis=0) - [0, 5 * _TEXT_HEIGHT_M])))
    frame = gpd.GeoDataFrame(entities, columns=["Layer", "OGR_STYLE", "geometry"], crs=grid.crs)
    pyogrio.write_dataframe(frame, path, driver="DXF", geometry_type="Unknown")


def write_kml(result: Result, plane: Plane, path: Path) -> None:
    """Write the structures and the cables as placemarks, in WGS 84 as the format demands."""
    look = cable_look(result.study.catalogue)
    places = to_degrees(plane, np.vstack([result.study.site.turbines_xy, result.layout.substations_xy]))
    placemarks: list[dict[str, Any]] = [
        {
            "Name": name,
            "kind": "turbine" if node < result.study.count else "substation",
            "geometry": shapely.Point(place),
        }
        for node, (name, place) in enumerate(zip(result.study.site.structure_ids, places, strict=True))
    ]
    for cable in result.cables:
        colour, width_mm = look[cable.kind.name]
        placemarks.append(
            {
                "Name": cable.name,
                "kind": "tie" if cable.open else "cable",
                "cable_type": cable.kind.name,
                "feeder": cable.feeder,
                "open": int(cable.open),
                "length_m": round(cable.length_m, 2),
                "load_pct": round(cable.load_pct, 2),
                "OGR_STYLE": f"PEN(c:{colour},w:{1 + 2 * width_mm:.0f}px)",
                "geometry": shapely.LineString(to_degrees(plane, cable.path_xy)),
            }
        )
    frame = gpd.GeoDataFrame(placemarks, crs=WGS84)
    frame = frame.astype({column: "Int32" for column in ("feeder", "open") if column in frame})
    pyogrio.write_dataframe(frame, path, layer="layout", driver="KML", geometry_type="Unknown")


DRAWINGS = {".dxf": write_dxf, ".kml": write_kml}


def _label(words: str) -> str:
    """Return the style string that makes GDAL write a point as text."""
    quoted = " ".join(words.split()).replace("\\", "\\\\").replace('"', '\\"')
    return f'LABEL(f:"Arial",t:"{quoted}",s:{_TEXT_HEIGHT_M}g,p:1,c:{_INK})'
