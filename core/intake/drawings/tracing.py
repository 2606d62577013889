"""Any line layer as a layout: which structures each line connects, by which route, with which type."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np
import shapely
from scipy.spatial import cKDTree

from ...errors import InputError
from ...geometry.arrays import Floats
from ...model.farm.cables import Catalogue
from ...model.farm.layout import LOOSE, Cable, Layout
from ...model.farm.study import Study
from ...model.rules.findings import TOLERANCE_M
from ...wording import counted
from ..layers.snapping import ON_STRUCTURE_M, Outlines, Targets
from ..structures.points import apart_from, placed_ids
from .cable_fields import find_type

_NOTABLE_SNAP_M = 0.5


@dataclass(frozen=True, eq=False)
class _Line:
    path_xy: Floats
    type_index: int | None
    label: str
    open: bool | None = None


def trace_layout(
    study: Study,
    lines: Sequence[shapely.LineString],
    type_names: Sequence[str | None],
    labels: Sequence[str],
    substations_xy: Floats | None,
    open_flags: Sequence[bool | None] | None = None,
    *,
    outlines: Outlines = (),
    is_whole: bool = True,
) -> tuple[Layout, list[str]]:
    """Return the layout that lines in the farm's plane draw, and warnings that say how they were read.

    `labels` name the lines in messages. `open_flags` mark the ties, with None where a line does not say.
    `outlines` are the substations', where they are drawn so. Faults of the layout are kept, for `assess`.
    Unless the layout `is_whole`, it need not reach every structure, as locked cables need not.
    """
    warnings: list[str] = []
    tolerance_m = study.settings.snap_tolerance_m
    pieces = _pieces(study.catalogue, lines, type_names, labels, open_flags or [None] * len(lines), warnings)
    substations_xy = _substations(study, pieces, substations_xy, warnings)
    study = with_substations_of(study, substations_xy)
    targets = Targets(study.site.turbines_xy, substations_xy, tolerance_m, outlines)

    if stubs := [piece for piece in pieces if targets.stays_at_one(piece.path_xy)]:
        warnings.append(f"Left out, as near one structure throughout: {_some([s.label for s in stubs])}.")
    joined = _join([piece for piece in pieces if piece not in stubs], targets, study.catalogue, warnings)
    cables: list[Cable] = []
    moves_m = [0.0]
    for line, stops in zip(joined, _stops(study, joined, targets, warnings), strict=True):
        if line.open and stops:
            warnings.append(
                f"The line {line.label} is marked open, but draws {len(stops) + 1} cables, so the mark is "
                "not used. Draw the open cable as a line of its own."
            )
        is_open = None if line.open and stops else line.open
        for source, target, path_xy in _cut(line, targets.at_ends(line.path_xy), stops):
            ends = zip((source, target), path_xy[[0, -1]], strict=True)
            moves_m += [targets.gaps_m(node, xy[None])[0] for node, xy in ends if node != LOOSE]
            cables.append(Cable(source, target, path_xy, line.type_index, is_open))
    cables = targets.snapped(cables)

    advice = _near_misses(cables, targets, is_whole)
    if all(cable.source == cable.target == LOOSE for cable in cables):
        raise InputError(
            f"No line of the layout leads to within {tolerance_m:g} m of a turbine or substation. "
            + (advice or "Check that it belongs to this farm and has the right CRS.")
        )
    if moved := sum(move > _NOTABLE_SNAP_M for move in moves_m):
        warnings.append(f"Cable ends moved onto their structures: {moved}, by at most {max(moves_m):.1f} m.")
    if max(moves_m) > targets.reach_m:
        warnings[-1] += " At a substation, twice site.snap_tolerance_m counts as the platform's edge."
    if advice:
        warnings.append(advice)
    return Layout(substations_xy, tuple(cables)), warnings


def with_substations_of(study: Study, substations_xy: Floats) -> Study:
    """Return the study with an id for each of a drawn layout's substations, where their number is free."""
    site = study.site
    if len(substations_xy) == len(site.substation_ids):
        return study
    ids = apart_from(placed_ids(len(substations_xy)), site.turbine_ids)
    return replace(study, site=replace(site, substation_ids=ids))


def _near_misses(cables: list[Cable], targets: Targets, is_whole: bool) -> str:
    nodes = np.array([(cable.source, cable.target) for cable in cables], int).reshape(-1)
    ends_xy = np.array([cable.path_xy[[0, -1]] for cable in cables]).reshape(-1, 2)
    missed = np.setdiff1d(np.arange(len(targets.xy)), nodes).tolist() if is_whole else []
    return targets.near_misses(ends_xy[nodes == LOOSE], missed, [cable.path_xy for cable in cables])


def _pieces(
    catalogue: Catalogue,
    lines: Sequence[shapely.LineString],
    type_names: Sequence[str | None],
    labels: Sequence[str],
    open_flags: Sequence[bool | None],
    warnings: list[str],
) -> list[_Line]:
    pieces: list[_Line] = []
    empty = []
    for geometry, type_name, label, is_open in zip(lines, type_names, labels, open_flags, strict=True):
        xy = shapely.get_coordinates(geometry)
        xy = xy[np.r_[True, np.diff(xy, axis=0).any(axis=1)]]
        if len(xy) > 1:
            pieces.append(_Line(xy, find_type(catalogue, type_name, label), label, is_open))
        else:
            empty.append(label)
    if not pieces:
        raise InputError("The layout has no lines. Give a layer with a line for each cable or string.")
    if empty:
        warnings.append(f"Left out of the layout, as of no length: {_some(empty)}.")
    return pieces


def _substations(study: Study, pieces: list[_Line], drawn_xy: Floats | None, warnings: list[str]) -> Floats:
    """Return where the substations stand: as the study fixes them, as they are drawn, or where the lines
    meet.
    """
    site = study.site
    wanted = len(site.substation_ids)
    any_number = wanted > 0 and study.settings.place_substations == "auto"
    reach_m = study.settings.snap_tolerance_m + TOLERANCE_M
    drawn_xy = np.empty((0, 2)) if drawn_xy is None else np.asarray(drawn_xy, float)
    if not site.places_substations:
        if len(drawn_xy) and cKDTree(site.substations_xy).query(drawn_xy)[0].max() > reach_m:
            warnings.append("The layout's substations are not the study's fixed ones. The study's are used.")
        return site.substations_xy
    if len(drawn_xy) == wanted or (any_number and len(drawn_xy)):
        return drawn_xy
    if len(drawn_xy):
        raise InputError(
            f"The number of substations is {len(drawn_xy)} in the layout and {wanted} in the study. "
            f"Set site.place_substations = {len(drawn_xy)}, or give their positions as site.substations."
        )

    ends_xy = np.vstack([piece.path_xy[[0, -1]] for piece in pieces])
    ends_xy = ends_xy[cKDTree(site.turbines_xy).query(ends_xy)[0] > reach_m]
    places = _clusters(ends_xy, 2 * reach_m)
    if len(places) > (1 if any_number else wanted):
        # One end may be loose and two may be a joint, but three lines meet only at a substation.
        places = [place for place in places if len(place) > 2]
    if any_number:
        wanted = max(1, len(places))
    # A chain of short pieces also makes a cluster of ends, but a long one.
    if len(places) != wanted or any(np.ptp(ends_xy[place], axis=0).max() > 2 * reach_m for place in places):
        turbines = Targets(site.turbines_xy, drawn_xy, study.settings.snap_tolerance_m)
        advice = turbines.near_misses(ends_xy)
        raise InputError(
            f"The study places {'substations' if any_number else counted(wanted, 'substation')}, the layout "
            "comes with no positions, and its lines do not show them beyond doubt. Give the positions as a "
            f"point layer in site.substations, in place of site.place_substations. {advice}".rstrip()
        )
    found_xy = np.array([np.median(ends_xy[place], axis=0) for place in places]).reshape(-1, 2)
    for name, place in zip(with_substations_of(study, found_xy).site.substation_ids, places, strict=True):
        warnings.append(f"Substation {name} is taken to stand where {len(place)} of the layout's lines end.")
    return found_xy


def _clusters(points_xy: Floats, reach_m: float) -> list[list[int]]:
    graph = nx.empty_graph(len(points_xy))
    graph.add_edges_from(cKDTree(points_xy).query_pairs(reach_m))
    return sorted(sorted(group) for group in nx.connected_components(graph))


def _join(pieces: list[_Line], targets: Targets, catalogue: Catalogue, warnings: list[str]) -> list[_Line]:
    """Join pieces that meet two by two away from any structure. Piece i has ends 2i and 2i + 1."""
    ends_xy = np.array([piece.path_xy[[0, -1]] for piece in pieces]).reshape(-1, 2)
    free = np.flatnonzero(np.equal([targets.at_ends(piece.path_xy) for piece in pieces], LOOSE))
    partner: dict[int, int] = {}
    # Exact joints first, since a piece may be shorter than the tolerance.
    for reach_m in (TOLERANCE_M, targets.reach_m):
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
        is_open = max((piece.open for piece in chain if piece.open is not None), default=None)
        lines.append(_Line(np.vstack(paths), weakest, label, is_open))
        whole += [piece.label for piece in chain if len(chain) > 1]
    if whole:
        warnings.append(f"Joined end to end, away from any structure: {_some(whole)}.")
    return lines


def _stops(
    study: Study, lines: list[_Line], targets: Targets, warnings: list[str]
) -> list[list[tuple[float, int]]]:
    """Return for each line the structures that it connects on its way, by distance along it.

    A vertex on a structure connects, and so does a line that comes closer to a substation than it may pass.
    Any other pass connects unless that closes a loop: a feeder may just run close to a turbine.
    """
    nodes, clearance_m = len(targets.xy), study.settings.structure_clearance_m - TOLERANCE_M
    linked = nx.utils.UnionFind()
    linked.union(*range(study.count, nodes))
    passes = []
    for index, line in enumerate(lines):
        linked.union(nodes + index, *(node for node in targets.at_ends(line.path_xy) if node != LOOSE))
        for visit in targets.visits(line.path_xy):
            sure = visit.vertex_m <= ON_STRUCTURE_M or (
                visit.node >= study.count and visit.gap_m < clearance_m
            )
            passes.append((not sure, np.isinf(visit.vertex_m), visit.gap_m, index, visit.along_m, visit.node))

    stops: list[list[tuple[float, int]]] = [[] for _ in lines]
    split, passed = [], []
    for in_doubt, _, gap_m, index, along_m, node in sorted(passes):
        where = f"{lines[index].label} at {study.site.structure_ids[node]}"
        if not in_doubt or linked[node] != linked[nodes + index]:
            linked.union(node, nodes + index)
            stops[index].append((along_m, node))
            split.append(where)
        elif gap_m < clearance_m:
            passed.append(where)
    if split:
        warnings.append(f"Split where a line runs through a structure: {_some(split)}.")
    if passed:
        warnings.append(
            f"Read as passing by, since a connection would close a loop: {_some(passed)}. "
            "To connect there, put a vertex on the structure."
        )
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
