"""The records of runs as Markdown tables: a row for each study, and then one for each kind of study."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import mean, median
from typing import Any

Record = dict[str, Any]


def print_tables(records: list[Record], all_known: list[Record]) -> None:
    """Print the tables for `records`. The best known cost of each study is the least in `all_known`."""
    best = {study: min(costs) for study, runs in _by(all_known, str).items() if (costs := _costs(runs))}
    for heading, group in (("Study", str), ("Kind", lambda study: Path(study).stem)):
        rows = [{heading: name} | _row(runs, best) for name, runs in _by(records, group).items()]
        columns = [column for column in max(rows, key=len) if any(row.get(column) for row in rows)]
        print("", f"| {' | '.join(columns)} |", "|" + "---|" * len(columns), sep="\n")
        for row in rows:
            print(f"| {' | '.join(row.get(column, '') for column in columns)} |")
    for record in records:
        if "error" in record:
            print(f"{record['study']}, seed {record['seed']}: {record['error']}")


def _by(records: list[Record], group: Callable[[str], str]) -> dict[str, list[Record]]:
    groups = defaultdict(list)
    for record in sorted(records, key=lambda record: record["study"]):
        groups[group(record["study"])].append(record)
    return groups


def _costs(runs: list[Record]) -> list[float]:
    return [run["objective"] for run in runs if run["objective"] is not None]


def _row(runs: list[Record], best: dict[str, float]) -> dict[str, str]:
    """Where a cell has two figures, they are the mean and the worst."""
    legal = [run for run in runs if run["objective"] is not None]
    impossible = [run for run in runs if "no proof" not in run.get("error", "no proof")]
    impossible = [run for run in impossible if "referee" not in run["error"]]
    row = {"Legal": f"{len(legal)} of {len(runs)}", "Proven impossible": str(len(impossible) or "")}
    if not legal:
        return row
    studies = [_costs(own) for own in _by(legal, str).values()]
    above = {id(run): run["objective"] / best[run["study"]] - 1 for run in legal}
    converged = [run for run in legal if run["converged"]]
    rivals = [run for run in legal if run.get("rival")]
    return row | {
        "Best": f"{min(studies[0]):,.0f}" if len(studies) == 1 else "",
        "Spread of seeds": _percent([max(costs) / min(costs) - 1 for costs in studies if len(costs) > 1]),
        "Above best known": _percent(list(above.values())),
        "Converged": str(len(converged)),
        "Those above it": _percent([above[id(run)] for run in converged]),
        "Bound below": _percent([1 - run["bound"] / run["objective"] for run in legal if run["bound"]]),
        "OptiWindNet above": _percent([run["rival"]["objective"] / median(studies[0]) - 1 for run in rivals])
        if len(studies) == 1
        else "",
        "First layout, s": f"{median(run['first_s'] for run in legal):.1f}",
        "Longest run, s": f"{max(run['seconds'] for run in legal):.1f}",
        "Peak MB": f"{max(run['peak_mb'] for run in legal):.0f}",
    }


def _percent(shares: Sequence[float]) -> str:
    figures = [mean(shares), max(shares)] if len(shares) > 1 else shares
    return " / ".join(f"{100 * share:.2f}" for share in figures) + " %" * bool(figures)
