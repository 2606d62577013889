"""Types for feeders that ties join. There a larger cable also saves power when another one fails."""

import numpy as np
from scipy.sparse import coo_matrix
from scipy.sparse.csgraph import connected_components

from ...geometry.arrays import Floats, Ints
from ..farm.study import Study
from .network import Network
from .outages import Switchings
from .rates import Rates

_BREACH = 1e4  # the price of a rule that is broken, in the cost of all cables
_SHARES = np.linspace(0, 1, 21)  # of the switched currents


class TieSizing:
    """A descent, cable by cable. It is not proven best.

    One larger cable saves little while its neighbours are as tight. So the descent starts from the best two
    sizings in which all cables carry about the same share of the most that a fault may put on them.

    Its costs are those of `sizing.type_costs` plus the faults that ties can ease, with the wind in classes.
    """

    def __init__(
        self,
        study: Study,
        rates: Rates,
        network: Network,
        switchings: Switchings,
        cable_m: Floats,
        drops: Floats,
    ) -> None:
        self.study, self.switchings, self.drops = study, switchings, drops
        feeder = np.array(network.feeder)
        self.cut_off_kw = np.array([study.production.mean_kw[carried].sum() for carried in network.carried])
        is_head = (np.array(network.downstream) < 0) & (feeder > 0)
        self.per_kw = np.outer(cable_m, rates.per_m_kw) + rates.per_feeder_kw * is_head[:, None]
        self.on_path = np.zeros((len(feeder), len(feeder)), bool)
        for index in np.flatnonzero(feeder).tolist():
            self.on_path[index, network.path(index)] = True
        row, slot = np.nonzero(switchings.cable >= 0)
        self.switched_a = np.zeros(len(feeder))
        np.maximum.at(self.switched_a, switchings.cable[row, slot], switchings.amps[row, slot])
        joins = switchings.out[row], switchings.cable[row, slot]
        _, group = connected_components(coo_matrix((np.ones(len(row)), joins), self.on_path.shape))
        self.groups = [np.flatnonzero(group == number) for number in np.unique(group[switchings.out])]

    def improve(self, costs: Floats, types: Ints) -> tuple[Ints, Floats]:
        """Better types, and each type's cost on each cable while the others keep theirs."""
        types, marginal = types.copy(), costs.copy()
        even = np.c_[types, self._even_sizings(costs)]
        for cables in self.groups:
            starts = even[:, np.unique(even[cables], axis=1, return_index=True)[1]]
            order = np.argsort(self._totals(costs, starts, cables), kind="stable")
            ends = [self._descend(costs, starts[:, start].copy(), cables) for start in order[:2]]
            total, best, trials = min(ends, key=lambda end: end[0])
            types[cables], marginal[cables] = best[cables], trials + total / len(cables)
        return types, marginal

    def estimate(self, costs: Floats) -> float:
        """What the best even sizing costs: a quick figure by which to rank sets of types."""
        even = np.unique(self._even_sizings(costs), axis=1)
        return float(self._totals(costs, even, np.arange(len(costs))).min())

    def _even_sizings(self, costs: Floats) -> Ints:
        """A column for each share: the cheapest types that carry it, or the largest."""
        carrying_a = np.where(np.isfinite(costs), self.study.carrying_a, 0)
        shares = np.r_[_SHARES, self.study.settings.redundancy]
        needed_a = np.minimum(np.outer(self.switched_a, shares), carrying_a.max(axis=1, keepdims=True))
        return np.where(carrying_a[:, None] >= needed_a[..., None], costs[:, None], np.inf).argmin(axis=2)

    def _totals(self, costs: Floats, options: Ints, cables: Ints) -> Floats:
        own = costs[cables[:, None], options[cables]].sum(axis=0)
        return own + self._coupled(options, cables, cables, _breach_price(costs))

    def _descend(self, costs: Floats, types: Ints, cables: Ints) -> tuple[float, Ints, Floats]:
        switchings, kinds = self.switchings, np.arange(costs.shape[1])
        price = _breach_price(costs)
        trials, unchanged, turn = np.zeros((len(cables), len(kinds))), 0, 0
        while unchanged < len(cables):
            place = len(cables) - 1 - turn % len(cables)  # from the far ends inward
            cable = cables[place]
            outs = np.union1d(switchings.out[(switchings.cable == cable).any(axis=1)], [cable])
            options = np.repeat(types[:, None], len(kinds), axis=1)
            options[cable] = kinds
            values = costs[cable] + self._coupled(options, outs, self.on_path[:, cable].nonzero()[0], price)
            better = values.min() < values[types[cable]] - 1e-9 * abs(values.min())
            types[cable] = values.argmin() if better else types[cable]
            trials[place], unchanged, turn = (
                values - values[types[cable]],
                1 if better else unchanged + 1,
                turn + 1,
            )
        return float(self._totals(costs, types[:, None], cables)[0]), types, trials

    def _coupled(self, options: Ints, outs: Ints, ends: Ints, price: float) -> Floats:
        """For each column of types: what ties save with these cables out, and the price of broken rules."""
        study, some = self.study, self.switchings[np.flatnonzero(np.isin(self.switchings.out, outs))]
        limits_a, place = study.carrying_a[options], outs.searchsorted(some.out)
        lost_kw = np.repeat(self.cut_off_kw[outs, None], options.shape[1], axis=1)
        np.minimum.at(lost_kw, place, some.undelivered_kw(limits_a / study.amps_per_kw, *study.wind_classes))
        saved = self.per_kw[outs[:, None], options[outs]] * (self.cut_off_kw[outs, None] - lost_kw)
        overload = np.maximum(study.settings.redundancy * some.amps[..., None] / limits_a[some.cable] - 1, 0)
        short = np.full(lost_kw.shape, np.inf)
        np.minimum.at(short, place, overload.sum(axis=1))
        drop = self.on_path[ends] @ np.take_along_axis(self.drops, options, axis=1)
        sag = np.maximum(drop / study.settings.max_voltage_drop - 1, 0)
        return price * (np.where(np.isfinite(short), short, 0).sum(axis=0) + sag.sum(axis=0)) - saved.sum(
            axis=0
        )


def _breach_price(costs: Floats) -> float:
    return _BREACH * (np.abs(costs[np.isfinite(costs)]).mean() * len(costs) + 1)
