import pytest
from windcable.formats.units import KILOWATTS, METRES, NO_UNIT, split_cell, split_multiplier, stated_unit


@pytest.mark.parametrize(
    ("heading", "metres"),
    [
        ("radius", 1),
        ("radius_m", 1),
        ("radius_nm", 1852),
        ("Radius [NM]", 1852),
        ("Safety zone in nautical miles", 1852),
        ("BUFFERKM", 1000),
        ("bufferKm", 1000),
        ("km", 1000),
        ("Buffer (in km)", 1000),
        ("Depth (ft, LAT)", 0.3048),
        ("Depth (US survey feet)", 1200 / 3937),
        ("depth_cm", 0.01),
        ("buffer in m", 1),
        ("buffer (x100 m)", 100),
        ("draft", 1),
        ("rad", 1),
        ("buffer_w", 1),
    ],
)
def test_the_unit_of_a_field(heading, metres):
    assert stated_unit(heading, METRES).factor == pytest.approx(metres)


@pytest.mark.parametrize(
    ("heading", "units"), [("radius_deg", METRES), ("buffer (%)", METRES), ("cap_mva", KILOWATTS)]
)
def test_a_unit_of_another_family_is_refused(heading, units):
    with pytest.raises(ValueError):
        stated_unit(heading, units)


def test_what_may_be_a_unit_is_handed_back():
    assert stated_unit("Buffer (cables)", METRES) == (1, "", "cables")


@pytest.mark.parametrize(
    ("factor", "headings"),
    [
        (
            1,
            [
                "price_usd_m",
                "price_m_usd",
                "Price per m (USD)",
                "cost_eur_km",
                "Cost €/km",
                "Cost USD",
                "net EUR",
            ],
        ),
        (
            1e3,
            [
                "Cost (k€/m)",
                "kUSD/km",
                "TEUR",
                "£k",
                "fee_keur",
                "USD '000",
                "thousand USD",
                "1000 EUR/km",
                "千元",
            ],
        ),
        (1e4, ["单价(万元/km)"]),
        (1e6, ["M€/km", "MUSD", "Mio. €", "£m/km", "USD million", "cost in millions", "$M"]),
    ],
)
def test_multipliers(factor, headings):
    assert {heading: split_multiplier(heading)[1] for heading in headings} == dict.fromkeys(headings, factor)


@pytest.mark.parametrize(
    ("cell", "units", "expected"),
    [
        ("0.25 nm", METRES, ("0.25", 1852)),
        ("1 000m", METRES, ("1 000", 1)),
        ("€1.2m", NO_UNIT, ("1.2", 1e6)),
        ("500 EUR", NO_UNIT, ("500", None)),
        ("5 kg", METRES, ("5 kg", None)),
        (">50", METRES, (">50", None)),
        ("-€5", NO_UNIT, ("-€5", None)),
    ],
)
def test_a_cell_with_its_own_unit(cell, units, expected):
    assert split_cell(cell, units) == expected
