"""The moves between rings. Each makes two turbines neighbours, or a turbine the first of a ring."""

Tour = tuple[int, ...]  # a ring's turbines, from one end to the other

_TAIL = 1 << 20
_TAKEN = (1, 1, 1, 1, 2, 3, _TAIL, _TAIL)
_GIVEN = (0, 0, 0, 1, 1, 2, 3, _TAIL)


def moved_tours(own: Tour, theirs: Tour, turbine: int, other: int, dice: int) -> tuple[Tour, ...]:
    """What becomes of the turbine's tour and of the other's, or nothing where the move is void.

    `dice` is twelve random bits. Where the other is a substation, `theirs` is the spare, empty tour.
    """
    same = own is theirs
    if dice & 1:
        own = own[::-1]
    after = own.index(turbine) + 1
    taken = _TAKEN[dice >> 2 & 7]
    given = _GIVEN[dice >> 5 & 7]
    if not theirs:
        if dice & 2:
            return (own[:after], own[after:]) if after < len(own) else (own[::-1], ())
        return (own[:after][::-1] + own[after:] if dice & 4 else own[after:] + own[:after]), ()
    if same:
        at = own.index(other)
        if at <= after:
            return ()
        if taken == _TAIL or given:
            return (own[:after] + own[after : at + 1][::-1] + own[at + 1 :],)
        return (own[:after] + own[at : at + taken] + own[after:at] + own[at + taken :],)
    if dice & 2:
        theirs = theirs[::-1]
    at = theirs.index(other)
    given = _TAIL if taken == _TAIL and given else given
    returned = own[after : after + given]
    return (
        own[:after] + theirs[at : at + taken] + own[after + given :],
        theirs[:at] + (returned[::-1] if dice & 256 and given < _TAIL else returned) + theirs[at + taken :],
    )
