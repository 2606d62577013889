"""Time and memory on made-up farms of growing size, and the speed of the wakes.

python benchmarks/scaling.py [--turbines 100 250 500 1000] [--time-limit S]
"""

import argparse
import resource
import time
import timeit
from concurrent.futures import ProcessPoolExecutor

import numpy as np
from windcable.control import Control
from windcable.engine import optimize_study
from windcable.equipment.assembly import load_equipment
from windcable.model.farm.site import Site
from windcable.model.farm.study import Study
from windcable.model.farm.wakes import waked_speed_ms
from windcable.search.anneal.compiled import best_runner
from windcable.search.session.clock import Clock
from windcable.search.session.run import Run
from windcable.settings.checking import make_settings

TURBINES_TO_A_SUBSTATION = 125
PITCH_M = 900.0


def made_up_farm(count: int, time_limit_s: float | None = None) -> Study:
    """A jittered grid of 2 MW turbines at 35 kV, in square blocks with a substation in each."""
    rng = np.random.default_rng(count)
    blocks = max(round(count / TURBINES_TO_A_SUBSTATION), 1)
    across = int(np.ceil(np.sqrt(blocks * 2))) if blocks > 1 else 1
    columns = round(np.sqrt(count / blocks)) * across
    row, column = np.divmod(np.arange(count), columns)
    xy = PITCH_M * (np.stack([column, row], axis=1) + rng.uniform(-0.15, 0.15, (count, 2)))
    block = row * -(-blocks // across) // (row.max() + 1) * across + column * across // columns
    centres = np.array([xy[block == number].mean(axis=0) for number in range(blocks)])
    substations = PITCH_M * (np.floor(centres / PITCH_M) + 0.5)
    names = tuple(f"T{i}" for i in range(count)), tuple(f"OSS{i}" for i in range(blocks))
    kit = load_equipment(make_settings({"curve": "v80-2mw", "max_feeders": 12, "time_limit_s": time_limit_s}))
    return Study(
        Site(xy, names[0], substations, names[1]), kit.turbine, kit.climate, kit.catalogue, kit.settings
    )


def peak_mb() -> float:
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024


def set_up(count: int) -> str:
    study = made_up_farm(count)
    idle_mb, begun = peak_mb(), time.monotonic()
    _ = study.production
    wakes_s = time.monotonic() - begun
    graph = Run(study, 12, Clock(Control(), None), 1).routes.graph(study.site.substations_xy)
    conflicts = graph.conflicts().nnz // 2
    return (
        f"{count} turbines, {len(study.site.substation_ids)} substations: set-up "
        f"{time.monotonic() - begun:.2f} s (wakes {wakes_s:.2f} s), +{peak_mb() - idle_mb:.0f} MB, "
        f"{len(graph.paths)} routes, {conflicts} conflicts"
    )


def search(count: int, time_limit_s: float) -> str:
    compiled = best_runner(lambda: False).compiled
    result = optimize_study(made_up_farm(count, time_limit_s))
    first = result.history[0]
    return (
        f"{count} turbines, numba {compiled}: first legal layout after {first.seconds:.1f} s "
        f"({first.objective:,.0f}), {result.objective:,.0f} after {result.seconds:.1f} s, valid "
        f"{result.valid}, peak {peak_mb():.0f} MB"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--turbines", type=int, nargs="+", default=[100, 250, 500, 1000])
    parser.add_argument("--time-limit", type=float, help="also search the last farm for this many seconds")
    options = parser.parse_args()
    farm = made_up_farm(80)
    runs = timeit.repeat(
        lambda: waked_speed_ms(farm.site.turbines_xy, farm.turbine, farm.climate, 0.04), number=1
    )
    print(f"wakes, 80 turbines and {len(farm.climate.speed_ms)} scenarios: {np.median(runs):.3f} s")
    # A process for each farm, so that its peak memory is its own.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as fresh:
        for count in options.turbines:
            print(fresh.submit(set_up, count).result(), flush=True)
        if options.time_limit:
            print(fresh.submit(search, options.turbines[-1], options.time_limit).result())


if __name__ == "__main__":
    main()
