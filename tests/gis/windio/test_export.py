import json
import logging
from pathlib import Path

import numpy as np
import pytest
import shapely
import windcable
from layer_files import ORIGIN, SUBSTATION_XY, TURBINES_XY, UTM, layer, said, strings, substation, turbines
from layer_files import write_raster as raster
from plants import CABLES, box, coordinates, over, plant, substations, windIO, write
from windcable.cli import main
from windcable.gis.job import Job


@pytest.fixture(autouse=True)
def in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(capsys, *arguments):
    status = main([*arguments, "--json"])
    return status, json.loads(capsys.readouterr().out)


def saved(result):
    result.save("out.yaml")
    return windIO.validate("out.yaml", "plant/wind_energy_system")


def links(result):
    return sorted(zip(result.cables.from_id, result.cables.to_id, result.cables.section, strict=True))


def test_a_plant_comes_back_with_its_cables_and_all_else_as_it_was(capsys):
    wind = {"wind_direction": [0, 180], "sector_probability": over([0.4, 0.6], "wind_direction")}
    wind |= {"weibull_a": over(10), "weibull_k": over(2), "turbulence_intensity": over(0.07)}
    system = plant(wind, {"exclusions": {"polygons": [box(-700, -200, -400, 1200)]}})
    system["attributes"] = {"analysis": {"wind_deficit_model": {"name": "Jensen"}}}
    write("plant.yaml", system)
    status, found = run(capsys, "optimize", "plant.yaml", "-o", "out.yaml", "--time-limit", "2")
    assert status == 0 and said(found["warnings"], "bends are lost:", "m shorter")
    assert "bends are lost" in Path("out.yaml").read_text()
    out = windIO.validate("out.yaml", "plant/wind_energy_system")
    windIO.validate(out["wind_farm"], "plant/wind_farm")
    assert (out["site"], out["attributes"]) == (system["site"], system["attributes"])
    assert out["wind_farm"]["turbines"] == system["wind_farm"]["turbines"]
    array = out["wind_farm"]["electrical_collection_array"]
    assert array["cables"] == CABLES and sorted(edge[0] for edge in array["edges"]) == list(range(6))
    status, straight = run(capsys, "evaluate", "out.yaml")
    assert status == 1 and straight["length_m"] < found["length_m"]


@pytest.mark.parametrize("crs", [UTM, "EPSG:3857"])
def test_any_study_is_written_in_true_metres(crs):
    depths = np.tile(np.linspace(20, 40, 100), (100, 1))
    result = windcable.evaluate(
        turbines(kw=[10_000] * 5 + [9000]).to_crs(crs),
        strings(),
        substations=substation(),
        rating_field="kw",
        depth=raster("depth.tif", depths),
    )
    farm = saved(result)["wind_farm"]
    own = farm["layouts"][0]["coordinates"]
    assert np.hypot(np.diff(own["x"]), np.diff(own["y"]))[0] == pytest.approx(1000, abs=0.5)
    # Three single-core cables at 1101.09 CNY a metre.
    assert farm["electrical_collection_array"]["cables"]["cost"][0] == pytest.approx(
        3 * 1101.09 / 6.66469, abs=0.01
    )
    again = windcable.evaluate("out.yaml", voltage_kv=35)
    assert again.valid and links(again) == [(a, b.replace("Hub", "OSS1"), mm2) for a, b, mm2 in links(result)]
    assert again.length_m == pytest.approx(result.length_m) and again.turbines.rated_mw.sum() == 59
    assert again.aep_gwh == pytest.approx(result.aep_gwh, rel=0.002)
    assert again.cables.load_pct.max() == result.cables.load_pct.max()
    site = Job("out.yaml", {}).site.study.site
    assert site.depth.at(site.turbines_xy) == pytest.approx([30, 32, 34] * 2, abs=0.4)


def test_the_yield_without_wakes_is_kept():
    result = windcable.evaluate(turbines(), strings(), substations=substation())
    site = saved(result)["site"]
    assert "bathymetry" not in site and "assumed" in site["energy_resource"]["name"]
    before, after = (Job(study, {}).site.study.production.unwaked_kw for study in (turbines(), "out.yaml"))
    assert after == pytest.approx(before, rel=1e-6)


def test_ties_and_several_substations(caplog):
    east = (3000, 500)
    paths = [(SUBSTATION_XY, *TURBINES_XY[:2]), (east, TURBINES_XY[2]), TURBINES_XY[1:3]]
    drawn = layer(*map(shapely.LineString, [*paths, (east, *TURBINES_XY[:2:-1])]), open=[0, 0, 1, 0])
    both = layer(SUBSTATION_XY, east, name=["OSS1", "OSS2"])
    result = windcable.evaluate(
        turbines(), drawn, substations=both, allow_ties=True, substation_capacity_mw=45
    )
    with caplog.at_level(logging.WARNING):
        farm = saved(result)["wind_farm"]
    *closed, tie = (sorted(edge[:2]) for edge in farm["electrical_collection_array"]["edges"])
    assert tie == [1, 2] and sorted(closed) == [[-2, 0], [-1, 2], [-1, 5], [0, 1], [3, 4], [4, 5]]
    assert said(caplog.messages, "normally open", "last edge")
    assert [own["electrical_substation"]["capacity"] for own in farm["electrical_substations"]] == [45, 45]
    again = windcable.evaluate("out.yaml", allow_ties=True)
    assert again.valid and again.ties == 1 and again.length_m == pytest.approx(result.length_m)


def test_holes_are_kept():
    boundary = shapely.box(-2000, -2000, 6000, 3000) - shapely.box(400, 400, 600, 600)
    moat = shapely.box(3000, -1000, 5000, 1000) - shapely.box(3500, -500, 4500, 500)
    settings = {"substations": substation(), "boundary": layer(boundary), "exclusions": layer(moat)}
    site = saved(windcable.evaluate(turbines(), strings(), **settings))["site"]
    allowed, barred = (
        shapely.union_all(
            [shapely.Polygon(np.c_[own["x"], own["y"]] - ORIGIN) for own in site[key]["polygons"]]
        )
        for key in ("boundaries", "exclusions")
    )
    assert (allowed - barred).symmetric_difference(boundary - moat).area < 100


def test_a_saved_study_repeats_the_run_without_windio(capsys):
    depths = {"coordinates": box(-2000, -2000, 4000, 3000), "depth": [20, 30, 40, 50]}
    series = {
        "time": list(range(30)),
        "wind_speed": [5, 9, 14] * 10,
        "wind_direction": list(range(0, 300, 10)),
    }
    site = {"bathymetry": depths, "exclusions": {"polygons": [box(400, 400, 600, 600)]}}
    local = {"coordinates": coordinates(*TURBINES_XY)}
    hub = substations(SUBSTATION_XY, capacity=40)
    write("plant.yaml", plant(series, site, layouts=local, electrical_substations=hub))
    arguments = ["evaluate", "plant.yaml", "--basis", "fixed-66kv", "--save-study", "saved.toml"]
    first = run(capsys, *arguments)[1]
    assert run(capsys, *arguments)[0] == 1  # its own files are replaced
    Path("plant.yaml").unlink()
    again = run(capsys, "evaluate", "saved.toml", "-q", "saved_site.gpkg")[1]
    assert again["cost"] == pytest.approx(first["cost"]) and again["violations"] == first["violations"]
    assert [found["rule"] for found in again["violations"]] == ["substation_capacity"]
    assert Job("saved.toml", {}).site.study.site.exclusions.area == pytest.approx(40_000, rel=1e-3)
    assert "states no CRS" in Path("saved.toml").read_text()


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["-o", "plant.yaml"], "overwrite the input"),
        (["-o", "my site.yaml"], "overwrite the input"),
        (["--save-study", "mine.toml"], "would replace mine_curve.csv"),
        (["--save-study", "s.toml", "-o", "s_site.gpkg"], "both write"),
    ],
)
def test_nothing_is_written_over(capsys, options, words):
    system = plant()
    write("my site.yaml", system["site"])
    path = Path(write("plant.yaml", system | {"site": "HERE"}))
    path.write_text(path.read_text().replace("HERE", "!include my site.yaml  # a comment"))
    Path("mine_curve.csv").write_text("mine")
    before = {file: file.read_bytes() for file in Path().iterdir()}
    status, answer = run(capsys, "evaluate", "plant.yaml", *options)
    assert status == 2 and words in answer["error"]
    assert {file: file.read_bytes() for file in Path().iterdir()} == before


def test_ids_stay_text_for_readers_of_yaml_1_1():
    ids = ["no", "Yes", "off", "1:30", "B2", "B3"]
    result = windcable.evaluate(layer(*TURBINES_XY, name=ids), strings(), substations=substation())
    layouts = saved(result)["wind_farm"]["layouts"]
    assert (layouts[0] if isinstance(layouts, list) else layouts)["turbine_identifiers"] == ids
    assert all(f"'{name}'" in Path("out.yaml").read_text() for name in ids[:4])
