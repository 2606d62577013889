"""Made-up layers for the tests of the front ends. Shapes are in metres round a point in the North Sea."""

import geopandas as gpd
import numpy as np
import rasterio
import shapely
from windcable.formats.tables import Table
from windcable.gis.job import Job

UTM = "EPSG:25832"
ORIGIN = np.array([500_000.0, 6_100_000.0])  # on the central meridian, where a grid metre is 1 / 0.9996 m
SCALE = 0.9996
TURBINES_XY = [(0, 0), (1000, 0), (2000, 0), (0, 1000), (1000, 1000), (2000, 1000)]
NAMES = ["A1", "A2", "A3", "B1", "B2", "B3"]
SUBSTATION_XY = (-1000, 500)
ONE_WIND = Table("one wind", ["direction_deg", "speed_ms", "probability"], [[270, 9, 1]])


def layer(*shapes, **fields):
    shapes = [shapely.Point(shape) if isinstance(shape, tuple) else shape for shape in shapes]
    return gpd.GeoDataFrame(fields, geometry=shapely.transform(shapes, lambda xy: xy + ORIGIN), crs=UTM)


def turbines(**fields):
    return layer(*TURBINES_XY, name=NAMES, **fields)


def substation():
    return layer(SUBSTATION_XY, name=["Hub"])


def strings(**fields):
    """Two rows of three turbines, each one line to the substation."""
    rows = TURBINES_XY[:3], TURBINES_XY[3:]
    return layer(*(shapely.LineString([SUBSTATION_XY, *row]) for row in rows), **fields)


def load(source=None, **settings):
    return Job(turbines() if source is None else source, {"climate": ONE_WIND, **settings}).site


def in_plane(loaded, *xy):
    return loaded.plane.from_crs(np.array(xy, float) + ORIGIN, UTM)


def point_in_plane(loaded, x, y):
    return shapely.Point(in_plane(loaded, (x, y))[0])


def said(lines, *words):
    return any(all(word in line for word in words) for line in lines)


def write_raster(path, values, west=-5000, north=5000, cell=100, crs=UTM, scale=1.0, offset=0.0, **more):
    west, north = ORIGIN + [west, north] if crs in (UTM, None) else (west, north)
    shape = {"height": values.shape[0], "width": values.shape[1], "count": 1, "dtype": values.dtype}
    grid = rasterio.Affine(cell, 0, west, 0, -cell, north)
    with rasterio.open(path, "w", driver="GTiff", crs=crs, transform=grid, **shape, **more) as file:
        file.write(values, 1)
        file.scales, file.offsets = [scale], [offset]
    return path


def write_study(folder):
    turbines().to_file(folder / "turbines.shp")
    substation().to_file(folder / "substations.shp")
    path = folder / "study.toml"
    path.write_text('[site]\nturbines = "turbines.shp"\nsubstations = "substations.shp"\ndepth = 15\n')
    return path
