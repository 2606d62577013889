import re
from dataclasses import replace
from itertools import combinations
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from farms import grid, make_study, straight_layout
from windcable.model.assess import assess
from windcable.report.diagram import diagram_section
from windcable.report.drawing import WIDTH, text_width

SVG = "{http://www.w3.org/2000/svg}"


def pictures(result):
    """Those of the feeders, without the key."""
    return list(ElementTree.fromstring(diagram_section(result).encode()).iter(SVG + "svg"))[1:]


def read_back(svg):
    """What a reader sees: each cable as the names over its two ends, and the caption under it."""
    labels = {(round(float(t.get("x"))), round(float(t.get("y")))): t.text for t in svg.iter(SVG + "text")}

    def nearest(x, y):
        return labels[min(labels, key=lambda at: abs(at[0] - x) + 99 * abs(at[1] - y))]

    for path in svg.iter(SVG + "path"):
        if len(path):
            (x0, y0), _, (x1, y1) = np.array(re.findall(r"[\d.]+", path.get("d")), float).reshape(3, 2)
            yield nearest(x1, y1 - 13), nearest(x0, y0 - 13), nearest((x0 + x1) / 2, y1 + 11)


def test_the_diagram_shows_types_lengths_and_both_ends_of_a_tie(built):
    first, second = (set(read_back(svg)) for svg in pictures(built))
    assert first == {
        ("T1", "F1", "medium · 1030"),
        ("T2", "T1", "small · 828"),
        ("to T4, F2", "T2", "small · 1232"),
    }
    assert ("to T2, F1", "T4", "small · 1232") in second
    assert "OSS1: 2 feeders, 4 turbines, 20 MW at 35 kV" in diagram_section(built)


@pytest.mark.parametrize(("seed", "back", "prefix"), [(0, 1, "T"), (1, 3, "T"), (2, 60, "Long-name-WTG-")])
def test_any_tree_reads_back_whole_with_no_label_on_another(seed, back, prefix):
    """One long string, a deep tree, and a bush that is taller than a page."""
    rng, count = np.random.default_rng(seed), 70
    study = make_study(grid(10, 7), [(-800, 400)])
    names = tuple(f"{prefix}{n}" for n in range(count))
    study = replace(study, site=replace(study.site, turbine_ids=names))
    parents = [count, *(int(rng.integers(max(n - back, 0), n)) for n in range(1, count))]
    drawn = pictures(assess(study, straight_layout(study, parents)))
    assert {cable[:2] for cable in read_back(drawn[0])} == set(
        zip(names, ([*names, "F1"][p] for p in parents), strict=True)
    )
    boxes = []
    for label in drawn[0].iter(SVG + "text"):
        width, x, y = text_width(label.text, 11.5), float(label.get("x")), float(label.get("y"))
        left = x - width * {None: 0, "middle": 0.5, "end": 1}[label.get("text-anchor")]
        boxes.append(shapely.box(left, y - 5, left + width, y + 5))
    assert not any(a.intersects(b) for a, b in combinations(boxes, 2))
    heights = [float(svg.get("viewBox").split()[3]) for svg in drawn]
    assert shapely.covers(shapely.box(0, 0, WIDTH, sum(heights)), boxes).all()
    assert max(heights) < WIDTH * 265 / 182  # the printed part of an A4 page


def test_what_carries_nothing_is_said_to_be_left_out(result):
    cut = assess(result.study, replace(result.layout, cables=result.layout.cables[1:]))
    assert len(pictures(cut)) == 1 and "carry nothing: 1 cable" in diagram_section(cut)
