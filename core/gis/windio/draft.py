"""What the parts of a plant share while it is written: its CRS, its source, and what to tell of it."""

from typing import Any

import numpy as np
import pyproj

from ...geometry.arrays import Floats
from ...model.result import Result
from ...projection.plane import Plane
from .document import Node
from .plant import Plant

_TRUE_SCALE = 0.005


class Draft:
    """A draft gathers what a plant is written from.

    `plant` is the study's own, if any. `legend` and `warnings` become the file's comments.
    """

    def __init__(self, result: Result, plane: Plane, plant: Plant | None) -> None:
        self.result, self.study, self.plane = result, result.study, plane
        self.plant = plant if plant and "turbines" in plant.given else None
        self.crs = plane.crs if self.plant or _is_true_metres(plane) else plane.definition
        self.legend: list[str] = []
        self.warnings: list[str] = []

    def own(self, setting: str, part: Node | None, key: str) -> Any:
        """Return the plant's own `key` of a part, if the study took it as this setting."""
        node = part.get(key) if part and self.plant and setting in self.plant.given else None
        return node.value if node else None

    def coordinates(self, plane_xy: Floats) -> dict[str, Any]:
        plane = self.plane
        return self.stated(plane.to_layer(plane_xy) if self.crs == plane.crs else plane_xy)

    def stated(self, xy: Floats) -> dict[str, Any]:
        crs = pyproj.CRS(self.crs)
        x, y = xy.round(9 if crs.is_geographic else 4).T.tolist()
        if self.plant and not self.plant.placed:
            return {"x": x, "y": y}
        code = None if self.crs.startswith("+") else crs.to_authority(min_confidence=90)
        return {"x": x, "y": y, "crs": ":".join(code) if code else self.crs}


def _is_true_metres(plane: Plane) -> bool:
    """Return whether the layer's coordinates can be written as they are.

    Other tools take x and y as metres on the ground.
    """
    steps = np.diff(plane.to_crs(np.array([[1000.0, 0], [0, 0], [0, 1000]]), plane.crs), axis=0)
    return bool((np.abs(np.hypot(*steps.T) / 1000 - 1) < _TRUE_SCALE).all())
