"""The power that is lost while a cable is out, where a tie may be closed to reach the part cut off."""

from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Floats, Ints
from ..farm.study import Study
from .network import Network

_BATCH_CELLS = 2_000_000


@dataclass(frozen=True, eq=False)
class Switchings:
    """A row for each cable that can be `out` and each `tie` that bridges it: the tree that then works.

    Only the one or two feeders that change are listed, a turbine to each slot, leaves first. A slot has the
    `cable` from its `turbine`, the `amps` of design current on it, and the slot `above` it. Unused slots
    have -1 for both turbine and cable, and the substations are the slot after the last.
    """

    out: Ints
    tie: Ints
    turbine: Ints
    cable: Ints
    above: Ints
    amps: Floats

    def __len__(self) -> int:
        return len(self.out)

    def __getitem__(self, rows: Ints) -> "Switchings":
        return Switchings(*(column[rows] for column in vars(self).values()))

    def undelivered_kw(self, limits_kw: Floats, power_kw: Floats, probability: Floats) -> Floats:
        """The mean power that each tree (rows) cannot deliver, for each column of the cables' limits.

        `power_kw` is by scenario and turbine.
        """
        power_kw = np.vstack([power_kw.T, np.zeros(len(probability))])
        slots, lost = self.turbine.shape[1], [np.empty((0, limits_kw.shape[1]))]
        batch = max(_BATCH_CELLS // ((slots + 1) * limits_kw.shape[1] * len(probability)), 1)
        for first in range(0, len(self), batch):
            turbine, cable, above = (a[first : first + batch] for a in (self.turbine, self.cable, self.above))
            flow = np.zeros((len(turbine), slots + 1, limits_kw.shape[1], len(probability)))
            flow[:, :slots] = power_kw[turbine][:, :, None]
            made = power_kw[turbine].sum(axis=1)[:, None]
            for slot in range(slots):
                passed = np.minimum(flow[:, slot], limits_kw[cable[:, slot], :, None])
                flow[np.arange(len(turbine)), above[:, slot]] += passed
            lost.append(np.maximum((made - flow[:, slots]) @ probability, 0))
        return np.vstack(lost)


def switchings_of(study: Study, network: Network) -> Switchings:
    own = {cable.source: index for index, cable in enumerate(network.cables) if network.carried[index]}
    members: dict[int, list[int]] = defaultdict(list)
    for index in own.values():
        members[network.feeder[index]].append(index)
    found = []
    for tie in network.ties:
        ends = network.cables[tie].source, network.cables[tie].target
        if all(end in own for end in ends):
            paths = [network.path(own[end]) for end in ends]
            cables = [i for number in {network.feeder[own[end]] for end in ends} for i in members[number]]
            for out in sorted(set(paths[0]) ^ set(paths[1])):
                found.append((out, tie, _working_tree(study, network, [tie, *set(cables) - {out}])))
    return _padded(study, found)


def _working_tree(study: Study, network: Network, cables: list[int]) -> list[tuple[int, int, int]]:
    """Each turbine with its cable and the node that this leads to, leaves first."""
    touching: dict[int, list[tuple[int, int]]] = defaultdict(list)
    for index in sorted(cables):
        a, b = (
            min(node, study.count) for node in (network.cables[index].source, network.cables[index].target)
        )
        touching[a].append((b, index))
        touching[b].append((a, index))
    order = [(study.count, -1, -1)]
    for node, arrived, _ in order:
        order += [(other, index, node) for other, index in touching[node] if index != arrived]
    return order[:0:-1]


def _padded(study: Study, found: list[tuple[int, int, list[tuple[int, int, int]]]]) -> Switchings:
    slots = max((len(tree) for *_, tree in found), default=0)
    turbine, cable = np.full((2, len(found), slots), -1)
    above, amps = np.full((len(found), slots), slots), np.zeros((len(found), slots + 1))
    for row, (*_, tree) in enumerate(found):
        slot_of = {node: slot for slot, (node, _, _) in enumerate(tree)}
        for slot, (node, index, parent) in enumerate(tree):
            turbine[row, slot], cable[row, slot], above[row, slot] = node, index, slot_of.get(parent, slots)
            amps[row, slot] += study.design_a[node]
            amps[row, above[row, slot]] += amps[row, slot]
    out, tie = np.array([entry[:2] for entry in found], int).reshape(-1, 2).T
    return Switchings(out, tie, turbine, cable, above, amps[:, :slots])


@dataclass(frozen=True, eq=False)
class Outages:
    """By cable: the mean power lost while it is out, and the share of the new design current that the
    weakest cable then carries, with the best tie closed. That share is infinite where no tie helps.

    `lost_without_kw` has the first of these for each tie, as it would be without that tie.
    """

    lost_kw: Floats
    redundancy: Floats
    lost_without_kw: dict[int, Floats]


def outages_of(study: Study, network: Network, types: list[int]) -> Outages:
    cut_off_kw = np.array([study.production.mean_kw[carried].sum() for carried in network.carried])
    switchings, redundancy = switchings_of(study, network), np.full(len(types), np.inf)
    undelivered_kw: Floats = np.empty(0)
    if len(switchings):
        limits_a = study.carrying_a[types]
        redundancy[switchings.out] = 0
        shares = np.where(switchings.cable >= 0, limits_a[switchings.cable], np.inf) / (
            switchings.amps + 1e-12
        )
        np.maximum.at(redundancy, switchings.out, shares.min(axis=1))
        undelivered_kw = _farm_undelivered_kw(study, network, switchings, limits_a / study.amps_per_kw)

    def lost_kw(without: int) -> Floats:
        if study.settings.fault_model == "average":
            return np.full(len(types), study.production.mean_kw.sum() / max(network.feeders, 1))
        lost, rows = cut_off_kw.copy(), switchings.tie != without
        np.minimum.at(lost, switchings.out[rows], undelivered_kw[rows])
        return lost

    return Outages(lost_kw(-1), redundancy, {tie: lost_kw(tie) for tie in network.ties})


def _farm_undelivered_kw(study: Study, network: Network, switchings: Switchings, limits_kw: Floats) -> Floats:
    """Feeders that a switching leaves alone still count, for cables sized for mean output overload."""
    wind = limits_kw[:, None], study.power_kw, study.climate.probability
    undelivered_kw = switchings.undelivered_kw(*wind)[:, 0]
    if study.settings.size_for == "mean":
        feeder = np.array([*network.feeder, 0])
        trees = [np.flatnonzero(feeder == number + 1).tolist() for number in range(network.feeders)]
        usual = _padded(study, [(-1, -1, _working_tree(study, network, cables)) for cables in trees])
        for number, own_kw in enumerate(usual.undelivered_kw(*wind)[:, 0], 1):
            changed = (feeder[switchings.cable] == number).any(axis=1) | (feeder[switchings.out] == number)
            undelivered_kw += own_kw * ~changed
    return undelivered_kw
