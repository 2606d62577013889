"""What the final check of a rule reports."""

from dataclasses import dataclass

from ...geometry.arrays import Floats

TOLERANCE_M = 0.05  # distances may miss by this much, which is the rounding of a change of CRS
END_GAP_M = 0.5  # a cable may end this far from its structure; the lower bound relies on it


@dataclass(frozen=True)
class Finding:
    """A rule measured at one place. `value` is to stay at or under `limit` if `at_most`, else at or over.

    A finding with no value is a violation that cannot be measured.
    """

    rule: str
    message: str
    xy: tuple[float, float]
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    at_most: bool = True

    @property
    def margin(self) -> float:
        if self.value is None or self.limit is None:
            return float("-inf")
        return self.limit - self.value if self.at_most else self.value - self.limit

    @property
    def is_violation(self) -> bool:
        if self.at_most:
            return self.margin < -1e-9 * (self.limit or 0)
        return self.margin < -(TOLERANCE_M if self.unit == "m" else 0)


# A check makes its findings with these three functions. The name of its rule is filled in afterwards.


def broken(message: str, xy: Floats) -> Finding:
    """Report a violation that has no measure."""
    return Finding("", message, _place(xy))


def at_most(subject: str, xy: Floats, value: float, limit: float, unit: str = "") -> Finding:
    """Report a value that must not exceed its limit, whether or not it does."""
    message = f"{subject}: {_figure(value, unit)}; at most {_figure(limit, unit)} allowed"
    return Finding("", message, _place(xy), float(value), float(limit), unit)


def at_least(subject: str, xy: Floats, value: float, limit: float, unit: str = "") -> Finding:
    """Report a value that must reach its limit, whether or not it does."""
    message = f"{subject}: {_figure(value, unit)}; at least {_figure(limit, unit)} required"
    return Finding("", message, _place(xy), float(value), float(limit), unit, at_most=False)


def _place(xy: Floats) -> tuple[float, float]:
    return float(xy[0]), float(xy[1])


def _figure(value: float, unit: str) -> str:
    return f"{round(value, 2 if unit == '%' else 1):g} {unit}".rstrip().replace(" °", "°")
