"""How the result layers look on a map, as QML. QGIS reads it from the plugin and from a GeoPackage alike."""

import html
import logging
from collections.abc import Collection, Iterable
from colorsys import hsv_to_rgb
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring  # nosec B405  # it only writes

import numpy as np

from ..model.farm.cables import CableType, Catalogue
from ..model.revision import Kind
from .layers import FIELDS
from .merging import OUR_MARK

_RAMP = ((86, 180, 233), (0, 114, 178), (0, 158, 115), (230, 159, 0), (213, 94, 0), (120, 40, 130))
_THINNEST_MM = 0.5
_THICKEST_MM = 1.5
_LOADINGS = (
    (0.0, 50.0, "Up to 50 %", "#56b4e9", 0.5),
    (50.0, 75.0, "50 to 75 %", "#009e73", 0.8),
    (75.0, 90.0, "75 to 90 %", "#e69f00", 1.1),
    (90.0, 100.0, "90 to 100 %", "#d55e00", 1.4),
    (100.0, 1e9, "Overloaded", "#c2007a", 2.0),
)
_MARKERS = {  # shape, fill, outline, size in mm, labelled field, label size in points
    "turbines": ("circle", "#ffffff", "#22303c", 2.2, "id", 7),
    "substations": ("square", "#ffd23f", "#22303c", 4.2, "id", 9),
    "crossings": ("diamond", "#a0308f", "#ffffff", 3.4, "line", 6),
    "violations": ("triangle", "#e4002b", "#ffffff", 5.0, "rule", 9),
}
CHANGE_LOOKS: dict[Kind, tuple[str, float]] = {  # colour and width in mm
    "kept": ("#aab4be", 0.3),
    "retyped": ("#0072b2", 1.2),
    "rerouted": ("#e69f00", 1.2),
    "removed": ("#d1003c", 0.9),
    "added": ("#009e73", 1.2),
}
_GOLDEN_RATIO = 1.618034
_MAP_TIPS = {  # the fields of the heading, and those listed under it
    "cables": (("from_id", "to_id"), ("cable_type", "feeder", "length_m", "turbines", "load_pct")),
    "substations": (("id",), ("feeders", "turbines", "rated_mw")),
    "turbines": (("id",), ("substation", "feeder", "aep_gwh", "wake_pct")),
    "crossings": (("cable",), ("line", "angle_deg")),
    "violations": (("rule",), ("message",)),
    "changes": (("from_id", "to_id"), ("change", "reason", "survey_m")),
}
# A cable that the user opens by hand is dashed at once. Round caps would close the gaps.
_TIES_DASHED = {
    "outlineStyle": """if("open" = 1, 'dash', 'solid')""",
    "capStyle": """if("open" = 1, 'flat', 'round')""",
}
_TIE = "Tie, normally open"


def cable_look(catalogue: Catalogue) -> dict[str, tuple[str, float]]:
    """Return each type's colour and width in mm, from the lowest ampacity to the highest."""
    types = sorted(catalogue.types, key=lambda kind: (kind.ampacity_a, kind.section_mm2))
    stops = np.linspace(0, 1, len(_RAMP))
    look = {}
    for kind, share in zip(types, np.linspace(0, 1, len(types)), strict=True):
        channels = (round(float(np.interp(share, stops, channel))) for channel in zip(*_RAMP, strict=True))
        width_mm = round(float(_THINNEST_MM + share * (_THICKEST_MM - _THINNEST_MM)), 2)
        look[kind.name] = "#" + "".join(f"{channel:02x}" for channel in channels), width_mm
    return look


def layer_styles(
    layer: str, catalogue: Catalogue, currency: str, rows: Iterable[tuple[Any, ...]] = ()
) -> dict[str, str]:
    """Return a result layer's styles by name, the default first.

    A style is not worth losing a layout for. If it cannot be made, this logs a warning and returns none.
    """
    try:
        return _styles(layer, catalogue, currency, list(rows))
    except Exception:
        logging.getLogger("windcable").warning(f"The layer {layer} has no style.", exc_info=True)
        return {}


def _styles(layer: str, catalogue: Catalogue, currency: str, rows: list[tuple[Any, ...]]) -> dict[str, str]:
    if layer == "cables":
        names = [field.name for field in FIELDS[layer]]
        cables = [dict(zip(names, row, strict=True)) for row in rows]
        closed = [cable for cable in cables if not cable["open"]]
        has_ties = len(closed) < len(cables)
        parts = {
            "Cable type": [_by_type(catalogue, {cable["cable_type"] for cable in closed}, has_ties)],
            "Loading": [_by_loading(has_ties)],
            "Feeder": [_by_feeder(sorted({cable["feeder"] for cable in closed} - {0}), has_ties)],
        }
    elif layer == "changes":
        parts = {"Changes": [_by_change()]}
    else:
        shape, fill, outline, size_mm, field, label_pt = _MARKERS[layer]
        renderer = Element("renderer-v2", type="singleSymbol")
        marker = {"name": shape, "color": _rgba(fill), "outline_color": _rgba(outline), "size": str(size_mm)}
        _add_symbol(SubElement(renderer, "symbols"), "marker", {**marker, "outline_width": "0.3"})
        parts = {layer.capitalize(): [renderer, _labels(field, label_pt, size_mm / 2 + 0.3)]}
    return {name: _document(layer, currency, elements) for name, elements in parts.items()}


def style_file(path: Path, styles: dict[str, str]) -> bytes | None:
    """Return the .qml that QGIS loads with a shapefile, or None where a user has saved their own there."""
    mark = f"\n<!-- {OUR_MARK} -->\n".encode()
    if not styles or (path.exists() and not path.read_bytes().endswith(mark)):
        return None
    return next(iter(styles.values())).encode() + mark


def _document(layer: str, currency: str, elements: list[Element]) -> str:
    root = Element(
        "qgis",
        version="3.22.0",
        styleCategories="Symbology|Labeling|Fields|MapTips",
        labelsEnabled=str(int(layer in _MARKERS)),
    )
    root.extend(elements)
    aliases = SubElement(root, "aliases")
    for index, field in enumerate(FIELDS[layer]):
        SubElement(aliases, "alias", field=field.name, index=str(index), name=field.label(currency))
    SubElement(root, "mapTip", enabled="1").text = _map_tip(layer, currency)
    return tostring(root, encoding="unicode")


def _map_tip(layer: str, currency: str) -> str:
    """Return the HTML that QGIS shows on pointing at a feature. It fills in each `[% expression %]`."""
    fields = {field.name: field for field in FIELDS[layer]}

    def value(name: str) -> str:
        if fields[name].type is str:  # users' text must not pass for markup
            return f"""[% replace("{name}", '<', '&lt;') %]"""
        return f'[% round("{name}", 1) %]'

    heading, listed = _MAP_TIPS[layer]
    lines = [f"{html.escape(fields[name].label(currency))}: {value(name)}" for name in listed]
    return "<br>".join([f"<b>{' – '.join(map(value, heading))}</b>", *lines])


def _by_type(catalogue: Catalogue, used: Collection[str], has_ties: bool) -> Element:
    """A type has the same colour in every layout, but the legend lists only those in use."""
    labels = {kind.name: _legend_label(kind) for kind in catalogue.types}
    classes = [
        (name, labels[name], colour, width_mm)
        for name, (colour, width_mm) in cable_look(catalogue).items()
        if name in used or not used
    ]
    return _categorized("cable_type", classes, "Other or no type", has_ties)


def _by_feeder(feeders: list[int], has_ties: bool) -> Element:
    classes = []
    for feeder in feeders:
        # Steps of the golden ratio keep any number of hues apart.
        channels = hsv_to_rgb(feeder * _GOLDEN_RATIO % 1, 0.85, 0.85 if feeder % 2 else 0.6)
        colour = "#" + bytes(round(255 * channel) for channel in channels).hex()
        classes.append((str(feeder), f"Feeder {feeder}", colour, 0.9))
    return _categorized("feeder", classes, "No feeder", has_ties)


def _categorized(
    field: str, classes: list[tuple[str, str, str, float]], rest: str, has_ties: bool
) -> Element:
    """Each class is a value, its label, its colour and its width in mm. `rest` labels all other values."""
    classed_by = f"""if("open" = 1, '{_TIE}', "{field}")""" if has_ties else field
    renderer = Element("renderer-v2", type="categorizedSymbol", attr=classed_by)
    categories = SubElement(renderer, "categories")
    symbols = SubElement(renderer, "symbols")
    # The empty value catches all others, so that a cable drawn by hand shows at once.
    for value, label, colour, width_mm in [*classes, ("", rest, "#808080", 0.4)]:
        symbol = _add_line(symbols, colour, width_mm)
        SubElement(categories, "category", value=value, label=label, symbol=symbol, render="true")
    if has_ties:
        SubElement(categories, "category", _tie_class(symbols), value=_TIE)
    return renderer


def _by_change() -> Element:
    renderer = Element("renderer-v2", type="categorizedSymbol", attr="change")
    categories = SubElement(renderer, "categories")
    symbols = SubElement(renderer, "symbols")
    for kind, (colour, width_mm) in CHANGE_LOOKS.items():
        look = {"line_color": _rgba(colour), "line_width": str(width_mm), "capstyle": "flat"}
        if kind == "removed":
            look["line_style"] = "dot"
        elif kind != "kept":  # the layer lies under the cables, which would hide a thin line
            look = {"line_color": _rgba(colour, alpha=110), "line_width": "4", "capstyle": "round"}
        symbol = _add_symbol(symbols, "line", look)
        is_shown = str(kind != "kept").lower()
        SubElement(
            categories, "category", value=kind, label=kind.capitalize(), symbol=symbol, render=is_shown
        )
    return renderer


def _legend_label(kind: CableType) -> str:
    name = f"{kind.name} mm²" if kind.name == f"{kind.section_mm2:g}" else kind.name
    return f"{name}, {kind.ampacity_a:g} A"


def _by_loading(has_ties: bool) -> Element:
    classed_by = 'if("open" = 1, -1, "load_pct")' if has_ties else "load_pct"
    renderer = Element("renderer-v2", type="graduatedSymbol", attr=classed_by)
    ranges = SubElement(renderer, "ranges")
    symbols = SubElement(renderer, "symbols")
    for low, high, label, colour, width_mm in _LOADINGS:
        symbol = _add_line(symbols, colour, width_mm)
        SubElement(
            ranges, "range", lower=str(low), upper=str(high), label=label, symbol=symbol, render="true"
        )
    if has_ties:
        SubElement(ranges, "range", _tie_class(symbols), lower="-1", upper="-1")
    return renderer


def _tie_class(symbols: Element) -> dict[str, str]:
    """Add the ties' symbol. Without a class of their own, a print layout's filtered legend drops them."""
    look = {"line_color": _rgba("#22303c"), "line_width": "0.7", "line_style": "dash", "capstyle": "flat"}
    return {"label": _TIE, "symbol": _add_symbol(symbols, "line", look), "render": "true"}


def _add_line(symbols: Element, colour: str, width_mm: float) -> str:
    look = {"line_color": _rgba(colour), "line_width": str(width_mm)}
    name = _add_symbol(symbols, "line", {**look, "capstyle": "round", "joinstyle": "round"})
    overrides = SubElement(SubElement(symbols[-1][0], "data_defined_properties"), "Option", type="Map")
    SubElement(overrides, "Option", name="type", type="QString", value="collection")
    properties = SubElement(overrides, "Option", name="properties", type="Map")
    for key, expression in _TIES_DASHED.items():
        override = SubElement(properties, "Option", name=key, type="Map")
        SubElement(override, "Option", name="active", type="bool", value="true")
        SubElement(override, "Option", name="expression", type="QString", value=expression)
        SubElement(override, "Option", name="type", type="int", value="3")  # by an expression
    return name


def _add_symbol(symbols: Element, kind: str, properties: dict[str, str]) -> str:
    """Add a symbol, and return the name that a renderer refers to the symbol by."""
    name = str(len(symbols))
    symbol = SubElement(symbols, "symbol", name=name, type=kind, alpha="1", clip_to_extent="1")
    layer = SubElement(symbol, "layer", {"class": f"Simple{kind.capitalize()}", "enabled": "1"})
    options = SubElement(layer, "Option", type="Map")
    for key, value in properties.items():
        SubElement(options, "Option", name=key, type="QString", value=value)
    return name


def _labels(field: str, size_pt: int, distance_mm: float) -> Element:
    labeling = Element("labeling", type="simple")
    settings = SubElement(labeling, "settings")
    text = SubElement(
        settings,
        "text-style",
        fieldName=field,
        isExpression="0",
        fontSize=str(size_pt),
        fontSizeUnit="Point",
        fontWeight="50",
        namedStyle="Regular",
        textColor=_rgba("#22303c"),
        textOpacity="1",
    )
    halo = {"bufferDraw": "1", "bufferSize": "0.7", "bufferSizeUnits": "MM", "bufferOpacity": "0.8"}
    SubElement(text, "text-buffer", halo, bufferColor=_rgba("#ffffff"))
    SubElement(
        settings, "placement", placement="0", dist=f"{distance_mm:g}", distUnits="MM", priority=str(size_pt)
    )
    SubElement(settings, "rendering", drawLabels="1", obstacle="1")
    return labeling


def _rgba(colour: str, alpha: int = 255) -> str:
    return ",".join(str(channel) for channel in (*bytes.fromhex(colour[1:]), alpha))
