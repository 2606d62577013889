"""windIO's collection array: its cables as a catalogue, and its edges as lines."""

from contextlib import suppress
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from ...equipment.catalogues import HEADINGS, read_catalogue
from ...equipment.presets.origins import open_source
from ...formats.tables import Table
from ...geometry.arrays import Floats
from ...remarks import Remarks
from ...settings import Settings
from .document import Node

_USUAL_CABLES = "66kv-3core"
_LONGEST_USUAL_SPAN = 2.5  # in distances between neighbours
_USUAL_KV = (66.0, 33.0, 132.0)
_FURTHEST_FROM_USUAL = 1.7  # as a factor on the ampacity of a section


def read_cable_types(cables: Node, rated_kw: float, settings: Settings, remarks: Remarks) -> Table:
    """Read the plant's cable types as a catalogue's table.

    windIO has no resistance and no voltage. The table's title says where they are taken from.
    """
    section = cables["cross_section"].numbers()
    if section.min() <= 0:
        raise cables["cross_section"].error("should be above 0, in mm².")
    columns = _usual_figures(section)
    borrowed = "resistance, reactance and capacitance"
    if cost := cables.get("cost"):
        columns["price_per_m"] = cost.numbers(len(section))
    else:
        borrowed = f"price, {borrowed}"
    columns["ampacity_a"], voltage_kv, how = _ratings(cables, columns["ampacity_a"], rated_kw, settings)
    title = f"The {borrowed} are those of the preset {_USUAL_CABLES} for each section. {how}"
    remarks.warnings.append(
        f"{cables.name} is no full catalogue. {title} For figures of your own, set electrical.cables and "
        "electrical.voltage_kv."
    )
    rows = zip(_type_names(cables), np.column_stack([section, *columns.values()]).tolist(), strict=True)
    header = ["name", "section_mm2", *columns, "cores", "voltage_kv", "currency"]
    return Table(cables.name, header, [[name, *row, 3, voltage_kv, "USD"] for name, row in rows], title=title)


def _usual_figures(section: Floats) -> dict[str, Floats]:
    """Take the figures that windIO lacks from a preset.

    Each is scaled to what hardly changes with the section, so that it also holds beyond the preset's.
    """
    types = read_catalogue(open_source("cables", _USUAL_CABLES).table(HEADINGS), Remarks())[0].types
    known = np.array([kind.section_mm2 for kind in types])
    powers = {"resistance_ohm_km": -1, "reactance_ohm_km": 0, "capacitance_uf_km": 0}
    powers |= {"ampacity_a": 0.5, "price_per_m": 0.5}  # type: ignore[dict-item]
    return {
        key: np.round(
            np.interp(section, known, [getattr(k, key) for k in types] / known**power) * section**power, 6
        )
        for key, power in powers.items()
    }


def _ratings(cables: Node, usual_a: Floats, rated_kw: float, settings: Settings) -> tuple[Floats, float, str]:
    """Return ampacities, the voltage, and how they were read.

    The schema gives `capacity` no unit, and plants use several. The one that fits the sections is taken.
    """
    count, amps, carried = len(usual_a), cables.get("current_capacity"), cables.get("turbines_supplied")
    capacity = amps or carried or cables["capacity"]
    figures = capacity.numbers(count)
    if figures.min() <= 0:
        raise capacity.error("should be above 0.")

    def current_a(power_kw: Floats, voltage_kv: float) -> Floats:
        return power_kw / (np.sqrt(3) * voltage_kv * settings.power_factor)

    def misfit(ampacity_a: Floats, expected_a: Floats = usual_a) -> float:
        return float(np.exp(np.abs(np.log(ampacity_a / expected_a)).mean()))

    kw_in = {"turbines": rated_kw} if (figures % 1 == 0).all() else {}
    kw_in |= {"MW": 1000.0, "kW": 1.0, "W": 0.001}
    fits = {(unit, kv): misfit(current_a(figures * kw, kv)) for unit, kw in kw_in.items() for kv in _USUAL_KV}
    unit, voltage_kv = min(fits, key=fits.__getitem__)
    why = "which fits what the cables carry"
    if amps or misfit(figures) < fits[unit, voltage_kv]:
        unit = "A"
        if amps and carried and (turbines := carried.numbers(count)).min() > 0:
            voltage_kv = min(_USUAL_KV, key=lambda kv: misfit(current_a(turbines * rated_kw, kv), figures))
        else:
            voltage_kv = settings.voltage_kv if "basis" in settings.explicit else _USUAL_KV[0]
            why = "since the plant does not show it"
    how = f"The voltage is taken as {voltage_kv:g} kV, {why}."
    if "voltage_kv" in settings.explicit:
        voltage_kv, how = settings.voltage_kv, ""
    # Rounded up, so that a cable for five turbines does carry five.
    ampacity_a = figures if unit == "A" else np.ceil(current_a(figures * kw_in[unit], voltage_kv))
    if not amps and misfit(ampacity_a) > _FURTHEST_FROM_USUAL:
        raise capacity.error(
            f"fits the cross sections in no unit: read as {unit} at {voltage_kv:g} kV, it is "
            f"{ampacity_a[0]:.0f} A where {usual_a[0]:.0f} A is usual. Give amperes, or set "
            "electrical.cables."
        )
    return ampacity_a, voltage_kv, f"The capacity is read as {unit}. {how}".rstrip()


def _type_names(cables: Node) -> list[str]:
    """Name the cable types.

    A type that is only numbered goes by its section, which any other catalogue knows too.
    """
    section = cables["cross_section"].numbers()
    labels = type_labels(cables)
    if all(isinstance(label, str) for label in labels):
        return labels
    once = len(set(section)) == len(section)
    return [f"{mm2:g}" if once else f"{mm2:g} ({label})" for mm2, label in zip(section, labels, strict=True)]


def type_labels(cables: Node) -> list[Any]:
    """Return what the edges call each type."""
    count, labels = len(cables["cross_section"].numbers()), cables.get("cable_type")
    if labels and len(labels.each()) != count:
        raise labels.error(f"has {len(labels.each())} values, and should have {count}.")
    return [label.value for label in labels.each()] if labels else list(range(count))


def read_edges(
    array: Node, turbines_xy: Floats, ids: list[str], substations_xy: Floats, remarks: Remarks
) -> tuple[NDArray[Any], list[str | None]]:
    """Return a straight line and a type's name for each edge."""
    edges, cables = array["edges"].each(), array.get("cables")
    labels, names = (type_labels(cables), _type_names(cables)) if cables else ([], [])
    count, ends, types = len(turbines_xy), [], list[str | None]()
    for edge in edges:
        cells = [cell.value for cell in edge.each()]
        if len(cells) not in (2, 3):
            raise edge.error("should be [from_node, to_node, cable_type].")
        ends.append([_node_number(edge, cell, ids, len(substations_xy)) for cell in cells[:2]])
        if len(cells) == 2 or cells[2] is None or not cables:
            types.append(None)
        elif cells[2] in labels:
            types.append(names[labels.index(cells[2])])
        elif all(isinstance(label, str) for label in labels) and cells[2] in range(len(labels)):
            types.append(names[int(cells[2])])
        else:
            raise edge.error(f"has the cable type {cells[2]}, which is none of {labels}.")

    # The schema does not say how substations are numbered. Any wrong way makes cables far longer.
    nodes, last = np.array(ends), np.vstack([turbines_xy, substations_xy])
    ways = {"after the turbines, or back from -1 for the last": last}
    if nodes.min() < 0 and nodes.max() < count:
        ways["from -1 for the first"] = np.vstack([turbines_xy, substations_xy[::-1]])
    elif nodes.min() >= 0 and not any(isinstance(cell, str) for edge in edges for cell in edge.value[:2]):
        ways["before the turbines"] = np.vstack([substations_xy, turbines_xy])
    lines = {way: shapely.linestrings(xy[nodes]) for way, xy in ways.items()}
    way = min(lines, key=lambda way: round(shapely.length(lines[way]).sum(), 3))
    if len(substations_xy) > 1 or nodes.min() >= 0:
        remarks.notes.append(f"In {array.name}, substations are taken as numbered {way}.")
    between = (nodes >= 0).all(axis=1) & (nodes < count).all(axis=1)
    if between.any():
        usual_m = np.median(cKDTree(last).query(last, 2)[0][:, 1])
        if (times := np.median(shapely.length(lines[way][between])) / usual_m) > _LONGEST_USUAL_SPAN:
            remarks.warnings.append(
                f"The edges of {array.name} typically span {times:.0f} times the distance between "
                "neighbours. Check that they count the turbines from 0, in the order of the layout."
            )
    remarks.warnings.append(
        f"windIO holds no bends, so each cable of {array.name} is a straight line. As laid it may be longer, "
        "and keep rules that the straight line breaks."
    )
    return lines[way], types


def _node_number(edge: Node, cell: object, ids: list[str], substations: int) -> int:
    with suppress(ValueError):
        if isinstance(cell, str):
            return ids.index(cell)
        return range(-substations, len(ids) + substations).index(cell) - substations  # type: ignore[arg-type]
    raise edge.error(
        f"has the node {cell}, but the plant has {len(ids)} turbines and {substations} "
        "electrical_substations. Turbines are numbered from 0, and a substation is -1."
    )
