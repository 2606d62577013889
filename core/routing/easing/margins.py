"""All the margins of a drawing in one table."""

import numpy as np

from ...geometry.arrays import Floats
from .alignment import joined
from .cable_margins import cable_margins
from .corridor_margins import corridor_margins
from .obstacle_margins import COST_ZONE, cost_zone_margins, obstacle_margins
from .scene import Scene, Spots
from .shape_margins import entry_angle_margins, leg_margins


class MarginTable:
    """One row for each measure of a rule at some place. The arguments are those of `cable_margins`.

    Attributes:
        rule, margin_m: Of shape (rows,).
        derivatives: How the margins change as the bends move.
        vertex, place, route: Of shape (rows, 2): where each is measured. A measure of one route has its
            spot twice, and one of a whole leg has no place.
        is_rule: Whether a row must hold. The others only save money.
        is_broken: Whether it must hold and does not.
    """

    def __init__(self, scene: Scene, spacing_m: Floats, least_gap_m: float) -> None:
        parts = [
            *leg_margins(scene),
            *entry_angle_margins(scene),
            *obstacle_margins(scene),
            *corridor_margins(scene),
            *cable_margins(scene, spacing_m, least_gap_m),
            *cost_zone_margins(scene),
        ]
        sizes = [len(part.margin_m) for part in parts]
        first_rows = np.cumsum([0, *sizes[:-1]])
        self.rule = np.repeat([part.rule for part in parts], sizes)
        self.margin_m = np.concatenate([part.margin_m for part in parts])
        self.derivatives = joined(
            *(
                part.derivatives._replace(row=part.derivatives.row + first_row)
                for part, first_row in zip(parts, first_rows, strict=True)
            )
        )
        self.vertex = np.hstack([[part.spots[0].vertex, part.spots[-1].vertex] for part in parts]).T
        share = np.hstack([[part.spots[0].share, part.spots[-1].share] for part in parts]).T
        self.place = scene.place_of(Spots(self.vertex, share))
        self.route = scene.route[self.vertex]
        self.is_rule = self.rule != COST_ZONE
        self.is_broken = self.is_rule & (self.margin_m < -1e-7)
