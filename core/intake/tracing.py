"""Any line layer as a layout: which structures each line connects, by which route, with which type."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import cKDTree

from ..errors import InputError
from ..model.arrays import Floats
from ..model.cables import Catalogue
from ..model.findings import TOLERANCE_M
from ..model.layout import LOOSE, Cable, Layout
from ..model.study import Study

_NUMBER = r"\d+(?:[.,]\d+)?"
_SECTION = re.compile(rf"(?:[13] ?[x×] ?){{0,2}}({_NUMBER}) ?(?:mm\^?2|mm²|sqmm)?")
_NOTABLE_SNAP_M = 0.5


@dataclass(frozen=True, eq=False)
class _Line:
    path_xy: Floats
    type_index: int | None
    label: str


class _Structures:
    def __init__(self, xy: Floats, reach_m: float) -> None:
        self.xy, self.reach_m, self._tree = xy, reach_m, cKDTree(xy)

    def at_ends(self, line: _Line) -> list[int]:
        gaps, nodes = self._tree.query(line.path_xy[[0, -1]])
        return np.where(gaps <= self.reach_m, nodes, LOOSE).tolist()

    def gaps_m(self, node: int, path_xy: Floats) -> Floats:
        return np.hypot(*(path_xy - self.xy[node]).T)

    def swallow(self, line: _Line) -> bool:
        """Whether the line never leaves one structure."""
        first, last = self.at_ends(line)
        return first == last != LOOSE and self.gaps_m(first, line.path_xy).max() <= self.reach_m

    def ending_at(self, node: int, path_xy: Floats) -> Floats:
        """An end that misses its structure is redrawn from the last vertex that is out of reach."""
        if node == LOOSE:
            return path_xy
        gaps = self.gaps_m(node, path_xy)
        beyond = np.flatnonzero(gaps[:-1] > (self.reach_m if gaps[-1] > TOLERANCE_M else TOLERANCE_M))
        return np.vstack([path_xy[: beyond.max(initial=0) + 1], self.xy[node]])


def trace_layout(
    study: Study,
    lines: Sequence[shapely.LineString],
    type_names: Sequence[str | None],
    labels: Sequence[str],
    substations_xy: Floats | None,
) -> tuple[Layout, list[str]]:
    """The layout that lines in the farm's plane draw, and warnings that say how they were read.

    `labels` name the lines in messages. Faults of the layout itself are kept, for `assess` to find.
    """
    warnings: list[str] = []
    reach_m = max(study.settings.snap_tolerance_m, TOLERANCE_M)
    pieces = _pieces(study.catalogue, lines, type_names, labels, warnings)
    substations_xy = _substations(study, pieces, substations_xy, reach_m, warnings)
    structures = _Structures(np.vstack([study.site.turbines_xy, substations_xy]), reach_m)

    if stubs := [piece.label for piece in pieces if structures.swallow(piece)]:
        warnings.append(f"Left out, as within {reach_m:g} m of one structure throughout: {_some(stubs)}.")
    pieces = [piece for piece in pieces if not structures.swallow(piece)]
    joined = _join(pieces, structures, study.catalogue, warnings)
    cables: list[Cable] = []
    moves_m = [0.0]
    for line, stops in zip(joined, _stops(study, joined, structures, warnings), strict=True):
        for source, target, path_xy in _cut(line, structures.at_ends(line), stops):
            snapped = structures.ending_at(source, structures.ending_at(target, path_xy)[::-1])[::-1]
            moves_m += np.hypot(*(snapped[[0, -1]] - path_xy[[0, -1]]).T).tolist()
            cables.append(Cable(source, target, snapped, line.type_index))

    if all(cable.source == cable.target == LOOSE for cable in cables):
        raise InputError(
            f"No line of the layout leads to within {reach_m:g} m of a turbine or substation. Check that "
            "it belongs to this farm and has the right CRS, or raise site.snap_tolerance_m."
        )
    if moved := sum(move > _NOTABLE_SNAP_M for move in moves_m):
        warnings.append(f"Cable ends moved onto their structures: {moved}, by at most {max(moves_m):.1f} m.")
    if untyped := sum(cable.type_index is None for cable in cables):
        warnings.append(
            f"The layout gives no type for {untyped} of its {len(cables)} cables, so the best was chosen. "
            "To price its own types, fill the field `cable_type` or name one in site.cable_type_field."
        )
    return Layout(substations_xy, tuple(cables)), warnings


def _pieces(
    catalogue: Catalogue,
    lines: Sequence[shapely.LineString],
    type_names: Sequence[str | None],
    labels: Sequence[str],
    warnings: list[str],
) -> list[_Line]:
    pieces: list[_Line] = []
    empty = []
    for geometry, type_name, label in zip(lines, type_names, labels, strict=True):
        xy = shapely.get_coordinates(geometry)
        xy = xy[np.r_[True, np.diff(xy, axis=0).any(axis=1)]]
        if len(xy) > 1:
            pieces.append(_Line(xy, find_type(catalogue, type_name, label), label))
        else:
            empty.append(label)
    if not pieces:
        raise InputError("The layout has no lines. Give a layer with a line for each cable or string.")
    if empty:
        warnings.append(f"Left out of the layout, as of no length: {_some(empty)}.")
    return pieces


def find_type(catalogue: Catalogue, stated: object, label: str) -> int | None:
    """By name, then by name in any spelling, then by section."""
    text = "" if stated is None else str(stated).strip()
    plain, types = _plain(text), catalogue.types
    section = _SECTION.fullmatch(plain)
    for fits in (
        [kind.name == text for kind in types],
        [_plain(kind.name) == plain for kind in types],
        [section is not None and kind.section_mm2 == float(section[1].replace(",", ".")) for kind in types],
    ):
        if sum(fits) == 1:
            return fits.index(True)
        if any(fits):
            names = ", ".join(kind.name for kind, fit in zip(types, fits, strict=True) if fit)
            raise InputError(
                f'The cable type "{text}" of {label} fits several: {names}. Give the exact name.'
            )
    if plain in ("", "nan", "null"):
        return None
    raise InputError(
        f'The cable type "{text}" of {label} is not in the catalogue, which has '
        f"{', '.join(kind.name for kind in types)}. Give one of these names or its section in mm², "
        "empty the field to have the type chosen, or set electrical.cables to another catalogue."
    )


def _plain(name: str) -> str:
    name = " ".join(name.casefold().split())
    return f"{float(name.replace(',', '.')):.12g}" if re.fullmatch(_NUMBER, name) else name


def _substations(
    study: Study, pieces: list[_Line], drawn_xy: Floats | None, reach_m: float, warnings: list[str]
) -> Floats:
    site, wanted = study.site, len(study.site.substation_ids)
    drawn_xy = np.empty((0, 2)) if drawn_xy is None else np.asarray(drawn_xy, float)
    if not site.places_substations:
        if len(drawn_xy) and cKDTree(site.substations_xy).query(drawn_xy)[0].max() > reach_m:
            warnings.append("The layout's substations are not the study's fixed ones. The study's are used.")
        return site.substations_xy
    if len(drawn_xy) == wanted:
        return drawn_xy
    if len(drawn_xy):
        raise InputError(
            f"The number of substations is {len(drawn_xy)} in the layout and {wanted} in the study. "
            f"Set site.place_substations = {len(drawn_xy)}, or give their positions as site.substations."
        )

    ends_xy = np.vstack([piece.path_xy[[0, -1]] for piece in pieces])
    ends_xy = ends_xy[cKDTree(site.turbines_xy).query(ends_xy)[0] > reach_m]
    places = _clusters(ends_xy, 2 * reach_m)
    if len(places) > wanted:
        # One end may be loose and two may be a joint, but three lines meet only at a substation.
        places = [place for place in places if len(place) > 2]
    # A chain of short pieces also makes a cluster of ends, but a long one.
    if len(places) != wanted or any(np.ptp(ends_xy[place], axis=0).max() > 2 * reach_m for place in places):
        raise InputError(
            f"The study places {wanted} substation{'s' * (wanted > 1)}, the layout comes with no positions, "
            "and its lines do not show them beyond doubt. Give the positions as a point layer in "
            "site.substations, in place of site.place_substations."
        )
    for name, place in zip(site.substation_ids, places, strict=True):
        warnings.append(f"Substation {name} is taken to stand where {len(place)} of the layout's lines end.")
    return np.array([np.median(ends_xy[place], axis=0) for place in places])


def _clusters(points_xy: Floats, reach_m: float) -> list[list[int]]:
    graph = nx.empty_graph(len(points_xy))
    graph.add_edges_from(cKDTree(points_xy).query_pairs(reach_m))
    return sorted(sorted(group) for group in nx.connected_components(graph))


def _join(
    pieces: list[_Line], structures: _Structures, catalogue: Catalogue, warnings: list[str]
) -> list[_Line]:
    """Join pieces that meet two by two away from any structure. Piece i has ends 2i and 2i + 1."""
    ends_xy = np.array([piece.path_xy[[0, -1]] for piece in pieces]).reshape(-1, 2)
    free = np.flatnonzero(np.equal([structures.at_ends(piece) for piece in pieces], LOOSE))
    partner: dict[int, int] = {}
    # Exact joints first, since a piece may be shorter than the tolerance.
    for reach_m in (TOLERANCE_M, structures.reach_m):
        groups = [free[group].tolist() for group in _clusters(ends_xy[free], reach_m)]
        for a, b in (group for group in groups if len(group) == 2):
            partner |= {a: b, b: a}
        free = np.array([group[0] for group in groups if len(group) == 1], int)

    lines, done, whole = [], set(), []
    # A ring of pieces has no open end, and is entered anywhere once the chains are done.
    for end in sorted(range(len(ends_xy)), key=lambda end: (end in partner, end)):
        paths, chain = [], []
        while end >= 0 and end // 2 not in done:
            done.add(end // 2)
            chain.append(pieces[end // 2])
            # A joint becomes one vertex, so that pieces which overshoot do not double back.
            paths.append(chain[-1].path_xy[:: -1 if end % 2 else 1][len(chain) > 1 :])
            end = partner.get(end ^ 1, -1)
        if not chain:
            continue
        label = _some([piece.label for piece in chain])
        kinds = sorted({piece.type_index for piece in chain if piece.type_index is not None})
        weakest = min(kinds, key=lambda k: catalogue.types[k].ampacity_a, default=None)
        if len(kinds) > 1 and weakest is not None:
            warnings.append(
                f"The pieces of one cable differ in type ({label}). All of it is checked and priced as "
                f"the weakest, {catalogue.types[weakest].name}."
            )
        lines.append(_Line(np.vstack(paths), weakest, label))
        whole += [piece.label for piece in chain if len(chain) > 1]
    if whole:
        warnings.append(f"Joined end to end, away from any structure: {_some(whole)}.")
    return lines


def _stops(
    study: Study, lines: list[_Line], structures: _Structures, warnings: list[str]
) -> list[list[tuple[float, int]]]:
    """For each line, the structures that it connects on its way, by distance along it.

    A line that passes a structure to which it has a path already is just a near miss: a feeder may pass
    a turbine closely where the clearance allows it.
    """
    nodes = len(structures.xy)
    linked = nx.utils.UnionFind()
    linked.union(*range(study.count, nodes))
    ends = [structures.at_ends(line) for line in lines]
    for index, pair in enumerate(ends):
        linked.union(nodes + index, *(node for node in pair if node != LOOSE))

    shapes = np.array([shapely.LineString(line.path_xy) for line in lines], object)
    points, passes = shapely.points(structures.xy), []
    boxes = shapely.box(*(structures.xy - structures.reach_m).T, *(structures.xy + structures.reach_m).T)
    for node, index in shapely.STRtree(shapes).query(boxes, "intersects").T.tolist():
        gap_m, along_m = shapes[index].distance(points[node]), shapes[index].project(points[node])
        if gap_m <= structures.reach_m and node not in ends[index] and 0 < along_m < shapes[index].length:
            no_vertex = structures.gaps_m(node, lines[index].path_xy).min() > structures.reach_m
            passes.append((no_vertex, gap_m, index, along_m, node))

    stops: list[list[tuple[float, int]]] = [[] for _ in lines]
    split, passed = [], []
    for _, gap_m, index, along_m, node in sorted(passes):
        where = f"{lines[index].label} at {study.site.structure_ids[node]}"
        if linked[node] != linked[nodes + index]:
            linked.union(node, nodes + index)
            stops[index].append((along_m, node))
            split.append(where)
        elif gap_m < study.settings.structure_clearance_m - TOLERANCE_M:
            passed.append(where)
    if split:
        warnings.append(f"Split where a line runs through a structure: {_some(split)}.")
    if passed:
        warnings.append(f"Read as passing by, since a connection would close a loop: {_some(passed)}.")
    return [sorted(own) for own in stops]


def _cut(line: _Line, ends: list[int], stops: list[tuple[float, int]]) -> list[tuple[int, int, Floats]]:
    xy = line.path_xy
    along_m = np.r_[0, np.hypot(*np.diff(xy, axis=0).T).cumsum()]
    stops = [(0.0, ends[0]), *stops, (along_m[-1], ends[1])]
    parts = []
    for (start, source), (stop, target) in zip(stops, stops[1:], strict=False):
        marks = np.r_[start, along_m[(along_m > start) & (along_m < stop)], stop]
        parts.append((source, target, np.column_stack([np.interp(marks, along_m, axis) for axis in xy.T])))
    return parts


def _some(labels: list[str], shown: int = 4) -> str:
    labels = list(dict.fromkeys(labels))
    return ", ".join(labels[:shown]) + (f" and {len(labels) - shown} more" if len(labels) > shown else "")
