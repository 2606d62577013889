"""From the values that each setting is to take, to every combination of them."""

import math
import os
from collections.abc import Iterable, Mapping, Sequence
from itertools import product
from typing import Any, NamedTuple

import numpy as np

from ..errors import InputError
from ..formats.sources import split_source
from ..settings import SETTINGS
from ..settings.keys import find_setting, full_name
from ..settings.values import checked_value, plain

MAX_GRID_POINTS = 100


class GridPoint(NamedTuple):
    """One value of each varied setting. `labels` has a `key=value` for each of the `changes`."""

    labels: tuple[str, ...]
    changes: dict[str, Any]


def grid_points(vary: Mapping[str, Any] | None) -> list[GridPoint]:
    """Return every combination of the values, with the last setting changing fastest.

    Args:
        vary: The values for each `key` or `table.key`, as a list or as text with commas between them.
            None and empty text unset the key. With no setting to vary, there is one point with no changes.

    >>> [point.labels for point in grid_points({"electrical.voltage_kv": "66,132"})]
    [('voltage_kv=66',), ('voltage_kv=132',)]
    """
    if vary is not None and not isinstance(vary, Mapping):
        raise InputError('`vary` takes settings with their values, as in {"voltage_kv": [66, 132]}.')
    axes: dict[str, dict[str, Any]] = {}
    for name, values in (vary or {}).items():
        key = find_setting(name).key
        if key in axes:
            raise InputError(f"{full_name(key)} is varied twice. Give all its values in one place.")
        axes[key] = _labelled(key, values)
    if (count := math.prod(map(len, axes.values()))) > MAX_GRID_POINTS:
        raise InputError(
            f"These values make {count:,} cases, and a comparison takes at most {MAX_GRID_POINTS}. "
            "Vary fewer settings at once."
        )
    return [
        GridPoint(labels, {key: axes[key][label] for key, label in zip(axes, labels, strict=True)})
        for labels in product(*axes.values())
    ]


def _labelled(key: str, given: Any) -> dict[str, Any]:
    """Return the checked values by their labels."""
    if isinstance(given, str):
        given = given.split(",")
    elif not isinstance(given, Sequence | np.ndarray):
        raise InputError(f"Give the values of {full_name(key)} as a list.")
    values = [checked_value(SETTINGS[key], value) for value in given]
    if all(value is None for value in values):
        raise InputError(f"{full_name(key)} is varied, but has no values. Give some, with commas between.")
    names = names_of(values)
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{full_name(key)} has the value {twice} twice. Keep one.")
    return {f"{key}={name}": value for name, value in zip(names, values, strict=True)}


def names_of(values: Iterable[Any]) -> list[str]:
    """Return a short name for each value. Files keep their folders only if their names are not enough."""
    values = list(values)
    short = [_name(value, number, with_folder=False) for number, value in enumerate(values, 1)]
    if len(set(short)) == len(short):
        return short
    return [_name(value, number, with_folder=True) for number, value in enumerate(values, 1)]


def _name(value: Any, number: int, with_folder: bool) -> str:
    if value is None:
        return "unset"
    if isinstance(value, tuple):
        return "+".join(_name(item, number, with_folder) for item in value)
    if isinstance(value, str | os.PathLike):
        if with_folder:
            return os.fspath(value)
        path, layer = split_source(value)
        return f"{path.name}|{layer}" if layer else path.name
    if isinstance(value, int | float):
        return plain(value)
    # A layer of a QGIS project has a name, and a table in memory only its place in the list.
    name = getattr(value, "name", None)
    return name if isinstance(name, str) and not with_folder else f"#{number}"
