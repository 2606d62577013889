"""The least that a cable from each turbine to each structure measures and costs."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse.csgraph import shortest_path
from scipy.spatial.distance import cdist

from ..geometry.arrays import Floats
from ..model.costs.measures import end_lengths_m, open_water_measures
from ..model.costs.rates import Rates
from ..model.farm.site import Site
from ..model.farm.study import Study
from ..model.rules.findings import END_GAP_M

# A cable may end beside its structure, over another cell of the depth raster.
_AROUND_XY = END_GAP_M * np.mgrid[-2:3, -2:3].reshape(2, -1).T
_CUT_M = 0.001  # half the width of the gap that a line cuts into the water
_BESIDE_M = 2.0  # Parts of the water that are this near each other are neighbours.


@dataclass(frozen=True, eq=False)
class Links:
    """Both arrays have the shape (turbines, structures).

    Attributes:
        cable_m: The least cable that each link needs, with its slack and ends.
        fixed: The least cost that no load changes. It is infinite where no legal cable can be.
    """

    cable_m: Floats
    fixed: Floats

    def costs(self, per_m: float) -> Floats:
        return self.fixed + self.cable_m * per_m

    @property
    def possible_m(self) -> Floats:
        """`cable_m`, but infinite where `fixed` is."""
        return np.where(np.isfinite(self.fixed), self.cable_m, np.inf)


def links_of(study: Study, rates: Rates, lengths_m: Floats) -> Links:
    """Price the links. `lengths_m` are lengths in plan that no route undercuts, in the links' shape."""
    site = study.site
    count = study.count
    nodes_xy = np.vstack([site.turbines_xy, site.substations_xy])
    lengths_m = lengths_m.copy()
    for lock in site.locked:
        # The cable passes each of the lock's bends, within the tolerance coming and going.
        a, b = sorted((lock.source, lock.target))
        by_bend_m = cdist(nodes_xy[[a, b]], lock.path_xy).sum(axis=0).max() - 4 * END_GAP_M
        for cell in ((a, b), (b, a))[: 1 + (b < count)]:
            lengths_m[cell] = max(lengths_m[cell], by_bend_m)
    ends_m = np.min([end_lengths_m(study, nodes_xy + step) for step in _AROUND_XY], axis=0)
    measures = open_water_measures(study, lengths_m.ravel(), (ends_m[:count, None] + ends_m).ravel())
    measures = measures._replace(crossing_fees=_least_fees(site, nodes_xy)[:count].ravel())
    longest_m = (study.settings.max_cable_length_m or np.inf) * (1 + 1e-9)
    fixed = np.where(measures.cable_m <= longest_m, rates.fixed(measures), np.inf).reshape(lengths_m.shape)
    np.fill_diagonal(fixed, np.inf)
    return Links(measures.cable_m.reshape(lengths_m.shape), fixed)


def _least_fees(site: Site, nodes_xy: Floats) -> Floats:
    """Return the least price of crossings between each two structures.

    Where lines part the water inside the boundary, a cable must cross each that lies on its way.
    """
    fees = np.zeros((len(nodes_xy), len(nodes_xy)))
    if site.lines is None or site.boundary is None:
        return fees
    lines = shapely.multilinestrings(site.lines.pieces)
    nodes = shapely.points(nodes_xy)
    parts = shapely.get_parts(site.boundary.buffer(_BESIDE_M).difference(lines.buffer(_CUT_M, quad_segs=1)))
    node, part = shapely.STRtree(parts).query(nodes, "within")
    if len(node) != len(nodes) or shapely.distance(lines, nodes).min() < _BESIDE_M:
        return fees
    # The copy is for shapely before 2.2, which fails when it is given both an array and a view of it.
    are_neighbours = shapely.distance(parts[:, None].copy(), parts) < _BESIDE_M
    steps = shortest_path(are_neighbours, unweighted=True)
    return site.lines.prices.min() * np.nan_to_num(steps, posinf=0)[np.ix_(part, part)]
