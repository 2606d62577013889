import pytest
import shapely
import windcable
from layer_files import SCALE, layer, load, said, turbines
from windcable import InputError

DECK = shapely.box(-60, -20, 60, 20)
ROW = layer((1000, 0), (2000, 0))


def evaluate(substations, *line):
    return windcable.evaluate(ROW, layer(shapely.LineString(line)), substations=substations, depth=20)


@pytest.mark.parametrize("drawn", [[DECK], [shapely.LineString(DECK.exterior)], [(0, 0), DECK]])
@pytest.mark.parametrize("end_x", [80, 60, 30, -60])
def test_a_cable_that_ends_at_an_outline_runs_on_to_its_centre(drawn, end_x):
    result = evaluate(layer(*drawn).to_crs(4326), (2000, 0), (1000, 0), (end_x, 0))
    assert result.valid and result.length_m == pytest.approx(2000 / SCALE, abs=0.01)
    assert result.substations.geometry[0].distance(layer((0, 0)).geometry[0]) < 0.01


def test_the_route_outside_the_outline_stays_as_drawn():
    result = evaluate(layer(DECK), (2000, 0), (1000, 0), (1000, 300), (15, 300), (15, 20))
    assert result.length_m == pytest.approx((1000 + 300 + 985 + 280 + 25) / SCALE, abs=0.01)


def test_outlines_are_found_among_a_files_layers(tmp_path):
    path = tmp_path / "farm.gpkg"
    area = layer(shapely.box(0, 0, 900, 900))
    for name, frame in {
        "WTG": turbines(),
        "OSS": layer(shapely.box(-900, 0, -860, 30)),
        "OSS area": area,
    }.items():
        frame.to_file(path, layer=name)
    assert said(load(path, substations=path).study.notes, "(layer OSS)", "centres of their outlines")
    with pytest.raises(InputError, match="no platform's outline.*site.substation_area"):
        load(substations=area)
