"""The constants of the hybrid that were chosen by trial, on made-up farms."""

from dataclasses import dataclass

from ..anneal.schedule import Schedule


@dataclass(frozen=True)
class JobKind:
    """One way to anneal the whole farm.

    Attributes:
        hot: Its first temperature, as a share of the cost of a typical link.
        conflicts: "all", or "links" to let feeders cross other cables and give them detours later.
        any_type: Whether it may use more cable types than are allowed, to find a better set of them.
        takes_given_start: Whether it starts from a layout that the user gave, in place of the best plan.
    """

    hot: float
    conflicts: str = "all"
    any_type: bool = False
    takes_given_start: bool = False


OTHER_TYPES = JobKind(0.3, any_type=True)
LOOSE_FEEDERS = JobKind(0.3, conflicts="links")
REHEAT = JobKind(0.14, takes_given_start=True)
STRONG_REHEAT = JobKind(0.3)


@dataclass(frozen=True)
class RoundShares:
    """How a round is shared between annealing the farm, annealing patches, and recombining regions."""

    whole_farm: float
    patches: float
    regions: float


@dataclass(frozen=True)
class HybridTuning:
    """Temperatures are shares of the cost of a typical link. A sweep is one visit to each turbine.

    Attributes:
        jobs: The annealings of the whole farm in one round.
        rounds: The budget is shared among this many rounds.
        small_feeders, large_feeders, rings: The shares of a round, where column generation works on trees,
            where it does not work, and where it works on rings. Those of trees add up to less than 1,
            which leaves room for more rounds of the integer programme.
        least_share: The rounds get at least this share of the budget, and none begins with less than this
            share of a usual round left.
        last_round: The last round takes what is left, between these multiples of a usual one.
        giving_up_share: A search that can be repeated with more feeders ends here if it has no layout.
        cold: The last temperature of an annealing.
        long_sweeps: A longer annealing starts cooler. It has time to loosen the tree, and gains most late.
        most_sweeps: Where the budget buys more than this for one annealing, there are more rounds.
        quick: The annealing that gives a first plan, or mends one whose lanes did not fit.
        slow_generation: A search begins with it if turbines × turbines on a feeder are more than this.
        patch_hot, patch_sweeps: A patch's first temperature, and its sweeps for each of its turbines.
        patch_circuits, tied_patch_circuits: The most circuits in a patch, without ties and with them.
        region_turbines: The range of the turbines in a region that is recombined by itself.
        region_draws: How often a region is drawn again if it has been tried as it is.
        region_greed: The higher, the more surely a region grows by the circuit that is most tied to it.
        region_detours: The share of regions in which plans that need detours are looked for too.
        region_passes, region_effort: Its passes of column generation, and its share of a full search's steps.
        region_visits: The work that it counts as.
        integer_share: The most of a time limit that one integer programme may take.
        integer_visits: The work that it counts as, for each turbine.
        worth_integer: It is solved only if the best plan is further than this share above the linear one.
        repairs: How often in a row a plan whose lanes do not fit is mended.
        worth_detours: A plan within this factor of the best gets detours for its conflicts.
        detours, least_detour: How many such plans a recombination tries, and the least that it expects a
            detour to cost, in typical links.
        worth_type_trial: Other cable types get a trial if a plan with them is within this factor of the best.
        dear_lane: A cable whose lane adds this share of a mean cable's cost is routed again at once.
        notable_lanes: The search learns what lanes cost once they add this share of the layout's cost.
        failure_surcharge: What cables that failed in their lanes pay together, in typical links.
        visits, least_sweeps, sweeps_per_turbine: Without a time limit, the work is this many visits, but at
            least so many sweeps, and otherwise no more than so many for each turbine.
        least_gain: A round that gains less than this share is idle.
        idle_rounds, timed_idle_rounds: A search ends after so many idle rounds in a row.
        converged_gap: A search has converged if its plan is within this share of the linear programme.
        converged_gain, converged_work: It has also if its last round gained less than this share, after
            this share of the work that it would do without a time limit.
    """

    jobs: tuple[JobKind, ...] = (OTHER_TYPES, LOOSE_FEEDERS, REHEAT, STRONG_REHEAT)
    rounds: int = 4
    small_feeders: RoundShares = RoundShares(0.3, 0.15, 0.25)
    large_feeders: RoundShares = RoundShares(0.5, 0.5, 0.0)
    rings: RoundShares = RoundShares(0.0, 0.2, 0.8)
    least_share: float = 0.02
    last_round: tuple[float, float] = (0.2, 1.4)
    giving_up_share: float = 0.3
    cold: float = 0.015
    long_sweeps: int = 500
    most_sweeps: int = 20_000
    quick: Schedule = Schedule(25, 0.1, 0.02)
    slow_generation: int = 700
    patch_hot: float = 0.17
    patch_sweeps: int = 12
    patch_circuits: int = 5
    tied_patch_circuits: int = 3
    region_turbines: tuple[int, int] = (18, 45)
    region_draws: int = 10
    region_greed: float = 2.0
    region_detours: float = 0.25
    region_passes: int = 3
    region_effort: float = 0.15
    region_visits: int = 4000
    integer_share: float = 0.3
    integer_visits: int = 100
    worth_integer: float = 1e-3
    repairs: int = 4
    worth_detours: float = 1.001
    detours: int = 3
    least_detour: float = 0.03
    worth_type_trial: float = 1.03
    dear_lane: float = 0.02
    notable_lanes: float = 1e-3
    failure_surcharge: float = 0.2
    visits: int = 260_000
    least_sweeps: int = 1200
    sweeps_per_turbine: int = 60
    least_gain: float = 2e-4
    idle_rounds: int = 2
    timed_idle_rounds: int = 30
    converged_gap: float = 5e-3
    converged_gain: float = 2e-3
    converged_work: float = 0.1


TUNING = HybridTuning()
