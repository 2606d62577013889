import geopandas as gpd
import numpy as np
import pyproj
import pytest
import shapely
from layer_files import NAMES, SUBSTATION_XY, TURBINES_XY, layer, load, said, strings, substation, turbines
from scipy.spatial.distance import pdist
from windcable import InputError


def degrees(longitudes, latitudes):
    return gpd.GeoDataFrame(geometry=gpd.points_from_xy(longitudes, latitudes), crs=4326)


def swapped(frame):
    return frame.set_geometry(frame.transform(lambda xy: xy[:, ::-1]))


@pytest.mark.parametrize(
    ("longitude", "latitude", "crs"),
    [
        (-71.0, 41.1, 4326),
        (-71.0, 41.1, 3857),
        (-71.0, 41.1, 2249),  # in US feet
        (12.0, 55.0, 32632),  # across a zone's edge
        (180.0, -17.0, 4326),
        (180.0, -17.0, 3857),
        (180.0, 52.0, 32660),
    ],
)
def test_distances_in_the_plane_are_those_on_the_ellipsoid(longitude, latitude, crs):
    lon = (longitude + np.array([-0.1, 0.1, 0.02]) + 180) % 360 - 180
    lat = latitude + np.array([0.0, 0.03, 0.1])
    first, second = [0, 0, 1], [1, 2, 2]
    true_m = pyproj.Geod(ellps="WGS84").inv(lon[first], lat[first], lon[second], lat[second])[2]
    frame = degrees(lon, lat).to_crs(crs)
    loaded = load(frame)
    xy = loaded.study.site.turbines_xy
    assert pdist(xy) == pytest.approx(true_m, rel=1e-5)
    assert (loaded.plane.to_layer(xy) == shapely.get_coordinates(frame.geometry)).all()


def test_the_plane_points_to_true_north():
    xy = load(degrees([13.0, 13.0], [55.0, 55.1]).to_crs(25832)).study.site.turbines_xy
    assert xy[:, 0] == pytest.approx(0, abs=0.01)


def test_longitudes_to_360_come_back_so():
    loaded = load(degrees([179.99, 180.01], [10, 10]))
    assert loaded.plane.to_layer(np.array([[500.0, 0]]))[0, 0] == pytest.approx(180.00456, abs=1e-5)


def test_a_very_wide_farm_gets_a_warning():
    wide = degrees(np.linspace(0, 10, 101), np.full(101, 55.0))
    assert said(load(wide).study.warnings, "km wide", "0.13 %")


@pytest.mark.parametrize(
    ("frame", "message"),
    [
        (turbines().set_crs(None, allow_override=True), "has no CRS"),
        (turbines().set_crs(4326, allow_override=True), "are not degrees"),
        (turbines().to_crs(4326).set_crs(25832, allow_override=True), "look like degrees"),
        (turbines().to_crs(3857).set_crs(27700, allow_override=True), "outside the area of its CRS"),
        (swapped(turbines()), "axes swapped"),
        (degrees([22.1, 22.11], [113.7, 113.7]), "axes swapped"),
        (layer(*TURBINES_XY, (0.5, 0), name=[*NAMES, "C1"]), "one spot: turbine A1 and turbine C1"),
        (layer(*TURBINES_XY, (0, 100_000), name=[*NAMES, "C1"]), r"stray points.*C1 at \(500000, 6200000\)"),
        (degrees([7, 7.01, 7.02, 0], [55, 55, 55, 0]), r"stray points.*T4 at \(0, 0\)"),
        (degrees([7, 7.01, 7.02, 7], [55, 55, 55, 555]), "stray points.*T4"),
        (layer((0, 0), None, name=["A", "B"]), r"empty geometry in feature 2 \(B\)"),
        (layer((0, 0), shapely.Point()), "empty geometry in feature 2"),
        (strings(), "holds lines, but site.turbines needs points"),
        (turbines().iloc[:0], "has no features"),
        (
            layer(*((500 * (i % 50), 500 * (i // 50)) for i in range(2001))),
            "2,001 turbines; the limit is 2000",
        ),
    ],
)
def test_faults_are_named(frame, message):
    with pytest.raises(InputError, match=message):
        load(frame)


def test_substations_elsewhere_are_named():
    with pytest.raises(InputError, match="axes swapped"):
        load(substations=swapped(substation().to_crs(4326)))
    with pytest.raises(InputError, match="`substations` misses the farm.*40.000°N 70.000°W"):
        load(substations=degrees([-70], [40]))
    with pytest.raises(InputError, match="turbine A1 and substation OSS1.*substation_ids"):
        load(substations=layer((0, 0)))


def test_doubtful_positions_get_warnings():
    assert said(load(layer(*TURBINES_XY, (0, 15_000))).study.warnings, "check the position of T7")
    assert said(load(layer((0, 0), (50, 0))).study.warnings, "rotors", "T1 and T2")


def test_ids_are_guessed_or_named():
    frame = turbines(id=range(1, 7), serial=[10.0, 20, 30, 40, 50, 60], row=list("AAABBB"))
    assert load(frame).study.site.turbine_ids == tuple(NAMES)
    assert load(frame, id_field="SERIAL").study.site.turbine_ids[:2] == ("10", "20")
    with pytest.raises(InputError, match="repeats A, B"):
        load(frame, id_field="row")
    with pytest.raises(InputError, match="no such field. Its fields: name, id"):
        load(frame, id_field="label")
    study = load(turbines().assign(name="WTG")).study
    assert study.site.turbine_ids[0] == "T1"
    assert said(study.warnings, '"name"', "repeats WTG")


def test_ids_that_look_the_same_are_the_same():
    assert load(layer((0, 0), name=["Su\u0308d\u00a01 "])).study.site.turbine_ids == ("Süd 1",)


def test_a_substation_among_the_turbines():
    frame = layer(SUBSTATION_XY, *TURBINES_XY, id=["X_OSS", *NAMES], substation_id=["X_OSS"] * 7)
    study = load(frame).study
    assert study.count == 7
    assert said(study.warnings, 'site.substation_ids = "X_OSS".')
    assert said(study.notes, "one is placed")
    study = load(frame, substation_ids="x_oss").study
    assert (study.site.turbine_ids, study.site.substation_ids) == (tuple(NAMES), ("X_OSS",))
    assert not said(study.warnings, "substation")
    assert load(frame, substation_ids="X_OSS", substations=substation()).study.site.substation_ids == ("Hub",)
    with pytest.raises(InputError, match='names "OSS"'):
        load(frame, substation_ids="OSS")


def test_substations_never_share_a_turbines_id():
    site = load(layer((0, 0), (900, 0), id=[1, 2]), substations=layer((0, 900), id=[1])).study.site
    assert site.structure_ids == ("1", "2", "OSS-1")
    assert load(place_substations=2).study.site.substation_ids == ("OSS1", "OSS2")


@pytest.mark.parametrize(
    ("values", "unit"), [([8, 8.4] * 3, "MW"), ([8000, 8400] * 3, "kW"), (["8 MW", "8,400"] * 3, "MW")]
)
def test_ratings(values, unit):
    study = load(turbines(power=values), rating_field="power").study
    assert study.rated_kw == pytest.approx([8000, 8400] * 3)
    assert said(study.notes, f'"power" in {unit}')
    assert said(study.warnings, "scaled", "178.3 m rotor")
    assert said(load(turbines(power=values)).study.warnings, 'site.rating_field = "power"')


@pytest.mark.parametrize(
    ("values", "message"),
    [([8e6] * 6, "watts"), ([8] * 5 + [8000], 'B3 has "8000"'), ([8] * 5 + [None], "B3 has none")],
)
def test_unclear_ratings_are_refused(values, message):
    with pytest.raises(InputError, match=message):
        load(turbines(power=values), rating_field="power")


@pytest.mark.parametrize("name", ["Rated Capacity (MW)", "CAP_MW", "单机容量"])
def test_ratings_in_kw_with_thousands_under_other_names(name):
    farm = turbines(**{name: ["8,400 kW", "8.400 kW", "900.000 kW"] * 2})
    assert load(farm, rating_field=name).study.rated_kw == pytest.approx([8400, 8400, 900] * 2)
    assert said(load(farm).study.warnings, f'site.rating_field = "{name}"')


def test_spacings_that_no_farm_has_are_refused():
    kilometres = degrees(np.repeat([14, 14.8, 15.6], 3), np.tile([33, 33.8, 34.6], 3))
    with pytest.raises(InputError, match="are 74 km apart.*kilometres"):
        load(kilometres)
    with pytest.raises(InputError, match="are 3 m apart"):
        load(layer((0, 0), (3, 0), (6, 0)))
