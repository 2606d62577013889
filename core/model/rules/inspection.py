"""The cables that the final check looks at."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import numpy as np
import shapely

from ...geometry.arrays import Floats, Geometries
from ..costs.pricing import Priced, price_layout
from ..farm.layout import LOOSE, Cable, Layout
from ..farm.study import Study

_Shared = TypeVar("_Shared")


class Inspection:
    """Some cables of a study, with what several checks need to know of them.

    Args:
        layout: All of a layout's cables, or some of them.
        priced: The same layout with its loads, if that is at hand. Its cables must be in the same order.
    """

    def __init__(self, study: Study, layout: Layout, priced: Priced | None = None) -> None:
        self.study = study
        self.settings = study.settings
        self.cables: Sequence[Cable] = layout.cables
        self.nodes_xy = np.vstack([study.site.turbines_xy, layout.substations_xy])
        self._priced = priced
        self._shared: dict[Callable, Any] = {}

    @classmethod
    def with_loads(cls, study: Study, layout: Layout) -> "Inspection":
        """Price the layout first, as every rule but those of the scope "routes" needs its loads."""
        priced = price_layout(study, layout)
        return cls(study, priced.layout, priced)

    @property
    def priced(self) -> Priced:
        if self._priced is None:
            raise TypeError("These cables were inspected without their loads.")
        return self._priced

    @cached_property
    def names(self) -> list[str]:
        """Each cable as messages name it, such as "cable T1–T2"."""
        ids = self.study.site.structure_ids
        ends = (
            ("(loose)" if node == LOOSE else ids[node] for node in (c.source, c.target)) for c in self.cables
        )
        return [f"cable {'–'.join(pair)}" for pair in ends]

    @cached_property
    def lines(self) -> Geometries:
        return np.array([shapely.LineString(cable.path_xy) for cable in self.cables], object)

    @cached_property
    def middles_xy(self) -> Floats:
        """The point halfway along each cable, where findings about all of it are shown."""
        return shapely.get_coordinates(shapely.line_interpolate_point(self.lines, 0.5, normalized=True))

    def shared(self, measure: Callable[["Inspection"], _Shared]) -> _Shared:
        """Return `measure(self)`, which is worked out only once for all the rules that need it."""
        if measure not in self._shared:
            self._shared[measure] = measure(self)
        return self._shared[measure]
