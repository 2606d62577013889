"""Each fixed substation's own capacity and feeder limit, from the fields of its layer."""

from dataclasses import replace
from typing import NamedTuple

from ...errors import InputError
from ...formats.units import KILOWATTS, NO_UNIT
from ...model.farm.site import Site
from ...plausibility import SUBSTATION_CAPACITY, warn_outside
from ...projection.plane import Plane
from ...remarks import Remarks
from ...settings import SETTINGS, Settings
from ...settings.values import plain, range_text
from ...wording import listed
from ..layers.fields import find_field, measures, need_field, texts
from ..layers.opening import Opener
from .points import Points, read_substations


class _Limit(NamedTuple):
    """This is one limit that a substation may have of its own.

    `field_key` names its field, and `key` is the setting that it takes the place of.
    """

    what: str
    field_key: str
    key: str
    usual_names: tuple[str, ...]


# Never `feeders` or `rated_mw`: in a result, those say what a substation collects.
_CAPACITY = _Limit(
    "capacity", "capacity_field", "substation_capacity_mw", ("capacity_mw", "max_mw", "capacity")
)
_FEEDERS = _Limit("feeder limit", "max_feeders_field", "max_feeders", ("max_feeders", "feeder_limit", "bays"))


def with_own_limits(site: Site, settings: Settings, plane: Plane, opener: Opener) -> Site:
    if settings.substations is None:
        return site
    points = read_substations(settings.substations, plane, replace(opener, remarks=Remarks()), anchored=False)
    points = replace(points, ids=site.substation_ids[: len(points.ids)])
    capacities_mw, feeders = (
        _read(limit, points, settings, opener.remarks) for limit in (_CAPACITY, _FEEDERS)
    )
    return replace(
        site, capacities_mw=capacities_mw, feeder_limits={name: int(n) for name, n in feeders.items()}
    )


def _read(limit: _Limit, points: Points, settings: Settings, remarks: Remarks) -> dict[str, float]:
    layer, setting, named = points.layer, SETTINGS[limit.key], getattr(settings, limit.field_key)
    usual = next(filter(None, (find_field(layer, name) for name in limit.usual_names)), None)
    field = need_field(layer, named, f"site.{limit.field_key}") if named else usual
    if field is None:
        return {}
    cells = {
        name: cell for name, cell in zip(points.ids, texts(layer, field, points.rows), strict=True) if cell
    }
    if not cells:
        if named:
            remarks.warnings.append(f'The field "{field}" of {layer.name} is empty, so it limits nothing.')
        return {}
    # A study that names no basis may be older than these limits, and must keep its cost.
    if not named and "basis" not in settings.explicit:
        remarks.warnings.append(
            f'The field "{field}" of {layer.name} is not used. If it is each substation\'s {limit.what}, '
            f'set site.{limit.field_key} = "{field}".'
        )
        return {}
    whole = setting.kind == "feeders"
    megawatts = {**{unit: kw / 1000 for unit, kw in KILOWATTS.items()}, "mva": settings.power_factor}
    figures = measures(layer, field, points.rows.tolist(), NO_UNIT if whole else megawatts, remarks)[1]
    values = {name: float(figure) for name, figure in zip(points.ids, figures, strict=True) if name in cells}
    if wrong := [
        f'{name} has "{cells[name]}"'
        for name, value in values.items()
        if not (setting.low or 0) <= value <= (setting.high or 0) or (whole and not value.is_integer())
    ]:
        raise InputError(
            f'The field "{field}" of {layer.name} is read as each substation\'s {limit.what}, '
            f"but {listed(wrong)}. "
            f"Give {'a whole number' if whole else 'MW'} {range_text(setting)}, leave it empty, or name "
            f"another field in site.{limit.field_key}."
        )
    if not whole:
        ids = list(values)
        subject = f"In {layer.name}, the capacity"
        warn_outside(SUBSTATION_CAPACITY, values.values(), subject, lambda at: [ids[i] for i in at], remarks)
    own = listed(f"{name} {plain(value)} {setting.unit}".rstrip() for name, value in values.items())
    remarks.notes.append(
        f'The field "{field}" of {layer.name} gives the {limit.what}, in place of electrical.{limit.key}: '
        f"{own}."
    )
    return values
