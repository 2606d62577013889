"""The tuned constants of routing. They were chosen on made-up farms. No rule depends on them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class CandidateTuning:
    """Which routes a search is offered.

    Attributes:
        neighbours: Each turbine gets links to this many of its nearest structures.
        feeder_variants: How many variants of a feeder pass another turbine on its far side.
        feeders_with_variants: How many feeders at a substation get them. Conflicts grow with the square.
        variant_trials: For each variant that is wanted, this many are tried, since some are illegal or alike.
        variant_node_detour: Variants go round a node if the way by it is at most this many times as long.
        variant_length: A variant may be this many times as long as the straight step.
        other_substation: A turbine may feed a substation this many times as far away as its nearest.
        bent_apart_deg: Two routes that lack no more than this of the entry angle are not in conflict, as
            a slight bend in each parts them for a few metres of cable.
        about_as_cheap: A second route over a priced seabed may cost this many times the cheapest.
        other_crossings: The same, for a route that crosses other lines than the cheaper ones do.
        variant_cost: The same, for a variant of a feeder.
        same_way_m: Routes that stay this near each other count as one.
        polishing_trials: How many steps the polishing of all these routes may try.
    """

    neighbours: int = 12
    feeder_variants: int = 3
    feeders_with_variants: int = 130
    variant_trials: int = 3
    variant_node_detour: float = 1.06
    variant_length: float = 1.3
    other_substation: float = 2.5
    bent_apart_deg: float = 15.0
    about_as_cheap: float = 1.08
    other_crossings: float = 1.3
    variant_cost: float = 1.06
    same_way_m: float = 50.0
    polishing_trials: int = 400_000


@dataclass(frozen=True)
class LaneTuning:
    """How cables are spread into lanes.

    Attributes:
        attempts: How often the lanes may be drawn for one layout. With long detours it is twice as often.
        lanes_per_step: The outermost cable of a fan moves about this many lanes in one step of spreading.
        stuck_lanes: Spreading stops at a jam of this size, as a further step would throw cables over pivots.
        tolerance_share: Straight legs stand for arcs, and may stray from them by this share of the spacing.
        fine_tolerance_share: The same, for lanes that must be as narrow as they can be.
        thin_share: Lanes for this share of the spacing only put the cables in order.
        most_rerouted: How many cables that are illegal in their lanes may get new routes.
        ways_round: How many feeders at each end of a bottleneck get routes that avoid it.
        packing_starts: How many wedges of a fan are tried as the first to be packed.
    """

    attempts: int = 5
    lanes_per_step: float = 2.0
    stuck_lanes: float = 0.4
    tolerance_share: float = 0.03
    fine_tolerance_share: float = 0.003
    thin_share: float = 0.02
    most_rerouted: int = 5
    ways_round: int = 14
    packing_starts: int = 4


@dataclass(frozen=True)
class DetourTuning:
    """How conflicts are routed away.

    Attributes:
        most_taken_up: How many cables are taken up together, to be routed again in another order.
        most_in_conflict: A layout is left as it is if more cables than this are in conflict.
        share_in_conflict: In a large farm, this share of the cables takes the place of that number.
    """

    most_taken_up: int = 4
    most_in_conflict: int = 16
    share_in_conflict: float = 1 / 6


@dataclass(frozen=True)
class FinishingTuning:
    """How routes are finished.

    Attributes:
        bend_worth_m: A bend must save the price of this much route.
        tightening_worth_m: A new route with as many bends must save the price of this much.
        small_zone_m: An exclusion zone is small if a circle of this radius holds it.
        many_small_zones: From this number on, small zones are left to the finishing step.
    """

    bend_worth_m: float = 2.5
    tightening_worth_m: float = 0.3
    small_zone_m: float = 60.0
    many_small_zones: int = 30


@dataclass(frozen=True)
class WeavingTuning:
    """How cables weave between small zones. Prices are in metres of route.

    Attributes:
        most_tries: How often one cable may weave, before the layout is given up.
        first_strip_m: How far to each side of its route a cable looks for a way at first.
        strip_growth: Each further try multiplies that by this.
        widest_strip_m: It never looks further than this.
        scattered_points: Each further try adds this many more random waypoints where the trouble is.
        most_scattered: There are never more of them than this.
        scatter_along_m: Their standard deviation along the route.
        round_trouble_m: New waypoints lie within this distance of some place where the route breaks a rule.
        pitch_m: The distance between waypoints on the old route.
        strides: Each waypoint is joined to those that come this many places after it.
        shortest_leg_m: No new leg is shorter.
        beside_zone: The distance of a waypoint from a zone's centre, in radii. At 1.08, a leg from there is
            clear at a slant of up to 22°.
        beside_cable: The distance of a waypoint from another cable's bend, in spacings.
        spare_m: Is added to both distances.
        crossing_places: How many new places each end of a crossing gets.
        set_back_radii: With a turning radius, as many again lie this many radii outside the corridor.
        waiting_push_m: The price of coming too near a cable that has to weave anyway.
        push_m: The same, for a cable that was done.
        fixed_push_m: The same, for a cable that may not change.
        push_grades: Pairs of a share of the spacing, and how many times such a price is paid within it.
        in_zone_m: The price of staying in a zone until the next try.
        push_length_m: A leg pays such a price once more for each stretch of this length.
        most_arc_rounds: How often a search is repeated because an arc of its way was in trouble.
    """

    most_tries: int = 12
    first_strip_m: float = 50.0
    strip_growth: float = 1.3
    widest_strip_m: float = 160.0
    scattered_points: int = 20
    most_scattered: int = 100
    scatter_along_m: float = 200.0
    round_trouble_m: float = 600.0
    pitch_m: float = 150.0
    strides: tuple[int, ...] = (*range(1, 13), 14, 16, 19, 22, 26, 31, 37, 45, 55, 70, 90)
    shortest_leg_m: float = 3.0
    beside_zone: float = 1.08
    beside_cable: float = 1.03
    spare_m: float = 0.3
    crossing_places: int = 7
    set_back_radii: float = 0.35
    waiting_push_m: float = 15.0
    push_m: float = 60.0
    fixed_push_m: float = 100_000.0
    push_grades: tuple[tuple[float, float], ...] = ((1.0, 1.0), (0.7, 2.0), (0.0, 8.0))
    in_zone_m: float = 20_000.0
    push_length_m: float = 200.0
    most_arc_rounds: int = 8


@dataclass(frozen=True)
class DenseFieldTuning:
    """Where small zones lie so close together that the search must lead cables round them all.

    Attributes:
        cell_m: The side of the cells of the grid on which that is judged.
        window_cells: A cell is judged by a square round it with this many cells to a side.
        least_cover: It is dense if zones cover more than this share of that square.
        most_cover_of_one: No single zone counts for more than this share.
        cover_growth: While dense cells wall in a structure, that share is multiplied by this.
        round_structures_m: No cell whose centre is this near a structure is dense.
        round_the_farm_m: How far the grid reaches beyond the structures.
    """

    cell_m: float = 100.0
    window_cells: int = 3
    least_cover: float = 0.3
    most_cover_of_one: float = 0.045
    cover_growth: float = 1.15
    round_structures_m: float = 300.0
    round_the_farm_m: float = 2000.0


CANDIDATES = CandidateTuning()
LANES = LaneTuning()
DETOURS = DetourTuning()
FINISHING = FinishingTuning()
WEAVING = WeavingTuning()
DENSE_FIELDS = DenseFieldTuning()
