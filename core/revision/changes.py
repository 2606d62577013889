"""What became of each earlier cable, and why."""

from collections.abc import Iterator
from dataclasses import fields, replace

import numpy as np
import shapely
from scipy.optimize import linear_sum_assignment

from ..model.costs.priced_cable import PricedCable
from ..model.costs.rates import rates_of
from ..model.farm.layout import Cable
from ..model.result import Result
from ..model.revision import Change, Kind, RevisedResult
from ..model.rules.findings import END_GAP_M
from .damage import Damage, why_unmatched
from .earlier import Earlier, EarlierCable, Pair, pair_of

_HEAD_WEIGHT = 0.5  # a feeder that is cut in two equal parts leaves its number to the part at the substation


def with_changes(result: Result, earlier: Earlier, damage: Damage) -> RevisedResult:
    """Return the result with its feeders' earlier numbers, and with a change for each cable."""
    result = _renumbered(result, earlier)
    cables = {pair_of(cable): cable for cable in result.layout.cables}
    surveyed = shapely.MultiLineString([old.drawn_xy for old in earlier.cables]).buffer(
        END_GAP_M, quad_segs=2
    )
    reasons = _Reasons(result, earlier, damage)
    changes = []
    for cable, priced in zip(result.layout.cables, result.cables, strict=True):
        old = earlier.by_pair.get(pair_of(cable))
        kind = _kind(old, cable, priced)
        is_moved = kind in ("rerouted", "added")
        changes.append(
            Change(
                kind,
                priced.from_id,
                priced.to_id,
                " ".join(reasons.of_cable(kind, old, cable, priced)),
                priced.feeder,
                old_xy=old.drawn_xy if old else None,
                new_xy=cable.path_xy,
                old_type=old.type_name if old else None,
                new_type=priced.kind.name,
                survey_m=shapely.LineString(cable.path_xy).difference(surveyed).length if is_moved else 0.0,
            )
        )
    for old in earlier.cables:
        pair = pair_of(old.cable)
        if pair not in cables or earlier.by_pair.get(pair) is not old:
            first, second = (name or "(loose)" for name in old.ends)
            reason = reasons.of_removal(old)
            changes.append(
                Change("removed", first, second, reason, old.feeder, old.drawn_xy, old_type=old.type_name)
            )
    own = {field.name: getattr(result, field.name) for field in fields(result)}
    return RevisedResult(
        **own, before=earlier.before, is_comparable=_serves_today(earlier), changes=tuple(changes)
    )


def _serves_today(earlier: Earlier) -> bool:
    nodes_xy = np.vstack([earlier.before.study.site.turbines_xy, earlier.before.layout.substations_xy])
    holds_locks = all(
        any(old.cable.follows(lock) for old in earlier.cables) for lock in earlier.study.site.locked
    )
    return earlier.before.valid and holds_locks and np.array_equal(nodes_xy, earlier.nodes_xy)


def _kind(old: EarlierCable | None, cable: Cable, priced: PricedCable) -> Kind:
    if old is None:
        return "added"
    if not cable.follows(replace(old.cable, path_xy=old.drawn_xy)):
        return "rerouted"
    return "kept" if old.type_name in (None, priced.kind.name) else "retyped"


def _renumbered(result: Result, earlier: Earlier) -> Result:
    """Give each feeder the number of the earlier one with which it shares the most turbines.

    A new feeder gets a number that no earlier one had, so that no number ever means two things.
    """
    highest = max((old.feeder for old in earlier.cables), default=0)
    numbers = sorted({old.feeder for old in earlier.cables} - {0})
    feeder_of = {
        route.source: cable.feeder
        for route, cable in zip(result.layout.cables, result.cables, strict=True)
        if cable.feeder
    }
    shared = np.zeros((result.feeders + 1, len(numbers)))
    for old, priced in zip(earlier.cables, earlier.before.cables, strict=True):
        if old.feeder and old.cable.source in feeder_of:
            weight = 1 + _HEAD_WEIGHT * bool(priced.used.feeders)
            shared[feeder_of[old.cable.source], numbers.index(old.feeder)] += weight
    matched = zip(*linear_sum_assignment(shared, maximize=True), strict=True)
    number_of = {int(new): numbers[old] for new, old in matched if shared[new, old]}
    for feeder in range(1, result.feeders + 1):
        number_of.setdefault(feeder, max(highest, *number_of.values(), 0) + 1)

    renumbered = [replace(cable, feeder=number_of.get(cable.feeder, 0)) for cable in result.cables]
    order = sorted(range(len(renumbered)), key=lambda index: renumbered[index].feeder or np.inf)
    layout = replace(result.layout, cables=tuple(result.layout.cables[index] for index in order))
    return replace(result, layout=layout, cables=tuple(renumbered[index] for index in order))


class _Reasons:
    """Words the reason for each change."""

    def __init__(self, result: Result, earlier: Earlier, damage: Damage) -> None:
        self._earlier = earlier
        self._damage = damage
        self._study = result.study
        self._ids = result.study.site.structure_ids
        self._cables = {pair_of(cable): cable for cable in result.layout.cables}
        self._added = [pair for pair in self._cables if pair not in earlier.by_pair]
        self._is_priced = result.study.settings.change_price is not None
        self._had_cable = {node for old in earlier.cables for node in pair_of(old.cable)}

    def of_cable(
        self, kind: Kind, old: EarlierCable | None, cable: Cable, priced: PricedCable
    ) -> Iterator[str]:
        """Yield the sentences on a cable of the revised layout."""
        if old is None:
            yield self._of_addition(cable, priced)
            return
        if kind == "rerouted":
            yield self._of_rerouting(old, cable)
        if old.type_name not in (None, priced.kind.name):
            yield self._of_type(old, priced)
        if old.cable.open != priced.open:
            yield "It is now the open tie." if priced.open else "It was a tie, and is now closed."

    def of_removal(self, old: EarlierCable) -> str:
        pair = pair_of(old.cable)
        if self._earlier.by_pair.get(pair) is not old:
            return why_unmatched(self._earlier, old)
        if pair in self._damage.reasons:
            return self._damage.reasons[pair]
        if not old.feeder and not (old.cable.open and self._study.may_tie):
            return "It closes a loop, or is not needed to reach a substation."
        line = shapely.LineString(old.cable.path_xy)
        instead = [
            other
            for other in self._added
            if set(other) & set(pair) - set(range(self._study.count, len(self._ids)))
            or line.crosses(shapely.LineString(self._cables[other].path_xy))
        ]
        why = (
            "That saves more than the price of a change."
            if self._is_priced
            else "No legal layout was found that keeps it."
        )
        return f"It makes way for {self._names(instead)}. {why}" if instead else why

    def _of_addition(self, cable: Cable, priced: PricedCable) -> str:
        if any(lock.follows(cable) for lock in self._study.site.locked):
            return "It is a locked cable."
        if new := [self._ids[node] for node in pair_of(cable) if node not in self._had_cable]:
            return f"It connects {' and '.join(new)}, which had no cable."
        if priced.open:
            return "It ties two feeders together."
        others = priced.turbines - 1
        carried = priced.from_id + (f" and {others} more" if others else "")
        return f"It takes the power of {carried}, whose earlier way to a substation has changed."

    def _of_rerouting(self, old: EarlierCable, cable: Cable) -> str:
        if pair_of(cable) in self._damage.reasons:
            return self._damage.reasons[pair_of(cable)]
        if cable.follows(old.cable):
            off_m = shapely.hausdorff_distance(
                shapely.LineString(old.drawn_xy), shapely.LineString(cable.path_xy)
            )
            return f"An end was {off_m:.1f} m off its structure."
        if self._is_priced:
            return "It makes room for another cable, or saves more than the price of a change."
        return "It makes room for a changed cable."

    def _of_type(self, old: EarlierCable, priced: PricedCable) -> str:
        if old.cable.type_index is None:
            return f"The catalogue has no type {old.type_name}."
        capacity_a = rates_of(self._study).capacity_a[old.cable.type_index]
        if capacity_a < 0:
            return f"Type {old.type_name} is too thin for a short circuit."
        if capacity_a < priced.current_a:
            return f"It must carry {priced.current_a:,.0f} A, and its type allowed {capacity_a:,.0f} A."
        if any(
            lock.type_index is not None and pair_of(lock) == pair_of(old.cable)
            for lock in self._study.site.locked
        ):
            return "The locked cable states its type."
        if self._is_priced:
            return f"Type {priced.kind.name} makes the layout cheaper."
        return f"Type {old.type_name} would break the limit on voltage drop, redundancy or number of types."

    def _names(self, pairs: list[Pair]) -> str:
        return " and ".join(
            f"{self._ids[self._cables[p].source]}–{self._ids[self._cables[p].target]}" for p in pairs
        )
