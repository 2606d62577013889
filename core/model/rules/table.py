"""Every rule, in the order of the report, and the ways to apply them all."""

from collections.abc import Container, Iterator
from dataclasses import replace

from ..farm.study import Study
from . import cables, connections, crossings, feeders, geometry, shape, substations
from .circuits import CircuitLoads, Limit
from .findings import Finding
from .inspection import Inspection
from .rule import Rule, Scope

RULES: dict[str, Rule] = {
    rule.name: rule
    for module in (connections, geometry, crossings, shape, substations, feeders, cables)
    for rule in module.RULES
}


def rules_in_force(study: Study) -> list[str]:
    return [name for name, rule in RULES.items() if not rule.idle(study)]


def findings_of(
    inspection: Inspection, scopes: Container[Scope] = ("routes", "circuits", "farm")
) -> Iterator[Finding]:
    """Run the final checks of these scopes, and yield all that they measure, kept or broken."""
    for rule in RULES.values():
        if rule.scope in scopes:
            for finding in rule.check(inspection):
                yield replace(finding, rule=rule.name)


def violations_of(
    inspection: Inspection, scopes: Container[Scope] = ("routes", "circuits", "farm")
) -> list[Finding]:
    return [finding for finding in findings_of(inspection, scopes) if finding.is_violation]


def circuit_limits(loads: CircuitLoads) -> dict[str, Limit]:
    """Run the circuit test of every rule that is in force and has one."""
    return {
        name: rule.circuit_test(loads)
        for name, rule in RULES.items()
        if rule.circuit_test is not None and not rule.idle(loads.study)
    }
