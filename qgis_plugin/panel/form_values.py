"""From a study's settings to the values of the form: the reverse of `inputs.py`."""

from collections.abc import Mapping
from typing import Any

from qgis.core import QgsProcessingFeatureSourceDefinition, QgsVectorLayer

from core.equipment.presets import preset_name
from core.errors import InputError
from core.output.own_settings import Input
from core.settings import SETTINGS
from core.settings.keys import full_name

from ..reading.sources import held_layer, layers_of


def form_values(settings: Mapping[str, Any], context: Any) -> dict[str, Any]:
    """By the parameters' names. A file that the project shows is named by its layer."""
    values: dict[str, Any] = {}
    for key, value in settings.items():
        name = key.upper()
        kind = SETTINGS[key].kind
        if kind == "table" and isinstance(value, str) and preset_name(key, value):
            values[f"{name}_PRESET"] = preset_name(key, value)
        elif kind == "layers":
            values[name] = [
                _source(key, item, context) for item in (value if isinstance(value, list) else [value])
            ]
        elif SETTINGS[key].is_source and not isinstance(value, int | float):
            source = _source(key, value, context)
            values[_depth_parameter(source, context) if kind == "depth" else name] = source
        else:
            values[name] = "no" if value is False else value
    return values


def _depth_parameter(source: Any, context: Any) -> str:
    """A file can go to either parameter, since the core finds out what it holds."""
    is_vector = not isinstance(source, str) or isinstance(held_layer(source, context), QgsVectorLayer)
    return "DEPTH_POINTS" if is_vector else "DEPTH_RASTER"


def _source(key: str, value: Any, context: Any) -> Any:
    given = value if isinstance(value, Input) else Input(value, value)
    layer = held_layer(given.layer, context)
    if layer is not None and given.features is not None:
        layer.selectByIds(list(given.features))
        return QgsProcessingFeatureSourceDefinition(layer.id(), selectedFeaturesOnly=True)
    if layer is not None:
        return layer.id()
    if given.file is None:
        raise InputError(f"The layout was made with {given.name} as {full_name(key)}, which is not found.")
    return next((layer.id() for layer in layers_of(given.file, context)), given.file)
