"""A result replaces only layers that windcable wrote, and leaves none of an earlier run's beside its own."""

from collections.abc import Collection, Mapping
from pathlib import Path

from ..errors import InputError
from ..formats.sources import is_geopackage, path_beside
from .layers import FIELDS

ALWAYS_WRITTEN = ("cables", "substations", "turbines")
# A layer is known by the fields that it had when it was first released.
_FIRST_FIELDS = {
    "cables": "from_id to_id feeder cable_type section length_m turbines current_a load_pct drop_pct "
    "loss_mwh capex lifecycle",
    "substations": "id placed feeders turbines rated_mw",
    "turbines": "id substation feeder rated_mw aep_gwh wake_pct drop_pct",
    "violations": "rule message value limit unit",
}


def is_ours(layer: str, fields: Collection[str]) -> bool:
    names = _FIRST_FIELDS.get(layer, "").split() or [field.name for field in FIELDS[layer]]
    return set(names) <= set(fields)


def layers_to_write(cables: Path, needed: Collection[str], taken: Mapping[str, bool]) -> list[str]:
    """Return the needed layers, and those of an earlier run, which are emptied.

    `taken` has the layers whose place in or beside the cables' file is taken, and whether by one of ours.
    """
    for layer in needed:
        if taken.get(layer) is False:
            inside = f'{cables} has a layer "{layer}"'
            beside = path_beside(cables, layer).name
            what = inside if is_geopackage(cables) else f"Beside {cables} is a file {beside}"
            raise InputError(f"{what} that windcable did not write and would replace. Choose another name.")
    return [layer for layer in FIELDS if layer in needed or taken.get(layer)]
