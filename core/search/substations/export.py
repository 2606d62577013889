"""Whole export circuits. Their cost rises in steps, which no search for cables can see.

So each substation is allotted a number of circuits, whose capacity is then a limit like any other, and the
allotments are compared.
"""

import numpy as np

from ...geometry.arrays import Floats, Ints
from ...model.costs.measures import export_circuits, export_lengths_m
from ..session.run import Run


def has_choice_of_circuits(run: Run) -> bool:
    """Return whether the way that turbines are shared among substations can change the export's cost."""
    study = run.study
    is_paid = run.rates.per_export_m > 0 and len(study.site.landfalls_xy) > 0
    return is_paid and run.substations > 1 and study.settings.export_capacity_mw is not None


def export_cost(run: Run, substations_xy: Floats, circuits: Ints) -> float:
    return run.rates.per_export_m * float(export_lengths_m(run.study, substations_xy) @ circuits)


def power_limits_kw(run: Run, circuits: Ints) -> Floats:
    """Return the most rated power at each substation with so many export circuits."""
    if not has_choice_of_circuits(run):
        return run.study.capacities_kw
    return np.minimum(run.study.capacities_kw, 1000 * (run.study.settings.export_capacity_mw or 0) * circuits)


def is_enough(run: Run, circuits: Ints) -> bool:
    """Return whether the substations can take all turbines with so many circuits, none of them idle."""
    rated_kw = np.sort(run.study.rated_kw)
    limits_kw = power_limits_kw(run, circuits)
    turbines = rated_kw.cumsum().searchsorted(limits_kw + 1e-3, "right")
    has_no_idle = (limits_kw > power_limits_kw(run, circuits - 1)).all()
    return bool(has_no_idle and turbines.sum() >= len(rated_kw) and limits_kw.sum() + 1e-3 >= rated_kw.sum())


def allotments(run: Run, natural_kw: Floats) -> list[Ints]:
    """Return numbers of circuits worth trying, the fewest first.

    Args:
        natural_kw: The rated power that each substation would collect if the export were free.
    """
    ample = export_circuits(run.study, natural_kw).astype(int)
    found = [ample]
    capacity_kw = 1000 * (run.study.settings.export_capacity_mw or 0)
    while has_choice_of_circuits(run):
        # The emptiest last circuit goes first, since its turbines are the fewest to send elsewhere.
        emptiest_first = np.argsort(natural_kw - capacity_kw * (found[0] - 1), kind="stable")
        fewer = (found[0] - (np.arange(len(ample)) == index) for index in emptiest_first)
        if (circuits := next((c for c in fewer if c.min() >= 1 and is_enough(run, c)), None)) is None:
            break
        found.insert(0, circuits)
    return found


def moved_circuit(run: Run, circuits: Ints) -> Ints:
    """Return the allotment with one circuit moved between two random substations, if that can be."""
    moved = circuits.copy()
    moved[run.rng.choice(len(circuits), 2, replace=False)] += [1, -1]
    return moved if moved.min() >= 1 and is_enough(run, moved) else circuits
