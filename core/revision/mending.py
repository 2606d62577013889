"""The whole repair of a layout that cannot stay as it is, within the time limit."""

from contextlib import suppress
from dataclasses import replace

from ..control import Control
from ..errors import DefectError, NoLayoutError
from ..geometry.segments import as_complex, as_xy
from ..model.assess import assess
from ..model.farm.layout import Layout
from ..model.result import Result
from ..model.rules.inspection import Inspection
from ..model.rules.table import RULES
from ..routing.obstacles import Zones
from ..routing.seabed import Seabed
from ..routing.waters import check_open_water
from ..search.session.clock import Clock, Stopped
from ..search.session.substation_area import SubstationArea
from .damage import Damage, find_damage
from .earlier import Earlier
from .repair import Repair

_FINAL_CHECK_S = 0.006  # for each turbine
_SPARED_SHARES = (0.4, 0.25)  # of the time left is kept back from a first search, and from the last
_LEAST_MIXING_S = 1.5
_BETTER = "a layout with fewer changes or a lower cost may exist"
_RULES_ON_POSITIONS = ("boundary", "exclusion", "substation_clearance", "substation_area")


def mend(earlier: Earlier, control: Control) -> tuple[Result, Damage]:
    """Return the repaired layout, and what was wrong with the earlier routes."""
    zones = Zones(earlier.study.site, earlier.study.settings.structure_clearance_m)
    check_open_water(earlier.study.site, zones)
    earlier = _with_legal_substations(earlier, zones)
    damage = find_damage(earlier)
    return _repaired(earlier, damage, zones, control), damage


def _with_legal_substations(earlier: Earlier, zones: Zones) -> Earlier:
    """Move placed substations to the nearest legal spots, if one stands where it no longer may."""
    study = earlier.study
    inspection = Inspection(study, Layout(earlier.substations_xy, ()))
    if not any(found.is_violation for rule in _RULES_ON_POSITIONS for found in RULES[rule].check(inspection)):
        return earlier
    spots = SubstationArea(study, zones).nearest_legal(as_complex(earlier.substations_xy))
    return replace(earlier, substations_xy=as_xy(spots))


def _repaired(earlier: Earlier, damage: Damage, zones: Zones, control: Control) -> Result:
    study = earlier.study
    limit_s = study.settings.time_limit_s
    end_s = None if limit_s is None else limit_s - min(_FINAL_CHECK_S * study.count, 0.1 * limit_s)
    clock = Clock(control, end_s)
    clock.enter("repairing")
    is_priced = study.settings.change_price is not None
    repair = None
    is_complete = False
    is_thorough = True
    with suppress(Stopped):
        repair = Repair(earlier, damage, Seabed(study, zones, earlier.substations_xy), clock)
        if not repair.widen() or is_priced:
            searched = _searched(repair, clock)
            is_thorough = bool(searched and searched.converged)
            if searched:
                clock.allow(_LEAST_MIXING_S)
                repair.mix_with(searched.layout, searched.objective)
        is_complete = not control.cancelled()
    if repair is None or repair.best is None:
        if control.cancelled():
            raise NoLayoutError("The revision was stopped before it had a legal layout.", "cancelled")
        raise NoLayoutError(
            "This is no proof that there is none, but no legal layout was found before time_limit_s = "
            f"{limit_s:g} ran out. Raise it.",
        )

    result = assess(study, repair.best.layout)
    if not result.valid:
        raise DefectError(f"The revised layout fails the final check. {result.violations[0].message}.")
    warnings = result.warnings
    if not is_complete:
        cause = "was stopped early" if control.cancelled() else "ran out of time_limit_s"
        warnings += (f"The revision {cause}, so {_BETTER}.",)
    elif not is_thorough:
        warnings += (f"The search has not converged, so {_BETTER}. Give it more time with time_limit_s.",)
    return replace(result, warnings=warnings, converged=is_complete and is_thorough)


def _searched(repair: Repair, clock: Clock) -> Result | None:
    """Return the result of a search. If it finds none, that is an error only where the repair has none."""
    from ..engine import optimize_study  # loads numba, which most revisions can do without

    control = clock.control
    studies = list(repair.studies_to_search())
    for study in studies:
        is_last = study is studies[-1]
        # The search seems to have begun early, and so ends early, while its messages name the user's limit.
        spared_s = 0.0 if clock.end_s is None else max(clock.left_s(), 0) * _SPARED_SHARES[is_last]
        own = Control(control.progress, control.cancelled, control.started - spared_s)
        try:
            return optimize_study(study, repair.best.layout if repair.best else None, own)
        except NoLayoutError:
            if is_last and repair.best is None:
                raise
    return None
