"""The constants of the search for substations that were chosen by trial, on made-up farms."""

from dataclasses import dataclass


@dataclass(frozen=True)
class SitingTuning:
    """Distances are in pitches: the mean distance from a turbine to the next.

    Attributes:
        until: Sitings are tried until this share of the budget is spent.
        easy_until: The same where the first plan came out near its best at once.
        trials: That share is planned for this many trials.
        openings_kept: They end sooner, to keep back this many times what the first good layout took.
        least_openings: There are none unless they could go on to this many times that.
        passes: The passes of column generation at each position.
        moves, least_move: How often a trial moves the substations to the best spots for its feeders, and
            the least move that is worth it.
        remembered: The best trials that are kept.
        apart, seeds_apart: Positions nearer than this count as the same, among trials and among guesses.
        slicings: The directions in which first guesses slice the farm into equal shares.
        cover_effort: The share of a full search's steps that a promising trial gets, to find a whole plan.
        scatter: How far the random first guesses lie from the best guess.
        step: The least and the most that a substation is moved for a new trial.
        hot, cold: The temperatures of a trial's annealing.
        near_best: Trials within this share of the best are routed in full.
        finalists: The most of those that get a round of their own before one is chosen.
        choosing_share: The share of the budget in which they are begun.
        fewest_trials: With fewer trials than this, a search has not converged.
        finalist_share: The share of the budget for that round.
        worth_moving: Substations are moved only if that promises this share of its cost.
    """

    until: float = 0.42
    easy_until: float = 0.65
    trials: int = 24
    openings_kept: float = 2.5
    least_openings: float = 1.5
    passes: int = 2
    moves: int = 2
    least_move: float = 0.05
    remembered: int = 10
    apart: float = 0.15
    seeds_apart: float = 0.7
    slicings: int = 4
    cover_effort: float = 0.1
    scatter: float = 1.5
    step: tuple[float, float] = (0.4, 1.3)
    hot: float = 0.25
    cold: float = 0.04
    finalists: int = 3
    near_best: float = 0.004
    fewest_trials: int = 4
    choosing_share: float = 0.3
    finalist_share: float = 0.04
    worth_moving: float = 1e-4


TUNING = SitingTuning()
