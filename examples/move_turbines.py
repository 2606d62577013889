"""Move each turbine a little, so that the cables cost less: `python examples/move_turbines.py`.

The farm is made up. A real siting study would add the worth of the yield, and its gradient, from a wake tool.
"""

import logging

import geopandas as gpd
import numpy as np
import shapely
import windcable
from scipy.optimize import minimize

CRS, ORIGIN = "EPSG:25832", np.array([420_000, 6_050_000])
FIRST_XY = ORIGIN + [(1500 * column + 400 * row, 1300 * row) for row in range(3) for column in range(3)]
SUBSTATION = gpd.GeoSeries([shapely.Point(ORIGIN + (-1200, 900))], crs=CRS)
LEEWAY_M = 100  # east and north
STUDY = {
    "basis": "fixed-2026",
    "substations": SUBSTATION,
    "depth": 35,
    "climate": "horns-rev",
    # The last layout's cables must still reach their turbines, after a move from corner to corner.
    "snap_tolerance_m": 3 * LEEWAY_M,
}
results: list[windcable.Result] = []


def cost_and_gradient(moves: np.ndarray) -> tuple[float, np.ndarray]:
    """In millions, for moves as shares of the leeway: scales that suit L-BFGS-B."""
    turbines = gpd.GeoSeries(shapely.points(FIRST_XY + LEEWAY_M * moves.reshape(-1, 2)), crs=CRS)
    result = windcable.optimize(turbines, start_layout=results[-1] if results else None, **STUDY)
    results.append(result)
    print(f"{result.objective:,.0f} {result.currency}, {result.aep_gwh:.1f} GWh a year")
    by_turbine, _ = result.gradient()
    return result.objective / 1e6, LEEWAY_M * by_turbine.ravel() / 1e6


if __name__ == "__main__":
    logging.getLogger("windcable").setLevel(logging.ERROR)  # the best layout's warnings follow, once
    still = np.zeros(FIRST_XY.size)
    minimize(cost_and_gradient, still, jac=True, bounds=[(-1, 1)] * len(still), tol=1e-3)
    best = min(results, key=lambda result: result.objective)
    print(
        f"The moves save {results[0].objective - best.objective:,.0f} {best.currency}.",
        *best.warnings,
        sep="\n",
    )
