"""What the check of the rules returns."""

from dataclasses import dataclass, field

from ...errors import DefectError
from ...geometry.arrays import Floats
from .table import RULES

TOLERANCE_M = 0.05  # distances may miss by this much, which is the rounding of a change of CRS
END_GAP_M = 0.5  # a cable may end this far from its structure; the lower bound relies on it


@dataclass(frozen=True)
class Finding:
    """A rule measured at one place. `value` is to stay at or under `limit` if `at_most`, else at or over."""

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


@dataclass
class Findings:
    """Every violation, and the tightest place of each rule that can be measured."""

    violations: list[Finding] = field(default_factory=list)
    tightest: dict[str, Finding] = field(default_factory=dict)

    def broken(self, rule: str, message: str, xy: Floats) -> None:
        self._keep(Finding(rule, message, (float(xy[0]), float(xy[1]))), 0)

    def at_most(self, rule: str, subject: str, xy: Floats, value: float, limit: float, unit: str) -> None:
        message = f"{subject}: {_figure(value, unit)}; at most {_figure(limit, unit)} allowed"
        place = (float(xy[0]), float(xy[1]))
        self._keep(Finding(rule, message, place, float(value), float(limit), unit), 1e-9 * limit)

    def at_least(self, rule: str, subject: str, xy: Floats, value: float, limit: float, unit: str) -> None:
        message = f"{subject}: {_figure(value, unit)}; at least {_figure(limit, unit)} required"
        place = (float(xy[0]), float(xy[1]))
        finding = Finding(rule, message, place, float(value), float(limit), unit, at_most=False)
        self._keep(finding, TOLERANCE_M if unit == "m" else 0)

    def _keep(self, finding: Finding, slack: float) -> None:
        if finding.rule not in RULES:
            raise DefectError(f"The rule {finding.rule} is checked but not declared.")
        if finding.margin < -slack:
            self.violations.append(finding)
        if finding.rule not in self.tightest or finding.margin < self.tightest[finding.rule].margin:
            self.tightest[finding.rule] = finding


def _figure(value: float, unit: str) -> str:
    return f"{round(value, 2 if unit == '%' else 1):g} {unit}".rstrip().replace(" °", "°")
