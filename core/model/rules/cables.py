"""The rules on single cables and their types."""

from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from ...geometry.arrays import Flags, Floats
from ..costs.measures import measure_routes
from ..farm.study import Study
from .circuits import CircuitLoads, Limit
from .findings import Finding, at_least, at_most
from .inspection import Inspection
from .rule import Rule


def _check_ampacity(case: Inspection) -> Iterator[Finding]:
    for cable, name, xy in zip(case.priced.cables, case.names, case.middles_xy, strict=True):
        amps = cable.current_a * case.settings.ampacity_margin
        subject = f"Design current in {name} (type {cable.kind.name})"
        yield at_most(subject, xy, amps, cable.kind.ampacity_a, "A")


def _test_ampacity(loads: CircuitLoads) -> Limit:
    return Limit("Design current in {cable}", loads.amps, loads.used, loads.capacity_a, unit="A")


def _check_short_circuit(case: Inspection) -> Iterator[Finding]:
    for cable, name, xy in zip(case.cables, case.names, case.middles_xy, strict=True):
        if cable.type_index is not None:
            kind = case.study.catalogue.types[cable.type_index]
            yield at_least(
                f"Section of {name}", xy, kind.section_mm2, case.study.min_section_mm2(kind), "mm²"
            )


def _check_length(case: Inspection) -> Iterator[Finding]:
    if (most_m := case.settings.max_cable_length_m) is not None:
        cable_m = measure_routes(case.study, [cable.path_xy for cable in case.cables]).cable_m
        for metres, name, xy in zip(cable_m, case.names, case.middles_xy, strict=True):
            yield at_most(f"Length of {name}", xy, metres, most_m, "m")


def _too_long(study: Study, paths_xy: Sequence[Floats]) -> Flags:
    return measure_routes(study, paths_xy).cable_m > (study.settings.max_cable_length_m or np.inf)


def _test_length(loads: CircuitLoads) -> Limit:
    """Feeders to a substation that is still being placed are straight lines that no route test has seen."""
    most_m = loads.study.settings.max_cable_length_m or np.inf
    return Limit("Length of {cable}", loads.cable_m, loads.used, most_m, unit="m")


def _check_type_count(case: Inspection) -> Iterator[Finding]:
    kinds = [cable.type_index for cable in case.cables]
    counts = Counter(kind for kind in kinds if kind is not None)
    if (most := case.settings.max_cable_types) is not None and counts:
        names = ", ".join(case.study.catalogue.types[kind].name for kind in counts)
        rarest = counts.most_common()[-1][0]
        yield at_most(f"Cable types ({names})", case.middles_xy[kinds.index(rarest)], len(counts), most)


RULES = (
    Rule(
        "ampacity",
        "Ampacity",
        "circuits",
        _check_ampacity,
        remedy="The feeders are too few or too full. Raise max_feeders or voltage_kv, or add a larger cable.",
        circuit_test=_test_ampacity,
        in_bound=True,
    ),
    Rule("short_circuit", "Short circuit", "routes", _check_short_circuit, built_in=True, in_bound=True),
    Rule(
        "cable_types",
        "Number of cable types",
        "routes",
        _check_type_count,
        remedy="Raise max_cable_types.",
        idle=lambda study: not study.settings.max_cable_types,
        optional=True,
        built_in=True,
    ),
    Rule(
        "cable_length",
        "Longest cable",
        "routes",
        _check_length,
        remedy="Raise max_cable_length_m.",
        idle=lambda study: not study.settings.max_cable_length_m,
        optional=True,
        route_test=_too_long,
        circuit_test=_test_length,
        in_bound=True,
    ),
)
