"""What is compared. A method, a variant, a design and a point of a grid are each the study with changes."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from ..errors import InputError, NoLayoutError
from ..intake.loading import Loaded
from ..model.comparison import DESIGNS, LAYOUTS, PAPER, SEARCH_METHODS, SETTINGS_CASES, VARIANTS, variants_of
from ..model.farm.layout import Layout
from ..model.farm.study import Study
from ..projection.plane import Plane
from ..settings import METHODS
from ..settings.keys import full_name
from ..settings.together import warnings_of
from .grid import GridPoint, grid_points
from .sharing import sharing_with

_SECONDS_PER_TURBINE = 0.75
_LEAST_SECONDS = 10.0
_LONGEST_STEM = 100
_NAMED_KEYS = ("method", *dict.fromkeys(key for variant in VARIANTS.values() for key in variant.changes))


@dataclass(frozen=True, eq=False)
class Case:
    """One row of a comparison, before it is searched.

    Attributes:
        family: One of those in `model.comparison`.
        study: Cases that ask for the same search have the same object here, and are searched once.
        changes: The settings in which it differs from the study of the comparison.
        varied: The keys among those that come from the grid.
        layout: A given layout, which is priced as it is.
        failure: Why the case's settings do not go together. `study` is then only that of the comparison.
        file_stem: A name for its file, which no other case has.
    """

    name: str
    family: str
    study: Study
    plane: Plane | None = None
    changes: dict[str, Any] = field(default_factory=dict)
    varied: tuple[str, ...] = ()
    layout: Layout | None = None
    failure: InputError | NoLayoutError | None = None
    file_stem: str = ""


def default_time_limit_s(turbines: int) -> float:
    """Return the time for each run in a grid, where the study sets none, so that its end can be foreseen."""
    return max(_LEAST_SECONDS, float(round(_SECONDS_PER_TURBINE * turbines)))


def make_cases(
    study: Study,
    *,
    plane: Plane | None = None,
    methods: Sequence[str] | None = None,
    variants: bool = False,
    designs: bool | Sequence[str] = False,
    vary: Mapping[str, Any] | None = None,
    read: Callable[[dict[str, Any]], Loaded] | None = None,
    layouts: Mapping[str, Loaded] | None = None,
) -> list[Case]:
    """Read and check every case, so that bad input is refused before any search.

    The cases are each method, variant and design at each point of the grid, and then the layouts.
    If nothing at all is asked for, they are all the methods.

    Args:
        study: The study as the user gave it, and `plane` is its plane.
        variants: Whether LA1, LA2 and LA3 are among the cases.
        designs: The names of some designs, or true for all.
        vary: The values of each setting, as `grid_points` takes them.
        read: Reads the study again with some settings changed. It is needed with `vary`, because a setting
            may decide which catalogue is used, how a price is converted or how a layer is read.
        layouts: Given layouts by name, as `load_layout` returns them.
    """
    names = _known(methods, METHODS, "method") + (variants_of(PAPER) if variants else [])
    all_designs = variants_of(DESIGNS)
    names += all_designs if designs is True else _known(designs or None, all_designs, "design")
    points = grid_points(vary)
    if not (names or vary or layouts):
        names = list(METHODS)
    for name in names:
        if both := [key for key in _changes_of(name) if key in points[0].changes]:
            raise InputError(
                f"{full_name(both[0])} is varied, but {name} sets it too. Ask for only one of the two."
            )

    grid = _read_grid(points, study, plane, read) if vary else [Case("", SETTINGS_CASES, study, plane)]
    cases = grid if vary and not names else [case for point in grid for case in _named_cases(point, names)]
    for name, loaded in (layouts or {}).items():
        while name in (case.name for case in cases):
            name += " (given)"
        own = sharing_with(loaded.study, [study])
        cases.append(Case(name, LAYOUTS, own, loaded.plane, layout=loaded.layout))
    _check_one_currency(cases)
    return _with_file_stems(cases)


def _known(given: Sequence[str] | None, choices: Sequence[str], noun: str) -> list[str]:
    listed = given.split(",") if isinstance(given, str) else given or ()
    names = [name for name in dict.fromkeys(str(name).strip().lower() for name in listed) if name]
    for name in names:
        if name not in choices:
            raise InputError(f"There is no {noun} {name!r}. Choose from {', '.join(choices)}.")
    return names


def _read_grid(
    points: list[GridPoint], study: Study, plane: Plane | None, read: Callable[..., Loaded] | None
) -> list[Case]:
    if read is None:
        raise TypeError("make_cases needs `read` to vary settings.")
    cases: list[Case] = []
    for point in points:
        case = Case(", ".join(point.labels), SETTINGS_CASES, study, plane, point.changes, (*point.changes,))
        try:
            loaded = read(point.changes)
        except (InputError, NoLayoutError) as error:
            cases.append(replace(case, failure=error))
            continue
        own = sharing_with(loaded.study, [study, *(earlier.study for earlier in cases)])
        cases.append(replace(case, study=own, plane=loaded.plane))

    # A value that fails in every combination is a slip, such as a missing file. One that fails only beside
    # certain others, as rings do with one cable to a turbine, leaves a row that says so.
    pairs = list(zip(points, cases, strict=True))
    for label in dict.fromkeys(label for point in points for label in point.labels):
        with_it = [case for point, case in pairs if label in point.labels]
        if all(isinstance(case.failure, InputError) for case in with_it):
            raise InputError(f"In the case {with_it[0].name}: {with_it[0].failure}")
    return cases


def _named_cases(point: Case, names: list[str]) -> list[Case]:
    """Return the methods, variants and designs at one point of the grid."""
    studies: dict[tuple[object, ...], Study] = {}
    cases = []
    for name in names:
        study, changes = _changed(point.study, _changes_of(name))
        recipe = (study.site.places_substations, *(getattr(study.settings, key) for key in _NAMED_KEYS))
        cases.append(
            replace(
                point,
                name=f"{point.name}, {name}" if point.name else name,
                family=VARIANTS[name].family if name in VARIANTS else SEARCH_METHODS,
                study=studies.setdefault(recipe, study),
                changes=point.changes | changes,
            )
        )
    return cases


def _changes_of(name: str) -> dict[str, Any]:
    return VARIANTS[name].changes if name in VARIANTS else {"method": name}


def _changed(study: Study, changes: dict[str, Any]) -> tuple[Study, dict[str, Any]]:
    """Return the study with changes that need no input read again, and all the changes that this took."""
    if "substation_position" in changes and not study.site.places_substations:
        count = len(study.site.substations_xy)
        study = study.on_seabed(substations_xy=np.empty((0, 2)))
        changes = changes | {"substations": None, "substation_ids": None, "place_substations": count}
    changed = as_if_given(study, **changes)
    # A key that does nothing in the study, such as `redundancy`, may well act in the case.
    stale = set(warnings_of(study.settings)) - set(warnings_of(changed.settings))
    warnings = tuple(line for line in study.warnings if line not in stale)
    return changed._with_wakes(replace(changed, warnings=warnings)), changes


def as_if_given(study: Study, **changes: Any) -> Study:
    """Return the study as if the user had given these settings, so that a saved layout records them."""
    unset = {key for key, value in changes.items() if value is None}
    changed = study.varied(explicit=study.settings.explicit.union(changes) - unset, **changes)
    still_assumed = tuple(entry for entry in study.assumptions if entry.key not in changes)
    return changed._with_wakes(changed.assuming(still_assumed))


def _check_one_currency(cases: list[Case]) -> None:
    first_in = {case.study.settings.currency: case.name for case in reversed(cases) if not case.failure}
    if len(first_in) > 1:
        listed = " and ".join(f"{name} is in {currency}" for currency, name in first_in.items())
        raise InputError(
            f"Costs in different currencies cannot be compared: {listed}. Give all cases one "
            "economics.currency, and their default prices are converted."
        )


def _with_file_stems(cases: list[Case]) -> list[Case]:
    taken: set[str] = set()
    named = []
    for number, case in enumerate(cases, 1):
        stem = re.sub(r"[^\w.+-]+", "_", case.name.replace("=", "-"))[:_LONGEST_STEM].strip("._-") or "case"
        while stem.casefold() in taken:  # many disks take names that differ only in case for one file
            stem += f"_{number}"
        taken.add(stem.casefold())
        named.append(replace(case, file_stem=stem))
    return named
