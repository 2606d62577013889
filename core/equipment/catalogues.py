"""Cable catalogues."""

import re
from collections import Counter
from dataclasses import replace
from functools import partial
from typing import Literal

import numpy as np

from ..errors import InputError
from ..formats.columns import Columns, Headings, Quantity
from ..formats.currencies import MENTION, currency_code, may_mean
from ..formats.spelling import cell_text, normalise, shown
from ..formats.tables import Table
from ..formats.units import (
    AMPERES,
    KILOVOLTS,
    METRES,
    MICROFARADS,
    NO_UNIT,
    OHMS,
    SQUARE_MILLIMETRES,
    per_length,
    split_multiplier,
)
from ..geometry.arrays import Floats
from ..limits import MAX_CABLE_TYPES
from ..model.farm.cables import CableType, Catalogue
from ..plausibility import is_beyond_copper
from ..remarks import Remarks

_OHMS_PER_KM = per_length(OHMS, 1000)
_data_sheet = partial(Quantity, with_conditions=True)
_NAME = Quantity("name", "name type cable cabletype cablename 名称 型号")
_SECTION = _data_sheet(
    "section_mm2",
    "section crosssection area size conductorsize csa 截面 截面积",
    SQUARE_MILLIMETRES,
    stand_ins="conductor(?:crosssection|section|area) crosssectionalarea querschnitt",
)
_RESISTANCE = _data_sheet(
    "resistance_ohm_km",
    "resistance acresistance r 电阻",
    _OHMS_PER_KM,
    stand_ins="resistanceac|rac|交流电阻|conductor(?:ac)?resistance "
    "(?:conductor)?dcresistance|resistancedc|rdc|直流电阻",
)
_REACTANCE = _data_sheet("reactance_ohm_km", "reactance x 电抗", _OHMS_PER_KM, stand_ins="inductivereactance")
_AMPACITY = _data_sheet(
    "ampacity_a",
    "ampacity currentrating ratedcurrent currentcapacity 载流量",
    AMPERES,
    stand_ins="continuouscurrentrating currentcarryingcapacity maxi imax",
)
_PRICE = _data_sheet(
    "price_per_m",
    "price cost unitprice 价格 单价",
    per_length(NO_UNIT, 1),
    stand_ins="(?:cable|supply)(?:price|cost) unitcost preis",
)
_DIAMETER = _data_sheet(
    "conductor_diameter_mm",
    "conductordiameter diameterofconductor 导体直径",
    {spellings: 1000 * metres for spellings, metres in METRES.items()},
)
_CORES = Quantity("cores", "cores (?:number|no)ofcores 芯数")
_VOLTAGE = _data_sheet("voltage_kv", "voltage ratedvoltage systemvoltage 电压", KILOVOLTS, stand_ins="un um")
_CURRENCY = Quantity("currency", "currency 币种")
_MATERIAL = Quantity("material", "material conductormaterial 导体材料 材料")
_CAPACITANCE = _data_sheet("capacitance_uf_km", "capacitance 电容", per_length(MICROFARADS, 1000))
_OF_THE_CONDUCTOR = re.compile("cond|core|metal|material|werkstoff|leiter|导体")
_OF_OTHER_PARTS = re.compile("screen|sheath|armo|shield|foil|tape|schirm|mantel|屏蔽|护套|铠装")
# Data sheets often give the highest voltage for equipment (IEC 60038) in place of the system's own.
_SYSTEM_KV = {12: 11, 24: 22, 36: 33, 40.5: 35, 52: 45, 72.5: 66, 123: 110, 145: 132, 170: 150, 245: 220}
_USUAL_KV = {*_SYSTEM_KV.values(), 10, 13.8, 15, 20, 30, 34, 34.5, 60, 69, 115, 138}
_METALS: dict[str, Literal["copper", "aluminium"]] = {
    **dict.fromkeys(("copper", "cu", "kupfer", "铜"), "copper"),
    **dict.fromkeys(("aluminium", "aluminum", "al", "alu", "铝"), "aluminium"),
}

HEADINGS = Headings(
    (_NAME, _SECTION, _RESISTANCE, _REACTANCE, _AMPACITY, _PRICE, _DIAMETER, _CORES, _VOLTAGE, _CURRENCY)
)


def read_catalogue(table: Table, remarks: Remarks) -> tuple[Catalogue, float | None]:
    """Return the catalogue, and the voltage in kV that it says it is made for."""
    columns = Columns(table, HEADINGS)
    columns.limit_rows(MAX_CABLE_TYPES, "cable types")
    section = columns.within(_SECTION, 1, 10_000)
    resistance = _resistance(columns, section, remarks)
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
        _materials(columns, resistance, section, remarks),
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
    voltage = _voltage(columns, remarks)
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


def _metal_in(cell: str) -> Literal["copper", "aluminium"] | None:
    """Return the metal that a cell names. A cell such as Al/XLPE names the conductor first."""
    words = re.findall(r"[a-z]+|[铜铝]", cell.lower())
    return next((_METALS[word] for word in words if word in _METALS), None)


def _column_of_metals(columns: Columns, resistance: Floats, section: Floats) -> str | None:
    """Return the column `material`, or another that names aluminium and is the conductor's.

    It is so by its heading, or because just those types have more resistance than copper.
    """
    if column := columns.find(_MATERIAL):
        return column
    not_copper = list(map(is_beyond_copper, resistance, section))
    for column in columns.table.header:
        aluminium = [_metal_in(cell) == "aluminium" for cell in columns.table.texts(column)]
        heading = normalise(column)
        is_conductor = _OF_THE_CONDUCTOR.search(heading) or aluminium == not_copper
        if any(aluminium) and is_conductor and not _OF_OTHER_PARTS.search(heading):
            return column
    return None


def _materials(
    columns: Columns, resistance: Floats, section: Floats, remarks: Remarks
) -> list[Literal["copper", "aluminium"]]:
    column = _column_of_metals(columns, resistance, section)
    cells = columns.texts(column) if column else [""] * len(columns.table.rows)
    metals = list(map(_metal_in, cells))
    if column and not _MATERIAL.match(column):
        remarks.notes.append(f"The column {shown(column)} of {columns.name} gives the conductor's metal.")
    if unknown := dict.fromkeys(
        shown(cell) for cell, metal in zip(cells, metals, strict=True) if cell and not metal
    ):
        remarks.warnings.append(
            f"In {columns.name}, the material {', '.join(unknown)} counts as copper. "
            "Write copper or aluminium."
        )
    return [metal or "copper" for metal in metals]


def _resistance(columns: Columns, section: Floats, remarks: Remarks) -> Floats:
    """Read the resistance in Ω/km.

    Of several columns, that for alternating current in the hottest conductor is read.
    """
    found = columns.find_all(_RESISTANCE)
    stated_c = {c: int(match[1]) for c in found if (match := re.search(r"(\d+) ?(?:[°º] ?C|℃)", c))}
    if len(stated_c) == len(found):
        columns.passed_over |= {c for c in found if stated_c[c] < max(stated_c.values())}
    column = columns.need(_RESISTANCE)
    if re.search("dc|直流", normalise(column)) or stated_c.get(column, 90) < 50:
        remarks.warnings.append(
            f"The column {shown(column)} of {columns.name} is read as the resistance in service. A loaded "
            "cable has about a quarter more, so losses are understated. Give the AC resistance at 90 °C."
        )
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
    """Return prices for a metre, and the currency stated in their heading, their cells or a column."""
    table, column = columns.table, columns.need(_PRICE)
    stated = MENTION.findall(" ".join([split_multiplier(column)[0], *columns.texts(column)]))
    if currency_column := columns.find(_CURRENCY):
        texts = columns.texts(currency_column)
        wrong = np.array([bool(text) and currency_code(text) is None for text in texts])
        columns.refuse(wrong, currency_column, "is not a currency. Write a three-letter code such as EUR.")
        stated += filter(None, texts)
    # A sign is shared by several currencies, so a code beside it has the last word.
    named = {currency_code(text) for text in stated if normalise(text)}
    others = [text for text in stated if not any(may_mean(text, code) for code in named)]
    codes = {code for code in (*named, *map(currency_code, others)) if code}
    if len(codes) > 1:
        raise InputError(
            f"{table.name} mixes {' and '.join(sorted(codes))}. Give every price in one currency."
        )
    bare = [[MENTION.sub("", cell) if isinstance(cell, str) else cell for cell in row] for row in table.rows]
    price = Table(table.name, table.header, bare, table.lines).numbers(column) * _PRICE.factor(column)
    columns.refuse((price <= 0) | (price > 1e10), column, "is not a price for a metre of cable.")
    return price, next(iter(codes), None)


def _voltage(columns: Columns, remarks: Remarks) -> float | None:
    """Return the voltage of the system that the cables are for. A rating of 38/66 (72.5) kV gives 66."""
    if (column := columns.filled(_VOLTAGE)) is None:
        return None
    ratings = [re.fullmatch(r"[\d.,]+ ?/ ?([\d.,]+) ?(?:\(.*\))? ?(?:kV)?", t) for t in columns.texts(column)]
    for row, rating in enumerate(ratings):
        if rating:
            rows = [list(cells) for cells in columns.table.rows]
            rows[row][columns.table.header.index(column)] = rating[1]
            columns.table = replace(columns.table, rows=rows)
    stated_kv = set(columns.within(_VOLTAGE, 1, 300, "Give kV.").tolist())
    system_kv = {float(_SYSTEM_KV.get(kv, kv)) for kv in stated_kv}
    if len(system_kv) > 1:
        listed = " and ".join(f"{kv:g}" for kv in sorted(stated_kv))
        raise InputError(f"{columns.name} mixes cables for {listed} kV. Keep those for the farm's voltage.")
    if system_kv != stated_kv:
        remarks.warnings.append(
            f"In {columns.name}, {max(stated_kv):g} kV is read as the highest voltage for equipment, so the "
            f"cables are for a system of {min(system_kv):g} kV. electrical.voltage_kv sets the farm's own."
        )
    elif not system_kv <= _USUAL_KV:
        remarks.warnings.append(
            f"In {columns.name}, {min(system_kv):g} kV is read as the voltage between phases, but no usual "
            "array has that. If it is the voltage to earth, as in 38/66 kV, give the larger figure."
        )
    return system_kv.pop()
