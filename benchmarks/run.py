"""Optimise every study under a folder with several seeds, and print the tables of the results.

Each run has a core to itself. Runs are noted in FOLDER/runs.jsonl and not repeated, so delete that file to
measure again. The best known cost of a study is the least in that file, whatever the time limit was.
"""

import argparse
import json
import os
import resource
import subprocess
import sys
import tempfile
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from queue import SimpleQueue
from threading import Thread

import windcable
from summary import Record, print_tables


def measure(study: Path, seed: int, core: int, options: argparse.Namespace) -> Record:
    """Run one search in this process, which is new, so that its peak memory is the search's own."""
    os.sched_setaffinity(0, {core})
    name = study.relative_to(options.folder).as_posix()
    record: Record = {"study": name, "seed": seed, "limit_s": options.time_limit, "objective": None}
    try:
        result = windcable.optimize(study, seed=seed, time_limit_s=options.time_limit, bound=options.bound)
    except windcable.NoLayoutError as error:
        return record | {"error": str(error)}
    record |= {"objective": result.objective, "converged": result.converged, "bound": result.lower_bound}
    record |= {"seconds": result.seconds, "first_s": float(result.history.seconds.iloc[0])}
    record["peak_mb"] = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    if options.referee:
        with tempfile.TemporaryDirectory() as folder:
            layout = Path(folder, "layout.gpkg")
            result.save(layout)
            judged = subprocess.run([sys.executable, options.referee, study, layout], capture_output=True)
        verdict = json.loads(judged.stdout)
        if not verdict["valid"]:
            return record | {"objective": None, "error": f"The referee refuses it: {verdict}"}
        record["disagreement"] = abs(verdict["objective"] / result.objective - 1)
    if options.rival and seed == 0:
        from rival import run_optiwindnet

        record["rival"] = run_optiwindnet(study, options.time_limit)
    return record


def measure_all(work: list[tuple[Path, int]], log: Path, options: argparse.Namespace) -> None:
    """Share these studies and seeds among the cores, and add each record to the log as it comes."""
    waiting: SimpleQueue[tuple[Path, int] | None] = SimpleQueue()
    cores = sorted(os.sched_getaffinity(0))
    for item in [*work, *[None] * len(cores)]:
        waiting.put(item)

    def work_on(core: int) -> None:
        while item := waiting.get():
            with ProcessPoolExecutor(1, get_context("spawn")) as process:
                record = process.submit(measure, *item, core, options).result()
            with log.open("a") as file:
                file.write(json.dumps(record) + "\n")

    threads = [Thread(target=work_on, args=(core,)) for core in cores]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()


def read_log(log: Path) -> list[Record]:
    return [json.loads(line) for line in log.read_text().splitlines()] if log.exists() else []


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*.toml"], help="patterns for the studies' paths")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--bound", action="store_true", help="also prove a lower bound")
    parser.add_argument("--rival", action="store_true", help="also run OptiWindNet on studies by length")
    parser.add_argument("--referee", help="a script that takes STUDY LAYOUT, and prints valid and objective")
    parser.add_argument("--log", type=Path, help="another file than FOLDER/runs.jsonl")
    options = parser.parse_args()

    log = options.log or options.folder / "runs.jsonl"
    studies = sorted({study for pattern in options.only for study in options.folder.rglob(pattern)})
    wanted = {(study, seed, options.time_limit) for study in studies for seed in range(options.seeds)}

    def key(record: Record) -> tuple[Path, int, float | None]:
        return options.folder / record["study"], record["seed"], record["limit_s"]

    missing = wanted - {key(record) for record in read_log(log)}
    measure_all(sorted((run[:2] for run in missing), key=lambda run: run[::-1]), log, options)
    records = read_log(log)
    if missing := wanted - {key(record) for record in records}:
        sys.exit(f"{len(missing)} runs crashed. Their errors are above.")
    print_tables([record for record in records if key(record) in wanted], records)


if __name__ == "__main__":
    main()
