import math
import sys
from pathlib import Path

import numpy as np
import pytest
import shapely
import windcable
from layer_files import ORIGIN, SCALE, SUBSTATION_XY, TURBINES_XY, UTM, in_plane, point_in_plane, said
from layer_files import turbines as turbine_layer
from plants import CABLES, EDGES, box, coordinates, over, plant, substations, turbine, windIO, write
from windcable import InputError
from windcable.gis.job import Job

EXAMPLES = Path(windIO.__file__).parent / "examples/plant"
SHIPPED = sorted([*EXAMPLES.glob("wind_energy_system/*.yaml"), *EXAMPLES.glob("plant_wind_farm/*.yaml")])
LENGTH_M = (4000 + 2 * math.hypot(1000, 500)) / SCALE


@pytest.fixture
def load(tmp_path):
    return lambda system, **settings: Job(write(tmp_path / "plant.yaml", system), settings).site


@pytest.fixture
def evaluate(tmp_path):
    return lambda system, **settings: windcable.evaluate(write(tmp_path / "plant.yaml", system), **settings)


def mean_ms(study):
    return study.climate.probability @ study.climate.speed_ms


def array(edges=EDGES, **cables):
    return {"edges": edges, "cables": CABLES | cables}


def test_what_a_plant_gives_is_not_assumed(load):
    depths = {"coordinates": box(-2000, -2000, 4000, 3000), "depth": [31] * 4}
    system = plant(
        site={"bathymetry": depths, "exclusions": {"polygons": [box(400, 400, 600, 600)]}},
        electrical_substations=substations(SUBSTATION_XY, capacity=50),
    )
    windIO.validate(system, "plant/wind_energy_system")
    loaded = load(system)
    study, site = loaded.study, loaded.study.site
    given = (
        "turbines substations boundary exclusions depth curve climate cables hub_height_m rotor_diameter_m"
    )
    assert set(given.split()) <= study.settings.explicit
    assert not said(study.warnings, "assumed") and not said(study.warnings, "schema")
    assert site.turbines_xy == pytest.approx(in_plane(loaded, *TURBINES_XY))
    assert site.depth.deepest_m == 31 and site.capacities_mw == {"OSS1": 50}
    assert site.exclusions.area == pytest.approx((200 / SCALE) ** 2, rel=1e-3)
    assert site.boundary.area == pytest.approx(15e6 / SCALE**2, rel=1e-3)
    assert (study.turbine.rated_kw, study.turbine.hub_height_m, study.settings.currency) == (8000, 110, "USD")


def test_the_collection_array_is_priced_by_its_own_cables(evaluate):
    result = evaluate(plant(), switchgear_price=0)
    assert result.valid and result.length_m == pytest.approx(LENGTH_M)
    assert result.cost.equipment == pytest.approx((4000 * 200 + 2 * math.hypot(1000, 500) * 350) / SCALE)
    assert said(result.warnings, "straight line") and said(result.warnings, "resistance", "66kv-3core")


def test_older_keys_give_the_same(evaluate):
    cables = {"cross_section": [95, 240], "current_capacity": [300, 480], "turbines_supplied": [2, 3]}
    system = plant(
        layouts={"initial_layout": {"coordinates": coordinates(*TURBINES_XY)}},
        electrical_substations={"coordinates": coordinates(SUBSTATION_XY)},
        electrical_collection_array={"edges": EDGES, "cables": cables | {"cable_type": [0, 1]}},
    )
    result = evaluate(system, crs=UTM)
    assert result.valid and result.length_m == pytest.approx(LENGTH_M) and result.cables.crs == UTM
    # Three turbines of 8 MW draw 442 A at 33 kV, and half that at 66 kV.
    assert result.cables.current_a.max() == pytest.approx(442, abs=0.1)
    assert said(result.warnings, "33 kV") and said(result.warnings, "price, resistance")


def test_local_coordinates_are_metres_east_and_north(evaluate):
    result = evaluate(plant(layouts={"coordinates": coordinates(*TURBINES_XY)}))
    assert result.length_m == pytest.approx(LENGTH_M * SCALE) and said(result.warnings, "no CRS", "site.crs")
    assert shapely.get_coordinates(result.turbines.geometry) == pytest.approx(TURBINES_XY + ORIGIN)


@pytest.mark.parametrize(
    ("performance", "power_kw"),
    [
        ({"power_curve": {"power_values": [8e6, 8e6, 0], "power_wind_speeds": [25, 12, 4]}}, 4000),
        ({"rated_power": 8e6, "rated_wind_speed": 12, "cutin_wind_speed": 4, "cutout_wind_speed": 25}, 1000),
        (
            {
                "Cp_curve": {"Cp_values": [0.4, 0.4, 0.03], "Cp_wind_speeds": [4, 8, 25]},
                "generator_efficiency": 0.9,
            },
            0.9 * 0.4 * 0.6125 * math.pi * 85**2 * 8**3 / 1000,
        ),
    ],
)
def test_each_form_of_turbine(load, performance, power_kw):
    read = load(plant(turbines=turbine(**performance))).study.turbine
    assert read.power_at(np.array([3.9, 8, 25.1])) == pytest.approx([0, power_kw, 0])
    assert read.ct_at(np.array([10, 17.5])) == pytest.approx([0.8, 0.45])


def test_several_types_keep_their_ratings(load):
    layout = {"coordinates": coordinates(*TURBINES_XY, crs=UTM), "turbine_types": [1, 0, 0, 0, 0, 1]}
    layout["turbine_identifiers"] = list("abcdef")
    study = load(plant(layouts=layout, turbines=None, turbine_types={0: turbine(), 1: turbine(9e6)})).study
    assert study.rated_kw.tolist() == [9000, 8000, 8000, 8000, 8000, 9000] and study.turbine.rated_kw == 8000
    assert study.site.turbine_ids == tuple("abcdef")


ROSE = {"wind_direction": [0, 180], "wind_speed": [6, 10]}
SECTORS = {"wind_direction": [0, 180], "sector_probability": over([0.25, 0.75], "wind_direction")}
WEIBULL = SECTORS | {"weibull_a": over([8, 12], "wind_direction"), "weibull_k": over(2)}
SERIES = {"time": ["2024-01-01T00:00:00Z", "2024-01-01T01:00:00Z"], "wind_direction": [0, 180]}
GAMMA = math.sqrt(math.pi) / 2


@pytest.mark.parametrize(
    ("wind", "expected_ms", "from_north"),
    [
        (ROSE | {"probability": over([[0.1, 0.2], [0.3, 0.4]], "wind_direction", "wind_speed")}, 8.4, 0.3),
        (ROSE | {"probability": over([[0.1, 0.2], [0.3, 0.4]], "wind_speed", "wind_direction")}, 8.8, 0.4),
        (ROSE | SECTORS | {"probability": over([[1, 0], [0, 1]], "wind_direction", "wind_speed")}, 9, 0.25),
        (ROSE | {"wind_speed": 7, "probability": over([0.4, 0.6], "wind_direction")}, 7, 0.4),
        (WEIBULL, 11 * GAMMA, 0.25),
        (WEIBULL | {"shear": {"alpha": 0.1, "h_ref": 10}}, 11 * GAMMA * 11**0.1, 0.25),
        (WEIBULL | {"reference_height": 20}, 11 * GAMMA * math.log(110 / 2e-4) / math.log(20 / 2e-4), 0.25),
        (
            WEIBULL | {"weibull_a": over([[6, 10], [10, 14]], "wind_turbine", "wind_direction")},
            11 * GAMMA,
            0.25,
        ),
        (WEIBULL | {"x": [0, 501e3, 9e5], "weibull_a": over([5, 9, 20], "x")}, 9 * GAMMA, 0.25),
        (SERIES | {"wind_speed": [6, 9]}, 7.5, 0.5),
        (SERIES | {"height": [30, 110], "wind_speed": over([[1, 6], [2, 9]], "time", "height")}, 7.5, 0.5),
    ],
)
def test_each_form_of_wind(load, wind, expected_ms, from_north):
    study = load(plant(wind)).study
    assert mean_ms(study) == pytest.approx(expected_ms, rel=1e-6)
    northerly = np.cos(np.radians(study.climate.direction_deg)) > 0
    assert study.climate.probability[northerly].sum() == pytest.approx(from_north)


X, Y = np.arange(-2000, 4001, 100.0), np.arange(-3000, 4001, 100.0)
SLOPE = 30 + X / 1000 + Y[:, None] / 500


def grid(depth, *dims):
    return {
        "x": (X + ORIGIN[0]).tolist(),
        "y": (Y + ORIGIN[1]).tolist(),
        "depth": over(depth.tolist(), *dims),
    }


def scattered():
    xy = np.random.default_rng(0).uniform(-3000, 5000, (200, 2))
    return {"coordinates": coordinates(*xy), "depth": (30 + xy @ [1 / 1000, 1 / 500]).tolist()}


def listed_grid():
    xy = np.stack(np.meshgrid(X[::5], Y[::5]), axis=-1).reshape(-1, 2)
    return {"coordinates": coordinates(*xy), "depth": SLOPE[::5, ::5].ravel().tolist()}


@pytest.mark.parametrize(
    "bathymetry", [scattered(), listed_grid(), grid(SLOPE, "y", "x"), grid(SLOPE.T, "x", "y")]
)
def test_each_form_of_bathymetry(load, bathymetry):
    site = load(plant(site={"bathymetry": bathymetry})).study.site
    assert site.depth.at(site.turbines_xy) == pytest.approx([30, 31, 32, 32, 33, 34], abs=0.07)


@pytest.mark.parametrize("upside_down", [False, True])
def test_an_included_grid_with_a_filler(tmp_path, upside_down):
    surveyed = np.where((Y[:, None] > -150) & (Y[:, None] < 1250) | (Y[:, None] > 3000), SLOPE, 70)
    surveyed = np.pad(surveyed, ((0, 20), (0, 0)), constant_values=70)
    y = np.arange(-3000, 6001, 100.0) + ORIGIN[1]
    windIO.dict_to_netcdf(
        grid(surveyed, "y", "x") | {"y": (y[::-1] if upside_down else y).tolist()}, tmp_path / "depth.nc"
    )
    path = Path(write(tmp_path / "plant.yaml", plant(site={"Bathymetry": "HERE"})))
    path.write_text(path.read_text().replace("HERE", "!include depth.nc"))
    job = Job(path, {})
    study = job.site.study
    assert study.site.depth.at(study.site.turbines_xy) == pytest.approx([30, 31, 32, 32, 33, 34])
    assert said(study.warnings, "70", "no data") and said(study.warnings, "Upside down") == upside_down
    assert (tmp_path / "depth.nc").resolve() in job.inputs


@pytest.mark.parametrize("each_has_one", [False, True])
def test_cables_may_run_between_parcels_where_they_must(load, each_has_one):
    parcels = {"polygons": [box(-1500, -500, 1200, 1500), box(1800, -500, 3500, 1500)]}
    hubs = substations(SUBSTATION_XY, *[(3000, 500)] * each_has_one)
    loaded = load(plant(site={"boundaries": parcels}, electrical_substations=hubs))
    assert loaded.study.site.boundary.contains(point_in_plane(loaded, 1500, 0)) != each_has_one
    assert said(loaded.study.warnings, "convex hull") != each_has_one


def test_a_circle_holds_the_turbines_on_it(load):
    centre = {"x": ORIGIN[0], "y": ORIGIN[1]}
    loaded = load(
        plant(site={"boundaries": {"circle": {"center": centre, "radius": math.hypot(2000, 1000)}}})
    )
    assert not said(loaded.study.warnings, "Outside")
    assert not loaded.study.site.boundary.contains(point_in_plane(loaded, 0, 2237))


@pytest.mark.parametrize(
    ("capacity", "voltage_kv", "ampacity_a"),
    [
        ([300, 480], 66, 480),
        ([4, 6], 66, 442),
        ([8, 13], 132, 479),
        ([16.5, 26], 33, 479),
        ([33e6, 52e6], 66, 479),
    ],
)
def test_capacity_is_read_in_the_unit_that_fits(load, capacity, voltage_kv, ampacity_a):
    study = load(plant(electrical_collection_array=array(capacity=capacity))).study
    assert study.settings.voltage_kv == voltage_kv
    assert study.catalogue.types[1].ampacity_a == pytest.approx(ampacity_a, abs=1)


@pytest.mark.parametrize(("west", "east", "shift"), [(-2, -1, 0), (-1, -2, 0), (6, 7, 0), (0, 1, 2)])
def test_any_numbering_of_two_substations(evaluate, west, east, shift):
    edges = [[0 + shift, west, 0], [3 + shift, west, 0], [2 + shift, east, 0], [5 + shift, east, 0]]
    edges += [[1 + shift, 0 + shift, 0], [4 + shift, 5 + shift, 0]]
    both = substations(SUBSTATION_XY, (3000, 500))
    cables = evaluate(plant(electrical_substations=both, electrical_collection_array=array(edges))).cables
    ends = dict(zip(cables.from_id, cables.to_id, strict=True))
    assert ends == {"T0": "OSS1", "T3": "OSS1", "T2": "OSS2", "T5": "OSS2", "T1": "T0", "T4": "T5"}


@pytest.mark.parametrize("order", [range(8), [0, 4, 1, 5, 2, 6, 3, 7]])
def test_edges_in_another_order_than_the_turbines_are_doubted(evaluate, order):
    row = {"coordinates": coordinates(*[(400 * place, 0) for place in order], crs=UTM)}
    edges = [[node, node - 1] for node in range(8)]
    result = evaluate(plant(layouts=row, electrical_collection_array=array(edges)))
    assert said(result.warnings, "order of the layout") == isinstance(order, list)


def test_one_of_several_farms_is_chosen(tmp_path):
    system = plant()
    small = {"name": "small", "layouts": [{"coordinates": coordinates(*TURBINES_XY[:2], crs=UTM)}]}
    path = write(tmp_path / "farms.yaml", system | {"wind_farm": [system["wind_farm"], small]})
    first = Job(path, {}).site.study
    assert first.count == 6 and said(first.warnings, "2 (small)", "layername")
    assert Job(f"{path}|layername=small", {}).site.study.count == 2
    with pytest.raises(InputError, match=r'no layout "3".*1 \(made-up farm\)'):
        Job(f"{path}|layername=3", {})


def test_a_setting_replaces_a_part_that_cannot_be_read(load):
    broken = plant({"weibull_a": "windy"}, turbines={"name": "none"}, electrical_collection_array=None)
    study = load(broken, climate="horns-rev", curve="v80-2mw", substations=None).study
    assert study.turbine.rotor_diameter_m == 80 and study.site.places_substations


def test_a_plant_is_the_layout_of_another_study(tmp_path):
    path = write(tmp_path / "plant.yaml", plant(layouts={"coordinates": coordinates(*TURBINES_XY)}))
    result = windcable.evaluate(turbine_layer(), path, cables="66kv-3core")
    assert result.valid and result.length_m == pytest.approx(LENGTH_M)
    assert sorted(result.cables.section) == [95] * 4 + [240] * 2


def test_a_misspelt_key_is_named(load):
    study = load(plant(site={"exclusion": {"polygons": [box(400, 400, 600, 600)]}})).study
    assert said(study.warnings, "unknown: 'exclusion'")


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (plant(layouts=None), "wind_farm has no layouts"),
        (plant(layouts={"coordinates": {"x": [1, 2], "y": [1]}}), r"coordinates\.y has 1 values"),
        (plant(layouts={"coordinates": {"x": [1, "a"], "y": [1, 2]}}), r"coordinates\.x should hold only"),
        (plant(turbines=turbine(8000)), "watts, not kilowatts"),
        (plant({"wind_speed": [9]}), "no probability, weibull_a or time"),
        (plant(SERIES | {"wind_speed": [1, 2, 3]}), "different lengths"),
        (plant(electrical_collection_array=array([[0, 9, 0]])), r"edges\[0\] has the node 9"),
        (plant(electrical_collection_array=array([[0, -1, 5]])), "cable type 5"),
        (plant(electrical_collection_array=array(capacity=[0.01, 0.02])), "in no unit"),
        (plant(electrical_collection_array=None), "no electrical_collection_array"),
        (plant(electrical_substations=None), "0 electrical_substations"),
        (["a list"], "should hold keys"),
    ],
)
def test_a_fault_is_named_by_its_key(evaluate, system, words):
    with pytest.raises(InputError, match=words):
        evaluate(system)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("site: !include lost.yaml", "lost.yaml cannot be opened"),
        ("site: !include plant.yaml", "includes itself"),
        ("site: [1,\nname: {", "line 2"),
        ("", "should hold keys"),
    ],
)
def test_a_file_that_cannot_be_loaded(tmp_path, text, words):
    (tmp_path / "plant.yaml").write_text(text)
    with pytest.raises(InputError, match=words):
        windcable.optimize(tmp_path / "plant.yaml")


def test_the_extra_is_named_where_it_is_missing(monkeypatch):
    monkeypatch.setitem(sys.modules, "windIO", None)
    with pytest.raises(InputError, match=r"windcable\[windio\]"):
        windcable.optimize(SHIPPED[0])


def test_a_plant_is_no_layer():
    with pytest.raises(InputError, match="--save-study"):
        Job(turbine_layer(), {"boundary": SHIPPED[0]}).site  # noqa: B018


@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_every_plant_that_windio_ships(path):
    system, study = windIO.load_yaml(path), Job(path, {}).site.study
    own = system.get("wind_farm", system)["layouts"][0]["coordinates"]
    assert np.ptp(study.site.turbines_xy, axis=0) == pytest.approx([np.ptp(own["x"]), np.ptp(own["y"])])
    assert study.climate.probability.sum() == pytest.approx(1)
    assert ("climate" in study.settings.explicit) == ("site" in system)
    assert not said(study.warnings, "schema") and (
        study.site.boundary is None or study.site.boundary.geom_type == "Polygon"
    )
