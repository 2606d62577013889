"""Locked cables: drawn lines that every layout must hold."""

from dataclasses import replace

from ...errors import InputError
from ...model.farm.layout import LOOSE, Cable
from ...model.farm.study import Study
from ...remarks import Remarks
from ...wording import counted, listed
from ..layers.fields import find_field
from ..layers.opening import Role
from ..layers.snapping import Outlines
from .reading import Drawing, trace_drawing

LOCKED = Role("site.locked_cables", ("line",), "lock")


def trace_locks(drawing: Drawing, study: Study, outlines: Outlines, remarks: Remarks) -> tuple[Cable, ...]:
    site, name, field = study.site, f"{drawing.layer.name} ({LOCKED.key})", study.settings.cable_type_field
    if site.places_substations:  # they stand nowhere yet, so no lock can end at one
        study = replace(study, site=replace(site, substation_ids=()))
    try:
        layout, warnings = trace_drawing(
            drawing, study, field and find_field(drawing.layer, field), None, outlines, is_whole=False
        )
    except InputError as error:
        raise InputError(f"{name}: {error}") from None
    locks, ids = layout.cables, site.structure_ids
    if loose := [lock for lock in locks if LOOSE in (lock.source, lock.target)]:
        ends = (max(lock.source, lock.target) for lock in loose)
        names = listed(
            "one that meets no structure" if node == LOOSE else f"the cable from {ids[node]}" for node in ends
        )
        remedy = (
            "A substation that is still to be placed cannot hold a locked cable: give its position as "
            "site.substations, or lock only cables between turbines."
            if site.places_substations
            else "Draw each to a turbine or substation of this study, or take it out."
        )
        raise InputError(" ".join([f"{name} has loose ends: {names}. {remedy}", *warnings]))
    remarks.warnings += [f"{name}: {line}" for line in warnings]
    typed, ties = sum(lock.type_index is not None for lock in locks), sum(bool(lock.open) for lock in locks)
    remarks.notes.append(
        f"{drawing.layer.name} locks {counted(len(locks), 'cable')}: "
        f"{typed} with a type, {ties} normally open."
    )
    return locks
