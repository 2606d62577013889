"""Finding a layer's fields, and naming its features."""

import math
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

import numpy as np

from ...errors import InputError
from ...formats.currencies import MENTION, may_mean
from ...formats.spelling import cell_text, normalise, to_number
from ...formats.units import (
    SHAPEFILE_NAME_LENGTH,
    Units,
    split_cell,
    split_multiplier,
    stated_unit,
    without_brackets,
)
from ...geometry.arrays import Floats, Ints
from ...projection.backend import RawLayer
from ...remarks import Remarks
from ...wording import listed

_ID_LENGTH = 40
ID_NAMES = (
    *("turbineid", "wtgid", "wtid", "id", "name", "turbinename", "wtgname", "turbine", "wtg", "label"),
    *("turbineno", "wtgno", "turbinenumber", "wtgnumber", "turbinenr", "wea", "weanr"),
    *("substation", "position", "code", "ref", "no", "nr", "number"),
    *("bezeichnung", "naam", "navn", "nom", "风机编号", "机位编号", "机位号", "机位", "编号", "名称"),
)


def find_field(layer: RawLayer, name: str) -> str | None:
    """Return the field of this name, whatever its letter case, cut short by a shapefile, or with a unit after
    it.
    """
    if name in layer.fields:
        return name
    spellings = normalise(name), normalise(name[:SHAPEFILE_NAME_LENGTH])
    found = [field for wanted in spellings for field in layer.fields if normalise(field) == wanted]
    found += [field for field in layer.fields if normalise(without_brackets(field)) == spellings[0]]
    return next(iter(found), None)


def need_field(layer: RawLayer, name: str, key: str) -> str:
    field = find_field(layer, name)
    if field is None:
        raise InputError(
            f'{key} is "{name}", but {layer.name} has no such field. Its fields: {listed(layer.fields)}.'
        )
    return field


def texts(layer: RawLayer, field: str, rows: Iterable[int]) -> list[str]:
    return [tidy(cell_text(layer.fields[field][row])) for row in rows]


def tidy(text: str) -> str:
    """Make texts that look the same equal: compose their accents, and turn any run of spaces into one."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def number(text: str) -> float:
    """Return NaN for what is not clearly a number."""
    try:
        return to_number(text)
    except ValueError:
        return math.nan


def measures(
    layer: RawLayer,
    field: str,
    rows: Sequence[int],
    units: Units,
    remarks: Remarks,
    currency: str | None = None,
) -> tuple[list[str], Floats]:
    """Read a field of figures, in the unit that its name or each cell states.

    Args:
        layer: The layer.
        field: One of its fields.
        rows: The features to read.
        units: The family of units. Where none is stated, that with the factor 1 is meant.
        remarks: Takes a note on a unit that was converted, or a warning of one that is not known.
        currency: The study's, if the figures are money.

    Returns:
        The cells as text, and their values, with NaN for a cell that is empty or no number.
    """
    cells = texts(layer, field, rows)
    subject = f'The field "{field}" of {layer.name}'
    try:
        stated = stated_unit(field, units)
    except ValueError as unit:
        raise InputError(
            f"{subject} states the unit {unit}, which does not fit. Convert and rename it."
        ) from None
    if currency:
        mentions = {m for text in {field, *cells} for m in MENTION.findall(split_multiplier(text)[0])}
        if foreign := sorted(mention for mention in mentions if not may_mean(mention, currency)):
            raise InputError(f"{subject} is in {listed(foreign)}, but the study in {currency}. Convert it.")
    if stated.unknown:
        remarks.warnings.append(
            f'{subject} states "{stated.unknown}", which is no known unit, so its figures are not converted.'
        )
    if stated.factor != 1:
        remarks.notes.append(
            f"{subject} states a unit, so its figures are multiplied by {stated.factor:.10g}."
        )
    figures = [split_cell(cell, units) for cell in cells]
    values = [number(figure) * (stated.factor if own is None else own) for figure, own in figures]
    return cells, np.array(values, float)


def own_names(layer: RawLayer, rows: Sequence[int]) -> list[str]:
    """Return each feature's own name, or an empty text for one that has none."""
    field = next(filter(None, (find_field(layer, name) for name in ("name", "id", "label"))), None)
    return texts(layer, field, rows) if field else [""] * len(rows)


def feature_names(layer: RawLayer, rows: Sequence[int]) -> list[str]:
    """Name features for a message: by their place in the layer, and by name where they have one."""
    names = own_names(layer, rows)
    return [
        f"feature {row + 1}" + (f" ({name})" if name else "") for row, name in zip(rows, names, strict=True)
    ]


def namer(layer: RawLayer, rows: Sequence[int] | Ints) -> Callable[[list[int]], list[str]]:
    """Return a function that names features by their places in `rows`.

    Only those that a message needs are named.
    """
    return lambda indices: feature_names(layer, [rows[index] for index in indices])


def line_names(layer: RawLayer, rows: Sequence[int]) -> list[str]:
    """Return names for features that messages mention without their layer."""
    names = own_names(layer, rows)
    return [name or f"{layer.name}, feature {row + 1}" for name, row in zip(names, rows, strict=True)]


def named_ids(layer: RawLayer, name: str, rows: Sequence[int]) -> list[str]:
    field = need_field(layer, name, "site.id_field")
    ids = texts(layer, field, rows)
    if fault := _id_fault(ids):
        raise InputError(
            f'The field "{field}" of {layer.name} cannot give the ids: {fault}. Fill in one each.'
        )
    return ids


def guessed_ids(layer: RawLayer, rows: Sequence[int], prefix: str, remarks: Remarks) -> list[str]:
    """Take a field that is named like ids and tells the rows apart, with text before bare numbers."""
    ranked = []
    for field in layer.fields:
        ids = texts(layer, field, rows)
        numeric = all(not text or math.isfinite(number(text)) for text in ids)
        if normalise(field) in ID_NAMES and any(ids):
            ranked.append((numeric, ID_NAMES.index(normalise(field)), field, ids))
        elif not numeric and len(ids) > 2 and not _id_fault(ids) and max(map(len, ids)) <= _ID_LENGTH:
            ranked.append((True, len(ID_NAMES), field, ids))
    for *_, field, ids in sorted(ranked, key=lambda entry: entry[:2]):
        if fault := _id_fault(ids):
            remarks.warnings.append(f'The field "{field}" of {layer.name} is not used for ids: {fault}.')
        else:
            remarks.notes.append(f'Ids in {layer.name} are taken from its field "{field}".')
            return ids
    remarks.notes.append(
        f"{layer.name} has no field of ids: its points are {prefix}1, {prefix}2, ... in order."
    )
    return [f"{prefix}{count + 1}" for count in range(len(rows))]


def _id_fault(ids: list[str]) -> str | None:
    if "" in ids:
        return f"it is empty for point {ids.index('') + 1}"
    repeated = [name for name, count in Counter(ids).items() if count > 1]
    return f"it repeats {listed(repeated)}" if repeated else None
