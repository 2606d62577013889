"""The tuned constants of the router. They were chosen on made-up farms. No rule depends on them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class NetworkTuning:
    """How the cheapest routes over a priced seabed are found.

    Attributes:
        pitch_m: The distance between waypoints on an outline, unless that makes too many.
        most_waypoints: About how many waypoints the outlines of cost zones and corridors may get.
        most_crossing_places: At how many places other owners' lines may get ways across.
        directions: Each waypoint is joined to its nearest in each of this many directions.
        neighbours: Those are chosen from this many of the nearest waypoints.
        thinning: Empty directions are filled from samples of waypoints, each this many times as far apart.
        round_the_farm_m: How far the network reaches beyond the structures.
        spare_corridor_m: New routes keep this much further from a line, so that lanes can shift them.
        spare_crossing_deg: They cross it this much more squarely, for the same reason.
        coarse_moves_m: The distances by which polishing first moves the bends, in turn.
        fine_moves_m: The same, for its second pass.
        bend_worth_m: After polishing, a bend must save the price of this much route.
    """

    pitch_m: float = 300.0
    most_waypoints: int = 4000
    most_crossing_places: int = 400
    directions: int = 20
    neighbours: int = 40
    thinning: float = 3.0
    round_the_farm_m: float = 2000.0
    spare_corridor_m: float = 2.0
    spare_crossing_deg: float = 0.75
    coarse_moves_m: tuple[float, ...] = (150.0, 70.0, 30.0)
    fine_moves_m: tuple[float, ...] = (40.0, 18.0, 8.0, 4.0, 2.0)
    bend_worth_m: float = 1.0


NETWORK = NetworkTuning()
