"""What is wrong with the earlier layout in today's study."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from ..model.farm.layout import LOOSE, Cable, Layout
from ..model.farm.study import Study
from ..model.rules.findings import END_GAP_M
from ..model.rules.inspection import Inspection
from ..model.rules.table import violations_of
from .earlier import Earlier, EarlierCable, Pair, pair_of

# A route that only breaks these rules can be eased into shape where it lies.
_EASED_RULES = ("turn_radius", "lead_in", "entry_angle", "spacing")
_MARK = re.compile("\0(\\d+)\0")


@dataclass
class Damage:
    """The state of the earlier routes. Their types are left to `sizing`.

    Attributes:
        lost: The routes that cannot stay, each with the reason.
        misshapen: The routes that must be eased a little, each with the reason.
        crowded: Two routes of which one must be eased, with the reason.
        crossed: Two routes of which one cannot stay, with the reason.
    """

    lost: dict[Pair, str] = field(default_factory=dict)
    misshapen: dict[Pair, str] = field(default_factory=dict)
    crowded: dict[tuple[Pair, Pair], str] = field(default_factory=dict)
    crossed: dict[tuple[Pair, Pair], str] = field(default_factory=dict)

    @cached_property
    def reasons(self) -> dict[Pair, str]:
        """The weightiest reason for each route that has a part in any damage."""
        shared = {pair: why for both, why in (self.crowded | self.crossed).items() for pair in both}
        return shared | self.misshapen | self.lost


def find_damage(earlier: Earlier) -> Damage:
    """Put the earlier routes, and today's locked cables, to today's rules on routes."""
    study = earlier.study
    damage = Damage()
    cables = {pair_of(lock): lock for lock in study.site.locked}
    locked = set(cables)
    for pair, old in earlier.by_pair.items():
        if pair in locked:
            if not old.cable.follows(cables[pair]):
                damage.lost[pair] = "The locked cable takes another route."
        elif earlier.moves_m(old.cable).max() > END_GAP_M:
            moves = zip(old.ends, earlier.moves_m(old.cable), strict=True)
            damage.lost[pair] = " ".join(f"{name} moved by {m:,.0f} m." for name, m in moves if m > END_GAP_M)
        else:
            cables[pair] = old.cable

    layout = Layout(earlier.substations_xy, tuple(cables.values()))
    for rule, pairs, reason in broken_routes(study, layout):
        free = [pair for pair in pairs if pair not in locked]
        if len(free) == 2:
            both = damage.crowded if rule in _EASED_RULES else damage.crossed
            both.setdefault((free[0], free[1]), reason)
        elif free:
            own = damage.misshapen if rule in _EASED_RULES else damage.lost
            own.setdefault(free[0], reason)
    return damage


def why_unmatched(earlier: Earlier, old: EarlierCable) -> str:
    """Return why a cable is not among `earlier.by_pair`."""
    for node, name in zip((old.cable.source, old.cable.target), old.ends, strict=True):
        if node == LOOSE:
            return f"{name} is gone." if name else "One of its ends reaches no structure."
    if pair_of(old.cable) in earlier.by_pair:
        return "Another cable joins the same two structures."
    return "It leads to no turbine, or back to the same one."


class _MarkedInspection(Inspection):
    """Its messages hold a mark in place of each cable's name, which tells what cables a finding is about."""

    @cached_property
    def names(self) -> list[str]:
        return [f"\0{index}\0" for index in range(len(self.cables))]


def broken_routes(study: Study, layout: Layout) -> Iterator[tuple[str, list[Pair], str]]:
    """Yield each violation by one or two routes: the rule, those routes, and a sentence that describes it."""
    cables: Sequence[Cable] = [replace(cable, type_index=None) for cable in layout.cables]
    layout = replace(layout, cables=tuple(cables))
    names = Inspection(study, layout).names
    for finding in violations_of(_MarkedInspection(study, layout), ["routes"]):
        pairs = [pair_of(cables[int(index)]) for index in _MARK.findall(finding.message)]
        text = _MARK.sub(lambda mark: names[int(mark[1])], finding.message)
        yield finding.rule, pairs, f"{text[0].upper()}{text[1:]}."
