"""The constants of recombination that were chosen by trial, on made-up farms."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RecombineTuning:
    """Sizes that trade the quality of recombination against its time.

    Attributes:
        pool_size: The circuits that the pool keeps, at least.
        pool_size_per_turbine: The same for each turbine of a large farm.
        repriced: The circuits for each turbine that are kept when cable types or substations change.
        entering: The circuits that join the linear programme in one pass, for each turbine.
        passes: The most passes of the linear programme in one ranking.
        ranked: The circuits that a ranking hands on to the search for a cover.
        uncovered_cost: The cost of leaving a turbine out, in mean circuits. It keeps the programme feasible.
        beam: The partial feeders that are kept for each turbine and size.
        beam_pairs: The beam narrows where it would try more pairs of partial feeders than this.
        new_per_turbine, new_rings_per_turbine: One pass of generation offers each turbine's best feeders or
            rings, up to this many.
        rings_per_tie: The most rings of one size that are made with each link as their tie.
        generation_passes: The most passes of generation before a search for a cover.
        generation_effort: A limit on passes × turbines × turbines in a circuit, which the time follows.
        steadiness: The weight of the earlier dual values in their running mean.
        steady_error: Generation goes on while that mean is further than this share from the latest values.
        largest_generated: The most turbines in a generated circuit. Larger ones are left to annealing.
        least_gain: Generation ends once a pass lowers the programme's value by less than this share.
        tied_feeders: The best feeders of the pool that are tried in pairs, with a tie.
        tied_pairs: How many such pairs are priced in full.
        tie_saving: A first guess at the share of the faults below its ends that a tie saves.
        usual_turbines: A smaller farm than this starts with a greater breadth.
        widening, widest: The factor by which a pool's breadth grows after a round, and the most that it is.
        integer_columns: The circuits for each turbine in an integer programme.
        integer_nodes, integer_gap: The solver stops after so many nodes, or this near to its own bound.
        cover_steps: The steps of one search for a cover.
        window: The range of the neighbouring circuits that are chosen anew, where all are too many.
        window_steps: The steps for one such window.
        whole_farm_turbines: Larger farms are recombined region by region.
    """

    pool_size: int = 25_000
    pool_size_per_turbine: int = 60
    repriced: int = 25
    entering: int = 4
    passes: int = 12
    ranked: int = 5000
    uncovered_cost: float = 5.0
    beam: int = 16
    beam_pairs: int = 400_000
    new_per_turbine: int = 25
    new_rings_per_turbine: int = 50
    rings_per_tie: int = 4
    generation_passes: int = 8
    generation_effort: int = 9000
    steadiness: float = 0.6
    steady_error: float = 0.15
    largest_generated: int = 12
    least_gain: float = 3e-4
    tied_feeders: int = 400
    tied_pairs: int = 1000
    tie_saving: float = 0.6
    usual_turbines: int = 80
    widening: float = 1.8
    widest: float = 8.0
    integer_columns: int = 10
    integer_nodes: int = 50
    integer_gap: float = 5e-4
    cover_steps: int = 25_000
    window: tuple[int, int] = (5, 13)
    window_steps: int = 1000
    whole_farm_turbines: int = 200


TUNING = RecombineTuning()
