import base64
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
import shapely
from farms import CATALOGUE, grid, make_study, straight_layout
from rasterio.io import MemoryFile
from windcable.model.assess import assess
from windcable.model.farm.attachments import Attachment
from windcable.model.farm.depth import DepthGrid
from windcable.model.farm.layout import LOOSE, Cable, Layout
from windcable.model.result import Step
from windcable.report.map import map_svg, maps_side_by_side
from windcable.report.page import comparison_html, notebook_html, result_html
from windcable.settings import SETTINGS
from windcable.settings.assumptions import Assumption

SVG = "{http://www.w3.org/2000/svg}"


def parse(html):
    """The reports are well-formed XML too, so a strict parser finds anything left unescaped."""
    return ElementTree.fromstring(html.encode())


def words(element):
    return "".join(element.itertext())


def section(page, title):
    return next(s for s in page.iter("section") if s.findtext("h2") == title)


def rows(page, title):
    return {words(row[0]): [words(cell) for cell in row[1:]] for row in section(page, title).iter("tr")}


def centre(svg, title):
    mark = next(c for c in svg.iter(SVG + "circle") if (c.findtext(SVG + "title") or "").startswith(title))
    return np.array([float(mark.get("cx")), float(mark.get("cy"))])


def corners(path):
    return np.array(re.findall(r"-?[\d.]+", path.get("d")), float).reshape(-1, 2)


def test_the_bill_of_materials_adds_up(result):
    bill = rows(parse(result_html(result)), "Bill of materials")
    assert bill["medium cable"][1:] == ["6,000", "m", "1,600.00", "9,600,000"]
    assert [bill[item][-1] for item in ("small cable", "Switchgear", "Laying", "Capital cost")] == [
        "4,800,000",
        "200,000",
        "1,080,000",
        "15,680,000",
    ]


def test_costs_yield_and_schedules(result):
    page = parse(result_html(result))
    assert rows(page, "Life-cycle cost")["Equipment"][2] == "14.60"
    # 0.4 * 2.5 + 0.3 * 5 + 0.2 * 3.75 + 0.1 * 1.25 MW from each of four turbines
    assert rows(page, "Yield")["Without wakes"][::2] == ["118.26", "67.5 %"]
    assert rows(page, "Cable schedules")["T3"][:6] == ["OSS1", "medium", "2", "174", "1,000", "48"]
    assert rows(page, "Feeders")["All"][1:3] == ["4", "3,600"]


def test_rules_are_kept_broken_or_not_in_force(result, crossed):
    rules = rows(parse(result_html(result)), "Rules")
    assert rules["Ampacity"][:2] == ["Kept", "113.2 A"]  # 200 A less one turbine's 86.8 A
    assert rules["Boundary"][0] == "Not in force"
    page = parse(result_html(crossed))
    assert rows(page, "Rules")["Cables do not cross"][0] == "Broken (1)"
    assert "cross or touch" in rows(page, "Violations")["1"][1] and "not valid" in words(page)


def test_every_setting_and_note_is_recorded_without_folders(result):
    study = result.study.varied(
        turbines="C:\\private\\farm.gpkg|layername=a", exclusions=("/private/b.shp",), explicit={"turbines"}
    )
    html = result_html(
        replace(
            result,
            study=replace(study, notes=("Read as depths.",)).assuming(
                (Assumption("wake_decay", 0.04, "", "A hunch"),)
            ),
        )
    )
    settings = {row[0]: row[1:] for row in rows(parse(html), "Settings").values()}
    assert set(SETTINGS) <= set(settings)
    assert settings["turbines"] == ["farm.gpkg|layername=a", "given"]
    assert settings["laying_price_per_m"] == ["300 CNY/m", "not given"]
    assert settings["wake_decay"] == ["0.04", "assumed"] and "Assumed wind" not in html
    assert "A hunch" in html and "indicative" in html
    assert "Read as depths." in html and "private" not in html


def test_users_text_stays_text_and_nothing_is_fetched(comparison):
    odd = '<i>风"&</svg>\x07'
    kinds = tuple(replace(kind, name=odd + kind.name) for kind in CATALOGUE.types)
    study = make_study(grid(2, 2), [(-800, 400)], catalogue=replace(CATALOGUE, name=odd, types=kinds))
    site = replace(study.site, turbine_ids=(odd,) * 4, substation_ids=(odd,))
    study = replace(study.varied(currency=odd, id_field=odd), site=site, notes=(odd,), warnings=(odd,))
    result = assess(study, straight_layout(study, [4, 2, 4, 0]))
    result = replace(result, history=(Step(odd, 0, 0.0, 1e7),), lower_bound=1e6)
    compared = replace(comparison, study=study, rows=(replace(comparison.rows[3], best_result=result),))
    for html in (result_html(result), notebook_html(result), map_svg(result), comparison_html(compared)):
        assert odd[:-1] in words(parse(html))
        assert not re.search(r"<i>|<script|<link|src=|url\(|href=\"(?!data:)", html)


def test_the_map_is_true_to_scale_with_north_up(crossed):
    svg = parse(map_svg(crossed))
    first, east, north = (centre(svg, name) for name in ("T1", "T2", "T3"))
    per_m = (east[0] - first[0]) / 800
    assert per_m > 0 and north - first == pytest.approx([0, -800 * per_m], abs=0.05)
    assert centre(svg, "1. cable") == pytest.approx((east + north) / 2, abs=0.05)
    bar = next(corners(p) for p in svg.iter(SVG + "path") if p.get("d").startswith("M14.0 "))
    assert np.ptp(bar[:, 0]) == pytest.approx(500 * per_m, abs=0.2) and "500 m" in words(svg)


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_the_map_shows_zones_and_depth_and_leaves_out_what_is_far():
    depth = DepthGrid(np.array([[10.0], [30.0]]), lambda xy: (xy - [-5000, 5400]) / [1e4, -5000], 5000, 30)
    zones = shapely.box(300, 300, 500, 500) | shapely.Point(9e4, 0).buffer(900, quad_segs=9999)
    boundary = shapely.box(-900, -100, 900, 900)
    study = make_study(grid(2, 2), [(-800, 400)], exclusions=zones, boundary=boundary, depth=depth)
    svg = map_svg(assess(study, straight_layout(study, [4, 0, 4, 2])))
    assert all(key in svg for key in ("Exclusion zone", "Boundary", "Depth, 10 to 30 m")) and len(svg) < 20000
    with MemoryFile(base64.b64decode(re.search(r"base64,([^\"]+)", svg)[1])) as file, file.open() as image:
        red = image.read(1)
    assert red[0, 0] > red[-1, 0]  # the deep south is darker


@pytest.mark.parametrize("objective", ["lifecycle", "capex", "length"])
@pytest.mark.parametrize("count", [1, 2])
def test_tiny_farms_in_a_row_and_flat_histories(objective, count):
    study = make_study(grid(1, count), objective=objective)
    result = assess(study, straight_layout(study, [count, 0][:count], substations_xy=[(0, -300)]))
    html = result_html(replace(result, history=(Step("start", 0, 0.0, result.objective),)))
    assert "start" in words(section(parse(html), "Search")) and not re.search(r"\b(nan|inf)\b", html)


@pytest.mark.parametrize("cables", [(), (Cable(LOOSE, LOOSE, np.array([[9e5, 0], [9e5, 900]])),)])
def test_a_layout_that_connects_nothing_still_shows_the_farm(result, cables):
    page = parse(result_html(assess(result.study, Layout(result.layout.substations_xy, cables))))
    assert "4 turbines with no path" in words(section(page, "Yield"))
    assert centre(page, "T2")[0] - centre(page, "T1")[0] > 50


def test_the_notebook_view_styles_only_itself(result):
    view = parse(notebook_html(result))
    selectors = re.findall(r"(?:^|[,}])\s*([^@\s{}][^,{}]*)(?=[^{}]*\{)", view.findtext("style"))
    assert selectors and all(selector.startswith(".windcable") for selector in selectors)
    assert view.find(f"figure/{SVG}svg") is not None and "keeps every rule" in words(view)


def test_route_and_cable_stand_apart_and_the_bill_has_every_item(built):
    page = parse(result_html(built))
    assert rows(page, "Feeders")["All"][2:5] == ["4,800", "4,948", "200"]
    assert rows(page, "Feeders")["Ties"][2:5] == ["1,200", "1,232", "200"]
    _, *items, total = (row[-1].replace(",", "") for row in rows(page, "Bill of materials").values())
    assert len(items) == 8 and sum(map(int, items)) == int(total) == round(built.cost.capex)
    assert rows(page, "Crossings")["T4–T3"][1:] == ["90.0", "50,000"]


def test_each_tie_has_its_cost_and_saving(built, result):
    often = assess(built.study.varied(cable_failures_per_km_year=2.0), built.layout)
    for tied, answer in ((built, "0 of 1 tie save more"), (often, "1 of 1 tie saves more")):
        tree = assess(tied.study, replace(tied.layout, cables=tied.layout.cables[:4]))
        page = parse(result_html(tied))
        gain = float(rows(page, "Ties")["T2–T4"][-1].replace(",", ""))
        assert gain == pytest.approx((tree.cost.total - tied.cost.total) / 1e6, abs=0.005)
        assert answer in words(section(page, "Ties"))
    ring = assess(built.study.varied(topology="ring"), built.layout)
    assert ring.valid and "Is a ring worth its cable? 0 of 1" in words(parse(result_html(ring)))
    assert "has none" in words(section(parse(result_html(tree)), "Ties"))
    averaged = assess(built.study.varied(fault_model="average"), built.layout)
    assert "ties earn nothing" in words(section(parse(result_html(averaged)), "Ties"))
    assert "Ties" not in [s.findtext("h2") for s in parse(result_html(result)).iter("section")]


def test_faults_and_availability(result):
    keys = {"cable_failures_per_km_year": 0.1, "cable_repair_hours": 100, "switchgear_failures_per_year": 0}
    faults = rows(parse(result_html(assess(result.study.varied(**keys), result.layout))), "Faults")
    # 10.8 km of single cores fail 1.08 times a year, and each time half of the farm stands for 100 hours.
    assert faults["Cable failures a year"] == ["1.080"]
    assert faults["Availability"] == [f"{100 * (1 - 108 / 2 / 8760):.3f} %"]


def test_the_map_shows_ties_locks_the_seabed_and_the_way_to_shore(built, result):
    site = replace(built.study.site, locked=built.layout.cables[:1], steep=shapely.box(0, 500, 99, 599))
    svg = parse(map_svg(replace(built, study=replace(built.study, site=site))))
    titled = {p.findtext(SVG + "title").split(":")[0]: p for p in svg.iter(SVG + "path") if len(p)}
    assert [name for name, path in titled.items() if path.get("stroke-dasharray")] == ["T2 to T4"]
    crossing = next(corners(path) for name, path in titled.items() if name.startswith("T2–T1 crosses"))
    assert crossing[0, 0] == pytest.approx((centre(svg, "T1") + centre(svg, "T2"))[0] / 2, abs=0.1)
    way = next(corners(p) for p in svg.iter(SVG + "path") if p.get("stroke-dasharray") == "0.1 4.5")
    east, south = way[1] - way[0]
    assert east < 0 and south / east == pytest.approx(4 / 3, abs=0.01) and way.min() == 4
    for key in ("Tie,", "Locked", "laying × 3", "Too steep", "corridor", "Crossing", "landfall"):
        assert key in words(svg) and key not in map_svg(result)


def test_maps_of_cases_with_different_catalogues_share_a_true_legend(result):
    types = tuple(replace(k, name=f"big {k.name}", ampacity_a=3 * k.ampacity_a) for k in CATALOGUE.types)
    other = assess(replace(result.study, catalogue=replace(CATALOGUE, types=types)), result.layout)
    svg = parse(maps_side_by_side({"one": result, "other": other}))
    colours = {
        re.search("type (.*?),", path.findtext(SVG + "title"))[1]: path.get("stroke")
        for path in svg.iter(SVG + "path")
        if "type" in (path.findtext(SVG + "title") or "")
    }
    assert len(set(colours.values())) == len(colours) == 4
    assert set(colours) <= {text.text for text in svg.iter(SVG + "text")}


def test_the_map_shows_attached_lines(result):
    line = shapely.LineString([(0, 0), (0, 300)])
    moored = result.study.on_seabed(
        attachments=(Attachment("Mooring 1", 0, np.pi / 2, line, line.buffer(9)),)
    )
    svg = parse(map_svg(replace(result, study=moored)))
    (path,) = (path for path in svg.iter(SVG + "path") if path.findtext(SVG + "title") == "Mooring 1")
    assert corners(path)[0] == pytest.approx(centre(svg, "T1"), abs=0.1) and "Attached line" in words(svg)
