import math

import pytest
from farms import grid, make_study
from windcable.model.costs.rates import rates_of
from windcable.model.farm.cables import CableType, Catalogue


def test_each_type_is_rated_with_its_own_metal():
    """Two types differ only in their metal, and only copper is worth anything as scrap."""
    copper = CableType("copper", 500, 0.05, 540, 2600, 27, 3)
    aluminium = CableType("aluminium", 500, 0.05, 540, 2600, 27, 3, material="aluminium")
    money = {"copper_price_per_t": 50_000, "discount_rate": 0.05, "lifetime_years": 21}
    scrap_per_m = 3 * math.pi * 0.0135**2 * 8.9 * 50_000 / 1.05**20
    for order, sign in (((copper, aluminium), 1), ((aluminium, copper), -1)):
        study = make_study(grid(2, 1), [(-900, 0)], catalogue=Catalogue("mixed", order, "CNY"), **money)
        first, second = rates_of(study).per_m
        assert second - first == pytest.approx(sign * scrap_per_m)
