"""A search may have taken hours, so no failure after it may cost its layout."""

import json
import os
import shutil
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from ..errors import DefectError, InputError, WindcableError
from ..formats.sources import path_beside
from ..model.result import Result
from ..projection.backend import WGS84
from ..projection.plane import Plane

Save = Callable[[Path], object]


class _Rescued(InputError):
    """Its text already says what became of the layout."""


@dataclass
class Rescue:
    """Set `saved_in` once the layout is where the user asked for it. A later failure then names that file."""

    saved_in: Path | None = None


@contextmanager
def rescuing(save: Save, result: Result | None = None, plane: Plane | None = None) -> Iterator[Rescue]:
    """Whatever fails within this, save the layout somewhere, and add the place to the error's text.

    The arguments are those of `save_elsewhere`.
    """
    rescue = Rescue()

    def whereabouts() -> str:
        if rescue.saved_in:
            return f"The layout is saved in {rescue.saved_in}."
        return save_elsewhere(save, result, plane)

    try:
        yield rescue
    except _Rescued:
        raise
    except DefectError as error:
        raise DefectError(f"{error.args[0]} {whereabouts()}") from None
    except (WindcableError, OSError) as error:
        raise _Rescued(f"{str(error).rstrip('.')}. {whereabouts()}") from None
    except Exception as error:  # a defect keeps its traceback
        error.add_note(whereabouts())
        raise


def save_elsewhere(save: Save, result: Result | None = None, plane: Plane | None = None) -> str:
    """Save the layout in a new folder, and return a sentence that says where.

    Args:
        save: Writes the layers to the GeoPackage that it is given.
        result: If `save` fails too, this result's cables are written as GeoJSON, by code that needs no GDAL.
        plane: The plane that the result lies in.
    """
    ways: dict[str, Save] = {"layout.gpkg": save}
    if result and plane:
        ways["layout.geojson"] = partial(_save_bare, result, plane)
    problem = ""
    for name, write in ways.items():
        for parent in (None, os.path.expanduser("~")):  # home may be on another disk than temporary files
            folder = None
            try:
                folder = tempfile.mkdtemp(prefix="windcable-layout-", dir=parent)
                write(path := Path(folder, name))
                return f"The layout is saved in {path}."
            except Exception as error:
                problem = str(error)
                if folder:
                    shutil.rmtree(folder, ignore_errors=True)
    return f"The layout could not be saved elsewhere either: {problem}"


def _save_bare(result: Result, plane: Plane, path: Path) -> None:
    """Write just what `evaluate` needs to make the whole result again."""
    cables = [
        (
            {"type": "LineString", "coordinates": plane.to_crs(cable.path_xy, WGS84).tolist()},
            {"cable_type": cable.kind.name, "open": int(cable.open)},
        )
        for cable in result.cables
    ]
    places = plane.to_crs(result.layout.substations_xy, WGS84).tolist()
    substations = [
        ({"type": "Point", "coordinates": place}, {"id": name})
        for name, place in zip(result.study.site.substation_ids, places, strict=False)
    ]
    for file, rows in ((path, cables), (path_beside(path, "substations"), substations)):
        features = [{"type": "Feature", "geometry": shape, "properties": fields} for shape, fields in rows]
        file.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
