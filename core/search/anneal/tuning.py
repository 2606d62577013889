"""The constants of annealing that were chosen by trial, on made-up farms."""

from dataclasses import dataclass


@dataclass(frozen=True)
class AnnealTuning:
    """Penalties are in units of the cost of a typical link.

    Attributes:
        temperature_steps: The steps in which a schedule cools, at most.
        penalty_step: The factor by which a penalty rises or falls after each step.
        penalty_range: The least and the most that a penalty can be.
        least_ring_penalty: The least for rings. Below it, penalties that fall and rise again stir the rings
            more than any temperature does, and the cooling schedule has no effect.
        first_penalty, first_feeder_penalty: What a violation costs at first, and what a feeder too many does.
        overload_share: The share of visits that may end with an overloaded feeder before its penalty rises.
        conflict_share: The same for a conflict or a feeder too many, and for any violation in a ring.
        rare_share: The same for the other rules.
        ring_moves: The moves that are tried in one visit to a turbine of a ring. They take about as long as
            a visit to a turbine of a tree.
        ring_neighbours: The nearest turbines that such a move may join it to.
        archived_rings: The most rings that one annealing hands back.
    """

    temperature_steps: int = 300
    penalty_step: float = 1.3
    penalty_range: tuple[float, float] = (0.02, 200)
    least_ring_penalty: float = 1.0
    first_penalty: float = 0.5
    first_feeder_penalty: float = 2.0
    overload_share: float = 0.6
    conflict_share: float = 0.3
    rare_share: float = 0.15
    ring_moves: int = 4
    ring_neighbours: int = 9
    archived_rings: int = 1200


TUNING = AnnealTuning()
