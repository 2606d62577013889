"""A CAD drawing, which GDAL gives as one layer of all its entities."""

import re
from dataclasses import replace

import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...formats.spelling import cell_text
from ...projection.backend import RawLayer
from ...remarks import Remarks
from ...wording import counted

CAD_LAYER_FIELD = "Layer"
_TEXT = re.compile("AcDb(M?Text|Attribute)")


def is_cad(layer: RawLayer) -> bool:
    return {CAD_LAYER_FIELD, "SubClasses", "EntityHandle"} <= layer.fields.keys()


def in_model_space(layer: RawLayer) -> RawLayer:
    """Return the drawing without the frames and title blocks of its sheets."""
    on_paper = layer.fields.get("PaperSpace", [None] * len(layer.geometries))
    return layer.only([row for row, flag in enumerate(on_paper) if not flag])


def without_labels(part: RawLayer, whole: RawLayer, as_points: bool, remarks: Remarks) -> RawLayer:
    """Leave out the texts, which GDAL gives as points, and name each point after the text beside it.

    Args:
        part: The entities that were chosen.
        whole: The whole drawing, since labels mostly have a CAD layer of their own.
        as_points: Whether structures are wanted. Where no point marks them, circles or else texts do.
        remarks: Takes a note on what was done.
    """
    is_text = _are(_TEXT, part)
    if as_points and is_text.all():
        return replace(part, fields=part.fields | {"name": part.fields.get("Text", [None] * len(is_text))})
    if is_text.any():
        remarks.notes.append(f"{part.name} has {counted(int(is_text.sum()), 'text')}, read only as labels.")
    part = part.only(np.flatnonzero(~is_text).tolist())
    if not as_points:
        return part
    is_circle = _are(re.compile("AcDbCircle$"), part)
    if is_circle.any() and not (shapely.get_dimensions(part.geometries) == 0).any():
        remarks.notes.append(f"The circles of {part.name} are read as points at their centres.")
        part = replace(
            part, geometries=np.where(is_circle, shapely.centroid(part.geometries), part.geometries)
        )
    labels = whole.only(np.flatnonzero(_are(_TEXT, whole)).tolist())
    points = np.flatnonzero(shapely.get_type_id(part.geometries) == 0)
    labels = labels.only(np.flatnonzero(shapely.get_type_id(labels.geometries) == 0).tolist())
    if not (len(labels.geometries) and len(points) and "Text" in labels.fields):
        return part
    points_xy = shapely.get_coordinates(part.geometries[points])
    labels_xy = shapely.get_coordinates(labels.geometries)
    nearest_label = cKDTree(labels_xy).query(points_xy)[1]
    nearest_point = cKDTree(points_xy).query(labels_xy)[1]
    # A label belongs to a point only if each is the other's nearest, and no other entity is nearer to it.
    others = whole.geometries[~_are(_TEXT, whole) & (shapely.get_type_id(whole.geometries) == 0)]
    least_m = cKDTree(np.vstack([points_xy, shapely.get_coordinates(others)])).query(labels_xy)[0]
    names: list[str | None] = [None] * len(part.geometries)
    for index, label in enumerate(nearest_label):
        if (
            nearest_point[label] == index
            and np.hypot(*(points_xy[index] - labels_xy[label])) <= least_m[label] + 1e-6
        ):
            names[points[index]] = cell_text(labels.fields["Text"][label])
    return replace(part, fields=part.fields | {"name": names})


def _are(kind: re.Pattern[str], layer: RawLayer) -> np.ndarray:
    return np.array([bool(kind.search(cell_text(classes))) for classes in layer.fields["SubClasses"]], bool)
