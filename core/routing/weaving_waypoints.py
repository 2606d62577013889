"""The places beside a route at which it may bend to pass between small zones."""

import numpy as np

from ..geometry.arrays import Flags, Floats, Ints, Points, counted
from ..geometry.segments import share_along, unit
from .tuning import WEAVING
from .weaving_search import StripSearch, Waypoints


def waypoints_beside(
    search: StripSearch, path: Points, strip_m: float, tries: int, rng: np.random.Generator
) -> Waypoints:
    """Return the waypoints for a cable's search. Far from any trouble, it gets only its old bends.

    Args:
        path: Its old route, with the arcs drawn.
        strip_m: How far the waypoints may lie to each side of that.
        tries: How often the cable has tried before. From the second try, some waypoints are random.
    """
    old = search.old
    samples = _subdivided(path)[0]
    starts = samples[:-1]
    stops = samples[1:]
    is_trouble = search.discs.hit_by(starts, stops) | search.pushes(starts, stops)
    trouble = ((starts + stops) / 2)[is_trouble]

    def is_near_trouble(points: Points) -> Flags:
        return np.abs(points[:, None] - trouble).min(axis=1, initial=np.inf) < WEAVING.round_trouble_m

    on_old, old_place = _subdivided(old)
    is_kept = is_near_trouble(on_old) | (old_place % 1 == 0)
    on_old = on_old[is_kept]
    old_place = old_place[is_kept]
    count = min(tries * WEAVING.scattered_points, WEAVING.most_scattered) * bool(len(trouble))
    stretch = rng.choice(np.flatnonzero(is_trouble), count)
    scatter = rng.normal(0, WEAVING.scatter_along_m, count) + 1j * rng.normal(0, strip_m / 2, count)
    beside = np.concatenate(
        [
            _beside_zones(search, strip_m),
            _beside_neighbours(search, strip_m),
            _beside_corridors(search, strip_m),
            ((starts + stops) / 2)[stretch] + unit(stops - starts)[stretch] * scatter,
        ]
    )
    beside = beside[is_near_trouble(beside)]
    beside = beside[search.seabed.terrain.may_bend(beside) & ~search.discs.are_within(0.0, beside)]
    leg, share, _ = _nearest_places(old, beside)
    place = leg + share
    is_between_ends = (place > 0) & (place < len(old) - 1)
    order = np.argsort(np.r_[old_place, place[is_between_ends]], kind="stable")
    return Waypoints(
        np.r_[on_old, beside[is_between_ends]][order],
        np.r_[old_place, np.full(is_between_ends.sum(), np.nan)][order],
    )


def _nearest_places(polygon: Points, points: Points) -> tuple[Ints, Floats, Points]:
    """Return the nearest leg to each point, the share of it before the point, and the step from there."""
    share = share_along(points[:, None], polygon[:-1], polygon[1:])
    offset = points[:, None] - polygon[:-1] - share * np.diff(polygon)
    leg = np.abs(offset).argmin(axis=1)
    every = np.arange(len(points))
    return leg, share[every, leg], offset[every, leg]


def _subdivided(polygon: Points) -> tuple[Points, Floats]:
    """Return the vertices and points between them, and the place of each as in `Waypoints.old_place`."""
    step = np.diff(polygon)
    counts = np.ceil(np.abs(step) / WEAVING.pitch_m).astype(int)
    leg, rank = counted(counts)
    share = rank / counts[leg]
    return np.r_[polygon[leg] + share * step[leg], polygon[-1]], np.r_[leg + share, len(polygon) - 1]


def _beside_zones(search: StripSearch, strip_m: float) -> Points:
    """Return a point on each side of each small zone in the strip."""
    old = search.old
    discs = search.discs
    disc = np.unique(discs.near(old[:-1], old[1:], WEAVING.widest_strip_m)[1])
    leg, _, offset = _nearest_places(old, discs.centres[disc])
    across = 1j * unit(np.diff(old))[leg]
    aside = across * (WEAVING.beside_zone * discs.radii_m[disc] + WEAVING.spare_m)
    points = np.r_[discs.centres[disc] + aside, discs.centres[disc] - aside]
    return points[np.abs(np.r_[offset + aside, offset - aside]) < strip_m]


def _beside_neighbours(search: StripSearch, strip_m: float) -> Points:
    """Return points a spacing away from the bends of other cables, by which this one can follow them."""
    if (pieces := search.neighbours.pieces) is None:
        return np.empty(0, complex)
    is_bend = ~pieces.reaches[:, 0]
    bends = pieces.start[is_bend]
    away = -_nearest_places(search.old, bends)[2]
    is_in_approach = (
        np.abs(bends[:, None] - search.old[[0, -1]]).min(axis=1)
        < search.seabed.study.settings.approach_radius_m
    )
    gap_m = WEAVING.beside_cable * pieces.spacing_m[is_bend] + WEAVING.spare_m
    points = bends + unit(away) * gap_m
    is_wanted = np.abs(np.abs(away) - gap_m) < strip_m / 2
    is_close = is_in_approach & (np.abs(away) < strip_m / 2)
    return np.r_[points[is_wanted], (bends + 3 * unit(away))[is_close]]


def _beside_corridors(search: StripSearch, strip_m: float) -> Points:
    """Return new places for each crossing to begin and end. Some leave room for an arc, if there is one."""
    if (corridors := search.seabed.terrain.corridors) is None:
        return np.empty(0, complex)
    old = search.old
    outline = corridors.outline
    cuts = outline.cuts(old[:-1], old[1:])
    on_outline = old[cuts.segment] + cuts.share * np.diff(old)[cuts.segment]
    along = unit(outline.end[cuts.edge] - outline.start[cuts.edge])
    set_back_m = np.unique([0.0, WEAVING.set_back_radii * search.seabed.shape.radius_m])
    offsets = (np.linspace(-strip_m, strip_m, WEAVING.crossing_places) - 1j * set_back_m[:, None]).ravel()
    return (on_outline[:, None] + along[:, None] * offsets).ravel()
