"""From the values of Processing parameters to the values of a study."""

import difflib
import os
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from core.equipment.presets import preset_name
from core.errors import InputError
from core.remarks import Remarks
from core.settings import SETTINGS, Setting
from core.settings.study_file import read_study_file

from .gis import crs_text
from .layout_settings import layout_values
from .parameters import OPENING_BASIS, OPENING_OPTION
from .sources import raster_source, table_source, vector_source


class StudyFileError(InputError):
    """Its text names keys as the file spells them, and not as the dialog labels them."""


def entered_values(algorithm: Any, parameters: dict[str, Any], context: Any) -> dict[str, Any]:
    """The parameters that are not blank. QGIS itself would pass over a misspelt name in silence."""
    names = {definition.name() for definition in algorithm.parameterDefinitions()} | set(
        map(str.upper, SETTINGS)
    )
    entered = {}
    for name, value in parameters.items():
        if name not in names:
            close = difflib.get_close_matches(name.upper(), names, 1)
            hint = f"Did you mean {close[0]}?" if close else "The algorithm's help lists them."
            raise InputError(f"{name} is not a parameter. {hint}")
        if isinstance(value, QgsProperty):
            value = value.value(context.expressionContext())[0]
        if isinstance(value, os.PathLike):
            value = os.fspath(value)
        if not is_blank(value):
            entered[name] = value
    return entered


def study_values(entered: dict[str, Any], context: Any, remarks: Remarks | None = None) -> dict[str, Any]:
    """By the keys of `SETTINGS`."""
    own = own_values(entered, context)
    values = inherited_values(entered, own, context, remarks or Remarks()) | own
    if values.get("turbines") is None:
        raise InputError("Choose a turbine layer as `TURBINES`, or a `STUDY` that names one.")
    return values


def own_values(entered: dict[str, Any], context: Any) -> dict[str, Any]:
    """What the parameters themselves set."""
    values = {key: _value(setting, entered, context) for key, setting in SETTINGS.items()}
    if values.get("basis") == OPENING_OPTION:
        del values["basis"]
    return {key: value for key, value in values.items() if value is not None}


def inherited_values(
    entered: dict[str, Any], own: dict[str, Any], context: Any, remarks: Remarks
) -> dict[str, Any]:
    """What blank parameters take: the study file's values, or else those that the layout was made with.

    With neither, the basis is the one that the dialog opens on, if that was left as it is.
    """
    if "STUDY" in entered:
        try:
            return dict(read_study_file(entered["STUDY"]))
        except InputError as error:
            raise StudyFileError(str(error)) from None
    layout = vector_source(entered["LAYOUT"], context) if "LAYOUT" in entered else own.get("start_layout")
    wanted = str(entered.get("LAYOUT_SETTINGS", "all"))
    if layout and (values := layout_values(layout, wanted, own, context, remarks)) is not None:
        return values
    return {"basis": OPENING_BASIS} if entered.get("BASIS") == OPENING_OPTION else {}


def _value(setting: Setting, entered: dict[str, Any], context: Any) -> Any:
    name = setting.key.upper()
    value = entered.get(name)
    for other in (f"{name}_RASTER", f"{name}_PRESET"):
        if other in entered and value is not None:
            raise InputError(f"`{name}` and `{other}` are both set. Clear one of them.")
    if f"{name}_RASTER" in entered:
        return raster_source(entered[f"{name}_RASTER"], context)
    if value is None:
        return entered.get(f"{name}_PRESET")
    match setting.kind:
        case "layer":
            return vector_source(value, context)
        case "layers":
            return [vector_source(item, context) for item in _several(value)]
        case "table":
            return preset_name(setting.key, value) or table_source(value, context)
        case "flag":
            return None if value is False else value  # a tick box cannot be blank, so unticked stands for it
    if setting.key == "crs" and not (isinstance(value, str) and value.upper().startswith("EPSG:")):
        crs = value if isinstance(value, QgsCoordinateReferenceSystem) else None
        return crs_text(crs or QgsProcessingUtils.variantToCrs(value, context)) or str(value)
    return value


def _several(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return [layer for item in value if not is_blank(item) for layer in _several(item)]
    if isinstance(value, str) and not os.path.exists(value):
        return [part for part in value.split(";") if part]  # as the batch dialog joins them
    return [value]


def is_blank(value: Any) -> bool:
    if isinstance(value, QgsCoordinateReferenceSystem):
        return not value.isValid()
    if isinstance(value, QgsProcessingOutputLayerDefinition):  # an empty cell of the batch dialog
        return bool(value.sink == QgsProperty.fromValue(""))
    if isinstance(value, str | list | tuple):
        return not value
    return value is None or (type(value) is type(NULL) and value.isNull())
