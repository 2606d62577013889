"""The rules on whole feeders: their size, their voltage drop, and what their ties can carry."""

from collections.abc import Iterator

import numpy as np

from .circuits import CircuitLoads, Limit
from .findings import Finding, at_least, at_most
from .inspection import Inspection
from .rule import Rule


def _check_size(case: Inspection) -> Iterator[Finding]:
    network = case.priced.network
    for index in network.heads:
        subject = f"Turbines on the feeder of {case.names[index]}"
        turbines = len(network.carried[index])
        if (fewest := case.settings.min_turbines_per_feeder) is not None:
            yield at_least(subject, case.middles_xy[index], turbines, fewest)
        if (most := case.settings.max_turbines_per_feeder) is not None:
            yield at_most(subject, case.middles_xy[index], turbines, most)


def _test_size(loads: CircuitLoads) -> Limit:
    fewest, most = loads.study.feeder_size_range
    turbines = loads.carried(np.ones(loads.study.count))
    return Limit("Turbines on the feeder of turbine {turbine}", turbines, loads.is_head, most, fewest)


def _check_drop(case: Inspection) -> Iterator[Finding]:
    limit_pct = 100 * case.settings.max_voltage_drop
    for cable in case.priced.cables:
        if cable.turbines:
            subject = f"Voltage drop to turbine {cable.from_id}"
            yield at_most(subject, cable.path_xy[0], cable.drop_pct, limit_pct, "%")


def _test_drop(loads: CircuitLoads) -> Limit:
    drop_pct = 100 * loads.forest.along(loads.amps * loads.cable_m * loads.drop_per_amp_m)
    limit_pct = 100 * loads.study.settings.max_voltage_drop
    return Limit("Voltage drop to turbine {turbine}", drop_pct, loads.used, limit_pct, unit="%")


def _check_redundancy(case: Inspection) -> Iterator[Finding]:
    if wanted := case.settings.redundancy:
        for index, share in enumerate(case.priced.outages.redundancy):
            if np.isfinite(share):
                subject = f"Share of the design current that is carried with {case.names[index]} out"
                xy = case.middles_xy[index]
                yield at_least(subject, xy, round(100 * share, 7), round(100 * wanted, 7), "%")


RULES = (
    Rule(
        "feeder_size",
        "Turbines on a feeder",
        "circuits",
        _check_size,
        remedy="Lower min_turbines_per_feeder, or raise max_turbines_per_feeder or max_feeders.",
        idle=lambda study: (
            not (study.settings.min_turbines_per_feeder or study.settings.max_turbines_per_feeder)
        ),
        optional=True,
        circuit_test=_test_size,
        in_bound=True,
    ),
    Rule(
        "voltage_drop",
        "Voltage drop",
        "circuits",
        _check_drop,
        remedy="The voltage drop is too high. Raise max_voltage_drop, max_feeders or voltage_kv, or add a "
        "larger cable.",
        circuit_test=_test_drop,
    ),
    Rule(
        "redundancy",
        "Redundancy",
        "circuits",
        _check_redundancy,
        remedy="Lower redundancy, raise max_feeders, or add a larger cable.",
        idle=lambda study: not (study.may_tie and study.settings.redundancy),
        optional=True,
        built_in=True,
    ),
)
