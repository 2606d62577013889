import pytest
import shapely
import windcable
from layer_files import SUBSTATION_XY, TURBINES_XY, layer, said, substation, turbines
from windcable import InputError

A1, A2, A3, B1, B2, B3 = TURBINES_XY
RING = [SUBSTATION_XY, A1, A2], [A2, A3], [A3, B3, B2, B1, SUBSTATION_XY]


def evaluate(lines, flags):
    drawn = layer(*map(shapely.LineString, lines), Open=flags)
    result = windcable.evaluate(turbines(), drawn, substations=substation(), allow_ties=True, curve="v80-2mw")
    idle = result.cables[result.cables.turbines == 0]
    return result, [{start, end} for start, end in zip(idle.from_id, idle.to_id, strict=True)]


@pytest.mark.parametrize("flags", [[0, 1, 0], [False, True, False], ["no", " Yes", ""], [None, 1.0, None]])
def test_the_cable_that_is_marked_open_is_the_tie(flags):
    result, ties = evaluate(RING, flags)
    assert result.valid and ties == [{"A2", "A3"}]


def test_a_cable_in_pieces_is_open_if_one_piece_is():
    pieces = [A2, (1500, 0)], [(1500, 0), A3]
    assert evaluate([RING[0], *pieces, RING[2]], [0, 0, 1, 0])[1] == [{"A2", "A3"}]


def test_the_mark_on_a_line_of_several_cables_is_not_used():
    result, ties = evaluate([[*RING[0], *RING[2]]], [1])
    assert result.valid and ties == [{"A3", "B3"}]
    assert said(result.warnings, "feature 1 is marked open, but draws 7 cables")


def test_a_bad_value_is_named():
    with pytest.raises(InputError, match='"Open" of .* is "maybe" in A2 to A3 .feature 2'):
        evaluate(RING, ["0", "maybe", "0"])
