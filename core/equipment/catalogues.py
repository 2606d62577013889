"""Cable catalogues."""

import re
from collections import Counter
from typing import Literal

import numpy as np

from ..errors import InputError
from ..formats.columns import Columns, Headings, Quantity
from ..formats.currencies import MENTION, currency_code
from ..formats.spelling import cell_text, normalise, shown
from ..formats.tables import Table
from ..geometry.arrays import Floats
from ..limits import MAX_CABLE_TYPES
from ..model.farm.cables import CableType, Catalogue
from ..remarks import Remarks

_OHMS = {"ohmkm ohmskm ohmperkm ohmsperkm ωkm": 1.0, "ohmm ohmperm ωm": 1000.0}
_NAME = Quantity("name", "name type cable cabletype cablename 名称 型号")
_SECTION = Quantity(
    "section_mm2", "section crosssection area size conductorsize csa 截面 截面积", {"mm2 sqmm": 1}
)
_RESISTANCE = Quantity("resistance_ohm_km", "resistance acresistance r 电阻", _OHMS)
_REACTANCE = Quantity("reactance_ohm_km", "reactance x 电抗", _OHMS)
_AMPACITY = Quantity(
    "ampacity_a", "ampacity currentrating ratedcurrent currentcapacity 载流量", {"a amps": 1, "ka": 1000}
)
_PRICE = Quantity(
    "price_per_m", "price cost unitprice 价格 单价", {"perm m permetre permeter": 1, "perkm km": 0.001}
)
_DIAMETER = Quantity("conductor_diameter_mm", "conductordiameter 导体直径", {"mm": 1})
_CORES = Quantity("cores", "cores numberofcores 芯数")
_VOLTAGE = Quantity("voltage_kv", "voltage ratedvoltage 电压", {"kv": 1, "v": 0.001})
_CURRENCY = Quantity("currency", "currency 币种")
_MATERIAL = Quantity("material", "material conductormaterial 导体材料 材料")
_CAPACITANCE = Quantity(
    "capacitance_uf_km", "capacitance 电容", {"ufkm μfkm ufperkm μfperkm": 1, "nfkm nfperkm": 0.001}
)
_METALS: dict[str, Literal["copper", "aluminium"]] = {
    **dict.fromkeys(("copper", "cu", "kupfer", "铜"), "copper"),
    **dict.fromkeys(("aluminium", "aluminum", "al", "alu", "铝"), "aluminium"),
}

HEADINGS = Headings(
    (_NAME, _SECTION, _RESISTANCE, _REACTANCE, _AMPACITY, _PRICE, _DIAMETER, _CORES, _VOLTAGE, _CURRENCY)
)


def read_catalogue(table: Table, remarks: Remarks) -> tuple[Catalogue, float | None]:
    """The catalogue, and the voltage in kV that it says it is made for."""
    columns = Columns(table, HEADINGS)
    columns.limit_rows(MAX_CABLE_TYPES, "cable types")
    section = columns.within(_SECTION, 1, 10_000)
    resistance = _resistance(columns, section)
    ampacity = columns.within(_AMPACITY, 5, 10_000)
    price, currency = _prices(columns)
    column = columns.need(_CORES, "It is 1 where three cables are laid and paid for, and 3 where one is. ")
    cores = columns.numbers(_CORES)
    columns.refuse(~np.isin(cores, (1, 3)), column, "must be 1 (single-core) or 3 (three-core).")
    diameter = _diameter(columns, section, remarks)
    if columns.filled(_REACTANCE):
        reactance = columns.within(_REACTANCE, 0, 5)
    else:
        reactance = np.zeros(len(section))
        remarks.notes.append(f"{table.name} gives no reactance, so voltage drops count resistance alone.")
    figures = np.column_stack([section, resistance, ampacity, price, diameter]).tolist()
    capacitance = (
        columns.within(_CAPACITANCE, 0, 5, "Give µF/km.") if columns.filled(_CAPACITANCE) else 0 * section
    )
    rows = zip(
        _names(columns, section),
        figures,
        cores,
        reactance,
        capacitance,
        _materials(columns, remarks),
        strict=True,
    )
    types = tuple(
        CableType(
            name,
            *row,
            cores=int(count),
            reactance_ohm_km=float(ohms),
            capacitance_uf_km=float(uf),
            material=metal,
        )  # type: ignore[misc]
        for name, row, count, ohms, uf, metal in rows
    )
    voltage = _voltage(columns)
    columns.finish(remarks)
    return Catalogue(table.name, types, currency), voltage


def _names(columns: Columns, section: Floats) -> list[str]:
    if column := columns.filled(_NAME):
        names = [" ".join(name.split()) for name in columns.texts(column)]
        columns.refuse(np.array([not name for name in names]), column, "is empty. Name every type.")
    else:
        names = [cell_text(value) for value in section]
    name, count = Counter(name.casefold() for name in names).most_common(1)[0]
    if count > 1:
        raise InputError(
            f"{columns.name} has {count} types called {shown(name)}. Give each a name of its own."
        )
    return names


def _materials(columns: Columns, remarks: Remarks) -> list[Literal["copper", "aluminium"]]:
    """A cell such as Al/XLPE names the conductor first."""
    column = columns.find(_MATERIAL)
    cells = columns.texts(column) if column else [""] * len(columns.table.rows)
    words = (re.findall(r"[a-z]+|[铜铝]", cell.lower()) for cell in cells)
    metals = [next((_METALS[word] for word in own if word in _METALS), None) for own in words]
    if unknown := dict.fromkeys(
        shown(cell) for cell, metal in zip(cells, metals, strict=True) if cell and not metal
    ):
        remarks.warnings.append(
            f"In {columns.name}, the material {', '.join(unknown)} counts as copper. "
            "Write copper or aluminium."
        )
    return [metal or "copper" for metal in metals]


def _resistance(columns: Columns, section: Floats) -> Floats:
    resistance = columns.numbers(_RESISTANCE)
    # Resistance times section is about 20 for copper and 33 for aluminium; a slip is a factor of 1000.
    resistivity = resistance * section
    columns.refuse(
        (resistance != 0) & ((resistivity < 1) | (resistivity > 1000)),
        columns.need(_RESISTANCE),
        "does not fit the section: copper has about 20 ohm/km divided by the section in mm². "
        "Give ohm/km, or name the column resistance_ohm_m for ohm/m.",
    )
    return resistance


def _diameter(columns: Columns, section: Floats, remarks: Remarks) -> Floats:
    solid = np.sqrt(4 * section / np.pi)
    if (column := columns.filled(_DIAMETER)) is None:
        remarks.notes.append(
            f"{columns.name} gives no conductor diameter; that of a solid conductor is used."
        )
        return solid
    diameter = columns.numbers(_DIAMETER)
    columns.refuse(
        (diameter < solid / 4) | (diameter > 2 * solid),
        column,
        "does not fit the section. Give the diameter of one bare conductor in mm, not that of the cable.",
    )
    return diameter


def _prices(columns: Columns) -> tuple[Floats, str | None]:
    """Prices for a metre, and the currency stated in their heading, their cells or a column."""
    table, column = columns.table, columns.need(_PRICE)
    stated = MENTION.findall(" ".join([column, *columns.texts(column)]))
    if currency_column := columns.find(_CURRENCY):
        texts = columns.texts(currency_column)
        wrong = np.array([bool(text) and currency_code(text) is None for text in texts])
        columns.refuse(wrong, currency_column, "is not a currency. Write a three-letter code such as EUR.")
        stated += filter(None, texts)
    # A sign is shared by several currencies, so a code beside it has the last word.
    signs = {"$": ("USD", "AUD", "CAD", "NZD", "TWD"), "¥": ("CNY", "JPY"), "￥": ("CNY", "JPY")}
    named = {currency_code(text) for text in stated if normalise(text)}
    codes = {currency_code(text) or text for text in stated if not named.intersection(signs.get(text, ()))}
    if len(codes) > 1:
        raise InputError(
            f"{table.name} mixes {' and '.join(sorted(codes))}. Give every price in one currency."
        )
    bare = [[MENTION.sub("", cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows]
    price = Table(table.name, table.header, bare, table.lines).numbers(column) * columns.factor(
        _PRICE, column
    )
    columns.refuse((price <= 0) | (price > 1e10), column, "is not a price for a metre of cable.")
    return price, next(iter(codes), None)


def _voltage(columns: Columns) -> float | None:
    if columns.filled(_VOLTAGE) is None:
        return None
    voltages = set(columns.within(_VOLTAGE, 1, 300, "Give kV.").tolist())
    if len(voltages) > 1:
        listed = " and ".join(f"{kv:g}" for kv in sorted(voltages))
        raise InputError(f"{columns.name} mixes cables for {listed} kV. Keep those for the farm's voltage.")
    return voltages.pop()
