"""Write a set of studies for run.py.

crowded: made-up farms with many feeders at one substation.
roomy:   made-up farms of today, each as it is and with a seabed, a shore, rings and ties.
sites:   built farms from OptiWindNet, which must be installed, by life-cycle cost and by length.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from farm import Farm
from made_up import crowded_farm, roomy_farm, with_seabed, with_shore

_SITES = ["hedreiht", "moraywest", "sofia", "thor", "vineyard", "doggerA"]
_BY_LENGTH = {"objective": "length", "spacing_depth_factor": 0, "structure_clearance_m": 0}
_BY_LENGTH |= {"max_voltage_drop": 1, "max_cable_types": "none", "max_feeders": 99}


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
        yield f"{name}/ring-length", farm.varied(None, topology="ring", **_BY_LENGTH)
        yield f"{name}/ties", farm.varied(allow_ties=True, cable_failures_per_km_year=0.01)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("kind", choices=["crowded", "roomy", "sites"])
    parser.add_argument("folder", type=Path)
    parser.add_argument("--farms", type=int, default=4, help="of the made-up kinds")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    options = parser.parse_args()
    for name, farm in studies(options.kind, range(options.first, options.first + options.farms)):
        farm.write(options.folder / f"{name}.toml")


if __name__ == "__main__":
    main()
