"""The parts of the farm in which a repair may change something."""

from collections.abc import Iterator

import numpy as np
from scipy.spatial import cKDTree

from ..model.farm.layout import LOOSE
from ..model.rules.table import violations_of
from .earlier import Earlier, pair_of
from .laying import layout_of
from .options import Options
from .sizing import circuits_of, with_largest_types

_NEIGHBOURS = 5  # a region grows by this many turbines round each of its own


def damaged_turbines(earlier: Earlier, options: Options) -> set[int]:
    """Return the turbines that have lost a route, are cut off without it, or lie where a rule is broken."""
    study = earlier.study
    paths = {pair: options.graph.paths[route] for pair, route in options.held.items()}
    ties = [pair for pair, old in earlier.by_pair.items() if old.cable.open]
    held, _ = with_largest_types(study, layout_of(options.graph.seabed, paths, ties))
    places_xy = np.array([one.xy for one in violations_of(held, ["circuits", "farm"])]).reshape(-1, 2)
    nearest = cKDTree(study.site.turbines_xy).query(places_xy)[1].tolist()
    bereft = [
        node for old in earlier.cables if pair_of(old.cable) not in paths for node in pair_of(old.cable)
    ]
    return {node for node in (*nearest, *bereft) if LOOSE < node < study.count}


def growing_regions(earlier: Earlier, seeds: set[int]) -> Iterator[set[int]]:
    """Yield ever larger sets of turbines round these, up to the whole farm.

    A region grows in turn by its neighbours, and by the rest of the earlier circuits that it touches.
    """
    count = earlier.study.count
    turbines_xy = earlier.study.site.turbines_xy
    near = cKDTree(turbines_xy).query(turbines_xy, list(range(1, min(_NEIGHBOURS + 1, count) + 1)))[1]
    circuits = [
        {node for pair in circuit for node in pair if node < count}
        for circuit in circuits_of(earlier.by_pair, count)
    ]
    region = {node for node in seeds if node < count}
    while True:
        wider = set(near[sorted(region)].ravel().tolist())
        region = wider if wider != region else set(range(count))
        yield region
        wider = region.union(*(circuit for circuit in circuits if circuit & region))
        if wider != region:
            region = wider
            yield region
        if len(region) == count:
            return
