"""From wedges to a layout in lanes."""

from collections.abc import Sequence
from itertools import chain, groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...geometry.arrays import Floats, Ints
from ...routing.direct import direct_paths
from ...routing.graph import Route
from ...routing.lanes.bottlenecks import Bottleneck
from ...routing.lanes.laying import Placement, lay_tree
from ...routing.lanes.packing import Packer
from ...routing.lanes.uncross import uncrossed
from ...routing.seabed import Seabed
from ..session.keeping import keep_placement
from ..session.run import Run
from .wedges import Dealer, Wedge

_TRIES = ((0, 0.0), (1, 0.0), (0, 0.5), (2, 0.25))  # the `extra` and the `turn` of `Dealer.wedges`


class Construction(NamedTuple):
    """What a search can start from.

    Attributes:
        pairs: The nodes of each cable that was last tried, with the ties last.
        bottlenecks: The passages that were found too narrow.
        routes: Their routes before lanes, or none if they could not be laid.
    """

    pairs: Ints
    bottlenecks: list[Bottleneck]
    routes: list[Route]


def dealer_of(run: Run, seabed: Seabed, power_kw: Floats | None = None) -> Dealer:
    power_kw = run.study.capacities_kw if power_kw is None else power_kw
    return Dealer(seabed, run.rates, run.bays, power_kw, run.study.settings.topology == "ring")


def construct(run: Run, substations_xy: Floats, power_kw: Floats | None = None) -> Construction:
    """Offer the run a layout, if one of a few ways to cut the wedges gives one.

    Args:
        power_kw: The most rated power at each substation, if that is less than its capacity.
    """
    run.clock.enter("construction")
    seabed = run.routes.seabed(substations_xy)
    dealer = dealer_of(run, seabed, power_kw)
    sweeps = dealer.sweeps(_bearings(run, seabed, dealer.home))
    bottlenecks: list[Bottleneck] = []
    tried: set[bytes] = set()
    may_pack = not run.study.site.locked  # the packer lays every cable itself
    for extra, turn in _TRIES:
        wedges = list(dealer.wedges(sweeps, extra, turn))
        pairs = pairs_of_wedges(dealer, wedges)
        holds_locks = set(dealer.locks) <= {(a, b) for a, b in np.sort(pairs, axis=1).tolist()}
        if pairs.tobytes() in tried or not holds_locks:
            continue
        tried.add(pairs.tobytes())
        if not (placement := lay_tree(seabed, pairs, run.clock.checkpoint)):
            continue
        was_too_narrow = bool(bottlenecks)
        bottlenecks += placement.bottlenecks
        is_fan_too_tight = placement.bottlenecks or placement.broken_rules[:1] in (
            ("spacing",),
            ("crossing",),
        )
        if placement.conflicting and is_fan_too_tight and may_pack:
            may_pack = False
            packed = pack(run, seabed, dealer, wedges)
            if packed and not keep_placement(run, packed, "construction")[1]:
                # Packing has shown that more cables fit than the lanes found room for.
                paths = [route[2] for route in packed.chosen]
                wider = [
                    b._replace(capacity=max(b.capacity, int(b.crossed_by(paths).sum()))) for b in bottlenecks
                ]
                return Construction(packed.graph.ends[packed.routes], wider, packed.chosen)
        if not keep_placement(run, placement, "construction")[1]:
            return Construction(pairs, bottlenecks, placement.chosen[: len(pairs)])
        if was_too_narrow and placement.bottlenecks:
            break
    return Construction(pairs, bottlenecks, [])


def pairs_of_wedges(dealer: Dealer, wedges: Sequence[Wedge]) -> Ints:
    """Return the two nodes of each cable, with the ties of rings last."""
    closed: list[tuple[int, int]] = []
    ties: list[tuple[int, int]] = []
    stated = {frozenset((lock.source, lock.target)): lock.open for lock in dealer.study.site.locked}
    for home, turbines in wedges:
        cables = list(pairwise((home, *dealer.tour(home, turbines), home)))
        if dealer.as_rings and len(turbines) > 1:
            # A ring is open at a locked tie, or else as near its middle as the closed locks allow.
            rank = {True: 0, None: 1, False: 2}
            places = range(1, len(turbines))
            ties.append(
                cables.pop(
                    min(
                        places,
                        key=lambda k: (rank[stated.get(frozenset(cables[k]))], abs(k - len(turbines) // 2)),
                    )
                )
            )
            closed += cables
        else:
            # Locks may branch, which no string does. They come first, and the string fills in the rest.
            joined = nx.utils.UnionFind()
            own = [pair for pair in dealer.locks if pair[0] in turbines and pair[1] in (home, *turbines)]
            for a, b in [*own, *cables[1:-1], cables[0]] if own else cables[:-1]:
                if joined[a] != joined[b]:
                    joined.union(a, b)
                    closed.append((a, b))
    return np.array(closed + ties)


def pack(run: Run, seabed: Seabed, dealer: Dealer, wedges: list[Wedge]) -> Placement | None:
    """Lay each wedge's string against the one before it. Returns None if there is no room for them all."""

    def stops(home: int, turbines: Sequence[int]) -> list[int]:
        return [home, *dealer.tour(home, turbines), *[home] * (dealer.as_rings and len(turbines) > 1)]

    packer = Packer(seabed, stops, run.clock.checkpoint)
    for home, own in groupby(wedges, attrgetter("home")):
        if not packer.add_fan(home, [wedge.turbines for wedge in own]):
            return None
    ties = [ring.pop((len(ring) - 1) // 2) for ring in packer.strings if dealer.as_rings and len(ring) > 1]
    routes = [*chain(*packer.strings), *ties]
    return Placement(packer.graph, routes, [packer.graph.route(route) for route in routes], [], [])


def _bearings(run: Run, seabed: Seabed, home: Ints) -> Floats:
    """Return the angle at which the way to each turbine, round the zones, leaves its substation."""
    bearings = np.zeros(len(home))
    for node in np.unique(home):
        own = np.flatnonzero(home == node)
        ends = np.column_stack([own, home[own]])
        ways = direct_paths(seabed, ends, seabed.in_zones(*seabed.nodes[ends].T), run.clock.checkpoint)
        paths = [seabed.nodes[pair] if way is None else way for way, pair in zip(ways, ends, strict=True)]
        # Ways that share a corner are put side by side, so that each leaves at an angle of its own.
        planar = uncrossed(seabed.nodes, ends, paths)
        bearings[own] = np.angle([path[-2] - path[-1] for path in (planar[0] if planar else paths)])
    return bearings
