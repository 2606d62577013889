import pytest
import windcable
from layer_files import ONE_WIND, SCALE, layer, load, said, strings, substation, turbines


def test_export_runs_from_the_substation_to_the_nearest_landfall():
    shore = layer((-4000, 4500), (50_000, 0)).to_crs(4326)
    more = {"substations": substation(), "climate": ONE_WIND, "export_price_per_m": 100}
    result = windcable.evaluate(turbines(), strings(), landfall=shore, **more)
    assert result.to_dict()["cost"]["export"] == pytest.approx(100 * 5000 / SCALE, rel=1e-5)


def test_a_landfall_far_away_is_told():
    assert said(load(landfall=layer((0, -400_000))).study.warnings, "nearest landfall", "Check its position")
    with pytest.raises(windcable.InputError, match="misses the farm"):
        load(landfall=layer((0, -1_500_000)))
