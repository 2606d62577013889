"""What the seabed adds to the cost of a straight step, and where routes bend because of it.

A toll is what a step costs on top of its length: the dearer laying in cost zones, and the fees for crossing
other owners' lines. Tolls are in the objective's unit.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
import shapely
from shapely.geometry.base import BaseGeometry

from ...geometry.arrays import Flags, Floats, Geometries, Ints, Points, totals
from ...geometry.edges import Cuts, Edges, oriented_rings
from ...model.costs.rates import rates_of
from ...model.farm.ground import CostZones
from ...model.farm.study import Study
from .corridors import Corridors
from .outlines import Outlines
from .tuning import NETWORK

_BESIDE_M = 0.25  # a route that skirts a cost zone keeps this far from it
_ROUGHNESS = (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1)  # of an outline, as shares of its zone's size


class Terrain:
    """The parts of the seabed that price or bar a step. None depends on where the structures stand.

    Args:
        barred: The outlines of the zones in which no cable may run.

    Attributes:
        zones: The cost zones, or None if there are none or the objective ignores them.
        corridors: The corridors of other owners' lines, or None.
        light_per_m, heavy_per_m: A metre of open seabed, with the lightest and the heaviest load.
    """

    def __init__(self, study: Study, barred: Sequence[BaseGeometry]) -> None:
        site = study.site
        settings = study.settings
        self._rates = rates_of(study)
        self._per_laid_m = self._rates.per_fixed.get("laid_m", 0.0)
        self._per_fee = self._rates.per_fixed.get("crossing_fees", 0.0)
        self._slack = settings.slack
        self._barred = barred
        self.zones = site.cost_zones if self._per_laid_m else None
        self.corridors: Corridors | None = None
        if site.lines is not None:
            self.corridors = Corridors(
                site.lines, settings.crossing_corridor_m, settings.min_crossing_angle_deg
            )
        self.light_per_m, self.heavy_per_m = map(self.per_m, _cable_prices(study))

    def per_m(self, cable_per_m: float | None) -> float:
        """Return the cost of a metre of route with a cable of this price in it, or with a middling one."""
        if cable_per_m is None:
            return (self.light_per_m + self.heavy_per_m) / 2
        return max(self._rates.route_per_m + (1 + self._slack) * cable_per_m, 1e-9)

    def tolls(self, starts: Points, ends: Points) -> Floats:
        """Return what cost zones and what crossings add to each step, whatever rule it breaks.

        Returns:
            The two as rows, of shape (2, steps).
        """
        return self._tolls(starts, ends, must_be_legal=False)

    def legal_tolls(self, starts: Points, ends: Points) -> Floats:
        """Return the `tolls`, but infinity for a step that enters a barred zone or misuses a corridor.

        A step must start outside those, and cross a line at a little more than the least angle.
        """
        return self._tolls(starts, ends, must_be_legal=True)

    @cached_property
    def _borders(self) -> tuple[Edges, int, int]:
        """The edges of the corridors, the cost zones and the barred zones, and where the last two begin.

        One index holds them all, because a query costs about the same however many edges it covers.
        """
        corridors = list(self.corridors.shapes) if self.corridors else []
        cost_zones = list(shapely.get_rings(self.zones.polygons)) if self.zones else []
        edges = Edges(np.array([*corridors, *cost_zones, *self._barred], object))
        first_priced, first_barred = np.searchsorted(
            edges.owner, np.cumsum([len(corridors), len(cost_zones)])
        )
        return edges, int(first_priced), int(first_barred)

    def _tolls(self, starts: Points, ends: Points, must_be_legal: bool) -> Floats:
        edges, first_priced, first_barred = self._borders
        cuts = edges.cuts(starts, ends)
        count = len(starts)
        tolls = np.zeros((2, count))
        is_legal = np.ones(count, bool)
        if must_be_legal:
            is_legal[cuts.segment[cuts.edge >= first_barred]] = False
        if self.corridors:
            own = cuts.where((cuts.edge < first_priced) & is_legal[cuts.segment])
            least_deg = self.corridors.ample_deg if must_be_legal else None
            fees = self.corridors.fees_of_cuts(own, np.arange(count), np.abs(ends - starts), count, least_deg)
            is_legal &= fees < np.inf
            tolls[1] = self._per_fee * np.where(is_legal, fees, 0)
        if self.zones:
            own = cuts.where(
                (cuts.edge >= first_priced) & (cuts.edge < first_barred) & is_legal[cuts.segment]
            )
            tolls[0] = self._per_laid_m * _added_m(self.zones, starts, ends, is_legal.nonzero()[0], own)
        return np.where(is_legal, tolls, np.inf)

    def may_bend(self, points: Points) -> Flags:
        """Return whether each point lies outside the corridors, which are crossed in a straight line."""
        return ~self.corridors.hold(points) if self.corridors else np.ones(len(points), bool)

    @cached_property
    def outlines(self) -> Outlines:
        """The outlines of the cost zones and the corridors. The cheapest routes bend on these."""
        areas = list(_outlines(self.zones)) if self.zones else []
        areas += [self.corridors.area] if self.corridors else []
        return Outlines(oriented_rings(np.array(areas, object))[0])

    @cached_property
    def waypoints(self) -> tuple[Points, Ints]:
        """Points on the `outlines`, and the pairs of them that must be joined, of shape (pairs, 2).

        A pair is two neighbours on an outline, or the two ends of a way across a corridor.
        """
        edges = self.outlines.edges
        outlines_m = np.abs(edges.end - edges.start).sum()
        points, following = self.outlines.sample(max(NETWORK.pitch_m, outlines_m / NETWORK.most_waypoints))
        pairs = np.c_[np.arange(len(points)), following]
        if not self.corridors:
            return points, pairs
        lines_m = shapely.length(self.corridors.lines.pieces).sum()
        ways = self.corridors.ways_across(max(NETWORK.pitch_m, lines_m / NETWORK.most_crossing_places))
        return np.r_[points, ways.ravel()], np.r_[pairs, len(points) + np.arange(ways.size).reshape(-1, 2)]


def _added_m(zones: CostZones, starts: Points, ends: Points, wanted: Ints, cuts: Cuts) -> Floats:
    """Return the metres that the zones' factors add to the `wanted` steps, given where they cut the zones."""
    segment = np.concatenate([wanted, cuts.segment])
    low = np.concatenate([np.zeros(len(wanted)), cuts.share])
    order = (2 * segment + low).argsort()
    segment = segment[order]
    low = low[order]
    high = np.ones(len(low))
    high[:-1] = np.where(segment[1:] == segment[:-1], low[1:], 1)
    step = (ends - starts)[segment]
    factor = zones.factor_at(starts[segment] + (low + high) / 2 * step)
    return totals(segment, (high - low) * np.abs(step) * (factor - 1), len(starts))


def _cable_prices(study: Study) -> list[float]:
    """Return a metre of the best type for one average turbine, and for as many as any type carries."""
    rates = rates_of(study)
    each_a = study.design_a.mean()
    production = study.production
    most = int(np.clip(rates.capacity_a.max() / max(each_a, 1e-9), 1, study.count))
    prices = []
    for load in (1, most):
        metre = rates.metre(
            load * production.mean_kw.mean(), load**2 * production.products_kw2.mean(), study.count / most
        )
        fits = rates.capacity_a >= min(load * each_a, rates.capacity_a.max())
        prices.append(float(metre[fits].min()))
    return prices


def _outlines(zones: CostZones) -> Geometries:
    """Return polygons that just cover the zones of each factor, with not too many vertices in all."""
    first, second = shapely.STRtree(zones.polygons).query(zones.polygons, "intersects")
    meets = np.zeros(len(zones.factors), bool)
    meets[first[(first != second) & (zones.factors[first] == zones.factors[second])]] = True
    merged = [
        shapely.union_all(zones.polygons[meets & (zones.factors == f)])
        for f in np.unique(zones.factors[meets])
    ]
    parts = np.r_[zones.polygons[~meets], shapely.get_parts(np.array(merged, object))]
    for roughness in _ROUGHNESS:
        tolerance_m = roughness * 4 * shapely.area(parts) / shapely.length(parts)
        rough = shapely.simplify(parts, tolerance_m)
        if shapely.get_num_coordinates(rough).sum() <= NETWORK.most_waypoints:
            break
    lost = shapely.get_num_coordinates(rough) < shapely.get_num_coordinates(parts)
    return shapely.buffer(rough, _BESIDE_M + lost * tolerance_m, join_style="mitre", mitre_limit=3)
