import pytest
from windcable.errors import InputError
from windcable.formats.tables import Table
from windcable.model.farm.cables import CableType

HEADER = "name,section_mm2,resistance_ohm_km,ampacity_a,price_per_m,conductor_diameter_mm,cores"
CLEAN = f"{HEADER}\n070,70,0.342,215,1101.5,10,1\n"
KIND = CableType("070", 70, 0.342, 215, 1101.5, 10, 1)


@pytest.mark.parametrize(
    "text",
    [
        CLEAN,
        f"{HEADER},reactance_ohm_km\n070,70,0.342,215,1101.5,10,1,\n",
        "Cables\nType;Section (mm²);R [Ω/km];Ampacity (A);Price (CNY/km);Conductor diameter;Cores\n"
        "070;70;0,342;215;1.101.500;10;1\n",
        "name,section,resistance,ampacity,price,conductor diameter,cores\n"
        "-,mm2,ohm/km,A,CNY/m,mm,-\n"
        '070,70,0.342,215,"¥1,101.50",10,1\n',
        "型号,截面,电阻,载流量,单价(元/m),导体直径,芯数\n070,70,0.342,215,1101.5,10,1\n",
    ],
)
def test_headings_and_units_as_people_have_them(write, load, text):
    assert load(cables=write(text)).catalogue.types == (KIND,)


def test_names_from_a_front_end_stay_text(load):
    table = Table("frame", [*HEADER.split(","), "X"], [[70.0, 70, 0.342, 215, 1101.5, 10, 3, 0.12]])
    (kind,) = load(cables=table).catalogue.types
    assert (kind.name, kind.cores, kind.reactance_ohm_km) == ("70", 3, 0.12)


def test_unused_columns_are_told(write, load):
    equipment = load(cables=write(f"{HEADER},x_mohm,material\n070,70,0.342,215,1101.5,10,1,120,Al\n"))
    assert "not used: x_mohm." in " ".join(equipment.notes)


def test_material_and_capacitance(write, load):
    cells = ["Al", "aluminum", "Al/XLPE", "铝芯", "Cu", "", "steel"]
    rows = "".join(f"t{i},70,0.342,215,1101.5,10,1,{cell},170\n" for i, cell in enumerate(cells))
    equipment = load(cables=write(f"{HEADER},Material,Capacitance (nF/km)\n{rows}"))
    assert [kind.material for kind in equipment.catalogue.types] == ["aluminium"] * 4 + ["copper"] * 3
    assert equipment.catalogue.types[0].capacitance_uf_km == pytest.approx(0.17)
    assert 'material "steel" counts as copper' in " ".join(equipment.warnings)
    assert load(cables="66kv-3core").catalogue.types[-1].capacitance_uf_km == 0.38


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (CLEAN.replace("0.342", "0.000342"), "resistance_ohm_m"),
        (CLEAN.replace("0.342", "342"), "does not fit the section"),
        (CLEAN.replace("215", "0.215"), "ampacity_a goes from"),
        (CLEAN.replace("1101.5", "-1"), "not a price"),
        (CLEAN.replace(",10,", ",110,"), "bare conductor"),
        (CLEAN.replace(",1\n", ",2\n"), "1 .single-core. or 3"),
        (CLEAN.replace("cores", "phases"), "no column cores"),
        (CLEAN + "070,95,0.25,255,1221,11,1", '2 types called "070"'),
        (CLEAN.replace("1101.5", "€5") + "95,95,0.25,255,$7,11,1", "mixes EUR and USD"),
        pytest.param(CLEAN + "95,95,0.25,255,7,11,1\n" * 100, "limit is 100", id="many"),
    ],
)
def test_faults_are_named(write, load, text, message):
    with pytest.raises(InputError, match=message):
        load(cables=write(text))


def sheet(**columns):
    row = {"Size": 240, "Ampacity": 480, "Cores": 3, "R": 0.098, "Price": 410} | columns
    row = {heading: cell for heading, cell in row.items() if cell is not None}
    return Table("sheet", list(row), [list(row.values())])


@pytest.mark.parametrize(
    ("heading", "cell", "currency"),
    [
        ("Cost (k€/m)", 0.41, "EUR"),
        ("Price MUSD/km", 0.41, "USD"),
        ("单价(万元/km)", 41, "CNY"),
        ("Cost (£/ft)", 124.968, "GBP"),
    ],
)
def test_a_price_is_read_with_its_multiplier(load, heading, cell, currency):
    catalogue = load(cables=sheet(Price=None, **{heading: cell})).catalogue
    assert (catalogue.types[0].price_per_m, catalogue.currency) == (pytest.approx(410), currency)


def test_the_resistance_in_service_is_chosen(load):
    columns = {
        "R dc 20°C": 0.0754,
        "AC resistance at 20 °C": 0.08,
        "Max. AC resistance at 90 °C, 50 Hz (mΩ/m)": 0.098,
    }
    assert load(cables=sheet(R=None, **columns)).catalogue.types[0].resistance_ohm_km == pytest.approx(0.098)
    assert any("understated" in line for line in load(cables=sheet(R=None, Rdc=0.0754)).warnings)


def test_an_unknown_unit_is_never_ignored(load):
    with pytest.raises(InputError, match='"EUR/reel" is no known unit'):
        load(cables=sheet(Price=None, **{"Price (EUR/reel)": 9000}))
    assert any('"mH/km" is no known' in w for w in load(cables=sheet(**{"Reactance (mH/km)": 0.4})).warnings)


@pytest.mark.parametrize(
    ("columns", "metal"),
    [
        ({"Metal": "Aluminium"}, "aluminium"),
        ({"Type": "3x240 Al/XLPE", "R": 0.16}, "aluminium"),
        ({"Type": "3x240 XLPE/Al"}, "copper"),
        ({"Screen material": "Al", "R": 0.16}, "copper"),
    ],
)
def test_the_metal_under_another_heading(load, columns, metal):
    assert load(cables=sheet(**columns)).catalogue.types[0].material == metal


@pytest.mark.parametrize(
    ("rating", "kv"), [(36, 33), (72.5, 66), ("38/66 (72.5) kV", 66), (145, 132), (34.5, 34.5)]
)
def test_the_system_voltage_of_a_rating(load, rating, kv):
    assert load(cables=sheet(Voltage=rating)).settings.voltage_kv == kv


def test_cells_may_state_their_units(load):
    (kind,) = load(cables=sheet(Ampacity="0.48 kA", R="98 mΩ/km", Size="240 sqmm")).catalogue.types
    assert (kind.ampacity_a, kind.resistance_ohm_km, kind.section_mm2) == pytest.approx((480, 0.098, 240))
    with pytest.raises(InputError, match='"480 kV" is not a number'):
        load(cables=sheet(Ampacity="480 kV"))


def test_a_voltage_to_earth_is_doubted(load):
    assert any("voltage to earth" in line for line in load(cables=sheet(Voltage=38)).warnings)
    assert not any("voltage to earth" in line for line in load(cables=sheet(Voltage=66)).warnings)
