"""`windcable.optimize`, `evaluate`, `revise` and `compare`."""

import logging
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any, TypeVar

from ..control import Control
from .job import Job, comparison_job, own_layout
from .keywords import with_settings
from .results import Comparison, Result
from .signals import stoppable

Progress = Callable[[float, str], None]
_Outcome = TypeVar("_Outcome", Result, Comparison)
_LOG = logging.getLogger("windcable")


@with_settings
def optimize(turbines: Any, *, progress: Progress | None = None, **settings: Any) -> Result:
    """Lay out a farm's cables. Ctrl-C ends the search early and returns the best layout so far.

    Args:
        turbines: A GeoDataFrame of points, the path of a layer or table of them, a study file (.toml),
            or a windIO plant (.yaml).
        progress: Called with the share done and the stage's name.
        **settings: Any key of a study file, such as `basis`, `substations`, `exclusions`, `depth`
            or `time_limit_s`. Layers are GeoDataFrames or paths; tables are DataFrames, paths or presets.
            They take the place of a study file's values.

    Returns:
        A layout that has passed the check of every rule.

    Raises:
        InputError: An input is wrong or ambiguous.
        NoLayoutError: No legal layout exists or none was found. `rule` names what stands in the way.

    Example:
        >>> import geopandas, windcable
        >>> points = geopandas.points_from_xy([7.80, 7.82, 7.84], [55.5, 55.5, 55.51], crs=4326)
        >>> result = windcable.optimize(geopandas.GeoDataFrame(geometry=points), depth=15)
        >>> len(result.cables), result.valid
        (3, True)
    """
    control = _control(progress)
    job = Job(turbines, settings)
    plane = job.site.plane
    with stoppable(control) as control:
        return _announced(Result(job.optimize(control), plane, job.inputs, job.plant))


@with_settings
def evaluate(turbines: Any, layout: Any = None, **settings: Any) -> Result:
    """Price a given layout and check it against every rule.

    Args:
        turbines: As for `optimize`.
        layout: A GeoDataFrame of lines, the path of a line layer or a windIO plant, or a `Result`.
            Where `turbines` is a windIO plant, its own collection array is the default.
        **settings: As for `optimize`.

    Returns:
        The layout, valid or not. `violations` holds each broken rule at its place.

    Raises:
        InputError: An input is wrong or ambiguous.
    """
    control = Control()
    job = Job(turbines, settings, own_layout(turbines, layout, "evaluate"))
    return _announced(Result(job.evaluate(control), job.site.plane, job.inputs, job.plant))


@with_settings
def revise(turbines: Any, layout: Any = None, *, progress: Progress | None = None, **settings: Any) -> Result:
    """Fit an earlier or hand-drawn layout to today's study, and change as few of its routes as will do.

    Args:
        turbines: As for `optimize`, with the structures, zones, prices and rules of today.
        layout: The earlier layout, as for `evaluate`.
        progress: As for `optimize`.
        **settings: As for `optimize`. With `change_price`, a route is changed wherever that saves more.

    Returns:
        A layout that has passed the check of every rule. `changes` says what became of each cable.

    Raises:
        InputError: An input is wrong or ambiguous.
        NoLayoutError: No legal layout exists or none was found.
    """
    control = _control(progress)
    job = Job(turbines, settings, own_layout(turbines, layout, "revise"))
    earlier = job.earlier()
    with stoppable(control) as control:
        return _announced(Result(job.revise(earlier, control), job.site.plane, job.inputs, job.plant))


@with_settings
def compare(
    turbines: Any,
    *,
    methods: Sequence[str] | None = None,
    variants: bool = False,
    designs: bool | Sequence[str] = False,
    vary: Mapping[str, Sequence[Any]] | None = None,
    layouts: Sequence[Any] | Mapping[str, Any] | None = None,
    runs: int | None = None,
    executor: Executor | None = None,
    progress: Progress | None = None,
    **settings: Any,
) -> Comparison:
    """Set several cases side by side, and say which is cheapest. Ctrl-C keeps the finished runs.

    Args:
        turbines: As for `optimize`.
        methods: Names of methods. All of them run if no other case is asked for.
        variants: Also run the design variants LA1, LA2 and LA3.
        designs: Also run these of "branched", "radial", "tied" and "ring", or all four if true.
        vary: The values that each setting is to take, as in `{"voltage_kv": [66, 132]}`. Several settings
            make a grid, and any methods, variants and designs run at each of its points.
        layouts: Given layouts, as for `evaluate`, in a list or a dict by name. They are priced as they are.
        runs: How many times each case is searched: by default once with `vary`, and otherwise 5 times.
            A time limit holds for each run.
        executor: A process pool to spread the runs over. Without it, they run in turn.
        progress: As for `optimize`.
        **settings: As for `optimize`.

    Raises:
        InputError: An input is wrong or ambiguous.
        NoLayoutError: No run found a layout.
    """
    control = _control(progress)
    job = comparison_job(turbines, settings, vary, layouts)
    cases = job.cases(methods, variants, designs, vary, layouts)
    with stoppable(control) as control:
        comparison = job.compare(cases, runs, control, executor)
    return _announced(Comparison(comparison, job.site.plane, job.inputs, job.plant))


def _announced(outcome: _Outcome) -> _Outcome:
    """A script that never looks at `warnings` must still see them."""
    for note in outcome.notes:
        _LOG.info(note)
    for warning in outcome.warnings:
        _LOG.warning(warning)
    return outcome


def _control(progress: Progress | None) -> Control:
    return Control() if progress is None else Control(progress)
