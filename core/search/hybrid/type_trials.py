"""The choice of cable types, where the study limits their number."""

import numpy as np

from ...geometry.arrays import Ints
from ...model.costs.rates import Rates
from ..plans.circuits import CircuitBatch
from ..plans.sizes import feeder_sizes, ring_sizes
from ..plans.type_sets import TypeSet, neighbouring_sets, ranked_type_sets, usable_types
from ..session.run import Run
from .store import PlanStore
from .tuning import TUNING


def first_rates(run: Run) -> Rates:
    """Return the rates of as many types as are allowed, for a search to start with.

    They are those of the best layout so far or of the locks, then the largest, and then others spread evenly.
    """
    most = run.study.settings.max_cable_types
    ladder = sorted(usable_types(run.rates), key=lambda kind: -run.rates.capacity_a[kind])
    if most is None or len(ladder) <= most:
        return run.rates
    cables = run.layouts[-1].cables if run.layouts else run.study.site.locked
    wanted = [cable.type_index for cable in cables if cable.type_index is not None]
    wanted += [ladder[place * len(ladder) // most] for place in range(most)]
    return run.rates.only(list(dict.fromkeys(wanted))[:most])


def bound_to_beat(store: PlanStore) -> float:
    """Return the linear programme's value under which other types may give a better plan than this store's.

    Their best plan would lie above that value too, by at least half as much as this one does.
    """
    return (store.cost + store.lower_bound) / 2 if np.isfinite(store.lower_bound) else store.cost


class TypeTrials:
    """Keeps a store on the best set of types that is known.

    The best plan has been fitted to its types, which makes any other set look dearer than it is. So a set
    that comes near gets a trial: a recombination of its own.
    """

    def __init__(self, run: Run) -> None:
        self._rates = run.rates
        self._study = run.study
        self._most = run.study.settings.max_cable_types or np.inf
        self.is_needed = len(usable_types(run.rates)) > self._most
        self._tried: set[TypeSet] = set()
        self._ranked: dict[frozenset[int], list[tuple[float, TypeSet]]] = {}
        self._rivals: list[PlanStore] = []
        self._suggested: dict[TypeSet, tuple[float, Ints]] = {}

    def fit(self, store: PlanStore, plan: Ints | None = None) -> PlanStore:
        """Return a store with the types that suit this plan, if that makes it the best, and else this store.

        Args:
            plan: By default the store's own. It may have been found with any types.
        """
        plan = store.start if plan is None else plan
        if not self.is_needed or not store.space.has_room_for(plan):
            return store
        if (key := frozenset(plan.tolist())) not in self._ranked:
            self._ranked[key] = ranked_type_sets(store.graph, self._rates, plan)
        surcharge = store.space.surcharges[plan].sum()
        ranked = [(cost + surcharge, kinds) for cost, kinds in self._ranked[key]]
        for cost, kinds in ranked:
            if cost < self._suggested.get(kinds, (np.inf,))[0]:
                self._suggested[kinds] = cost, plan
        cost, kinds = ranked[0]
        if kinds == usable_types(store.rates) or cost >= store.cost:
            return store
        other = store.with_rates(self._rates.only(kinds))
        other.offer(plan, "cable types")
        return other

    def better_of(self, store: PlanStore, trial: PlanStore) -> PlanStore:
        """Return the store with the cheaper plan. The other gets more trials while it may still win."""
        trial.choose_again([trial.start])  # lanes may have taught limits and surcharges since it was priced
        winner, loser = (trial, store) if trial.cost < store.cost else (store, trial)
        self._rivals = [rival for rival in self._rivals if rival not in (store, trial)] + [loser]
        return winner

    def next_trial(self, store: PlanStore) -> PlanStore | None:
        """Return a store for a new set, or else for an earlier one that may still win, or None."""
        self._rivals = [rival for rival in self._rivals if -np.inf < rival.lower_bound < bound_to_beat(store)]
        return self._untried(store) or next(iter(self._rivals), None)

    def _untried(self, store: PlanStore) -> PlanStore | None:
        """Return a store for the most promising set that has had no trial, or None if there is none."""
        if not self.is_needed or not store.best:
            return None
        present = usable_types(store.rates)
        self._tried.add(present)
        candidates = dict(self._suggested)
        batch = CircuitBatch(store.graph, store.circuits.rows)
        for kinds in neighbouring_sets(self._rates, present):
            if kinds not in self._tried and kinds not in candidates and self._has_enough_bays(store, kinds):
                cost = store.pool.total(batch.priced(self._rates.only(kinds), store.feeders))
                # Where the best plan overloads a smaller type, only a trial with smaller feeders can tell.
                candidates[kinds] = (
                    cost if np.isfinite(cost) else store.cost * (1 + TUNING.worth_type_trial) / 2,
                    store.best.plan,
                )
        untried = [
            (cost, sorted(kinds)) for kinds, (cost, _) in candidates.items() if kinds not in self._tried
        ]
        if not untried or min(untried)[0] > store.cost * TUNING.worth_type_trial:
            return None
        kinds = frozenset(min(untried)[1])
        self._tried.add(kinds)
        trial = store.with_rates(self._rates.only(kinds))
        trial.offer(candidates[kinds][1], "cable types")
        return trial

    def _has_enough_bays(self, store: PlanStore, kinds: TypeSet) -> bool:
        study = self._study
        rates = self._rates.only(kinds)
        if any(lock.type_index not in (None, *kinds) for lock in study.site.locked):
            return False
        is_ring = study.settings.topology == "ring"
        fewest, most = (ring_sizes if is_ring else feeder_sizes)(study, rates)
        carries_each = rates.capacity_a.max() >= study.design_a.max()
        return (
            carries_each and fewest <= most and store.space.bays.sum() // (1 + is_ring) * most >= study.count
        )
