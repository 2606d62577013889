"""The tuned constants of easing. They were chosen on made-up farms. No rule depends on them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EasingTuning:
    """Prices are for a metre, in units of the price of moving a bend across its route.

    Attributes:
        most_steps: How many linear programs may be solved.
        patience: Easing gives up after this many steps in a row that do not come nearer to a legal drawing.
        progress: A step comes nearer if it leaves less than this share of the least violation so far.
        stuck_share: A margin is stuck if a step is forecast to leave this share of its violation.
        stride_m: The most that a bend moves in a step, unless the turning radius is larger than twice this.
        swing: The most that a leg turns in a step, in radians.
        spare_m: The margin aimed for at first, since a step's forecast is never exact.
        sliding_price: Of moving a bend along its route.
        length_price: Of making a route longer.
        cost_zone_price: Of cutting the corner of a cost zone.
        violation_price: Of breaking a rule.
        obstacle_price: Of breaking the rule of a zone or a structure, which cannot give way as a cable can.
        blocking_price: A margin whose shadow price is higher than this stands in the way of mending another.
    """

    most_steps: int = 30
    patience: int = 5
    progress: float = 0.9
    stuck_share: float = 0.7
    stride_m: float = 100.0
    swing: float = 0.4
    spare_m: float = 0.15
    sliding_price: float = 0.3
    length_price: float = 0.45
    cost_zone_price: float = 5.0
    violation_price: float = 1000.0
    obstacle_price: float = 4000.0
    blocking_price: float = 10.0


EASING = EasingTuning()
