"""The moves between rings. Each makes two turbines neighbours, or a turbine the first of a ring."""

from ..plans.plan import Tour

# How many turbines a move takes from the other tour, and how many it gives back. One of each is drawn.
_TAIL = 1 << 20  # all of them to the tour's end
_TAKEN = (1, 1, 1, 1, 2, 3, _TAIL, _TAIL)
_GIVEN = (0, 0, 0, 1, 1, 2, 3, _TAIL)


def moved_tours(own: Tour, theirs: Tour, turbine: int, other: int, random_bits: int) -> tuple[Tour, ...]:
    """Return what becomes of the turbine's tour and of the other's, or nothing if the move changes neither.

    Within one tour, the move reverses or shifts a stretch. Between two, they exchange stretches or tails.

    Args:
        theirs: The other's tour. If the other is a substation, it is the spare, empty tour.
        random_bits: Twelve bits that choose the directions and the lengths of the stretches.
    """
    same = own is theirs
    if random_bits & 1:
        own = own[::-1]
    after = own.index(turbine) + 1
    taken = _TAKEN[random_bits >> 2 & 7]
    given = _GIVEN[random_bits >> 5 & 7]
    if not theirs:
        if random_bits & 2:
            return (own[:after], own[after:]) if after < len(own) else (own[::-1], ())
        return (own[:after][::-1] + own[after:] if random_bits & 4 else own[after:] + own[:after]), ()
    if same:
        at = own.index(other)
        if at <= after:
            return ()
        if taken == _TAIL or given:
            return (own[:after] + own[after : at + 1][::-1] + own[at + 1 :],)
        return (own[:after] + own[at : at + taken] + own[after:at] + own[at + taken :],)
    if random_bits & 2:
        theirs = theirs[::-1]
    at = theirs.index(other)
    given = _TAIL if taken == _TAIL and given else given
    returned = own[after : after + given]
    return (
        own[:after] + theirs[at : at + taken] + own[after + given :],
        theirs[:at]
        + (returned[::-1] if random_bits & 256 and given < _TAIL else returned)
        + theirs[at + taken :],
    )
