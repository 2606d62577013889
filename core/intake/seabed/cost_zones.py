"""Zones in which laying costs more."""

import numpy as np

from ...errors import InputError
from ...formats.units import PER_CENT
from ...geometry.arrays import Floats
from ...model.farm.ground import CostZones
from ...plausibility import COST_FACTOR, warn_outside
from ...projection.backend import Box, RawLayer
from ...projection.plane import Plane
from ...remarks import Remarks
from ...settings import SETTINGS, Settings
from ...wording import listed
from ..layers.fields import feature_names, find_field, measures, namer
from ..layers.opening import Opener, Role
from .surroundings import shapes_in

COST_ZONES = Role("site.cost_zones", ("polygon",), "cost|hard|ground|rock|boulder|sediment")
_HIGHEST = SETTINGS["cost_factor"].high or 0
_FACTOR_UNITS = {**PER_CENT, "x times": 1}


def read_cost_zones(settings: Settings, plane: Plane, window: Box, opener: Opener) -> CostZones | None:
    remarks, wanted = opener.remarks, settings.cost_factor_field
    polygons, factors, fields = [], [], []
    for source in settings.cost_zones:
        layer, parts = shapes_in(source, COST_ZONES, plane, window, opener)
        if not len(parts):
            continue
        fields.append(find_field(layer, wanted or "factor"))
        rows, part_row = np.unique(parts.rows, return_inverse=True)
        polygons += list(parts.shapes)
        factors += list(_factors(layer, rows.tolist(), fields[-1], settings, remarks)[part_row])
    if wanted and fields and not any(fields):
        raise InputError(
            f'site.cost_factor_field is "{wanted}", but no layer of cost zones has such a field. '
            "Correct it, or leave it out."
        )
    dearer = np.array(factors) > 1
    if not dearer.any():
        return None
    if settings.objective == "length":
        remarks.warnings.append('With objective = "length", routes take no heed of the cost zones.')
    elif not settings.laying_price_per_m:
        remarks.warnings.append("The cost zones change nothing, as economics.laying_price_per_m is 0.")
    return CostZones(np.array(polygons)[dearer], np.array(factors)[dearer])


def _factors(
    layer: RawLayer, rows: list[int], field: str | None, settings: Settings, remarks: Remarks
) -> Floats:
    """Read the factor of each zone. Only the features near the farm need a sound value."""
    constant, wanted = settings.cost_factor, settings.cost_factor_field
    if field is None and constant is None:
        raise InputError(
            f'{layer.name} has no field "{wanted or "factor"}" to give its cost factors. Its fields: '
            f"{listed(layer.fields)}. Name one with site.cost_factor_field, or set site.cost_factor."
        )
    stated = [""] * len(rows)
    factors = np.full(len(rows), np.nan)
    if field:
        stated, factors = measures(layer, field, rows, _FACTOR_UNITS, remarks)
    if missing := [row for row, text in zip(rows, stated, strict=True) if not text]:
        which = listed(feature_names(layer, missing)) if field else "any feature"
        if constant is None:
            raise InputError(
                f'{layer.name} has no cost factor for {which}. Fill in its field "{field}", '
                "or set site.cost_factor for zones that have none."
            )
        (remarks.warnings if wanted else remarks.notes).append(
            f'{layer.name} has no "{wanted or "factor"}" for {which}, so cost_factor = {constant:g} is taken.'
        )
    warn_outside(
        COST_FACTOR, np.nan_to_num(factors), f"In {layer.name}, the cost factor", namer(layer, rows), remarks
    )
    factors[[not text for text in stated]] = constant or np.nan
    for index in np.flatnonzero(~((factors >= 1) & (factors <= _HIGHEST))):
        raise InputError(
            f"In {layer.name}, {feature_names(layer, [rows[index]])[0]} has the cost factor "
            f'"{stated[index]}". Give a number from 1 to {_HIGHEST:g}: 1.5 makes laying half as dear again. '
            "Ground that no cable may enter belongs in site.exclusions."
        )
    if len(missing) < len(rows):
        remarks.notes.append(
            f'Cost factors in {layer.name} are taken from its field "{field}": '
            f"{factors.min():g} to {factors.max():g} near the farm."
        )
    return factors
