"""The settings that a result of windcable brings along, when it is evaluated or improved on."""

from typing import Any

from qgis.core import QgsFeatureRequest, QgsVectorLayer

from core.errors import InputError
from core.formats.sources import is_geopackage, split_source
from core.output.own_settings import Input, recorded_values, stored_record
from core.output.replacing import is_ours
from core.remarks import Remarks
from core.settings import SETTINGS
from core.settings.keys import full_name

from ..shared.figures import read_figures
from ..shared.parameters import LAYOUT_SETTINGS
from ..shared.properties import FIGURES, SETTINGS_RECORD, own_structures
from .snapshot import VectorSnapshot
from .sources import ProjectLayer, depth_source, held_layer, table_source, vector_source

_FIXING = {"substations", "substation_ids"}
_PLACING = {"place_substations", "substation_area", "substation_position"}
_TURBINE = {"curve", "rated_power_kw"}
_DISPLACES = (  # giving any of the first drops all of the second, which would contradict it
    (_FIXING, _FIXING | _PLACING),
    (_PLACING, _FIXING),
    (_TURBINE, _TURBINE | {"rotor_diameter_m", "hub_height_m"}),
)


def as_input(value: Any) -> Any:
    """A setting's value, as a record names it."""
    if isinstance(value, list | tuple):
        return [as_input(item) for item in value]
    if not isinstance(value, ProjectLayer):
        return value
    return Input(value.name, value.file if value.as_stored else None, value.layer_id, value.features)


def layout_values(
    layout: ProjectLayer | str, wanted: str, own: dict[str, Any], context: Any, remarks: Remarks
) -> dict[str, Any] | None:
    """The layout's own settings but for those that the run's `own` values replace, or None where it has none.

    `wanted` is the value of LAYOUT_SETTINGS.
    """
    if wanted not in LAYOUT_SETTINGS:
        raise InputError(f"`LAYOUT_SETTINGS` is {wanted!r}: choose one of {', '.join(LAYOUT_SETTINGS)}.")
    if wanted == "none":
        return None
    name = layout.name if isinstance(layout, ProjectLayer) else split_source(layout)[0].name
    try:
        recorded = layout_record(layout)
    except InputError as error:
        raise InputError(
            f"Cannot read {name}: {str(error).rstrip('.')}. To do without, set `LAYOUT_SETTINGS` to none."
        ) from None
    if recorded is None:
        return {} if _is_from_before_bases(layout) else None

    def found(key: str, value: Any) -> Any:
        if isinstance(value, list):
            return [source for item in value if (source := found(key, item)) is not None]
        if not isinstance(value, Input):
            return value
        if (source := _source(key, value, context)) is None:
            lost = f"{name} was made with {value.name} as {full_name(key)}, which is not found."
            if wanted == "all":  # without its zones, say, a layout would pass that breaks their rule
                raise InputError(f"{lost} Choose it there, or set `LAYOUT_SETTINGS` to found.")
            remarks.warnings.append(f"{lost} It is left out.")
        return source

    replaced = {*own, *(key for given, keys in _DISPLACES if given & own.keys() for key in keys)}
    if "currency" in own and str(own["currency"]).strip().upper() != recorded.get("currency"):
        replaced |= {"exchange_rate", "cny_per_currency"}
        if prices := [key for key in recorded.keys() - replaced if SETTINGS[key].is_price]:
            remarks.warnings.append(
                f"The prices that {name} was made with are not converted, and now count as "
                f"{own['currency']}: {', '.join(map(full_name, sorted(prices)))}."
            )
    values = {key: found(key, value) for key, value in recorded.items() if key not in replaced}
    values = {key: value for key, value in values.items() if value not in (None, [])}
    if values:
        keys = ", ".join(map(full_name, values))
        remarks.notes.append(f"Taken from the settings that {name} was made with: {keys}.")
    return values


def layout_record(layout: ProjectLayer | str) -> dict[str, Any] | None:
    """The settings that a layout was made with, or None where it has none. Each source is an `Input`."""
    file = layout.file if isinstance(layout, ProjectLayer) else layout
    record = stored_record(file) if file else None
    if record is None and isinstance(layout, ProjectLayer):
        record = layout.properties.get(SETTINGS_RECORD)
    if record is None:
        return None
    recorded = recorded_values(record, split_source(file or "")[0].parent)
    return _with_own_structures(recorded, layout.properties) if isinstance(layout, ProjectLayer) else recorded


def _with_own_structures(recorded: dict[str, Any], properties: dict[str, str]) -> dict[str, Any]:
    """Structures that were moved in a layout's own layers count in place of the study's."""
    if layer_id := properties.get(own_structures("turbines")):
        recorded |= {"turbines": Input("its own turbines", layer=layer_id), "id_field": "id"}
        recorded |= {"rating_field": "rated_mw"} if "rating_field" in recorded else {}
    if (layer_id := properties.get(own_structures("substations"))) and "substations" in recorded:
        if (figures := read_figures(properties.get(FIGURES))) and figures.has_substation_limits:
            raise InputError(
                "its own substations were moved, but only the study's layer holds their limits. "
                "Discard that edit, and move them in the study's layer"
            )
        recorded["substations"] = Input("its own substations", layer=layer_id)
        recorded.pop("substation_ids", None)
    return recorded


def _is_from_before_bases(layout: ProjectLayer | str) -> bool:
    """The first release's results have no settings, and were made on the paper's defaults."""
    if isinstance(layout, str):
        path, table = split_source(layout)
        source = f"{path}|layername=cables" if is_geopackage(path) and not table else layout
        fields = QgsVectorLayer(source).fields().names() if path.is_file() else []
    else:
        fields = layout.data.fields().names()
    return is_ours("cables", fields) and "cable_m" not in fields


def _source(key: str, given: Input, context: Any) -> ProjectLayer | str | None:
    """The project's layer as it is now, or else the file."""
    if (layer := held_layer(given.layer, context)) is None:
        return given.file
    if given.features is not None:
        chosen = VectorSnapshot(layer, given.features)
        if len(list(chosen.getFeatures(QgsFeatureRequest()))) != len(given.features):
            return None
        changes = ("the selection that the layout was made with",)
        whole = vector_source(layer, context)
        file = whole.file if isinstance(whole, ProjectLayer) else whole
        return ProjectLayer(layer.name(), chosen, file, False, changes, layer.id(), given.features)
    read = {"depth": depth_source, "table": table_source}.get(SETTINGS[key].kind, vector_source)
    return read(layer, context)
