"""From an earlier layout to a checked result: what every front end calls to revise."""

from dataclasses import replace

from ..control import Control
from ..model.assess import assess
from ..model.farm.layout import Layout
from ..model.result import Result
from ..model.revision import RevisedResult
from .changes import with_changes
from .damage import Damage
from .earlier import Earlier


def revise_study(earlier: Earlier, control: Control | None = None) -> RevisedResult:
    """Return the legal layout that keeps the most earlier routes, and among those the cheapest found.

    With `change_price`, it minimises the objective plus that price for each earlier route that is not kept.

    Raises:
        NoLayoutError: No legal layout exists, or none was found.
    """
    control = control or Control()
    damage = Damage()
    result = _as_it_is(earlier)
    if result is None:
        from .mending import mend  # loads the routing and the solver, which take a while

        result, damage = mend(earlier, control)
    control.progress(1.0, "done")
    return replace(with_changes(result, earlier, damage), seconds=control.seconds())


def _as_it_is(earlier: Earlier) -> Result | None:
    """Return the earlier layout if it keeps every rule and no change could be worth its price."""
    if earlier.study.settings.change_price is not None or len(earlier.by_pair) < len(earlier.cables):
        return None
    result = earlier.before
    if result.study is not earlier.study:
        result = assess(
            earlier.study, Layout(earlier.substations_xy, tuple(old.cable for old in earlier.cables))
        )
    return result if result.valid else None
