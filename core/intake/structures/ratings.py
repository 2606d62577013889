"""Each turbine's rated power, from a field."""

import re

import numpy as np
from scipy.spatial import cKDTree

from ...errors import InputError
from ...formats.spelling import is_ambiguous, normalise
from ...formats.units import KILOWATTS, stated_unit
from ...geometry.arrays import Floats
from ...model.farm.turbine import Turbine
from ...plausibility import RATING, warn_outside
from ...remarks import Remarks
from ...settings import SETTINGS
from ...wording import listed
from ..layers.fields import need_field, number, texts
from .points import Points

_LEAST_KW, _MOST_KW = SETTINGS["rated_power_kw"].low or 0, SETTINGS["rated_power_kw"].high or 0
_KW_IN = {"W": 0.001, "kW": 1.0, "MW": 1000.0, "GW": 1e6}
_RATING_NAMES = re.compile(
    r"(rated|(rated|nominal|installed|turbine|额定|单机)?(rating|power?|capacity|cap|容量|功率))?(kw|mw)?"
)


def read_ratings(turbines: Points, name: str | None, turbine: Turbine, remarks: Remarks) -> Floats | None:
    if name is None:
        _warn_of_unused_ratings(turbines, turbine, remarks)
        return None
    field = need_field(turbines.layer, name, "site.rating_field")
    ratings_kw, unit = _ratings_kw(turbines, field)
    if (stated := stated_unit(field, KILOWATTS)).unit and stated.factor != _KW_IN[unit]:
        remarks.warnings.append(
            f'The field "{field}" states another unit, but its figures can only be {unit}.'
        )
    subject = f"In {turbines.layer.name}, the rating"
    warn_outside(RATING, ratings_kw, subject, lambda at: [turbines.ids[i] for i in at], remarks)
    sizes = listed(f"{kw / 1000:g}" for kw in np.unique(ratings_kw))
    remarks.notes.append(f'Ratings are read from the field "{field}" in {unit}: {sizes} MW.')
    if not np.allclose(ratings_kw, turbine.rated_kw, rtol=1e-3):
        remarks.warnings.append(
            f"The {turbine.rated_kw / 1000:g} MW power curve is scaled to each turbine's rating ({sizes} "
            f"MW), while its {turbine.rotor_diameter_m:g} m rotor and its thrust are kept. Currents at rated "
            "power are exact; yield and losses are estimates."
        )
    return ratings_kw


def warn_of_touching_rotors(turbines: Points, turbine: Turbine, remarks: Remarks) -> None:
    if pairs := sorted(cKDTree(turbines.xy).query_pairs(turbine.rotor_diameter_m)):
        remarks.warnings.append(
            f"Turbines stand closer than their {turbine.rotor_diameter_m:g} m rotors allow: "
            f"{listed(f'{turbines.ids[i]} and {turbines.ids[j]}' for i, j in pairs)}. "
            "Check positions and turbine."
        )


def _ratings_kw(turbines: Points, field: str) -> tuple[Floats, str]:
    cells = texts(turbines.layer, field, turbines.rows)
    values = np.array([_figure(cell) for cell in cells])
    try:
        stated = stated_unit(field, KILOWATTS)
    except ValueError as error:
        raise InputError(
            f'The field "{field}" of {turbines.layer.name} states the unit {error}. Give ratings in kW or MW.'
        ) from None
    # The ranges of the units do not overlap, so the values tell which it is. A stated unit is tried first.
    kw_in = {unit: kw for unit, kw in _KW_IN.items() if kw == stated.factor and stated.unit}
    kw_in |= {unit: _KW_IN[unit] for unit in ("kW", "MW")}
    in_range = {unit: (values * kw >= _LEAST_KW) & (values * kw <= _MOST_KW) for unit, kw in kw_in.items()}
    unit = max(in_range, key=lambda unit: in_range[unit].sum())
    wrong = [
        f'{name} has "{cell}"' if cell else f"{name} has none"
        for name, cell, fits in zip(turbines.ids, cells, in_range[unit], strict=True)
        if not fits or cell[-2:].lower() in {"kw", "mw"} - {unit.lower()}
    ]
    if wrong:
        hint = (
            " If these are watts, say so in the field's name, as in power_w."
            if (values > _MOST_KW).all()
            else ""
        )
        raise InputError(
            f'The field "{field}" of {turbines.layer.name} must give every turbine a rating from '
            f"{_LEAST_KW / 1000:g} to {_MOST_KW / 1000:g} MW, all in kW or all in MW: {listed(wrong)}.{hint}"
        )
    return values * _KW_IN[unit], unit


def _figure(cell: str) -> float:
    """Read the number in a cell. A bare 8,400 is the same rating whether it means 8400 kW or 8.4 MW."""
    text = re.sub(r"(?i)\s*[km]w$", "", cell)
    if is_ambiguous(text) and cell.lower().endswith("kw") and number(text.replace(",", ".")) < _LEAST_KW:
        return number(re.sub("[.,]", "", text))
    return number(text if "." in text else text.replace(",", "."))


def _warn_of_unused_ratings(turbines: Points, turbine: Turbine, remarks: Remarks) -> None:
    for field in turbines.layer.fields:
        if normalise(field) and _RATING_NAMES.fullmatch(normalise(field)):
            try:
                ratings_kw, _ = _ratings_kw(turbines, field)
            except InputError:
                continue
            if not np.allclose(ratings_kw, turbine.rated_kw, rtol=0.01):
                remarks.warnings.append(
                    f'Every turbine is taken as {turbine.rated_kw / 1000:g} MW, though the field "{field}" '
                    f'of {turbines.layer.name} says otherwise. To use it, set site.rating_field = "{field}".'
                )
