"""Seeded random networks with ties. Their straight cables may cross, which pricing does not mind."""

from dataclasses import replace

import numpy as np
from farms import make_study, straight_layout
from windcable.model.farm.layout import Cable
from windcable.model.rules.inspection import Inspection
from windcable.model.rules.table import violations_of

FAULTS = {"allow_ties": True, "fault_model": "carried", "cable_failures_per_km_year": 0.03}


def random_network(rng, count, ties, substations=1, **more):
    """A study, and a tree of at least two feeders with up to this many ties. No cable has a type."""
    xy = rng.uniform(0, 4000, (count + substations, 2))
    study = make_study(xy[:count], xy[count:], **FAULTS | more)
    parents = [
        count + int(rng.integers(substations))
        if i < 2 or rng.random() < 0.1
        else int(rng.integers(max(i - 3, 0), i))
        for i in range(count)
    ]
    free = [(a, b) for b in range(count) for a in range(b) if parents[b] != a]
    extra = [Cable(a, b, xy[[a, b]], open=True) for a, b in rng.permutation(free)[:ties].tolist()]
    layout = straight_layout(study, parents)
    return study, replace(layout, cables=(*layout.cables, *extra))


def typed(layout, types):
    return replace(
        layout, cables=tuple(replace(c, type_index=int(k)) for c, k in zip(layout.cables, types, strict=True))
    )


def legal_cost(study, layout):
    """The life-cycle cost, or infinity where a rule other than those of geometry is broken."""
    inspection = Inspection.with_loads(study, layout)
    broken = {violation.rule for violation in violations_of(inspection)} - {
        "crossing",
        "spacing",
        "clearance",
    }
    return np.inf if broken else inspection.priced.cost.total
