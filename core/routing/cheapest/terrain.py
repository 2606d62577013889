"""What cost zones and others' lines add to a straight step, and where routes bend because of them."""

from functools import cached_property, lru_cache

import numpy as np
import shapely

from ...geometry.arrays import Flags, Floats, Geometries, Ints, Points, totals
from ...geometry.edges import oriented_rings
from ...model.costs.rates import rates_of
from ...model.farm.ground import CostZones
from ...model.farm.study import Study
from .corridors import Corridors
from .outlines import Outlines

_BESIDE_M = 0.25  # a route that skirts a cost zone keeps this far from it
_PITCH_M = 300.0  # between waypoints on an outline, unless that makes too many
_MOST_STOPS, _MOST_GATES = 4000, 400
_ROUGHNESS = (0.0003, 0.001, 0.003, 0.01, 0.03, 0.1)  # of an outline, as shares of its zone's size


class Terrain:
    """Tolls are in the objective's unit. On open seabed a metre costs `light_per_m` to `heavy_per_m`."""

    def __init__(self, study: Study) -> None:
        site, settings, self._rates = study.site, study.settings, rates_of(study)
        self._per_laid_m, self._per_fee = (
            self._rates.per_fixed.get(name, 0.0) for name in ("laid_m", "crossing_fees")
        )
        self.zones = site.cost_zones if self._per_laid_m else None
        self.corridors: Corridors | None = None
        if site.lines is not None:
            rules = settings.crossing_corridor_m, settings.min_crossing_angle_deg
            self.corridors = Corridors(site.lines, *rules)
        self._slack = settings.slack
        self.light_per_m, self.heavy_per_m = (self.per_m(own) for own in _cable_prices(study))

    def per_m(self, cable_per_m: float | None) -> float:
        """A metre of route with a cable of this price in it, or with a middling one."""
        if cable_per_m is None:
            return (self.light_per_m + self.heavy_per_m) / 2
        return max(self._rates.route_per_m + (1 + self._slack) * cable_per_m, 1e-9)

    def tolls(self, starts: Points, ends: Points) -> Floats:
        """Two rows: what zones add to each step, and what crossings do, whatever rule they break."""
        tolls = np.zeros((2, len(starts)))
        tolls[0] = self._ground(starts, ends)
        if self.corridors:
            over = self.corridors.lines.crossings(np.arange(len(starts)), starts, ends)
            tolls[1] = self._per_fee * totals(over.route, over.price, len(starts))
        return tolls

    def legal_tolls(self, starts: Points, ends: Points) -> Floats:
        """The same, but infinite for a step that does not cross lines as it must, with some room to spare."""
        tolls = np.zeros((2, len(starts)))
        if self.corridors:
            tolls[:] = self.corridors.fees(np.arange(len(starts)), starts, ends, len(starts), ample=True)
        legal = np.isfinite(tolls[1])
        tolls[:, legal] = self._ground(starts[legal], ends[legal]), self._per_fee * tolls[1, legal]
        return tolls

    def _ground(self, starts: Points, ends: Points) -> Floats:
        if self.zones is None:
            return np.zeros(len(starts))
        return self._per_laid_m * self.zones.along(starts, ends, exact=False)[1]

    def may_bend(self, points: Points) -> Flags:
        return ~self.corridors.hold(points) if self.corridors else np.ones(len(points), bool)

    @cached_property
    def outlines(self) -> Outlines:
        areas = [
            *(_outlines(self.zones) if self.zones else ()),
            *([self.corridors.area] if self.corridors else ()),
        ]
        return Outlines(oriented_rings(np.array(areas, object))[0])

    @cached_property
    def waypoints(self) -> tuple[Points, Ints]:
        """Points on the outlines, and the pairs of them that are neighbours there or the ends of a gate."""
        edges = self.outlines.edges
        stops, following = self.outlines.stops(
            max(_PITCH_M, np.abs(edges.end - edges.start).sum() / _MOST_STOPS)
        )
        pairs = np.c_[np.arange(len(stops)), following]
        if not self.corridors:
            return stops, pairs
        gates = self.corridors.gates(
            max(_PITCH_M, shapely.length(self.corridors.lines.pieces).sum() / _MOST_GATES)
        )
        return np.r_[stops, gates.ravel()], np.r_[pairs, len(stops) + np.arange(gates.size).reshape(-1, 2)]


@lru_cache(maxsize=2)
def terrain_of(study: Study) -> Terrain:
    return Terrain(study)


def _cable_prices(study: Study) -> list[float]:
    """A metre of the best type for one average turbine, and for as many as any type carries."""
    rates, each_a, production = rates_of(study), study.design_a.mean(), study.production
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
    """Polygons that just cover the zones of each factor, with not too many vertices in all."""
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
        if shapely.get_num_coordinates(rough).sum() <= _MOST_STOPS:
            break
    lost = shapely.get_num_coordinates(rough) < shapely.get_num_coordinates(parts)
    return shapely.buffer(rough, _BESIDE_M + lost * tolerance_m, join_style="mitre", mitre_limit=3)
