"""From the values of Processing parameters to the values of a study."""

import difflib
import os
import re
from collections.abc import Collection
from typing import Any

from qgis.core import (
    NULL,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProperty,
)

from core.equipment.presets import preset_name
from core.errors import InputError
from core.formats.sources import is_geopackage, split_source
from core.remarks import Remarks
from core.settings import SETTINGS, Setting
from core.settings.study_file import read_study_file

from ..shared.parameters import OPENING_OPTIONS, parameter_names
from .gis import crs_text
from .layout_settings import layout_values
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
            definition = algorithm.parameterDefinition(name)
            is_choice = definition is not None and definition.type() == "enum"
            entered[name] = _options_named(definition, value) if is_choice else value
    return entered


def new_context(project: Any) -> Any:
    context = QgsProcessingContext()
    context.setProject(project)
    return context


def listed_names(value: Any) -> list[str]:
    """The options that a parameter with several holds, as a list or with commas between them."""
    names = ",".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return [name.strip() for name in names.split(",") if name.strip()]


def is_ticked(entered: dict[str, Any], name: str) -> bool:
    text = str(entered.get(name, False)).strip().lower()
    if text not in ("true", "yes", "1", "false", "no", "0"):
        raise InputError(f"`{name}` is {entered[name]!r}. Give true or false.")
    return text in ("true", "yes", "1")


def varied_values(table: Any) -> dict[str, str]:
    """The keys of the parameter VARY, each with its values as text that has commas between them.

    A dialog gives the table's cells row after row. A script may also give rows, or texts such as
    "voltage_kv=66,132", in a list or with semicolons between them.
    """
    if is_blank(table):
        return {}
    cells: list[Any] = []
    for item in table if isinstance(table, list | tuple) else str(table).split(";"):
        if len(cells) % 2:
            cells.append(item)
        elif isinstance(item, list | tuple):
            cells += [item[0], item[1] if len(item) == 2 else item[1:]] if item else []
        else:
            cells += str(item).split("=", 1)
    rows = [row for row in zip(cells[::2], cells[1::2], strict=False) if not all(map(is_blank, row))]
    if len(cells) % 2 and not is_blank(cells[-1]) or any(is_blank(cell) for row in rows for cell in row):
        raise InputError("Each row of `VARY` needs a setting and its values, as in voltage_kv=66,132.")
    varied = {str(key).strip(): ",".join(listed_names(values)) for key, values in rows}
    if len(varied) < len(rows):
        raise InputError("`VARY` names a setting twice. Put all its values in one row.")
    return varied


def study_values(
    entered: dict[str, Any], context: Any, remarks: Remarks | None = None, unused_keys: Collection[str] = ()
) -> dict[str, Any]:
    """Return the run's settings by their keys. A given layout does not pass on its `unused_keys`."""
    own = own_values(entered, context)
    inherited = inherited_values(entered, own, context, remarks or Remarks())
    values = {key: value for key, value in inherited.items() if "STUDY" in entered or key not in unused_keys}
    values |= own
    if values.get("turbines") is None:
        raise InputError("Choose a turbine layer as `TURBINES`, or a `STUDY` that names one.")
    return values


def own_values(entered: dict[str, Any], context: Any) -> dict[str, Any]:
    """What the parameters themselves set."""
    values = {key: _value(setting, entered, context) for key, setting in SETTINGS.items()}
    if str(values.get("basis")) in OPENING_OPTIONS:
        del values["basis"]
    return {key: value for key, value in values.items() if value is not None}


def inherited_values(
    entered: dict[str, Any], own: dict[str, Any], context: Any, remarks: Remarks
) -> dict[str, Any]:
    """What blank parameters take: the study file's values, or else those that the layout was made with.

    With neither, the basis is the one that the dialog opens on, if that was left as it is.
    """
    if "STUDY" in entered:
        if is_geopackage(split_source(str(entered["STUDY"]))[0]):  # reading it would drop QGIS's locks on it
            raise InputError(f"`STUDY` is the GeoPackage {entered['STUDY']}. Choose a .toml file.")
        try:
            return dict(read_study_file(entered["STUDY"]))
        except InputError as error:
            raise StudyFileError(str(error)) from None
    layout = own.get("start_layout")
    if "LAYOUT" in entered:
        layout = vector_source(entered["LAYOUT"], context)
    elif "LAYOUTS" in entered and "turbines" not in own:
        layout = vector_source(several_layers(entered["LAYOUTS"])[0], context)
    wanted = str(entered.get("LAYOUT_SETTINGS", "all"))
    if layout and (values := layout_values(layout, wanted, own, context, remarks)) is not None:
        return values
    opening = OPENING_OPTIONS.get(str(entered.get("BASIS")))
    return {"basis": opening[0]} if opening else {}


def _options_named(parameter: Any, value: Any) -> Any:
    """A model's Enum input sends an option's number, and `qgis_process help` offers that too."""
    options = parameter.options()

    def named(item: Any) -> Any:
        if not re.fullmatch(r"\d{1,9}(\.0)?", text := str(item).strip()):
            return item
        if float(text) >= len(options):
            numbered = ", ".join(f"{number} for {option}" for number, option in enumerate(options))
            raise InputError(f"`{parameter.name()}` is {text}. Give an option's name, or {numbered}.")
        return options[int(float(text))]

    return list(map(named, listed_names(value))) if parameter.allowMultiple() else named(value)


def _value(setting: Setting, entered: dict[str, Any], context: Any) -> Any:
    name = setting.key.upper()
    value = entered.get(name)
    given = [other for other in parameter_names(setting) if other in entered]
    if len(given) > 1:
        raise InputError(f"`{given[0]}` and `{given[1]}` are both set. Clear one of them.")
    if f"{name}_RASTER" in entered:
        return raster_source(entered[f"{name}_RASTER"], context)
    if f"{name}_POINTS" in entered:
        return vector_source(entered[f"{name}_POINTS"], context)
    if value is None:
        return entered.get(f"{name}_PRESET")
    match setting.kind:
        case "layer":
            return vector_source(value, context)
        case "layers":
            return [vector_source(item, context) for item in several_layers(value)]
        case "table":
            return preset_name(setting.key, value) or table_source(value, context)
        case "flag":
            return None if value is False else value  # a tick box cannot be blank, so unticked stands for it
    if setting.key == "crs" and not (isinstance(value, str) and re.match("(?i)epsg:|local$", value)):
        crs = value if isinstance(value, QgsCoordinateReferenceSystem) else None
        return crs_text(crs or QgsProcessingUtils.variantToCrs(value, context)) or str(value)
    return value


def several_layers(value: Any) -> list[Any]:
    if isinstance(value, list | tuple):
        return [layer for item in value if not is_blank(item) for layer in several_layers(item)]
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
