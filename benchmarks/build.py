"""Write a set of studies for run.py.

mixed:   made-up farms that mix all features at random.
shaped:  the same farms, with the rules for routes that can be laid.
survey:  such farms of 60 turbines, each with 20,000 contacts and without any.
crowded: made-up farms with many feeders at one substation.
roomy:   made-up farms of today, each as it is and with a seabed, a shore, rings and ties.
sites:   made-up farms at the real positions that OptiWindNet ships, by life-cycle cost and by length.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from farm import Farm
from made_up import crowded_farm, roomy_farm, with_seabed, with_shore
from mixed import write_mixed_farm

_SITES = ["hedreiht", "moraywest", "sofia", "thor", "vineyard", "doggerA"]
_BY_LENGTH = {"objective": "length", "spacing_depth_factor": 0, "structure_clearance_m": 0}
_BY_LENGTH |= {"max_voltage_drop": 1, "max_cable_types": "none", "max_feeders": 99}
_MIXED: dict[str, dict[str, dict[str, Any]]] = {
    "mixed": {"mixed": {}},
    "shaped": {"shaped": {"shaped": True}},
    "survey": {"contacts": {"turbines": 60, "contacts": 20_000}, "clear": {"turbines": 60, "contacts": 1}},
}


def studies(kind: str, seeds: range) -> Iterator[tuple[str, Farm]]:
    if kind == "sites":
        from sites import site_farms

        for name, farm in site_farms(_SITES).items():
            yield f"{name}/today", farm
            yield f"{name}/length", farm.varied(None, **_BY_LENGTH)
            yield f"{name}/ring-length", farm.varied(None, topology="ring", **_BY_LENGTH)
        return
    for seed in seeds:
        name = f"{kind}-{seed:04}"
        if kind == "crowded":
            yield f"{name}/crowded", crowded_farm(seed)
            continue
        yield f"{name}/today", (farm := roomy_farm(seed))
        yield f"{name}/seabed", with_seabed(farm, seed)
        yield f"{name}/shore", with_shore(farm, seed)
        yield f"{name}/ring", farm.varied(topology="ring", redundancy=0.5)
        yield f"{name}/ties", farm.varied(allow_ties=True, cable_failures_per_km_year=0.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["mixed", "shaped", "survey", "crowded", "roomy", "sites"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--farms", type=int, default=4, help="of the made-up kinds")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    seeds = range(options.first, options.first + options.farms)
    if options.kind in _MIXED:
        for seed in seeds:
            for name, features in _MIXED[options.kind].items():
                write_mixed_farm(options.folder / f"{name}-{seed:04}", seed, **features)
    else:
        for name, farm in studies(options.kind, seeds):
            farm.write(options.folder / f"{name}.toml")


if __name__ == "__main__":
    main()
