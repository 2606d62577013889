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


def test_names_from_a_door_stay_text(load):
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
        (CLEAN.replace("1101.5", "1101500"), "price_per_km"),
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
