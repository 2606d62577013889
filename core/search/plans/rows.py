"""Circuits as rows of a table."""

from dataclasses import dataclass

import numpy as np

from ...geometry.arrays import Flags, Ints
from ...model.costs.forest import Forest
from ...routing.graph import RouteGraph


@dataclass(frozen=True, eq=False)
class CircuitRows:
    """One circuit to a row.

    Attributes:
        turbine: Shape (circuits, width). Its turbines, padded with -1.
        route: The same shape. The route from each turbine toward its substation, padded with -1.
        tie: Shape (circuits,). The route of its tie, or -1.
    """

    turbine: Ints
    route: Ints
    tie: Ints

    def __len__(self) -> int:
        return len(self.turbine)

    def __getitem__(self, chosen: Ints | Flags) -> "CircuitRows":
        return CircuitRows(self.turbine[chosen], self.route[chosen], self.tie[chosen])

    def __add__(self, other: "CircuitRows") -> "CircuitRows":
        return CircuitRows(*map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True)))

    @property
    def used(self) -> Flags:
        return self.turbine >= 0

    @property
    def width(self) -> int:
        return self.turbine.shape[1]

    @property
    def all_routes(self) -> Ints:
        """Shape (circuits, width + 1): the turbines' routes, and last the tie."""
        return np.column_stack([self.route, self.tie])

    def plan(self) -> Ints:
        """Return the plan that these circuits make, if they hold each turbine once."""
        return np.r_[self.route[self.used], self.tie[self.tie >= 0]]

    def fitted(self, width: int) -> "CircuitRows":
        """Return the rows that fit this width, with their turbines in rising order and padded to it."""
        pad = np.full((len(self), max(width - self.width, 0)), -1)
        turbine = np.hstack([self.turbine, pad])
        route = np.hstack([self.route, pad])
        cells = np.arange(len(self))[:, None], np.argsort(np.where(turbine < 0, np.inf, turbine))[:, :width]
        return CircuitRows(turbine[cells], route[cells], self.tie)[self.used.sum(axis=1) <= width]

    def parent_nodes(self, graph: RouteGraph) -> Ints:
        """Return the node that each turbine's route leads to, or -2 in the padding."""
        return np.where(self.used, graph.ends[self.route].sum(axis=2) - self.turbine, -2)

    def forest(self, graph: RouteGraph) -> Forest:
        """Return the circuits' trees, with one unused slot at the end of each row for the tie."""
        leads_to = self.parent_nodes(graph)[:, :, None] == self.turbine[:, None]
        parent = np.where(leads_to.any(axis=2), leads_to.argmax(axis=2), -1)
        return Forest(np.column_stack([parent, np.full(len(self), -1)]))


def blank_rows(width: int, circuits: int = 0) -> CircuitRows:
    return CircuitRows(np.full((circuits, width), -1), np.full((circuits, width), -1), np.full(circuits, -1))
