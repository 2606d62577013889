"""A wind climate."""

from dataclasses import dataclass

from ...geometry.arrays import Floats


@dataclass(frozen=True, eq=False)
class Climate:
    """Scenarios at hub height. Directions are where the wind comes from, clockwise from true north."""

    name: str
    direction_deg: Floats
    speed_ms: Floats
    probability: Floats
