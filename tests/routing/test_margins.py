"""Easing trusts the derivatives of its margins, so they are checked against finite differences."""

import numpy as np
import pytest
import shapely
from farms import make_study, pipelines
from windcable.geometry.segments import dot
from windcable.routing.easing.alignment import Alignment
from windcable.routing.easing.margins import MarginTable
from windcable.routing.easing.scene import Problem, Scene
from windcable.routing.obstacles import Zones
from windcable.routing.seabed import Seabed

ENDS = np.array([(0, 3), (1, 3), (0, 2)])
BENDS = [[1530 + 95j, 1390 - 93j, 480 - 310j], [1610 + 190j, 1330 + 3j, 470 - 195j], [2210 + 390j]]


@pytest.mark.parametrize("seed", range(3))
def test_each_margin_changes_as_its_derivatives_say(seed):
    study = make_study(
        [(2500, 300), (1800, 480), (2100, 900)],
        [(0, -200)],
        exclusions=shapely.box(800, -700, 1000, -260),
        lines=pipelines([(-5000, 10), (5000, -10)]),
        spacing_depth_factor=5,
        min_turn_radius_m=200,
        lead_in_m=100,
        min_entry_angle_deg=45,
    )
    seabed = Seabed(study, Zones(study.site), study.site.substations_xy)
    polygons = [
        np.r_[seabed.nodes[a], bends, seabed.nodes[b]] for (a, b), bends in zip(ENDS, BENDS, strict=True)
    ]
    problem = Problem(seabed.surroundings, seabed.nodes, ENDS, polygons)
    every = np.ones(3, bool)
    drawing = Alignment(polygons, seabed.shape, every)
    move = 1e-4 * drawing.is_bend * np.exp(1j * np.random.default_rng(seed).uniform(0, 7, len(drawing.point)))
    moved = Alignment(np.split(drawing.point + move, [5, 10]), seabed.shape, every)
    before, after = (MarginTable(Scene(problem, d, every), np.full(3, 100.0), 0.25) for d in (drawing, moved))

    row, point, gradient = before.derivatives
    forecast = np.bincount(row, dot(gradient, move[point]), len(before.rule))
    assert after.margin_m - before.margin_m == pytest.approx(forecast, abs=1e-6)
    assert set(before.rule) >= {
        "turn_radius",
        "lead_in",
        "entry_angle",
        "exclusion",
        "spacing",
        "corridor",
        "crossing_angle",
    }
