import pickle

import geopandas as gpd
import numpy as np
import pytest
import rasterio
import shapely
from layer_files import in_plane, layer, load, said, write_raster
from windcable import InputError
from windcable.intake.rasters import windows

# 100 m cells from x = -5000: 10 m deep in the first column, and 0.5 m more in each next one.
SLOPE = np.tile(10 + 0.5 * np.arange(100, dtype="float32"), (100, 1))


def depths(loaded, *xy):
    return loaded.study.site.depth.at(in_plane(loaded, *xy)).tolist()


def test_without_a_depth_one_is_assumed_with_a_warning():
    loaded = load()
    assert depths(loaded, (0, 0)) == [20]
    assert said(loaded.study.warnings, "20 m is assumed")


@pytest.mark.parametrize(("value", "warned"), [(70, True), (48, False)])
def test_a_value_that_may_stand_for_no_data_is_named(tmp_path, value, warned):
    values = SLOPE.copy()
    values[:45] = value  # the farm's northern half, where the rest is 34 to 46 m deep
    loaded = load(depth=write_raster(tmp_path / "sea.tif", values))
    assert depths(loaded, (0, 1000)) == [value]
    assert said(loaded.study.warnings, f"{value} covers", "no data") == warned


@pytest.mark.parametrize(("sign", "words"), [(1, "depths, positive"), (-1, "elevations, negative")])
def test_the_sign_is_detected_and_said(tmp_path, sign, words):
    path = write_raster(tmp_path / "sea.tif", sign * SLOPE)
    loaded = load(depth=path)
    assert depths(loaded, (99, 50), (101, 50)) == [35, 35.5]
    assert said(loaded.study.notes, words)
    with pytest.raises(InputError, match="no water"):
        load(depth=path, depth_sign="negative" if sign > 0 else "positive")


def test_a_mixed_sign_must_be_given(tmp_path):
    path = write_raster(tmp_path / "sea.tif", SLOPE - 40)
    with pytest.raises(InputError, match="sign is not clear"):
        load(depth=path)
    loaded = load(depth=path, depth_sign="negative")
    assert depths(loaded, (50, 50), (1950, 50)) == [5, 0]
    assert said(loaded.study.warnings, "dry")


def test_scale_and_offset_of_an_open_dataset(tmp_path):
    path = write_raster(tmp_path / "sea.tif", (10 * SLOPE).astype("int16"), scale=-0.1, offset=-2)
    with rasterio.open(path) as dataset:
        assert depths(load(depth=dataset), (50, 50)) == pytest.approx([37])


@pytest.mark.parametrize("declared", [{"nodata": -9999}, {}])
def test_gaps_and_partial_cover_take_the_fallback(tmp_path, declared):
    values = SLOPE[:, :65].copy()  # ends at x = 1500, 42 m deep
    values[:, 52] = -9999
    path = write_raster(tmp_path / "sea.tif", values, **declared)
    loaded = load(depth=path)
    assert depths(loaded, (50, 50), (250, 50), (1900, 50), (90_000, 0)) == [35, 42, 42, 42]
    assert said(loaded.study.warnings, "no data for", "42.0 m")
    assert depths(load(depth=path, depth_fallback_m=60), (250, 50), (1900, 50)) == [60, 60]


def test_a_raster_elsewhere_or_without_a_crs_is_named(tmp_path):
    with pytest.raises(InputError, match="far.tif misses the farm"):
        load(depth=write_raster(tmp_path / "far.tif", SLOPE, west=50_000))
    with pytest.raises(InputError, match="bare.tif has no CRS"):
        load(depth=write_raster(tmp_path / "bare.tif", SLOPE, crs=None))
    (tmp_path / "text.tif").write_text("no raster")
    with pytest.raises(InputError, match="text.tif cannot be read as a raster"):
        load(depth=tmp_path / "text.tif")


def test_cells_in_degrees_are_those_that_rasterio_samples_also_after_pickling(tmp_path):
    rng = np.random.default_rng(0)
    values = rng.uniform(10, 40, (400, 400)).astype("float32")
    path = write_raster(tmp_path / "sea.tif", values, 8.8, 55.25, 0.001, "EPSG:4326")
    loaded = load(depth=path)
    xy = rng.uniform(-2000, 2000, (300, 2))
    with rasterio.open(path) as dataset:
        expected = [cell[0] for cell in dataset.sample(loaded.plane.to_crs(xy, "EPSG:4326"))]
    depth = pickle.loads(pickle.dumps(loaded.study)).site.depth
    assert depth.at(xy).tolist() == expected
    assert depth.cell_m == pytest.approx(63.9, abs=0.1)
    assert depth.depth_m.size < values.size / 20


def test_a_map_of_the_world_is_read_across_its_seam(tmp_path):
    values = np.full((2, 3600), 10, "float32")
    values[:, -1], values[:, 0] = 30, 40
    path = write_raster(tmp_path / "world.tif", values, -180, 0.1, 0.1, "EPSG:4326")
    site = load(gpd.GeoSeries.from_xy([179.98, -179.98], [0, 0], crs=4326), depth=path).study.site
    assert site.depth.at(site.turbines_xy).tolist() == [30, 40]


@pytest.mark.parametrize("sign", [1, -1])
def test_merged_cells_never_understate_the_depth(tmp_path, monkeypatch, sign):
    rng = np.random.default_rng(1)
    path = write_raster(
        tmp_path / "sea.tif", sign * rng.uniform(10, 40, (500, 500)).astype("float32"), cell=20
    )
    xy = rng.uniform(-1900, 2900, (2000, 2))
    true_m = np.array(depths(load(depth=path), *xy))
    monkeypatch.setattr(windows, "_KEPT_CELLS", 10_000)
    monkeypatch.setattr(windows, "_STRIP_CELLS", 5000)
    loaded = load(depth=path)
    assert loaded.study.site.depth.depth_m.size < 10_300
    assert (depths(loaded, *xy) >= true_m).all()


def test_a_raster_too_fine_to_read_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="too fine"):
        load(depth=write_raster(tmp_path / "sea.tif", SLOPE, west=0, north=0, cell=0.001))


def test_the_window_holds_the_way_round_a_zone(tmp_path):
    values = SLOPE.copy()
    values[:10] = 90
    wall = layer(shapely.box(400, -4000, 600, 4200))
    assert depths(load(depth=write_raster(tmp_path / "sea.tif", values), exclusions=wall), (500, 4300)) == [
        90
    ]


def test_colours_are_refused_and_centimetres_get_a_warning(tmp_path):
    path = write_raster(tmp_path / "sea.tif", 100 * SLOPE)
    assert said(load(depth=path).study.warnings, "greatest depth", "unlikely")
    with rasterio.open(path) as sea:
        profile = sea.profile | {"count": 3, "dtype": "uint8", "photometric": "RGB"}
    with rasterio.open(tmp_path / "chart.tif", "w", **profile) as chart:
        chart.write(np.full((3, 100, 100), 30, "uint8"))
    with pytest.raises(InputError, match="chart.tif is a picture"):
        load(depth=tmp_path / "chart.tif")


@pytest.mark.parametrize(
    ("unit", "depth_m"),
    [
        ("ft", 10.668),
        ("Feet", 10.668),
        ("US survey foot", 10.66802),
        ("fathoms", 64.008),
        ("m", 35),
        ("cm", 0.35),
        ("cubits", 35),
    ],
)
def test_a_stated_unit_is_converted_or_named(tmp_path, unit, depth_m):
    values = -SLOPE
    values[:, 52] = -9999
    with rasterio.open(path := write_raster(tmp_path / "sea.tif", values), "r+") as sea:
        sea.units = [unit]
    loaded = load(depth=path, depth_fallback_m=70)
    assert depths(loaded, (50, 50), (250, 50)) == pytest.approx([depth_m, 70], abs=5e-6)
    assert said(loaded.study.notes, "converted to metres") == (depth_m != 35)
    assert said(loaded.study.warnings, "taken as metres") == (unit == "cubits")
