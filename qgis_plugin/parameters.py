"""The study's settings as Processing parameters.

None has a default value of its own: its label names the default. So a blank leaves the study file's value in
force, and a value that the user enters overrides it even where it equals the default.
"""

import html
import re
from collections.abc import Collection, Iterator
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from core.equipment.presets import PRESETS
from core.settings import SETTINGS, Setting

STUDY_FILTER = "Study files (*.toml)"
POINTS = QgsProcessing.SourceType.TypeVectorPoint
LINES = QgsProcessing.SourceType.TypeVectorLine

_UP_FRONT = (
    "turbines",
    "substations",
    "boundary",
    "exclusions",
    "depth",
    "voltage_kv",
    "max_feeders",
    "time_limit_s",
)
_GEOMETRY = {"turbines": POINTS, "substations": POINTS, "start_layout": LINES}  # the others are polygons
_COARSE_UNITS = ("m", "h", "kW", "kV", "kA", "s")  # the dialog shows the others with six decimals
_FIELD_OF = {"id_field": "TURBINES", "rating_field": "TURBINES"}


def study_parameters(left_out: Collection[str] = ()) -> Iterator[Any]:
    """The few that everyone has, STUDY, and then the advanced ones, table by table."""
    for key in _UP_FRONT:
        if key not in left_out:
            yield from _parameters_of(SETTINGS[key])
    yield explained(
        QgsProcessingParameterFile("STUDY", "Study file", optional=True, fileFilter=STUDY_FILTER),
        "A TOML file of these settings. What you enter here overrides it; what you leave blank does not.",
    )
    # What decides a cost comes first, and the site's many details last.
    for setting in sorted(SETTINGS.values(), key=lambda setting: setting.table == "site"):
        if setting.key not in _UP_FRONT and setting.key not in left_out:
            yield from map(advanced, _parameters_of(setting))


def explained(parameter: Any, text: str) -> Any:
    parameter.setHelp(re.sub(r"`(.+?)`", r"'\1'", html.escape(text, quote=False)))
    return parameter


def advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def choice(name: str, label: str, options: Collection[str], several: bool = False) -> Any:
    """Scripts and models hold the option's name, which outlasts its place in the list."""
    return QgsProcessingParameterEnum(
        name, label, list(options), allowMultiple=several, optional=True, usesStaticStrings=True
    )


def _parameters_of(setting: Setting) -> Iterator[Any]:
    name = setting.key.upper()
    yield explained(_parameter(setting), "Of the whole site." if setting.kind == "depth" else setting.help)
    if setting.kind == "depth":
        raster = QgsProcessingParameterRasterLayer(f"{name}_RASTER", "Depth raster", optional=True)
        yield explained(raster, f"In any CRS, and in metres unless it states its unit. {setting.help}")
    if setting.kind == "table":
        presets = choice(f"{name}_PRESET", f"{setting.label}, built in", PRESETS[setting.key])
        yield explained(presets, f"In place of a table of your own. {setting.help}")


def _parameter(setting: Setting) -> Any:
    name, label = setting.key.upper(), _label(setting)
    match setting.kind:
        case "layer":
            geometry = _GEOMETRY.get(setting.key, QgsProcessing.SourceType.TypeVectorPolygon)
            return QgsProcessingParameterFeatureSource(name, label, [geometry], optional=True)
        case "layers":
            any_geometry = QgsProcessing.SourceType.TypeVectorAnyGeometry
            return QgsProcessingParameterMultipleLayers(name, label, any_geometry, optional=True)
        case "table":
            any_table = [QgsProcessing.SourceType.TypeVector]
            return QgsProcessingParameterFeatureSource(
                name, f"{label}, table or file", any_table, optional=True
            )
        case "choice":
            return choice(name, label, setting.choices)
        case "flag":
            return QgsProcessingParameterBoolean(name, label, defaultValue=False)
        case "text" if setting.key == "crs":
            return QgsProcessingParameterCrs(name, label, optional=True)
        case "text" if setting.key in _FIELD_OF:
            parent = _FIELD_OF[setting.key]
            return QgsProcessingParameterField(name, label, parentLayerParameterName=parent, optional=True)
        case "text":
            return QgsProcessingParameterString(name, label, optional=True)
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if setting.kind in ("integer", "feeders") else kinds.Double
    number = QgsProcessingParameterNumber(
        name, label, kind, optional=True, minValue=setting.low, maxValue=setting.high
    )
    if setting.unit in _COARSE_UNITS and setting.key not in ("roughness_m", "fault_seconds"):
        number.setMetadata({"widget_wrapper": {"decimals": 2}})
    return number


def _label(setting: Setting) -> str:
    details = [setting.unit] if setting.unit else []
    if setting.key == "turbines":
        details.append("or a study file, below")
    if setting.kind != "flag" and setting.default not in (None, ()):
        default = format(setting.default, "g" if isinstance(setting.default, float) else "")
        details.append(f"default {default}")
    return f"{setting.label} ({'; '.join(details)})" if details else setting.label
