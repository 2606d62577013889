import numpy as np
import rasterio
from layer_files import write_raster
from windcable.intake.rasters.slopes import slopes_deg


def test_slopes_are_those_of_qgis_also_at_edges_and_gaps(qgis, tmp_path):
    rng = np.random.default_rng(0)
    depths = np.where(rng.random((40, 50)) < 0.08, np.nan, rng.uniform(20, 30, (40, 50))).astype("float32")
    source = write_raster(tmp_path / "sea.tif", np.nan_to_num(depths, nan=-9999), cell=20, nodata=-9999)
    done = qgis.call(
        qgis.program, "run", "native:slope", "--", f"INPUT={source}", f"OUTPUT={tmp_path}/slope.tif"
    )
    assert done.returncode == 0, done.stderr
    with rasterio.open(tmp_path / "slope.tif") as raster:
        theirs = raster.read(1, masked=True).filled(np.nan)
    ours = slopes_deg(np.pad(depths, 1, constant_values=np.nan), np.array([20.0, 20.0]))
    known = ~np.isnan(depths)
    np.testing.assert_allclose(ours[known], theirs[known], atol=1e-3)
