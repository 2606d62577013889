"""The features of a layer that pass a filter such as `|subset=kind='turbine'`."""

import json
import math
import tempfile
from pathlib import Path
from typing import Any

import shapely

from ...errors import InputError
from ...formats.spelling import cell_text, is_number, to_number
from ...projection.backend import Gis, LayerFile, RawLayer
from ...wording import listed

_ROW = "windcable_row"
_DIMENSIONS = {"point": 0, "line": 1, "curve": 1, "polygon": 2, "surface": 2}


def passing(layer: RawLayer, subset: str, gis: Gis) -> RawLayer:
    """Filter a layer that is already read.

    GDAL judges the filter, on a copy of the fields, so that it means the same as in QGIS.
    """
    columns = {name: _typed(values) for name, values in layer.fields.items() if name}
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "Point", "coordinates": [0, 0]},
            "properties": {name: values[row] for name, values in columns.items()} | {_ROW: row},
        }
        for row in range(len(layer.geometries))
    ]
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        path = Path(folder, "fields.geojson")
        path.write_text(json.dumps({"type": "FeatureCollection", "features": features}), "utf-8")
        try:
            kept = gis.open_layer(LayerFile(str(path), subset=subset))
        except InputError:
            raise InputError(
                f"The filter {subset} cannot be applied to {layer.name}. Write it as in QGIS, such as "
                f"kind='turbine'. Its fields: {listed(layer.fields)}."
            ) from None
    return layer.only(kept.fields.get(_ROW, []))


def of_geometry_type(layer: RawLayer, geometry_type: str) -> RawLayer:
    """Keep one kind of geometry of a mixed file, as QGIS does for `|geometrytype=Point`."""
    wanted = [dimension for word, dimension in _DIMENSIONS.items() if word in geometry_type.lower()]
    if not wanted:
        raise InputError(f"{geometry_type} is no geometry type. Give Point, LineString or Polygon.")
    return layer.only((shapely.get_dimensions(layer.geometries) == wanted[-1]).nonzero()[0].tolist())


def _typed(values: list[Any]) -> list[float | str | None]:
    """Convert a column of numbers for a filter.

    A table's cells are text, but a column of numbers must compare as numbers. An id like 007 is none.
    """
    texts = [cell_text(value) for value in values]
    is_padded = any(text[0] == "0" and text[1].isdigit() for text in texts if len(text) > 1)
    if is_padded or not all(is_number(text) for text in texts if text):
        return [text or None for text in texts]
    numbers = [to_number(text, ".") if text else math.nan for text in texts]
    return [None if math.isnan(number) else number for number in numbers]
