import sys

import numpy as np
import pytest
import shapely
import windcable
from layer_files import ONE_WIND, layer, strings, substation, turbines


def evaluated(crs=None, **settings):
    points = turbines().to_crs(crs) if crs else turbines()
    return windcable.evaluate(points, strings(), substations=substation(), climate=ONE_WIND, **settings)


@pytest.mark.parametrize(("crs", "aspect"), [(None, 1), (4326, 1 / np.cos(np.radians(55.05)))])
def test_the_plot_lies_over_the_layers(crs, aspect):
    figure = pytest.importorskip("matplotlib.figure").Figure()
    result = evaluated(crs, exclusions=layer(shapely.box(400, -90_000, 600, 100)))
    axes = result.plot(figure.add_subplot())
    drawn = {part.get_label(): part for part in axes.collections}
    for name, cables in result.cables.groupby("cable_type"):
        expected = shapely.get_coordinates(cables.geometry)
        assert np.vstack(drawn[f"Cable {name}"].get_segments()) == pytest.approx(expected)
    for label, points in (("Turbine", result.turbines), ("Violation", result.violations)):
        assert np.array(drawn[label].get_offsets()) == pytest.approx(shapely.get_coordinates(points.geometry))
    assert axes.get_aspect() == pytest.approx(aspect, rel=0.01) and "not valid" in axes.get_title()
    south, north = result.turbines.total_bounds[[1, 3]]
    assert "Exclusion zone" in drawn and np.ptp(axes.get_ylim()) < 2 * (north - south)


def test_a_missing_matplotlib_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(windcable.InputError, match=r"windcable\[plot\]"):
        evaluated().plot()
