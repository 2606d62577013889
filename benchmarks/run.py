"""Optimise every study under a folder, and compare the results with its references.csv.

references.csv is optional, and has the columns `study` (a path from the folder) and `reference`.
Where OptiWindNet is installed, it runs for the same time on the studies whose objective is length.
"""

import argparse
import csv
import importlib.util
import json
import os
import subprocess
import sys
import tempfile
from collections import defaultdict
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import Queue
from pathlib import Path
from statistics import mean, median
from typing import Any

import windcable

Record = dict[str, Any]


def take_a_core(cores: "Queue[int]") -> None:
    os.sched_setaffinity(0, {cores.get()})


def measure(study: Path, seed: int, options: argparse.Namespace) -> Record:
    record: Record = {"study": study.relative_to(options.folder).as_posix(), "seed": seed}
    try:
        result = windcable.optimize(study, seed=seed, time_limit_s=options.time_limit, bound=options.bound)
    except windcable.WindcableError as error:
        return record | {"valid": False, "objective": float("inf"), "seconds": 0, "error": str(error)}
    steps = result.history
    gains = (steps.objective.shift() - steps.objective).groupby(steps.stage).sum() / result.objective
    record |= {"valid": result.valid, "objective": result.objective, "seconds": result.seconds}
    record |= {"bound": result.lower_bound, "first": steps.iloc[0].to_dict(), "gains": gains.to_dict()}
    if options.referee:
        with tempfile.TemporaryDirectory() as folder:
            result.save(layout := Path(folder, "layout.gpkg"))
            judged = subprocess.run([sys.executable, options.referee, study, layout], capture_output=True)
        verdict = json.loads(judged.stdout)
        record |= {"valid": verdict["valid"], "objective": verdict.get("objective", float("inf"))}
        record["disagreement"] = abs(record["objective"] / result.objective - 1)
    if seed == 0 and importlib.util.find_spec("optiwindnet"):
        from rival import run_optiwindnet

        record["rival"] = run_optiwindnet(study, options.time_limit or result.seconds)
    return record


def print_table(records: list[Record], references: dict[str, float]) -> None:
    by_study, by_kind = defaultdict(list), defaultdict(list)
    for record in records:
        by_study[record["study"]].append(record)
    print("| Study | Valid | Median | Over reference | Worst seed | Seconds | Bound below | OptiWindNet |")
    print("|---|---|---|---|---|---|---|---|")
    for study, runs in by_study.items():
        values, reference = [run["objective"] for run in runs], references.get(study)
        bound, rival = runs[0].get("bound"), runs[0].get("rival")
        cells = [
            f"{sum(run['valid'] for run in runs)}/{len(runs)}",
            f"{median(values):,.0f}",
            f"{median(values) / reference:.4f}" if reference else "",
            f"{max(values) / reference:.4f}" if reference else "",
            f"{max(run['seconds'] for run in runs):.1f}",
            f"{1 - bound / values[0]:.2%}" if bound else "",
            f"{rival['objective'] / median(values):.4f} × ours, {rival['verdict']}" if rival else "",
        ]
        print(f"| {study} | {' | '.join(cells)} |")
        if reference:
            by_kind[Path(study).stem].append(median(values) / reference)
    for kind, ratios in by_kind.items():
        print(f"{kind}: mean {mean(ratios):.4f}, worst {max(ratios):.4f}, {len(ratios)} studies")
    solved = [record for record in records if "gains" in record]
    unproven = [record["study"] for record in records if "no proof" in record.get("error", "")]
    legal, impossible = sum(record["valid"] for record in records), len(records) - len(solved) - len(unproven)
    print(f"{len(records)} runs: {legal} legal, {impossible} impossible, {len(unproven)} unsolved", *unproven)
    if solved:
        firsts_s = [record["first"]["seconds"] for record in solved]
        print(f"first layout: after {median(firsts_s):.1f} s as a rule, {max(firsts_s):.1f} s at worst")
    for stage in sorted({stage for record in solved for stage in record["gains"]}):
        gain = mean(record["gains"].get(stage, 0) for record in solved)
        first = sum(record["first"]["stage"] == stage for record in solved)
        print(f"{stage}: saves {gain:.2%} on average; found the first layout in {first} runs")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--only", nargs="+", default=["*.toml"], help="patterns for the studies' paths")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--time-limit", type=float)
    parser.add_argument("--bound", action="store_true")
    parser.add_argument("--one-core", action="store_true", help="a run on each core at once (Linux)")
    parser.add_argument(
        "--referee", help="a script that takes STUDY LAYOUT and prints valid and objective as JSON"
    )
    parser.add_argument(
        "--log", type=Path, help="a file of JSON lines; the runs that it holds are not repeated"
    )
    options = parser.parse_args()

    references = {}
    if (table := options.folder / "references.csv").exists():
        references = {
            row["study"]: float(row["reference"]) for row in csv.DictReader(table.read_text().splitlines())
        }
    records = (
        [json.loads(line) for line in options.log.read_text().splitlines()]
        if options.log and options.log.exists()
        else []
    )
    done = {(options.folder / record["study"], record["seed"]) for record in records}
    studies = sorted({study for pattern in options.only for study in options.folder.rglob(pattern)})
    work = [(study, seed) for seed in range(options.seeds) for study in studies if (study, seed) not in done]

    pool = ProcessPoolExecutor(1)
    if options.one_core:
        cores: Queue[int] = Queue()
        for core in os.sched_getaffinity(0):
            cores.put(core)
        pool = ProcessPoolExecutor(len(os.sched_getaffinity(0)), initializer=take_a_core, initargs=(cores,))
    with pool:
        for future in [pool.submit(measure, study, seed, options) for study, seed in work]:
            records.append(future.result())
            if options.log:
                with options.log.open("a") as log:
                    print(json.dumps(records[-1]), file=log)
    print_table(sorted(records, key=lambda record: (record["study"], record["seed"])), references)


if __name__ == "__main__":
    main()
