import geopandas as gpd
import numpy as np
import pytest
import shapely
from layer_files import SCALE, layer, load, point_in_plane, said, substation
from windcable import InputError
from windcable.intake.layers import opening
from windcable.intake.seabed import surroundings


def zones_of(*layers, **settings):
    return load(exclusions=list(layers), **settings).study.site.exclusions


def test_layers_in_different_crss_are_merged():
    first, second = layer(shapely.box(3000, 0, 4000, 1000)), layer(shapely.box(3500, 0, 4500, 1000))
    assert zones_of(first, second.to_crs(4326)).area * SCALE**2 == pytest.approx(1.5e6, rel=1e-6)


@pytest.mark.parametrize(
    ("shape", "area_km2"),
    [
        (shapely.Polygon([(3, 0), (4, 1), (4, 0), (3, 1)]), 0.5),  # a bow tie
        (shapely.MultiPolygon([shapely.box(3, 0, 5, 1), shapely.box(4, 0, 6, 1)]), 3),
        # A ring that circles one square twice.
        (shapely.Polygon([(3, 0), (6, 0), (6, 2), (4, 2), (4, 1), (5, 1), (5, 3), (3, 3)]), 8),
        (shapely.Polygon([(3, 0), (5, 0), (5, 2), (3, 2)], [[(4, 0.5), (6, 0.5), (6, 1.5), (4, 1.5)]]), 3),
    ],
)
def test_invalid_polygons_keep_all_that_they_enclose(shape, area_km2):
    zones = zones_of(layer(shapely.transform(shape, lambda xy: 1000 * xy)))
    assert zones.is_valid
    assert zones.area * SCALE**2 == pytest.approx(area_km2 * 1e6, rel=1e-5)


def test_an_invalid_coast_is_repaired_as_it_runs_past_the_farm():
    angles = np.linspace(0, 2 * np.pi, 5000, endpoint=False)
    coast = np.c_[205_000 + 200_000 * np.cos(angles), 200_000 * np.sin(angles)]
    tangled = coast.copy()
    tangled[[10, 20]] = coast[[20, 10]]
    clean, mended = (load(exclusions=layer(shapely.Polygon(xy))).study for xy in (coast, tangled))
    assert mended.site.exclusions.symmetric_difference(clean.site.exclusions).area < 1
    assert said(mended.warnings, "repaired: feature 1") and not said(clean.warnings, "repaired")


def test_buffers_are_never_less_than_asked():
    shapes = (4000, 0), shapely.LineString([(4000, 2000), (5000, 2100), (6000, 2700)]), (4000, -2000)
    frame = layer(*shapes, safety=["250 m", 100, None])
    loaded = load(exclusions=frame, exclusion_buffer_field="Safety", exclusion_buffer_m=40)
    edge = loaded.study.site.exclusions.boundary
    gaps = frame.to_crs(loaded.plane.definition).distance(edge).to_numpy() / [250, 100, 40]
    assert ((gaps >= 1) & (gaps < 1.012)).all()


def test_faults_of_buffers_are_named():
    wreck = layer((4000, 0), name=["Wreck"], safety=["wide"])
    with pytest.raises(InputError, match=r"no buffer: feature 1 \(Wreck\)"):
        zones_of(wreck)
    with pytest.raises(InputError, match='has the buffer "wide"'):
        zones_of(wreck, exclusion_buffer_field="safety")
    with pytest.raises(InputError, match="no exclusion layer has such a field"):
        zones_of(wreck, exclusion_buffer_field="width", exclusion_buffer_m=5)


def test_a_structure_in_a_zone_is_named_but_one_at_its_edge_is_not():
    pipeline = layer(shapely.LineString([(2500, -3000), (2500, 3000)]), name=["Gas"])
    assert zones_of(pipeline, exclusion_buffer_m=500).is_valid
    with pytest.raises(InputError, match=r"turbine A3 in feature 1 \(Gas\) with its buffer of 501 m"):
        zones_of(pipeline, exclusion_buffer_m=501)


def test_no_cable_can_pass_the_end_of_a_cut_zone():
    pipeline = layer(shapely.LineString([(-500, -900_000), (-500, 900_000)]))
    loaded = load(substations=substation(), exclusions=pipeline, exclusion_buffer_m=50)
    site = loaded.study.site
    sides = shapely.get_parts(site.boundary.difference(site.exclusions))
    assert sorted(side.contains(point_in_plane(loaded, 0, 0)) for side in sides) == [False, True]
    assert said(loaded.study.notes, "serves as the boundary")
    assert load(exclusions=layer(shapely.box(3000, 0, 4000, 1000))).study.site.boundary is None


def test_a_long_edge_follows_its_parallel_and_a_short_one_is_straight():
    def north_edge_m(half_width_deg):
        frame = gpd.GeoSeries([shapely.box(9 - half_width_deg, 55.08, 9 + half_width_deg, 55.1)], crs=4326)
        loaded = load(exclusions=frame)
        on_parallel = loaded.plane.from_crs(np.array([[9, 55.08]]), "EPSG:4326")[0]
        return loaded.study.site.exclusions.boundary.distance(shapely.Point(on_parallel))

    assert north_edge_m(170) < 0.1
    # A chord of length L misses a parallel by L² tan(latitude) / (8 R): 12.77 km gives 4.57 m.
    assert north_edge_m(0.1) == pytest.approx(4.57, abs=0.05)


@pytest.mark.parametrize(
    "zone",
    [
        gpd.GeoSeries([shapely.box(179.99, 0.01, 180.01, 0.02)], crs=4326),
        gpd.GeoSeries([shapely.box(179.99, 0.01, -179.99, 0.02)], crs=4326),
        gpd.GeoSeries(
            [shapely.box(179.99, 0.01, 180, 0.02), shapely.box(-180, 0.01, -179.99, 0.02)], crs=4326
        ),
        gpd.GeoSeries(
            [shapely.box(179.99, 0.01, 180, 0.02), shapely.box(-180, 0.01, -179.99, 0.02)], crs=4326
        ).to_crs(3857),
    ],
)
def test_zones_across_the_antimeridian(zone):
    farm = gpd.GeoSeries.from_xy([179.98, -179.98], [0, 0], crs=4326)
    zones = load(farm, exclusions=zone).study.site.exclusions
    assert zones.area == pytest.approx(2226.39 * 1105.74, rel=1e-4)
    assert zones.geom_type == "Polygon"


@pytest.mark.parametrize("whole_bytes", [0, 2**30])
def test_a_national_layer_is_cut_to_the_farm(tmp_path, monkeypatch, whole_bytes):
    monkeypatch.setattr(opening, "_READ_WHOLE_BYTES", whole_bytes)
    centres = [(x, y) for x in range(-295_000, 300_000, 30_000) for y in range(-300_000, 300_000, 30_000)]
    layer(*shapely.buffer(shapely.points(centres), 1000, quad_segs=64)).to_file(tmp_path / "near.gpkg")
    assert zones_of(tmp_path / "near.gpkg").area == pytest.approx(np.pi * 1e6, rel=2e-3)
    layer(shapely.box(90_000, 0, 91_000, 1000)).to_file(tmp_path / "far.gpkg")
    study = load(exclusions=tmp_path / "far.gpkg").study
    assert study.site.exclusions is None
    assert said(study.warnings, "far.gpkg misses the farm", "89 km")


@pytest.mark.parametrize("key", ["exclusions", "boundary", "substation_area"])
def test_a_layer_at_the_farm_that_yields_nothing_stops_the_run(monkeypatch, key):
    monkeypatch.setattr(surroundings, "near_in_plane", lambda parts, *_: parts.where(parts.rows < 0))
    with pytest.raises(InputError, match="lies at the farm, but no shape"):
        load(**{key: layer(shapely.box(3000, 0, 4000, 1000))})


def test_a_zone_with_the_wrong_crs_is_refused():
    with pytest.raises(InputError, match="are not degrees"):
        zones_of(layer(shapely.box(3000, 0, 4000, 1000)).set_crs(4326, allow_override=True))


def test_the_boundary_is_widened_only_round_a_structure_just_outside():
    lease = shapely.Polygon(
        [(-500, -500), (1990, -500), (1990, 500), (2500, 500), (2500, 1500), (-500, 1500)]
    )
    loaded = load(boundary=layer(lease))
    boundary = loaded.study.site.boundary
    assert said(loaded.study.warnings, "turbine A3 by 10.0 m")
    assert boundary.contains(point_in_plane(loaded, 2000, 0))
    assert not boundary.contains(point_in_plane(loaded, 2002, 0))
    assert not boundary.contains(point_in_plane(loaded, 1991, 150))
    with pytest.raises(InputError, match="turbine A3 by 10 m.*boundary_tolerance_m"):
        load(boundary=layer(lease), boundary_tolerance_m=5)


def test_a_boundary_through_the_turbines_holds_them_without_a_warning():
    study = load(boundary=layer(shapely.box(0, 0, 2000, 1000)), boundary_tolerance_m=0).study
    assert study.site.boundary.contains(shapely.multipoints(study.site.turbines_xy))
    assert not said(study.warnings, "boundary")


def test_kinds_of_boundary():
    lease = shapely.box(-500, -500, 2500, 1500)
    assert load(boundary=layer(shapely.LineString(lease.exterior))).study.site.boundary.area == pytest.approx(
        6e6, rel=1e-3
    )
    with pytest.raises(InputError, match="holds points, but site.boundary needs polygons"):
        load(boundary=substation())
    with pytest.raises(InputError, match="misses the farm"):
        load(boundary=layer(shapely.box(50_000, 0, 51_000, 1000)))


def test_substation_area():
    far = layer(shapely.box(20_000, 0, 21_000, 1000))
    assert load(substation_area=far).study.site.substation_area.area == pytest.approx(1e6, rel=1e-3)
    with pytest.raises(InputError, match="outside the boundary"):
        load(substation_area=far, boundary=layer(shapely.box(-500, -500, 2500, 1500)))
    with pytest.raises(InputError, match="wholly in exclusion zones"):
        load(substation_area=far, exclusions=far, exclusion_buffer_m=10)
