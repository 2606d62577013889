"""Points that stand for lines or areas: the corners of a lease, or a route position list."""

import re
from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
import shapely

from ...errors import InputError
from ...formats.spelling import normalise
from ...geometry.arrays import Floats
from ...projection.backend import RawLayer
from ...remarks import Remarks
from ...wording import counted, listed
from .fields import feature_names, number, texts
from .opening import Role

_NUMBERED = "(?:no|nr|num|number|id|index|idx|order|km|m)?"
# Fields that give the order. The first kind also proves that the points are vertices, and not wrecks.
_VERTEX = re.compile(f"(?:vertex|vertices|corner|waypoint|kp|chainage|eckpunkt|拐点(?:编号)?){_NUMBERED}")
_ORDER = re.compile(f"(?:point|pt|node|seq|sequence|order|position|pos|punkt|序号|点号){_NUMBERED}")
_GROUP = re.compile(
    "(?:zone|area|polygon|ring|lease|site|line|route|cable|pipeline|pipe|string|feeder|mooring|feature|shape|"
    "(?:vertex)?part|name|id|label|名称)(?:name|id|no|nr|number)?"
)
_OF_A_LINE = re.compile("^kp|chainage|waypoint|(?<!out)line|route|cable|pipe|mooring|rpl")
_OF_AN_AREA = re.compile("corner|eckpunkt|拐点|polygon|area|zone|lease|boundary|outline")
_OF_OBJECTS = re.compile("wreck|uxo|boulder|contact|target|anomal|obstruction|buoy|anchor")
_MOST_TYPED_VERTICES = 1000
_NAMES = ("name", "id", "label")


class _Run(NamedTuple):
    """A run holds the vertices of one shape in their order, and their rows in the layer."""

    rows: list[int]
    xy: Floats

    @property
    def is_closed(self) -> bool:
        return len(self.xy) > 3 and bool((self.xy[0] == self.xy[-1]).all())


def with_vertices_joined(layer: RawLayer, role: Role, remarks: Remarks, bare: bool = False) -> RawLayer:
    """Join a layer of points into the lines or areas that it stands for. Any other layer stays as it is.

    Args:
        layer: As it was opened.
        role: What it is for. Where points serve too, they are joined only if marked as vertices.
        remarks: Takes a sentence on how the points were read.
        bare: The points have no buffer, so they cannot be meant as zones of their own.
    """
    kinds = shapely.get_type_id(layer.geometries)
    if (kinds > 0).any() or (kinds == 0).sum() < 2:
        return layer
    marked = _field(layer, _VERTEX)
    order = marked or _field(layer, _ORDER)
    runs, group = _runs(layer, order)
    if "point" not in role.kinds:
        if not (order or layer.from_table):
            return layer
    elif not (marked or (order and bare) or all(run.is_closed for run in runs)):
        if not bare:
            _say_they_are_discs(layer, bool(order or group or not layer.fields), remarks)
        return layer
    if missing := np.flatnonzero(kinds < 0).tolist():
        raise InputError(
            f"{layer.name} lists vertices, but has no position for {listed(feature_names(layer, missing))}. "
            "Fill it in, or remove the row."
        )
    words = normalise(" ".join([order or "", group or ""])), normalise(layer.name)
    shapes = np.array([_shape(run, _is_area(run, role, words), layer, role) for run in runs], object)
    areas = int((shapely.get_dimensions(shapes) == 2).sum())
    made = [counted(count, noun) for count, noun in ((areas, "area"), (len(runs) - areas, "line")) if count]
    is_certain = order and (len(role.kinds) == 1 or all(run.is_closed for run in runs))
    (remarks.notes if is_certain else remarks.warnings).append(
        f"The points of {layer.name} are joined as the vertices of {' and '.join(made)}, in the order of "
        + (f'its field "{order}"' if order else "its rows")
        + (f', one for each "{group}".' if group else ".")
        + ("" if is_certain else " If that is not meant, draw the shapes themselves.")
    )
    fields = {
        name: [_shared(layer, name, run.rows) for run in runs] for name in layer.fields if name != order
    }
    if group and not any(normalise(name) == "name" for name in fields):
        fields["name"] = fields[group]
    return replace(layer, geometries=shapes, fields=fields)


def _field(layer: RawLayer, pattern: re.Pattern[str]) -> str | None:
    rows = range(len(layer.geometries))
    return next(
        (f for f in layer.fields if pattern.fullmatch(normalise(f)) and any(texts(layer, f, rows))), None
    )


def _runs(layer: RawLayer, order: str | None) -> tuple[list[_Run], str | None]:
    """Return the shapes, and the field that tells them apart, if one does.

    A shape also ends where its numbering starts again, and a ring where it returns to its first vertex.
    """
    rows = np.flatnonzero(~shapely.is_missing(layer.geometries)).tolist()
    xy = dict(zip(rows, shapely.get_coordinates(layer.geometries), strict=True))
    groups = {}
    for field in layer.fields:
        if field != order and _GROUP.fullmatch(normalise(field)):
            names = _filled_down(texts(layer, field, rows))
            if any(names) and min(Counter(names).values()) > 1:
                groups[field] = names
    members = defaultdict(list)
    for index, row in enumerate(rows):
        members[tuple(names[index] for names in groups.values())].append(row)
    ranks = dict(zip(rows, map(number, texts(layer, order, rows)), strict=True)) if order else {}
    is_ranked = bool(ranks) and bool(np.isfinite(list(ranks.values())).all())
    runs = []
    for own in members.values():
        parts: list[list[int]] = [[]]
        for row in own:
            part = parts[-1]
            returns = len(part) > 2 and (xy[row] == xy[part[0]]).all()
            if part and is_ranked and ranks[row] == ranks[part[0]] != ranks[part[-1]] and not returns:
                parts.append([row])
            else:
                part.append(row)
                parts += [[]] if returns else []
        for part in filter(None, parts):
            if is_ranked and len({ranks[row] for row in part}) == len(part):
                part.sort(key=ranks.__getitem__)
            runs.append(_Run(part, np.array([xy[row] for row in part])))
    return runs, max(groups, key=lambda field: len(set(groups[field])), default=None)


def _filled_down(names: list[str]) -> list[str]:
    """Give each empty cell the name above it. A sheet often names a shape only in its first row."""
    filled: list[str] = []
    for name in names:
        filled.append(name or (filled[-1] if filled else ""))
    return filled


def _is_area(run: _Run, role: Role, words: tuple[str, str]) -> bool:
    """Return whether the vertices outline an area, and not a line.

    `words` are the headings and then the layer's name, which settle it where either kind would serve.
    """
    if len(role.kinds) == 1:
        return role.kinds == ("polygon",)
    if run.is_closed or len(run.xy) < 3:
        return run.is_closed
    for text in words:
        if _OF_A_LINE.search(text) or _OF_AN_AREA.search(text):
            return not _OF_A_LINE.search(text)
    legs = np.hypot(*np.diff(run.xy, axis=0).T)
    return bool(np.hypot(*(run.xy[-1] - run.xy[0])) < 0.75 * legs.sum() and shapely.Polygon(run.xy).is_valid)


def _shape(run: _Run, is_area: bool, layer: RawLayer, role: Role) -> Any:
    least = 3 if is_area else 2
    shape = (shapely.Polygon if is_area else shapely.LineString)(run.xy) if len(run.xy) >= least else None
    if shape is None or not shape.is_valid:
        fault = "are too few" if shape is None else "make an outline that crosses itself or has no extent"
        raise InputError(
            f"{layer.name} holds points, but {role.key} needs {'polygons' if is_area else 'lines'}. "
            f"Joined in order from {feature_names(layer, run.rows[:1])[0]}, they {fault}. Number the "
            'vertices in a field "vertex" and name each shape in a field "name", or give another layer.'
        )
    return shape


def _shared(layer: RawLayer, field: str, rows: list[int]) -> str | None:
    """Return a shape's value.

    Values that differ are all kept, so that no reader takes one of them for the whole.
    """
    values = list(dict.fromkeys(filter(None, texts(layer, field, rows))))
    if len(values) > 1 and normalise(field) in _NAMES:
        return None
    return " / ".join(values[:5]) or None


def _say_they_are_discs(layer: RawLayer, in_doubt: bool, remarks: Remarks) -> None:
    """Say that the points are not joined, as a warning if that is in doubt.

    Points are in doubt also if they trace a line that never crosses itself, as a survey's seldom do.
    """
    xy = shapely.get_coordinates(layer.geometries)
    of_objects = _OF_OBJECTS.search(normalise(" ".join([layer.name, *layer.fields])))
    in_doubt |= bool(re.search("corner|vertic|pipe|route|rpl|boundary", normalise(layer.name)))
    in_doubt |= not of_objects and 2 < len(xy) <= _MOST_TYPED_VERTICES and shapely.LineString(xy).is_simple
    (remarks.warnings if in_doubt and layer.from_table else remarks.notes).append(
        f"Each point of {layer.name} excludes only the disc of its buffer. If the points are the vertices of "
        'an area or a line, number them in a field "vertex".'
    )
