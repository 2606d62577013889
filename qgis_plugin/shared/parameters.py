"""The study's settings as Processing parameters.

None has a default value or a range of its own. So a blank leaves the value of the study file or the basis in
force, and a number out of range reaches the core, which names the slip, where a spin box would clamp it.
"""

import html
import re
from collections.abc import Collection, Iterator
from typing import Any

from qgis.core import (
    Qgis,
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

# The dialogs open on such an option. It is not the basis's bare name, which would override a study file.
# Each has its basis and its place in the list, which stays because a model may hold an option by its number.
OPENING_OPTIONS = {
    f"{basis} (unless a study or layout is given)": (basis, place)
    for basis, place in (("fixed-66kv", 0), ("fixed-2026", 7))
}
OPENING_OPTION = list(OPENING_OPTIONS)[-1]
LAYOUT_SETTINGS = ("all", "found", "none")
OUTPUT_GROUP = "More outputs"
RESEARCH_GROUP = "Research options of the paper"
BOX_TYPE = "windcable_box"
# The parameters whose layers have the field that a setting names.
LAYERS_OF_FIELD = {
    "capacity_field": ("SUBSTATIONS",),
    "max_feeders_field": ("SUBSTATIONS",),
    "exclusion_buffer_field": ("EXCLUSIONS",),
    "cost_factor_field": ("COST_ZONES",),
    "crossing_price_field": ("CROSSINGS",),
    "cable_type_field": ("LAYOUT", "LAYOUTS", "START_LAYOUT", "LOCKED_CABLES"),
}

_FIRST_SCREEN = (
    "turbines",
    "substations",
    "boundary",
    "exclusions",
    "depth",
    "basis",
    "rated_power_kw",
    "currency",
    "topology",
    "time_limit_s",
)
_RESEARCH = ("method", "population", "iterations", "ignore_losses", "size_for", "substation_position")
_BLANK_BASIS = (
    "Left blank, it is that of the study file or the given layout, and otherwise the paper's `song-2022`: "
    "10 MW turbines at 35 kV, priced in CNY. For a farm of today, choose `fixed-2026` or `floating-2026`. "
    "A basis supplies a default for every setting that you leave blank."
)
_GEOMETRY = {"point": POINTS, "line": LINES, "polygon": QgsProcessing.SourceType.TypeVectorPolygon}
_FIELD_OF = {"id_field": "TURBINES", "rating_field": "TURBINES"}
_GROUP = "windcable_group"
_IS_QGIS_3 = Qgis.QGIS_VERSION_INT < 40000
_BOX = "windcable_has_box"
_ANY_NUMBER = 1e15  # Processing would refuse more than a thousand million


def study_parameters(left_out: Collection[str] = ()) -> Iterator[Any]:
    """The few that a first run needs, STUDY, and then the others, group by group."""
    for key in _FIRST_SCREEN:
        if key not in left_out:
            yield from _parameters_of(SETTINGS[key])
    yield explained(
        QgsProcessingParameterFile("STUDY", "Study file", optional=True, fileFilter=STUDY_FILTER),
        "A TOML file of these settings. What you enter here overrides it; what you leave blank does not.",
    )
    others = [setting for key, setting in SETTINGS.items() if key not in (*_FIRST_SCREEN, *left_out)]
    # What decides a cost comes first, and the site's many details last.
    others.sort(key=lambda setting: (setting.key in _RESEARCH, setting.table == "site"))
    titles = {
        setting.key: RESEARCH_GROUP if setting.key in _RESEARCH else setting.group for setting in others
    }
    for title in dict.fromkeys(titles.values()):
        for setting in others:
            if titles[setting.key] == title:
                yield from (grouped(parameter, title) for parameter in _parameters_of(setting))


def setting_of(name: str) -> Setting | None:
    return SETTINGS.get(name.lower()) or SETTINGS.get(re.sub("_(RASTER|POINTS|PRESET)$", "", name).lower())


def parameter_names(setting: Setting) -> list[str]:
    """Return the parameters that can give a setting. A Processing parameter takes only one kind of value."""
    endings = {"depth": ("_RASTER", "_POINTS"), "table": ("_PRESET",)}.get(setting.kind, ())
    return [setting.key.upper() + ending for ending in ("", *endings)]


def explained(parameter: Any, text: str) -> Any:
    parameter.setHelp(re.sub(r"`(.+?)`", r"'\1'", html.escape(text, quote=False)))
    return parameter


def grouped(parameter: Any, title: str) -> Any:
    """Processing's own dialogs know no groups, and list an input among the advanced parameters."""
    parameter.setMetadata(parameter.metadata() | {_GROUP: title})
    if not parameter.isDestination():
        parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def group_of(parameter: Any) -> str:
    return str(parameter.metadata().get(_GROUP, ""))


def with_box(parameter: Any) -> Any:
    """Have every dialog show one of `form/boxes.py` in place of QGIS's own widget."""
    widget = {"widget_type": BOX_TYPE}
    if _IS_QGIS_3:
        widget["class"] = f"{__name__.partition('.')[0]}.form.wrappers.WrapperInDialog"
    parameter.setMetadata(parameter.metadata() | {_BOX: True, "widget_wrapper": widget})
    return parameter


def has_box(parameter: Any) -> bool:
    return bool(parameter.metadata().get(_BOX))


def choice(name: str, label: str, options: Collection[str], several: bool = False) -> Any:
    """Scripts and models hold the option's name, which outlasts its place in the list."""
    return QgsProcessingParameterEnum(
        name, label, list(options), allowMultiple=several, optional=True, usesStaticStrings=True
    )


def _parameters_of(setting: Setting) -> Iterator[Any]:
    name = setting.key.upper()
    if setting.key == "depth_sign":  # soundings are too rare for the first screen, so they stand beside this
        any_table = [QgsProcessing.SourceType.TypeVector]
        points = QgsProcessingParameterFeatureSource(
            "DEPTH_POINTS", "Depth soundings", any_table, optional=True
        )
        yield explained(points, "Points or a table with a field of depths, in place of a depth raster.")
    own_help = {"depth": "One depth for the whole site.", "basis": _BLANK_BASIS}
    yield explained(_parameter(setting), own_help.get(setting.key, setting.help))
    if setting.kind == "depth":
        raster = QgsProcessingParameterRasterLayer(f"{name}_RASTER", "Depth raster", optional=True)
        yield explained(raster, f"In any CRS, and in metres unless it states its unit. {setting.help}")
    if setting.kind == "table":
        presets = choice(f"{name}_PRESET", f"{setting.label}, built in", PRESETS[setting.key])
        yield explained(presets, f"In place of a table of your own. {setting.help}")


def _parameter(setting: Setting) -> Any:
    name = setting.key.upper()
    label = _label(setting)
    geometry = _GEOMETRY.get(setting.geometry or "", QgsProcessing.SourceType.TypeVectorAnyGeometry)
    match setting.kind:
        case "layer":
            return QgsProcessingParameterFeatureSource(name, label, [geometry], optional=True)
        case "layers":
            return QgsProcessingParameterMultipleLayers(name, label, geometry, optional=True)
        case "table":
            any_table = [QgsProcessing.SourceType.TypeVector]
            return QgsProcessingParameterFeatureSource(
                name, f"{label}, table or file", any_table, optional=True
            )
        case "choice" if setting.key == "basis":
            options = list(setting.choices)
            for option, (_, place) in OPENING_OPTIONS.items():
                options.insert(place, option)
            basis = choice(name, label, options)
            basis.setGuiDefaultValueOverride(OPENING_OPTION)
            return basis
        case "choice":
            return choice(name, label, setting.choices)
        case "flag":
            return with_box(QgsProcessingParameterBoolean(name, label, defaultValue=False))
        case "text" if setting.key == "crs":
            return with_box(QgsProcessingParameterCrs(name, label, optional=True))
        case "text" if setting.key in _FIELD_OF:
            parent = _FIELD_OF[setting.key]
            return QgsProcessingParameterField(name, label, parentLayerParameterName=parent, optional=True)
        case "text" if setting.key in LAYERS_OF_FIELD:
            return with_box(QgsProcessingParameterString(name, label, optional=True))
        case "text":
            return QgsProcessingParameterString(name, label, optional=True)
    kinds = QgsProcessingParameterNumber.Type
    kind = kinds.Integer if setting.kind in ("integer", "feeders") else kinds.Double
    number = QgsProcessingParameterNumber(name, label, kind, optional=True)
    if kind == kinds.Double:
        number.setMaximum(_ANY_NUMBER)
    return with_box(number)


def _label(setting: Setting) -> str:
    unit = "kW or MW" if setting.key == "rated_power_kw" else setting.unit
    unit = unit or ("a number, or auto" if setting.allows_auto else "")
    return f"{setting.label} ({unit})" if unit else setting.label
