import numpy as np
import pytest
import rasterio
from layer_files import ORIGIN, UTM, in_plane, load, said, write_raster
from scipy.io import netcdf_file
from windcable import InputError

X, Y = np.arange(-3000, 5001, 500.0), np.arange(-3000, 4001, 500.0)


def seabed(x, y):
    return 30 + x / 1000 + y / 250


def netcdf(path, axes, **variables):
    with netcdf_file(path, "w") as file:
        for name, values in axes.items():
            file.createDimension(name, len(values))
            file.createVariable(name, "d", (name,))[:] = values
            if name in ("lon", "lat"):
                file.variables[name].units = "degrees_east" if name == "lon" else "degrees_north"
        for name, values in variables.items():
            file.createVariable(name, "d", tuple(axes))[:] = values
    return path


def depths(loaded):
    return loaded.study.site.depth.at(in_plane(loaded, (240, -240), (1760, 1240))).tolist()


@pytest.mark.parametrize("y", [Y, Y[::-1], X], ids=["northward", "southward", "square"])
@pytest.mark.parametrize("x_first", [False, True])
def test_bare_axes_place_a_grid(tmp_path, y, x_first):
    axes, cells = {"y": ORIGIN[1] + y, "x": ORIGIN[0] + X}, seabed(X, y[:, None])
    if x_first:
        axes, cells = dict(reversed(axes.items())), cells.T
    path = netcdf(tmp_path / "sea.nc", axes, depth=cells)
    assert depths(load(depth=path, crs=UTM)) == [30, 36]


@pytest.mark.filterwarnings("ignore:Dataset has no geotransform")
def test_an_open_dataset_is_placed_too(tmp_path):
    path = netcdf(tmp_path / "sea.nc", {"y": ORIGIN[1] + Y, "x": ORIGIN[0] + X}, z=seabed(X, Y[:, None]))
    with rasterio.open(path) as dataset:
        assert depths(load(depth=dataset, crs=UTM)) == [30, 36]


@pytest.mark.parametrize(
    ("axes", "message"),
    [({"y": Y, "x": X**3}, "axis x of sea.nc is not evenly"), ({"j": Y, "i": X}, "not say where its cells")],
)
def test_a_grid_that_cannot_be_placed_is_refused(tmp_path, axes, message):
    with pytest.raises(InputError, match=message):
        load(depth=netcdf(tmp_path / "sea.nc", axes, depth=30), crs=UTM)


def test_of_several_variables_the_obvious_or_the_named_one_is_read(tmp_path):
    axes = {"lat": np.linspace(54.9, 55.2, 31), "lon": np.linspace(8.8, 9.2, 41)}
    path = netcdf(tmp_path / "sea.nc", axes, elevation_max=-31, elevation=-33, stdev=1)
    loaded = load(depth=path, crs=UTM)
    assert depths(loaded) == [33, 33] and said(loaded.study.notes, '"elevation"', "not elevation_max, stdev")
    assert depths(load(depth=f"{path}|layername=Elevation_Max")) == [31, 31]
    with pytest.raises(InputError, match='no variable "z".*elevation_max, elevation, stdev'):
        load(depth=f"{path}|layername=z")
    with pytest.raises(InputError, match=r"not clear.*\|layername=depth_2019"):
        load(depth=netcdf(tmp_path / "two.nc", axes, depth_2019=30, depth_2024=31))


def test_a_paletted_picture_is_refused(tmp_path):
    path = write_raster(tmp_path / "chart.tif", np.full((100, 100), 115, "uint8"))
    with rasterio.open(path, "r+") as dataset:
        dataset.write_colormap(1, {115: (0, 90, 200, 255)})
    with pytest.raises(InputError, match="is a picture"):
        load(depth=path)
