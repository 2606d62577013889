"""What reading has to tell the user."""

from dataclasses import dataclass, field


@dataclass
class Remarks:
    """`warnings` are what a user must know; `notes` say how inputs were read."""

    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
