"""From a layer of cables to an earlier layout that is tied to today's study."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from ..errors import InputError
from ..geometry.arrays import Floats
from ..intake.drawings.cable_fields import find_type, open_flags
from ..intake.drawings.reading import Drawing, read_drawing
from ..intake.drawings.tracing import trace_layout
from ..intake.layers.fields import feature_names, find_field, need_field, number, texts
from ..intake.layers.opening import CABLES, Opener
from ..intake.layers.snapping import Outlines, Targets
from ..intake.loading import Loaded, substations_beside
from ..intake.seabed.areas import LEAST_REACH_M
from ..intake.seabed.reading import with_seabed
from ..intake.structures.points import ONE_PLACED, apart_from, read_substations
from ..model.assess import assess
from ..model.farm.layout import LOOSE, Cable
from ..model.farm.study import Study
from ..model.result import Result
from ..model.rules.findings import END_GAP_M
from ..projection.backend import Gis
from ..projection.local import asks_for_local
from ..projection.plane import box_around
from ..remarks import Remarks
from ..settings.assumptions import assumptions_of
from ..settings.together import CHANGE_PRICE_WARNING
from ..wording import listed
from .earlier import Earlier, EarlierCable
from .matching import DrawnLine, Structure, match_structures


def load_earlier(source: Any, loaded: Loaded, gis: Gis, substations: Any = None) -> Earlier:
    """Read a line layer as the layout to revise.

    Args:
        source: The line layer.
        loaded: Today's study.
        substations: A point layer of where the layout has its substations. It is only read for a study that
            places them. Without it, a layer of that name in the same file is taken, or the lines show them.
    """
    study = loaded.study
    settings = study.settings
    site = study.site
    opener = Opener(gis, loaded.plane.crs if asks_for_local(settings.crs) else settings.crs, Remarks())
    drawing = read_drawing(source, CABLES, loaded.structures, opener)

    # Zones and depths were read as far as a search would go, and a given layout may go further.
    if not shapely.box(*box_around(loaded.structures.xy, LEAST_REACH_M)).covers(
        shapely.multipoints(drawing.xy)
    ):
        drawn_xy = np.vstack([drawing.xy, *(lock.path_xy for lock in site.locked)])
        site = with_seabed(site, settings, loaded.structures, opener, drawn_xy)

    placed_xy = None
    substations = substations_beside(source, gis) if substations is None else substations
    if site.places_substations and substations is not None:
        points = read_substations(substations, loaded.plane, opener)
        placed_xy = points.xy
        if settings.place_substations in (None, "auto", len(points.ids)):
            site = replace(site, substation_ids=apart_from(points.ids, site.turbine_ids))

    warnings = [*study.warnings, *opener.remarks.warnings]
    unread = {
        "method": settings.method != "hybrid",
        "bound": settings.bound,
        "start_layout": settings.start_layout is not None,
    }
    warnings += [f"search.{key} does nothing in a revision." for key, is_set in unread.items() if is_set]
    study = replace(
        study,
        site=site,
        warnings=tuple(dict.fromkeys(line for line in warnings if line != CHANGE_PRICE_WARNING)),
        notes=tuple(
            dict.fromkeys(note for note in (*study.notes, *opener.remarks.notes) if note != ONE_PLACED)
        ),
    ).assuming(assumptions_of(settings, reads_lines=True, searches=False))
    lines = _drawn_lines(drawing, settings.cable_type_field)
    return trace_earlier(study, lines, placed_xy, loaded.structures.outlines)


def _drawn_lines(drawing: Drawing, type_field: str | None) -> list[DrawnLine]:
    layer = drawing.layer
    rows = drawing.rows

    def column(name: str) -> list[str]:
        field = find_field(layer, name)
        return texts(layer, field, rows) if field else [""] * len(rows)

    types = column(need_field(layer, type_field, "site.cable_type_field") if type_field else "cable_type")
    ids = list(zip(column("from_id"), column("to_id"), strict=True))
    labels = [
        "–".join(own) if all(own) else name for own, name in zip(ids, feature_names(layer, rows), strict=True)
    ]
    flags = open_flags(layer, rows, labels)
    feeders = [number(text.removeprefix("F")) for text in column("feeder")]
    return [
        DrawnLine(
            line,
            labels[k],
            # The ids of a feature in several parts do not say where each part ends.
            ids[k] if rows.count(rows[k]) == 1 else ("", ""),
            types[k] or None,
            flags[k],
            int(feeders[k]) if 1 <= feeders[k] < 1e6 else 0,
        )
        for k, line in enumerate(drawing.lines)
    ]


def trace_earlier(
    study: Study, lines: Sequence[DrawnLine], placed_xy: Floats | None = None, outlines: Outlines = ()
) -> Earlier:
    """Tie lines in the farm's plane to today's study.

    Args:
        placed_xy: Where the layout has its substations, if the study places them and that is known.
        outlines: Those of today's fixed substations, where they are drawn as platforms.
    """
    substations_xy = study.site.substations_xy
    if study.site.places_substations:
        substations_xy = _placed(study, lines, placed_xy)
        if len(substations_xy) != len(study.site.substation_ids):
            study = study.with_placed_substations(len(substations_xy))
    today = Targets(study.site.turbines_xy, substations_xy, study.settings.snap_tolerance_m, outlines)
    structures = match_structures(lines, today, study.site.structure_ids, study.count)
    structures.sort(key=lambda one: (one.is_substation, one.node == LOOSE, one.node))
    if not any(one.node != LOOSE and not one.is_substation for one in structures):
        raise InputError(
            "No line of the layout leads to one of today's turbines, by its position or by the fields "
            "from_id and to_id. Check that it belongs to this farm and has the right CRS."
        )
    if not structures[-1].is_substation:  # the lines reach none, but a layout must have one
        structures.append(Structure(substations_xy[0], study.count, True))

    earlier_study = _study_of(study, structures)
    own_outlines = [
        outlines[one.node - study.count] if outlines and one.node != LOOSE and _stays(one, today) else None
        for one in structures[earlier_study.count :]
    ]
    unknown = {drawn.type_name for drawn in lines if not _is_known(study, drawn.type_name)}
    layout, warnings = trace_layout(
        earlier_study,
        [drawn.line for drawn in lines],
        [None if drawn.type_name in unknown else drawn.type_name for drawn in lines],
        [drawn.label for drawn in lines],
        None,
        [drawn.open for drawn in lines],
        outlines=own_outlines,
    )
    if unknown:
        warnings.append(
            f"The catalogue lacks these types of the earlier layout: {listed(sorted(map(str, unknown)))}."
        )
    notes = _notes(study, structures, today)
    study = replace(study, warnings=(*study.warnings, *warnings), notes=(*study.notes, *notes))
    is_same_farm = earlier_study.site.structure_ids == study.site.structure_ids and all(
        _stays(one, today) for one in structures
    )
    before = assess(study if is_same_farm and not study.site.locked else earlier_study, layout)
    return Earlier(study, substations_xy, _earlier_cables(before, structures, lines, unknown), before)


def _placed(study: Study, lines: Sequence[DrawnLine], placed_xy: Floats | None) -> Floats:
    """Return where the earlier layout has the substations that today's study would place."""
    if placed_xy is None:
        turbines = Targets(study.site.turbines_xy, np.empty((0, 2)), study.settings.snap_tolerance_m)
        structures = match_structures(lines, turbines, study.site.turbine_ids, study.count)
        placed_xy = np.array([one.xy for one in structures if one.is_substation])
    if not len(placed_xy):
        nothing = [None] * len(lines)
        labels = [drawn.label for drawn in lines]
        return trace_layout(study, [drawn.line for drawn in lines], nothing, labels, None)[0].substations_xy
    if study.settings.place_substations not in (None, "auto", len(placed_xy)):
        raise InputError(
            f"The number of substations is {len(placed_xy)} in the layout and "
            f"{study.settings.place_substations} in site.place_substations. A revision places no new ones. "
            "Give their positions as site.substations, or optimise afresh."
        )
    return placed_xy


def _stays(structure: Structure, today: Targets) -> bool:
    return bool(np.array_equal(structure.xy, today.xy[structure.node]))


def _is_known(study: Study, type_name: str | None) -> bool:
    try:
        find_type(study.catalogue, type_name, "")
    except InputError:
        return False
    return True


def _study_of(study: Study, structures: list[Structure]) -> Study:
    """Return today's study with the earlier structures in place of its own. The turbines come first."""
    ids = study.site.structure_ids
    names = tuple(
        ids[one.node] if one.node != LOOSE else f"former {one.name}" if one.name in ids else one.name
        for one in structures
    )
    count = sum(not one.is_substation for one in structures)
    xy = np.array([one.xy for one in structures])
    changes: dict[str, Any] = {"substations_xy": xy[count:], "substation_ids": names[count:], "locked": ()}
    if np.array_equal(xy[:count], study.site.turbines_xy):
        return study.on_seabed(**changes)
    nodes = np.array([one.node for one in structures[:count]])
    ratings_kw = np.where(nodes == LOOSE, np.median(study.rated_kw), study.rated_kw[nodes])
    site = replace(study.site, turbines_xy=xy[:count], turbine_ids=names[:count], **changes)
    return replace(study, site=site, ratings_kw=ratings_kw)


def _notes(study: Study, structures: list[Structure], today: Targets) -> list[str]:
    ids = study.site.structure_ids
    matched = [one for one in structures if one.node != LOOSE]
    groups = {
        "have moved": [ids[one.node] for one in matched if not _stays(one, today)],
        "are gone": [one.name for one in structures if one.node == LOOSE],
        "had no cable": [ids[node] for node in sorted(set(range(len(ids))) - {one.node for one in matched})],
    }
    notes = [f"Structures that {what}: {listed(names)}." for what, names in groups.items() if names]
    if study.site.places_substations:
        notes.append("The substations stay where the earlier layout has them, as far as the rules allow.")
    return notes


def _earlier_cables(
    before: Result, structures: list[Structure], lines: Sequence[DrawnLine], unknown: set[str | None]
) -> tuple[EarlierCable, ...]:
    today = [*(one.node for one in structures), LOOSE]  # a loose end is -1, and so takes the last entry
    shapes = np.array([drawn.line for drawn in lines], object)
    own_lines = [lines[_line_of(cable, shapes)] for cable in before.layout.cables]
    numbers = _feeder_numbers(before, own_lines)
    cables = []
    for cable, priced, drawn in zip(before.layout.cables, before.cables, own_lines, strict=True):
        is_typed = drawn.type_name is not None and drawn.type_name not in unknown
        cables.append(
            EarlierCable(
                replace(
                    cable,
                    source=today[cable.source],
                    target=today[cable.target],
                    type_index=cable.type_index if is_typed else None,
                ),
                (priced.from_id, priced.to_id),
                _as_drawn(cable, drawn.line, before.study.settings.snap_tolerance_m),
                priced.kind.name if is_typed else drawn.type_name,
                numbers.get(priced.feeder, 0),
            )
        )
    return tuple(cables)


def _line_of(cable: Cable, lines: np.ndarray) -> int:
    """Return the index of the line that a cable was traced from. Of several, it is the shortest."""
    points = shapely.line_interpolate_point(
        shapely.LineString(cable.path_xy), np.linspace(0, 1, 5), normalized=True
    )
    gaps_m = shapely.distance(lines[:, None], points).sum(axis=1)
    return int(np.lexsort((shapely.length(lines), np.round(gaps_m / END_GAP_M)))[0])


def _as_drawn(cable: Cable, line: shapely.LineString, snap_m: float) -> Floats:
    """Return the line if it is this cable but for its ends, and else the cable itself."""
    is_whole = shapely.hausdorff_distance(line, shapely.LineString(cable.path_xy)) <= 2 * snap_m + END_GAP_M
    return shapely.get_coordinates(line) if is_whole else cable.path_xy


def _feeder_numbers(before: Result, own_lines: list[DrawnLine]) -> dict[int, int]:
    """Return for each feeder the number that its cables state, or else a free one."""
    numbers: dict[int, int] = {}
    for priced, drawn in zip(before.cables, own_lines, strict=True):
        if priced.feeder and drawn.feeder and drawn.feeder not in numbers.values():
            numbers.setdefault(priced.feeder, drawn.feeder)
    for feeder in range(1, before.feeders + 1):
        numbers.setdefault(feeder, max(numbers.values(), default=0) + 1)
    return numbers
