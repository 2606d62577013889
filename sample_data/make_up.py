"""Writes the made-up parts of the samples: `python sample_data/make_up.py`."""

from pathlib import Path

import geopandas
import numpy as np
import rasterio
import shapely
from shapely.geometry.base import BaseGeometry

HERE = Path(__file__).parent
NORTH_SEA = "EPSG:25832"
SOUTH_CHINA_SEA = "EPSG:32649"


def write_layer(path: Path, crs: str, geometries: list[BaseGeometry], **fields: list) -> None:
    frame = geopandas.GeoDataFrame(fields, geometry=geometries, crs=crs)
    frame.to_file(
        path, layer_options={"DBF_DATE_LAST_UPDATE": "2000-01-01"}
    )  # so that a rerun changes no byte


def on_grid(*places: tuple[float, float]) -> np.ndarray:
    """Horns Rev 1's turbines stand on whole (column, row) numbers, counted from the north-west."""
    return (np.array(places) @ [[560.0, 0.0], [68.3, -555.9]] + [423974.0, 6151447.5]).round()


def rounded(*places: tuple[float, float]) -> BaseGeometry:
    return shapely.Polygon(on_grid(*places)).buffer(-60).buffer(60, quad_segs=2).simplify(8)


def write_exclusions(folder: Path) -> None:
    reef = rounded(
        (4.3, 2.3), (5.4, 2.2), (6.3, 2.2), (6.45, 1.6), (6.75, 1.65), (6.7, 2.7), (5.6, 2.8), (4.4, 2.7)
    )
    boulders = rounded((7.3, 3.25), (8.5, 3.3), (8.7, 3.7), (8.65, 4.6), (8.35, 4.6), (8.2, 3.8), (7.35, 3.7))
    write_layer(
        folder / "reefs.shp",
        NORTH_SEA,
        [reef, boulders],
        name=["made-up reef", "made-up boulder field"],
        buffer_m=[0, 0],
    )
    pipeline = shapely.LineString(on_grid((3.6, 8.2), (3.5, 6.0), (3.5, 4.9), (3.3, 4.5)))
    write_layer(folder / "pipeline.shp", NORTH_SEA, [pipeline], name=["made-up pipeline"], buffer_m=[60])
    write_layer(
        folder / "wrecks.shp",
        NORTH_SEA,
        list(shapely.points(on_grid((7.65, 0.45), (5.5, 0.05), (8.6, 1.5), (1.5, 2.05), (6.05, 5.5)))),
        name=[f"made-up wreck {number}" for number in range(1, 6)],
        buffer_m=[100, 110, 90, 120, 100],
    )


def write_depth(path: Path, cell_m: float = 100.0) -> None:
    """A bank that slopes to the south-east, with sand waves and a channel."""
    east_km, south_km = np.meshgrid(np.arange(72) * cell_m / 1000, np.arange(62) * cell_m / 1000)
    waves = 0.8 * np.sin(3.1 * east_km + 1.3 * south_km)
    channel = 3.5 * np.exp(-(((east_km - 2.2 - 0.5 * south_km) / 0.6) ** 2))
    write_raster(path, 6.5 + 0.45 * east_km + 0.35 * south_km + waves + channel, (423100, 6152900), cell_m)


def write_raster(path: Path, depth_m: np.ndarray, north_west: tuple[float, float], cell_m: float) -> None:
    with rasterio.open(
        path,
        "w",
        driver="GTiff",
        height=depth_m.shape[0],
        width=depth_m.shape[1],
        count=1,
        dtype="float32",
        crs=NORTH_SEA,
        transform=rasterio.Affine(cell_m, 0, north_west[0], 0, -cell_m, north_west[1]),
        compress="deflate",
    ) as raster:
        raster.write(depth_m.round(1).astype("float32"), 1)


def write_irregular_farm(path: Path, count: int = 27, apart_m: float = 720.0) -> None:
    """Turbines dropped at random into a lopsided area, at least four rotor diameters apart."""
    area = shapely.Polygon([(0, 900), (2300, 0), (5900, 700), (5400, 3300), (3000, 3900), (700, 4500)])
    rng = np.random.default_rng(27)
    places: list[np.ndarray] = []
    while len(places) < count:
        xy = rng.uniform(area.bounds[:2], area.bounds[2:]).round()
        if shapely.contains_xy(area, *xy) and all(np.hypot(*(xy - other)) >= apart_m for other in places):
            places.append(xy)
    points = shapely.points(np.array(sorted(places, key=tuple)) + [740000, 2380000])
    write_layer(path, SOUTH_CHINA_SEA, list(points), name=[f"T{i + 1:02}" for i in range(count)])


def in_rows(*places: tuple[float, float]) -> np.ndarray:
    """The farm of 48 stands on whole (column, row) numbers, from the south-west. Its rows bow north."""
    column, row = np.array(places, float).T
    east_m, north_m = 1400 * column + 380 * row, 1500 * row + 330 * column - 42 * column**2
    return (np.c_[east_m, north_m] + [340000, 6130000]).round()


def patch(*places: tuple[float, float]) -> BaseGeometry:
    return shapely.Polygon(in_rows(*places)).buffer(-150).buffer(150, quad_segs=3).simplify(15)


def write_farm_of_today(folder: Path) -> None:
    def write(stem: str, geometries: list[BaseGeometry], **fields: list) -> None:
        write_layer(folder / f"{stem}.shp", NORTH_SEA, geometries, **fields)

    columns = [range(1, 8), range(9), range(9), range(9), range(8), range(1, 8)]
    places = [(column, row) for row, own in enumerate(columns) for column in own if (column, row) != (4, 2)]
    turbines = shapely.points(in_rows(*places))
    write("turbines", list(turbines), name=[f"{'ABCDEF'[row]}{column + 1}" for column, row in places])
    write("substations", list(shapely.points(in_rows((3.9, 2.3)))), name=["OSS"])
    lease = shapely.multipoints(turbines).convex_hull.buffer(600, join_style="mitre").simplify(150)
    write("boundary", [lease], name=["made-up lease"])
    reef = patch((1.2, 2.25), (2.7, 2.2), (2.75, 2.75), (1.7, 2.85), (1.65, 3.6), (1.25, 3.55))
    write("reef", [reef], name=["made-up reef"], buffer_m=[0])
    wrecks = shapely.points(in_rows((3.5, 0.95), (4.55, 3.5), (2.5, 4.05), (7.45, 2.0)))
    write(
        "wrecks",
        list(wrecks),
        name=[f"made-up wreck {n}" for n in range(1, 5)],
        buffer_m=[200, 250, 150, 200],
    )
    pipeline = shapely.LineString(in_rows((6.7, -1.5), (6.5, 1.0), (6.45, 3.0), (5.4, 6.5)))
    write("pipeline", [pipeline], name=["made-up gas pipeline"])
    clay = patch((1.5, 0.3), (3.2, 0.2), (3.3, 1.5), (2.6, 1.8), (1.4, 1.4))
    boulders = patch((3.3, 3.9), (4.8, 3.8), (5.2, 4.7), (3.4, 4.8))
    write("hard-ground", [clay, boulders], name=["made-up stiff clay", "made-up boulders"], factor=[2, 3])

    cell_m = 200.0
    east_km, south_km = np.meshgrid(np.arange(90) * cell_m / 1000, np.arange(70) * cell_m / 1000)
    trough = 7 * np.exp(-(((east_km - 4 - 0.7 * south_km) / 1.6) ** 2))
    depth_m = 44 - 0.45 * east_km - 0.4 * south_km + trough + 0.9 * np.sin(1.7 * east_km - 0.9 * south_km)
    write_raster(folder / "depth.tif", depth_m, (337800, 6141000), cell_m)


if __name__ == "__main__":
    write_farm_of_today(HERE / "made-up-48")
    write_exclusions(HERE / "horns-rev-1")
    write_depth(HERE / "horns-rev-1" / "depth.tif")
    write_irregular_farm(HERE / "irregular-27" / "turbines.shp")
