"""A revised layout, and how it differs from the earlier one."""

from dataclasses import dataclass
from typing import Literal, cast, get_args

from ..geometry.arrays import Floats
from .result import Result

Kind = Literal["kept", "retyped", "rerouted", "removed", "added"]
KINDS: tuple[Kind, ...] = get_args(Kind)


@dataclass(frozen=True, eq=False)
class Change:
    """What became of one earlier cable, or one cable that is new.

    Attributes:
        reason: Why it changed, as a sentence. It is empty for a cable that is just as it was.
        feeder: Its feeder's number, or the earlier number if it was removed. A tie has 0.
        old_xy, new_xy: The earlier and the revised route, of shape (vertices, 2), where it has one.
        old_type, new_type: The names of its types, where it has one.
        survey_m: The part of the revised route that runs where no earlier cable did.
    """

    kind: Kind
    from_id: str
    to_id: str
    reason: str
    feeder: int
    old_xy: Floats | None = None
    new_xy: Floats | None = None
    old_type: str | None = None
    new_type: str | None = None
    survey_m: float = 0.0

    @property
    def path_xy(self) -> Floats:
        """The revised route, or the earlier one of a cable that was removed."""
        return cast(Floats, self.old_xy if self.new_xy is None else self.new_xy)

    @property
    def name(self) -> str:
        return f"{self.from_id}–{self.to_id}"


@dataclass(frozen=True, eq=False, kw_only=True)
class RevisedResult(Result):
    """Its feeders have their earlier numbers, so some numbers may be missing.

    Attributes:
        before: The earlier layout between the structures that it was drawn for, at today's prices. It need
            not serve today's farm, so the difference from its cost may be no saving.
        is_comparable: Whether `before` connects just today's structures and keeps every rule.
        changes: One for each cable of the revised layout in its order, and then one for each removed cable.
    """

    before: Result
    is_comparable: bool
    changes: tuple[Change, ...]

    @property
    def feeders(self) -> int:
        return len({cable.feeder for cable in self.cables} - {0})

    @property
    def counts(self) -> dict[Kind, int]:
        return {kind: sum(change.kind == kind for change in self.changes) for kind in KINDS}

    @property
    def new_route_m(self) -> float:
        """The metres of route that have to be surveyed."""
        return sum(change.survey_m for change in self.changes)
