"""What a rule is."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Literal

from ...geometry.arrays import Flags, Floats
from ..farm.study import Study
from .circuits import CircuitLoads, Limit
from .findings import Finding
from .inspection import Inspection

Scope = Literal["routes", "circuits", "farm"]


@dataclass(frozen=True)
class Rule:
    """One rule of a layout, with all that the final check, the searches and the report need of it.

    Attributes:
        name: What the layer of violations and `NoLayoutError.rule` call it.
        title: What the report calls it.
        scope: What the check needs to see. Rules on "routes" hold for any cables by themselves, those on
            "circuits" for any whole feeders, and those on the "farm" only for all of a layout.
        check: The final check. It shares no code with the tests below, so that a slip in one of those can
            cost money but cannot make an illegal layout valid.
        remedy: What a user can change when the rule stands in the way.
        idle: Returns the reason why the rule is not in force, or something false where it is.
        optional: Whether the report lists it only where it is in force.
        route_test: Says which of some routes break the rule. Each is an array of shape (vertices, 2).
            Routing offers the searches no such route.
        circuit_test: Measures many circuits at once. The searches keep no circuit that fails it, and
            locked cables that fail it are refused.
        built_in: Whether the searches keep the rule by the way that they build layouts, with no such test.
        in_bound: Whether the lower bound counts what the rule costs.
    """

    name: str
    title: str
    scope: Scope
    check: Callable[[Inspection], Iterable[Finding]]
    remedy: str = ""
    idle: Callable[[Study], str | bool] = lambda study: False
    optional: bool = False
    route_test: Callable[[Study, Sequence[Floats]], Flags] | None = None
    circuit_test: Callable[[CircuitLoads], Limit] | None = None
    built_in: bool = False
    in_bound: bool = False

    @property
    def steers_search(self) -> bool:
        """Whether the searches know the rule. If not, only the final check keeps such a layout out."""
        return self.built_in or self.route_test is not None or self.circuit_test is not None
